"""Gibbs sampling of a normal density that is confined to transition matrices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtri_exp

from estimation.progress import checkpoint
from estimation.result import Array
from estimation.shares.quadratic import minimise, row_preserving_basis

CHAINS = 32
WARM_UP = (15, 35)
_TINY = 1e-300
_LATTICE = 16


@dataclass(frozen=True, eq=False)
class Density:
    """exp(-½ Σₖ τₖ Sₖ) Π p^counts over cells p ≥ 0 whose ``rows`` each sum to one.

    Sₖ is ``least``[k] plus the squares of group k's part of ``root`` p - ``centre``; ``groups``
    is (group, element). Given a number of ``observations``, each τₖ = 1/σₖ² is unknown with prior
    1/σₖ; with none it is one. ``columns`` gives each cell's column, where each element of ``root``
    p involves one column alone.
    """

    rows: NDArray[np.intp]
    root: Array
    centre: Array
    groups: Array
    least: Array
    counts: Array
    observations: int = 0
    columns: NDArray[np.intp] | None = None

    @cached_property
    def row_sums(self) -> Array:
        return (self.rows == np.arange(self.rows.max() + 1)[:, None]).astype(float)

    def squares(self, cells: Array) -> Array:
        """Each Sₖ, for cells (..., cell)."""
        return self.least + (cells @ self.root.T - self.centre) ** 2 @ self.groups.T

    def approximation(self) -> tuple[Array, Array]:
        """A point near the mode, and a square root of the precision around it.

        The Dirichlet factor counts as a normal with its moments, and a cell that the data press
        against zero as an exponential.
        """
        shape = 1 + self.counts
        total = shape @ self.row_sums.T @ self.row_sums
        stiffness = total * (total + 1) / shape
        squares = self.least
        for _ in range(6 if self.observations else 1):
            weights = self.observations / squares if self.observations else np.ones(len(squares))
            scale = np.sqrt(weights @ self.groups)
            root = self.root * scale[:, None]
            curvature = root.T @ root + np.diag(stiffness)
            slope = root.T @ (self.centre * scale) + total + 1
            mode = minimise(curvature, slope, self.row_sums)
            squares = self.squares(mode)
        gradient = root.T @ (root @ mode - self.centre * scale) + stiffness * mode - total - 1
        pressure = (gradient - gradient[self.pivots(mode)][self.rows]) * (mode == 0)
        return mode, np.vstack([root, np.diag(np.sqrt(stiffness + pressure**2))])

    def pivots(self, cells: Array) -> NDArray[np.intp]:
        """Each row's largest cell."""
        return (self.row_sums * cells).argmax(axis=1)


