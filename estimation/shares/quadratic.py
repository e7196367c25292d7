"""Weighted least squares over transition matrices, many problems at a time."""

from functools import cached_property

import numpy as np

from estimation.progress import checkpoint
from estimation.result import Array, free_cells
from estimation.shares.active_set import RIDGE, TOLERANCE, ActiveSet
from estimation.shares.layout import Mask

# Free cells from which problems are solved one at a time, each on its positive cells alone.
_MANY_CELLS = 120
_PATIENCE = 3
_SWAPS_BEFORE_RESTART = 20
_ROW_SUM_WEIGHT = 1e4


class Regression:
    """min Σₜ eₜ' Wₜ eₜ with eₜ = closingₜ - openingₜ P, over matrices with the allowed moves.

    The unknowns are the free cells in row order. ``opening`` and ``closing`` are (transition,
    state), after any leading axes that hold separate data sets.
    """

    def __init__(self, opening: Array, closing: Array, allowed: Mask) -> None:
        self.free = free_cells(allowed)
        self.fixed = (allowed & ~self.free).astype(float)
        estimated = self.free.any(axis=1)
        self.regressors = opening[..., estimated]
        self.targets = closing - opening @ self.fixed
        self.rows, self.columns = np.nonzero(self.free[estimated])
        self.row_sums = (self.rows == np.arange(estimated.sum())[:, None]).astype(float)

    @cached_property
    def _products(self) -> Array:
        products = self.regressors[..., :, None] * self.regressors[..., None, :]
        return products.reshape(*products.shape[:-2], -1)

    @cached_property
    def _pairs(self) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = (
            self.rows[:, None] * len(self.row_sums),
            self.columns[:, None] * len(self.free),
        )
        return rows + self.rows, columns + self.columns

    def curvature(self, weights: Array) -> Array:
        """X'WX over the free cells, for weights (..., transition, state, state)."""
        moments = self._products.mT @ weights.reshape(*weights.shape[:-2], -1)
        return moments[..., *self._pairs]

    def slope(self, weights: Array) -> Array:
        """X'Wy over the free cells."""
        weighted = np.einsum("...ij,...j->...i", weights, self.targets)
        return (self.regressors.mT @ weighted)[..., self.rows, self.columns]

    def solve(self, weights: Array, start: Array | None = None) -> Array:
        """The best matrix for each data set or stack of weights. ``start`` hints at its zeros."""
        guess = None if start is None else start[..., self.free] > 0
        if len(self.rows) >= _MANY_CELLS:
            return self.matrices(self._one_at_a_time(weights, guess))
        cells = minimise(self.curvature(weights), self.slope(weights), self.row_sums, guess)
        return self.matrices(cells)

    def _one_at_a_time(self, weights: Array, guess: Mask | None) -> Array:
        shape = np.broadcast_shapes(weights.shape[:-3], self.targets.shape[:-2])

        def part(values: Array, axes: int, index: tuple[int, ...]) -> Array:
            return np.broadcast_to(values, shape + values.shape[-axes:])[index]

        cells = np.empty((*shape, len(self.rows)))
        for index in np.ndindex(shape):
            data = part(self.regressors, 2, index), part(self.targets, 2, index)
            problem = ActiveSet(*data, part(weights, 3, index), self.rows, self.columns)
            hint = None if guess is None else np.broadcast_to(guess, cells.shape)[index]
            cells[index] = problem.solve(hint)
        return _as_probabilities(cells, self.row_sums)

    def matrices(self, cells: Array) -> Array:
        matrices = np.empty((*cells.shape[:-1], *self.fixed.shape))
        matrices[...] = self.fixed
        matrices[..., self.free] = cells
        return matrices

    def directions(self) -> Array:
        """A basis, (cell, direction), of the changes that keep every row's sum."""
        return row_preserving_basis(self.rows, self.row_sums.argmax(axis=1))


def row_preserving_basis(rows: np.ndarray, pivots: np.ndarray) -> Array:
    """For each cell but its row's pivot, the change that moves probability from pivot to cell."""
    identity = np.eye(len(rows))
    return np.delete(identity - identity[:, pivots[rows]], pivots, axis=1)


