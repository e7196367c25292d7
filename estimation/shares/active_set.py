"""Least squares over a large transition matrix, working only on its positive cells.

Most cells of a rating scale's matrix are zero, so this solves far smaller systems than the whole.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from estimation.errors import EstimationError
from estimation.progress import checkpoint
from estimation.result import Array
from estimation.shares.layout import Mask

# Relative to the scaled curvature: it only settles ties, in resamples that lack a state.
RIDGE = 1e-13
TOLERANCE = 1e-11
_PATIENCE = 3


class ActiveSet:
    """min Σₜ eₜ' Wₜ eₜ with eₜ = ``targets``ₜ - ``regressors``ₜ P, over the cells of P at
    ``rows`` and ``columns``, which are not negative and sum to one in each row."""

    def __init__(
        self,
        regressors: Array,
        targets: Array,
        weights: Array,
        rows: NDArray[np.intp],
        columns: NDArray[np.intp],
    ) -> None:
        used = weights.any(axis=(1, 2))
        regressors, targets, weights = regressors[used], targets[used], weights[used]
        # Scaled so that a row of 1% shares counts like one of 99%.
        by_row = np.trace(weights, axis1=1, axis2=2) @ regressors**2
        largest = max(by_row.max(), np.finfo(float).tiny)
        self.totals = np.sqrt(np.maximum(by_row / largest, 1e-16))
        self.regressors, self.weights = regressors / self.totals, weights / largest
        self.targets, self.rows, self.columns = targets, rows, columns
        # Both factors of the curvature are symmetric, so only their upper triangles are multiplied.
        (first, second), self.row_pairs = _triangle(regressors.shape[1])
        (left, right), self.column_pairs = _triangle(targets.shape[1])
        products = self.regressors[:, first] * self.regressors[:, second]
        self.moments = (products.T @ self.weights[:, left, right]).ravel()
        self.row_pairs = self.row_pairs * len(left)
        self.slope = -self._gradient(np.zeros(len(rows)))

    def solve(self, guess: Mask | None) -> Array:
        """The best cells. ``guess`` marks those likely positive.

        Block principal pivoting swaps every cell with a wrong sign at once. Where that stops
        helping, Lawson and Hanson's steps, which only ever descend, finish the search.
        """
        inside = np.ones(len(self.rows), dtype=bool) if guess is None else guess.copy()
        fewest, stalled = len(inside) + 1, 0
        while stalled < _PATIENCE:
            cells, prices = self._on(inside)
            wrong = np.where(inside, cells, prices) < -TOLERANCE * self.totals[self.rows]
            if not wrong.any():
                return cells / self.totals[self.rows]
            fewest, stalled = min(fewest, wrong.sum()), (stalled + 1) * (wrong.sum() >= fewest)
            inside ^= wrong
        return self._descend(cells > 0)

    def _descend(self, inside: Mask) -> Array:
        scale, point = self.totals[self.rows], None
        for _ in range(10 * len(inside)):
            cells, prices = self._on(inside)
            negative = cells < -TOLERANCE * scale
            if not negative.any():
                point, entering = cells.clip(0), ~inside & (prices < -TOLERANCE * scale)
                if not entering.any():
                    return point / scale
                inside = inside | entering
            elif point is None:
                inside = inside & ~negative
            else:
                room = np.where(negative, point / np.maximum(point - cells, 1e-300), np.inf)
                point = (point + room.min() * (cells - point)).clip(0)
                inside = inside & (room > room.min())
        raise EstimationError(
            "Least squares found no solution for these data; try another window or estimator."
        )

    def _on(self, inside: Mask) -> tuple[Array, Array]:
        """The best scaled cells with the others at zero, and each cell's Lagrange multiplier."""
        checkpoint()
        chosen = np.flatnonzero(inside)
        size, places = len(chosen), np.arange(len(chosen))
        system = np.zeros((size + len(self.totals),) * 2)
        rows, columns = self.rows[chosen], self.columns[chosen]
        pairs = self.row_pairs.take(rows, axis=1)[rows]
        pairs += self.column_pairs.take(columns, axis=1)[columns]
        system[:size, :size] = self.moments.take(pairs)
        system[places, places] += RIDGE
        system[places, size + rows] = system[size + rows, places] = 1
        solution = np.linalg.solve(system.T, np.concatenate([self.slope[chosen], self.totals]))
        cells = np.zeros(len(inside))
        cells[chosen] = solution[:size]
        return cells, self._gradient(cells) + solution[size:][self.rows]

    def _gradient(self, cells: Array) -> Array:
        matrix = np.zeros((len(self.totals), self.targets.shape[1]))
        matrix[self.rows, self.columns] = cells
        weighted = np.matvec(self.weights, self.regressors @ matrix - self.targets)
        return (self.regressors.T @ weighted)[self.rows, self.columns]


@cache
def _triangle(size: int) -> tuple[tuple[NDArray[np.intp], ...], NDArray[np.intp]]:
    """The places of a symmetric matrix's upper triangle, and each element's number among them."""
    upper, numbers = np.triu_indices(size), np.zeros((size, size), dtype=np.intp)
    numbers[upper] = numbers.T[upper] = np.arange(len(upper[0]))
    return upper, numbers
