"""A book's cross-entropy problem at any pool size, and the supports that it defaults to."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimation.entropy.equations import Design
from estimation.entropy.problem import Problem
from estimation.entropy.supports import Support
from estimation.result import Array
from estimation.shares.layout import Mask
from estimation.shares.quadratic import Regression
from estimation.shares.transitions import Transitions

PROBABILITY_POINTS = (0, 0.25, 0.5, 0.75, 1)
ERROR_POINTS = (-1, -0.5, 0, 0.5, 1)
# As multiples of the largest total.
POOL_POINTS = (1, 1.25, 1.5, 1.75, 2)
_LEAST_ERROR = 1e-6


@dataclass(frozen=True, eq=False)
class EntropyModel:
    """Stokes and Gloy's equations 4 to 10.

    ``error_scales`` gives the amount, in the book's units, that one unit of the error support
    stands for in each state's equation. With None it stands for the whole pool, as in the paper.
    """

    data: Transitions
    allowed: Mask
    cells: Support
    errors: Support
    pool: Support
    error_scales: Array | None = None
    strength: float = 1.0

    @cached_property
    def least_pool(self) -> float:
        return largest_total(self.data)

    @property
    def pool_persists(self) -> bool:
        """Whether funds may stay unlent."""
        return bool(self.allowed[-1, -1])

    @cached_property
    def regression(self) -> Regression:
        """The equations in the book's units, at the smallest pool."""
        pooled = self.data.with_pool(self.least_pool)
        return Regression(pooled.before, pooled.after, self.allowed)

    def scales(self, size: float) -> Array:
        return np.full(len(self.allowed), size) if self.error_scales is None else self.error_scales

    def problem(self, size: float) -> Problem:
        regression, (from_pool, target_change) = self.regression, self._per_unit_of_pool
        spare, scales = size - self.least_pool, self.scales(size)
        regressors = regression.regressors + spare * from_pool
        return Problem(
            Design(regressors, scales, regression.rows, regression.columns),
            ((regression.targets + spare * target_change) / scales).ravel(),
            self.regression.row_sums,
            self.cells,
            self.errors,
            self.strength,
        )

    def slope(self, size: float, cells: Array, errors: Array, error_tilts: Array) -> float:
        """How the least cross-entropy changes with the pool's size, by the envelope theorem."""
        from_pool, target_change = self._per_unit_of_pool
        rates = self.regression.matrices(cells)[self.regression.free.any(axis=1)]
        change = (target_change - from_pool @ rates) / self.scales(size)
        slope = error_tilts.reshape(-1, len(change)).sum(axis=0) @ change
        return float(
            slope if self.error_scales is not None else slope - error_tilts @ errors / size
        )

    @cached_property
    def _per_unit_of_pool(self) -> tuple[Array, Array]:
        """What a unit more of pool adds to the regressors, and to the targets."""
        pool = np.eye(len(self.allowed))[-1]
        return pool[self.regression.free.any(axis=1)], pool - self.regression.fixed[-1]


Model = EntropyModel


def largest_total(data: Transitions) -> float:
    """The most that was ever lent or written off: the smallest pool that could hold it."""
    return float(np.vstack([data.before, data.after, data.latest]).sum(axis=1).max())


def paper_pool_points(largest: float) -> Array:
    """Two to six round thirds of the largest total: $100m to $300m for the paper's bank."""
    return float(f"{largest / 3:.0e}") * np.arange(2.0, 7.0)


def data_error_scales(data: Transitions, allowed: Mask, sizes: Array) -> Array:
    """Three standard errors of each state's equation, in the book's units.

    They come from restricted least squares at the best of the pool ``sizes``, and are widened to
    hold its largest error, so that the problem is sure to have a solution.
    """
    pooled = [data.with_pool(size) for size in sizes]
    before, after = np.array([p.before for p in pooled]), np.array([p.after for p in pooled])
    regression = Regression(before, after, allowed)
    floor = (_LEAST_ERROR * data.loans.mean()) ** 2
    variances = changes = ((after - before) ** 2).mean(axis=1) + floor
    unknowns, matrices = regression.free.sum(axis=0), None
    for _ in range(2):
        weights = np.eye(len(allowed)) / variances[:, None, None]
        shape = (len(sizes), len(data), *allowed.shape)
        matrices = regression.solve(np.broadcast_to(weights, shape), matrices)
        errors = after - before @ matrices
        variances = (errors**2).sum(axis=1) / np.maximum(len(data) - unknowns, 1) + floor
        # A short history can be fitted closely by chance.
        variances = np.where(len(data) < 2 * unknowns, np.maximum(variances, changes), variances)
    best = np.log(variances).sum(axis=1).argmin()
    return np.maximum(3 * np.sqrt(variances[best]), 1.25 * np.abs(errors[best]).max(axis=0))