def minimise(curvature: Array, slope: Array, row_sums: Array, guess: Mask | None = None) -> Array:
    """argmin ½ p'Hp - g'p subject to p ≥ 0 and ``row_sums`` p = 1, along any leading axes.

    Block principal pivoting: solve with the guessed cells positive and the rest at zero, then
    swap each cell whose value or multiplier has the wrong sign, or only the last such cell once
    swapping all stops helping. A right guess costs one linear solve. A slow search restarts from a
    better guess, and what still cycles goes to cvxpy.
    """
    shape, (rows, size) = slope.shape, row_sums.shape
    system, right, scale = _scaled_system(
        curvature.reshape(-1, size, size), slope.reshape(-1, size), row_sums
    )
    count = len(system)
    inside = np.ones((count, size + rows), dtype=bool)
    if guess is not None:
        inside[:, :size] = guess.reshape(-1, size)
    cells = np.empty((count, size))
    pending, fewest, stalled = np.arange(count), np.full(count, size + 1), np.zeros(count)
    identity = np.eye(size + rows)
    for attempt in range(50 + 10 * size):
        checkpoint()
        if attempt == _SWAPS_BEFORE_RESTART:
            for guessed, block, side in zip(inside, system, right, strict=True):
                guessed[:size] = _likely_positive(block, side, size)
        masked = np.where(inside[:, :, None] & inside[:, None, :], system, identity)
        solution = np.linalg.solve(masked, (right * inside)[:, :, None])[:, :, 0]
        multipliers = np.matvec(system, solution) - right
        wrong = (np.where(inside, solution, multipliers) * scale)[:, :size] < -TOLERANCE
        cells[pending] = (solution * scale)[:, :size]
        if not wrong.any():
            break
        faults = wrong.sum(axis=1)
        stalled = np.where(faults < fewest, 0, stalled + 1)
        fewest = np.minimum(faults, fewest)
        is_last = wrong.cumsum(axis=1) == faults[:, None]
        inside[:, :size] ^= wrong & (is_last | (stalled < _PATIENCE)[:, None])
        pending, system, right, scale, inside, fewest, stalled = (
            part[faults > 0] for part in (pending, system, right, scale, inside, fewest, stalled)
        )
    else:
        from estimation.shares.convex import minimise_with_cvxpy

        for problem, block, side, units in zip(pending, system, right, scale, strict=True):
            scaled = minimise_with_cvxpy(
                block[:size, :size], side[:size], block[size:, :size], side[size:]
            )
            cells[problem] = scaled * units[:size]
    return _as_probabilities(cells, row_sums).reshape(shape)


def _as_probabilities(cells: Array, row_sums: Array) -> Array:
    cells = np.where(cells < TOLERANCE, 0, cells)
    return cells / (cells @ row_sums.T @ row_sums)


def _likely_positive(system: Array, right: Array, size: int) -> Mask:
    """A fresh guess where near-ties make swapping crawl: non-negative least squares, which only
    ever descends, with the rows' sums as heavily weighted equations."""
    from scipy.optimize import nnls

    values, axes = np.linalg.eigh(system[:size, :size])
    roots = np.sqrt(np.maximum(values, RIDGE))
    design = np.vstack([(axes * roots).T, _ROW_SUM_WEIGHT * system[size:, :size]])
    targets = np.concatenate([right[:size] @ axes / roots, _ROW_SUM_WEIGHT * right[size:]])
    try:
        positive = nnls(design, targets, maxiter=30 * size)[0] > 0
    except RuntimeError:
        positive = np.zeros(size, dtype=bool)
    row_sums = system[size:, :size]
    return positive | (positive @ row_sums.T @ row_sums == 0)


def _scaled_system(curvature: Array, slope: Array, row_sums: Array) -> tuple[Array, Array, Array]:
    """The optimality conditions, scaled so that a row of 1% shares counts like one of 99%."""
    rows, size = row_sums.shape
    by_row = np.diagonal(curvature, axis1=1, axis2=2) @ row_sums.T
    largest = np.maximum(by_row.max(axis=1, keepdims=True), np.finfo(float).tiny)
    by_row = np.sqrt(np.maximum(by_row / largest, 1e-16))
    scale = np.concatenate([1 / by_row @ row_sums, by_row], axis=1)
    units = scale[:, :size]
    system = np.zeros((len(slope), size + rows, size + rows))
    system[:, :size, :size] = curvature * (units / largest)[:, :, None] * units[:, None, :]
    system[:, :size, :size] += RIDGE * np.eye(size)
    system[:, size:, :size], system[:, :size, size:] = row_sums, row_sums.T
    return system, np.concatenate([slope * units / largest, by_row], axis=1), scale
