"""The prior and the evidence combined. No book's answer depends on the others in its batch.

The estimate maximises  sum(a log p - a p / m) - (p - m)' Q (p - m) / 2 + g' (p - m)  over rows that
sum to one: gamma priors of mean m and shape a, as densities of log p, times a normal likelihood.
It is concave, its peak lies strictly inside the simplex, and with no data that peak is m.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from estimation.flow.arrays import ratio
from estimation.flow.matrix.specification import GammaPrior
from estimation.result import Array

# Numerical: the most Newton steps, and the relative step at which they stop.
_MAX_STEPS, _TOLERANCE = 80, 1e-6
# Numerical: steps shrink near the peak. Those this small that do not are an exact fit's rounding.
_ROUNDING = 1e-3
# Assumed: a draw below this share of its rate's mean stands for a move that never happens.
_NEVER = 0.01
# Assumed: the chance that a book is unlike those behind the prior, and the variances' multiple
# if it is.
_CHANCE_UNLIKE, _VARIANCE_UNLIKE = 0.15, 4.0


@dataclass(frozen=True)
class Posterior:
    """Arrays are (book, permitted cell); ``precision`` is Q, the data's part of the curvature."""

    allowed: NDArray[np.bool_]
    cells: Array
    shape: Array
    precision: Array
    converged: NDArray[np.bool_]

    @classmethod
    def of(cls, prior: GammaPrior, allowed: NDArray[np.bool_], products: Array | None) -> Posterior:
        """``products`` are the data's weighted cross-products; without them this is the prior."""
        mean, shape = prior.mean[:, allowed], prior.shape[:, allowed]
        rows = allowed.nonzero()[0]
        if products is None:
            nothing = np.zeros((*mean.shape, len(rows)))
            return cls(allowed, mean, shape, nothing, np.ones(len(mean), bool))
        precision, pull = _by_cell(products, allowed)
        cells, converged = _peak(mean, shape, precision, pull, rows)
        return cls(allowed, cells, shape, precision, converged)

    @property
    def rows(self) -> Array:
        """The estimate: (book, bucket, state)."""
        return self._as_rows(self.cells)

    def draw(self, book: int, count: int, rng: np.random.Generator) -> Array:
        """Rows (draw, bucket, state) for one book.

        Each cell is a gamma with the peak's mean and the variance that its curvature gives. Their
        ranks are taken from correlated normals (Iman and Conover, 1982), so that rates which the
        data fix only together move together.
        """
        cells, size = self.cells[book], self.cells.shape[1]
        system = _system(cells, self.shape[book], self.precision[book], self.allowed.nonzero()[0])
        relative = np.linalg.inv(system)[:size, :size]
        variance = np.maximum(relative.diagonal(), 1e-24)
        gains, axes = np.linalg.eigh(relative / np.sqrt(np.outer(variance, variance)))
        # The symmetric root is unique, so draws do not jump when rounding turns an axis round.
        root = axes * np.sqrt(np.maximum(gains, 0)) @ axes.T
        order = (root @ rng.standard_normal((size, count))).argsort(axis=1)
        gammas = np.sort(rng.standard_gamma(1 / variance[:, None], (size, count)), axis=1)
        drawn = np.empty_like(gammas)
        np.put_along_axis(drawn, order, gammas, axis=1)
        multiples = drawn.T * variance
        return self._as_rows(np.where(multiples < _NEVER, 0, multiples) * cells)

    def _as_rows(self, cells: Array) -> Array:
        rows = np.zeros((len(cells), *self.allowed.shape))
        rows[:, self.allowed] = cells
        return ratio(
            rows,
            rows.sum(axis=-1, keepdims=True),
            self.allowed / self.allowed.sum(1, keepdims=True),
        )


def prior_loosening(prior: GammaPrior, allowed: NDArray[np.bool_], products: Array) -> Array:
    """Each book's expected multiple of the prior's variances, given how well its data agree with
    the prior. The marginal likelihoods are those of normal priors with the gammas' moments."""
    mean, rows = prior.mean[:, allowed], allowed.nonzero()[0]
    precision, pull = _by_cell(products, allowed)
    slope = np.pad(pull * mean, ((0, 0), (0, len(allowed))))

    def log_likelihood(multiple: float) -> Array:
        shape = prior.loosened(np.full(len(mean), multiple)).shape[:, allowed]
        before, after = (_system(mean, shape, q, rows) for q in (0 * precision, precision))
        gain = np.vecdot(slope, np.linalg.solve(after, slope[..., None])[..., 0])
        return (gain + np.linalg.slogdet(before)[1] - np.linalg.slogdet(after)[1]) / 2

    log_odds = log_likelihood(_VARIANCE_UNLIKE) - log_likelihood(1)
    log_odds += np.log(_CHANCE_UNLIKE / (1 - _CHANCE_UNLIKE))
    return 1 + (_VARIANCE_UNLIKE - 1) * (1 + np.tanh(log_odds / 2)) / 2


def _by_cell(products: Array, allowed: NDArray[np.bool_]) -> tuple[Array, Array]:
    """Q and g, over the permitted cells."""
    rows, columns = np.nonzero(allowed)
    precision = products[:, columns[:, None], rows[:, None], rows] * (columns[:, None] == columns)
    return precision, products[:, columns, rows, -1]


def _peak(
    mean: Array, shape: Array, precision: Array, pull: Array, rows: NDArray[np.intp]
) -> tuple[Array, NDArray[np.bool_]]:
    """Primal-dual Newton steps in relative changes, which are alike in size for every rate."""
    cells, curvature, size = mean.copy(), shape.copy(), len(rows)
    moving, last = np.arange(len(mean)), np.full(len(mean), np.inf)
    for _ in range(_MAX_STEPS):
        if not len(moving):
            break
        now, bend, a, m, q = (part[moving] for part in (cells, curvature, shape, mean, precision))
        slope = a + now * (pull[moving] - a / m - np.matvec(q, now - m))
        target = np.hstack([slope, np.zeros((len(slope), rows[-1] + 1))])[..., None]
        step = np.linalg.solve(_system(now, bend, q, rows), target)[:, :size, 0]
        dual_step = a / bend - 1 - step
        change = _stay_positive(step)
        cells[moving] = now * change
        curvature[moving] = bend * change * _stay_positive(dual_step)
        length = abs(step).max(axis=1)
        goes_on = length > np.where(length < last, _TOLERANCE, _ROUNDING)
        moving, last = moving[goes_on], length[goes_on]
    return cells, ~np.isin(np.arange(len(mean)), moving)


def _stay_positive(step: Array) -> Array:
    """Factors for a relative step, shortened so that nothing falls by more than 95%."""
    return 1 + step / np.maximum(-step.min(axis=1, keepdims=True) / 0.95, 1)


def _system(cells: Array, curvature: Array, precision: Array, rows: NDArray[np.intp]) -> Array:
    """The curvature in relative changes, bordered by the constraints on row sums."""
    size, own = len(rows), np.arange(len(rows))
    system = np.zeros((*cells.shape[:-1], size + rows[-1] + 1, size + rows[-1] + 1))
    system[..., :size, :size] = precision * cells[..., None] * cells[..., None, :]
    system[..., own, own] += curvature
    system[..., own, size + rows] = system[..., size + rows, own] = cells
    return system
