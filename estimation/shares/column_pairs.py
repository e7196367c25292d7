"""Gibbs sampling of a large transition matrix, by exchanges between pairs of its columns."""

import numpy as np
from numpy.typing import NDArray

from estimation.progress import checkpoint
from estimation.result import Array
from estimation.shares.by_column import solve_by_column
from estimation.shares.sampling import Chains, Density

# Free cells from which these chains outrun those that move every cell at each step.
MANY_CELLS = 50
PAIRED_CHAINS = 8
WARM_UP = (30, 60)
_TINY = 1e-150
_NEWTON_STEPS = 100
# The share of steps that cross their slice, which suppresses random walks, and do not draw from it.
_REFLECTED = 0.9
# Under a Dirichlet factor, the length of the stretch of a line that a step is proposed within.
_WINDOW = 5.0


def chains_for(density: Density, rng: np.random.Generator) -> "Chains | PairedChains":
    """Warmed-up chains of the kind that suits the density's size."""
    is_large = density.columns is not None and len(density.rows) >= MANY_CELLS
    return PairedChains(density, rng) if is_large else Chains(density, rng)


class PairedChains:
    """Markov chains that pair the columns at random, and move probability in all pairs at once.

    Each equation involves one column, so given each pair's sum the pairs are independent, and each
    is a normal within a box. A sweep draws along as many lines as there are rows. The lines whiten
    that normal, with each wall counted as a normal as wide as its cell's mean. Each step is one
    of slice sampling, mostly overrelaxed.

    Arrays are (column, row, ...); a cell that is not estimated holds 1 and never moves.
    """

    # Sweeps between kept draws, since a column meets each other one only now and then.
    thinning = 4

    def __init__(self, density: Density, rng: np.random.Generator) -> None:
        assert density.columns is not None
        self.density, self.rng = density, rng
        self.places = np.unique(density.columns, return_inverse=True)[1], density.rows
        self.free = self._laid_out(np.ones(len(density.rows))) > 0
        self.counts = self._laid_out(density.counts)
        self.roots, self.centres, self.least = self._equations()
        centre = self._centre()
        self.state = np.repeat(centre[..., None], PAIRED_CHAINS, axis=-1)
        self.learn_lines(centre[self.places][None])
        for sweeps in WARM_UP:
            self.learn_lines(self.run(sweeps)[sweeps // 3 :])

    @property
    def cells(self) -> Array:
        """(chain, cell)"""
        return self.state[self.places].T

    @property
    def steps_per_sweep(self) -> int:
        return self.free.shape[1]

    def run(self, sweeps: int, every: int = 1) -> Array:
        """The cells, (kept sweep, chain, cell), after each ``every`` sweeps."""
        kept = np.empty((sweeps, *self.cells.shape))
        for sweep in range(sweeps):
            for _ in range(every):
                checkpoint()
                self._sweep(self._pairs())
            totals = (self.state * self.free[..., None]).sum(axis=0)
            self.state = np.where(self.free[..., None], self.state / totals, 1)
            kept[sweep] = self.cells
        return kept

    def learn_lines(self, run: Array) -> None:
        """For every pair of columns, lines that each leave the more confined rows alone."""
        mean = self._laid_out(run.reshape(-1, run.shape[-1]).mean(axis=0), 1)
        roots = (
            self.roots
            * np.sqrt(self._precisions(self._gaps(self.state)).mean(axis=1))[:, None, None]
        )
        walls, stiffness = (1 + self.counts) / mean**2, (roots**2).sum(axis=1)
        width, height = self.free.shape
        self.by_tightness = np.argsort(np.argsort(stiffness.sum(axis=1)))
        first, second = np.triu_indices(width, 1)
        shared, wall = self.free[first] & self.free[second], walls[first] + walls[second]
        order = np.argsort(-(stiffness[first] + stiffness[second]) / wall, axis=1)
        both = np.hstack([roots[first], roots[second]]) * shared[:, None, :]
        stacked = np.hstack([both, np.sqrt(wall)[:, None, :] * np.eye(height)])
        factor = np.linalg.qr(np.take_along_axis(stacked, order[:, None, :], axis=2), mode="r")
        moves = np.take_along_axis(shared, order, axis=1)
        lines = np.linalg.inv(factor) * moves[:, :, None] * moves[:, None, :]
        lines = np.stack([lines, -lines])
        own = np.take_along_axis(self.roots[[first, second], :], order[None, :, None], axis=3)
        self.numbers = np.zeros((width, width), dtype=np.intp)
        self.numbers[first, second] = np.arange(len(first))
        # By pair: (row), (line, row, side), (side, line, element) and (line and line, side).
        self.orders, self.lines = order, lines.transpose(1, 3, 2, 0).copy()
        self.images = (own @ lines).transpose(1, 0, 3, 2).copy()
        self.overlaps = (self.images @ self.images.mT).reshape(len(first), 2, -1).mT.copy()

    def _pairs(self) -> NDArray[np.intp]:
        """(side, pair). Half the time at random, and else neighbours in order or in tightness."""
        width = len(self.free)
        ranks = self.by_tightness if self.rng.random() < 0.5 else np.arange(width)
        is_near = self.rng.random() < 0.5
        order = np.argsort(self.rng.normal(ranks * is_near, 1.5))
        if width % 2:
            order = np.delete(order, self.rng.integers(width))
        return np.sort(order.reshape(-1, 2), axis=1).T

    def _sweep(self, pairs: NDArray[np.intp]) -> None:
        rng, numbers, height = self.rng, self.numbers[*pairs], self.steps_per_sweep
        gaps = self._gaps(self.state)
        precision, gaps = self._precisions(gaps, rng)[pairs.T], gaps[pairs.T]
        # From here lines and rows come first, so that each step reads contiguous memory.
        slopes = (self.images[numbers] @ (gaps * precision[:, :, None])).sum(axis=1)
        slopes = slopes.swapaxes(0, 1).copy()
        overlaps = (self.overlaps[numbers] @ precision).reshape(len(numbers), height, height, -1)
        overlaps = overlaps.transpose(1, 2, 0, 3).copy()
        lines = self.lines[numbers].transpose(1, 2, 3, 0)[..., None].repeat(PAIRED_CHAINS, axis=-1)
        where = pairs, self.orders[numbers].T[:, None]
        cells, counts = (
            np.ascontiguousarray(self.state[where]),
            self.counts[where].reshape(-1, len(numbers), 1),
        )
        variances = 1 / np.maximum(np.einsum("iipc->ipc", overlaps), 1e-12)
        depths = 2 * variances * rng.standard_exponential(slopes.shape)
        is_flat, is_reflected = not counts.any(), (rng.random(height) < _REFLECTED).tolist()
        for index, line in enumerate(lines):
            line, moving = line[: index + 1], cells[: index + 1]
            speeds = (line / moving).reshape(-1, *slopes.shape[1:])
            offset = slopes[index] * variances[index]
            reach = np.sqrt(offset * offset + depths[index])
            back = np.minimum(reach + offset, 1 / np.maximum.reduce(speeds, initial=1e-12))
            forth = np.minimum(reach - offset, -1 / np.minimum.reduce(speeds, initial=-1e-12))
            if not is_flat:
                behind = _WINDOW * rng.random(back.shape)
                back, forth = np.minimum(back, behind), np.minimum(forth, _WINDOW - behind)
            if is_reflected[index]:
                step = forth - back
            else:
                step = (forth + back) * rng.random(back.shape) - back
            if not is_flat:
                gain = counts[: len(speeds)] * np.log(np.maximum(1 + speeds * step, _TINY))
                step *= -gain.sum(axis=0) < rng.standard_exponential(step.shape)
            moving += line * step
            np.maximum(moving, _TINY, out=moving)
            slopes[index + 1 :] += overlaps[index, index + 1 :] * step
        self.state[where] = cells

    def _gaps(self, state: Array) -> Array:
        return self.roots @ state - self.centres[..., None]

    def _precisions(self, gaps: Array, rng: np.random.Generator | None = None) -> Array:
        """Each column's 1/σ², (column, chain): drawn, or else its mean given the cells."""
        shape, observations = (len(gaps), gaps.shape[-1]), self.density.observations
        if not observations:
            return np.ones(shape)
        squares = self.least[:, None] + np.einsum("jec,jec->jc", gaps, gaps)
        return (rng.chisquare(observations, shape) if rng else observations) / squares

    def _centre(self) -> Array:
        """The peak of the density times every cell, which is clear of the walls and near the mean.

        It is found by primal-dual Newton steps, which keep to the ridge that exact data make.
        """
        free, shape = self.free, 1 + self.counts
        cells = np.where(free, 1 / free.sum(axis=0), 1)
        prices, identity = shape / cells, np.eye(free.shape[1])
        for _ in range(_NEWTON_STEPS):
            checkpoint()
            gaps = self._gaps(cells[..., None])
            weighted = self.roots.mT * self._precisions(gaps)[..., None]
            slopes = free * (shape / cells - (weighted @ gaps)[..., 0])
            curvatures = weighted @ self.roots + (prices / cells)[..., None] * identity
            shortfalls = 1 - (cells * free).sum(axis=0)
            step, _ = solve_by_column(curvatures, slopes, free[:, None] * identity, shortfalls)
            change = (shape - prices * step) / cells - prices
            if np.abs(step / cells).max() < 0.01:
                break
            cells = cells + step / max(1, (-step / cells).max() / 0.9)
            prices = prices + change / max(1, (-change / prices).max() / 0.9)
        return cells

    def _equations(self) -> tuple[Array, Array, Array]:
        """The density's root, centre and least squares, column by column."""
        density, (width, height) = self.density, self.free.shape
        roots, centres = np.zeros((width, height, height)), np.zeros((width, height))
        least = np.ones(width)
        for column in range(width):
            cells = self.places[0] == column
            elements = np.flatnonzero(density.root[:, cells].any(axis=1))
            roots[column][: len(elements), density.rows[cells]] = density.root[elements][:, cells]
            centres[column, : len(elements)] = density.centre[elements]
            if len(elements):
                least[column] = density.least @ density.groups[:, elements[0]]
        return roots, centres, least

    def _laid_out(self, values: Array, elsewhere: float = 0) -> Array:
        grid = np.full([place.max() + 1 for place in self.places], float(elsewhere))
        grid[self.places] = values
        return grid