class Chains:
    """Markov chains run side by side, each step an exact draw along one line.

    Along any line the density is a truncated normal. The lines are a Cholesky factor of the
    *truncated* density's covariance, learnt in warm-up and then fixed. Whitening by the likelihood
    alone would point most of them into a wall wherever the mass sits in a corner.
    """

    thinning = 1

    def __init__(self, density: Density, rng: np.random.Generator) -> None:
        self.density, self.rng = density, rng
        mode, root = density.approximation()
        pivots = density.pivots(mode)
        basis = row_preserving_basis(density.rows, pivots)
        self.lines = (basis @ np.linalg.inv(np.linalg.qr(root @ basis, mode="r"))).T
        self.cells = self._starts(mode, root)
        for sweeps in WARM_UP:
            self.learn_lines(self.run(sweeps + min(len(self.lines) // 2, 40))[sweeps // 3 :])

    @property
    def steps_per_sweep(self) -> int:
        return len(self.lines)

    def _starts(self, mode: Array, root: Array) -> Array:
        """Points scattered about the mode, and brought within the walls along the density's ridge.

        Clipping them would leave the ridge, and one as thin as exact data make is not found again.
        """
        scattered = mode + 2 * self.rng.standard_normal((CHAINS, len(self.lines))) @ self.lines
        curvature = np.broadcast_to(root.T @ root, (CHAINS, len(mode), len(mode)))
        nearest = minimise(curvature, scattered @ curvature[0], self.density.row_sums)
        # A chain that starts in a corner may have no line to leave by.
        return np.maximum(0.8 * nearest + 0.2 * nearest.mean(axis=0), _TINY)

    def run(self, sweeps: int, every: int = 1) -> Array:
        """The cells, (kept sweep, chain, cell), after each ``every`` sweeps."""
        density, rng, lines = self.density, self.rng, self.lines
        images = lines @ density.root.T
        curvatures = images**2 @ density.groups.T
        # A step s keeps cell c positive while s·line[c] > -cell[c].
        with np.errstate(divide="ignore"):
            reaches = -1 / lines
        walls = [(np.flatnonzero(line > 0), np.flatnonzero(line < 0)) for line in lines]
        is_flat = not density.counts.any()
        precision = np.ones((len(density.least), CHAINS))
        cells = np.ascontiguousarray(self.cells.T)
        kept = np.empty((sweeps, *self.cells.shape))
        for sweep in range(sweeps * every):
            checkpoint()
            if density.observations:
                chi_square = rng.chisquare(density.observations, precision.shape)
                precision = chi_square / density.squares(cells.T).T
            weights = density.groups.T @ precision
            spreads = np.maximum(curvatures @ precision, 1e-12) ** -0.5
            uniforms = rng.random(spreads.shape)
            gaps = density.root @ cells - density.centre[:, None]
            for line, image, reach, (rising, falling), spread, uniform in zip(
                lines[..., None], images, reaches[..., None], walls, spreads, uniforms, strict=True
            ):
                limits = cells * reach
                ends = np.array([limits[rising].max(axis=0), limits[falling].min(axis=0)])
                mean = -(image @ (weights * gaps)) * spread**2
                if is_flat:
                    step = truncated_normal(mean, spread, ends, uniform)
                else:
                    step = self._lattice_step(cells, line, mean, spread, ends)
                cells = np.maximum(cells + line * step, _TINY)
                gaps += image[:, None] * step
            cells /= density.row_sums.T @ (density.row_sums @ cells)
            kept[sweep // every] = cells.T
        self.cells = cells.T
        return kept

    def _lattice_step(
        self, cells: Array, line: Array, mean: Array, spread: Array, ends: Array
    ) -> Array:
        """A step under a Dirichlet factor, which leaves no formula to draw from.

        Lay a random lattice through the present point and pick from it in proportion to the
        density. Any of its points could have laid the same lattice, so the density is preserved.
        """
        rng, counts = self.rng, self.density.counts
        scale = np.minimum(np.minimum(spread, 1), (ends[1] - ends[0]) / 5)
        offsets = np.arange(_LATTICE)[:, None] - rng.integers(_LATTICE, size=CHAINS)
        steps = offsets * scale * (0.4 + 0.5 * rng.random(CHAINS))
        weighted = counts > 0
        moved = np.maximum(cells[weighted] + line[weighted] * steps[:, None], _TINY)
        height = counts[weighted] @ np.log(moved) - steps * (steps - 2 * mean) / (2 * spread**2)
        height[(steps < ends[0]) | (steps > ends[1])] = -np.inf
        chosen = (height + rng.gumbel(size=height.shape)).argmax(axis=0)
        return steps[chosen, np.arange(CHAINS)]

    def learn_lines(self, run: Array) -> None:
        """Order the cells from the most confined, so that few lines disturb those."""
        sample = run.reshape(-1, run.shape[-1])
        mean = sample.mean(axis=0)
        pivots = self.density.pivots(mean)
        others = np.delete(np.arange(len(mean)), pivots)
        order = np.argsort((mean / np.maximum(sample.std(axis=0), _TINY))[others])
        basis = row_preserving_basis(self.density.rows, pivots)[:, order]
        factor = np.linalg.qr((sample - mean)[:, others[order]], mode="r")
        if np.diagonal(factor).all():
            self.lines = factor @ basis.T / np.sqrt(len(sample))


def truncated_normal(mean: Array, spread: Array, ends: Array, uniform: Array) -> Array:
    """The ``uniform`` quantile of a normal between ``ends`` (low, high), exact far into a tail."""
    # Reflected so that the interval lies mostly in the lower tail, where logarithms are precise.
    signed = np.copysign(spread, 2 * mean - ends[0] - ends[1])
    tails = log_ndtr((ends - mean) / signed)
    quantile = ndtri_exp(np.logaddexp(tails[0] + np.log1p(-uniform), tails[1] + np.log(uniform)))
    return np.minimum(np.maximum(mean + signed * quantile, ends[0]), ends[1])


def spread_out(sample: Array, count: int) -> Array:
    """``count`` of the draws (..., cell), evenly spaced through every chain."""
    pooled = sample.swapaxes(0, 1).reshape(-1, sample.shape[-1])
    return pooled[np.linspace(0, len(pooled) - 1, count).astype(int)]
