"""The equations that cross-entropy must meet, and what any solver of them returns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from estimation.entropy.supports import Support
from estimation.result import Array


@dataclass(frozen=True, eq=False)
class Design:
    """The matrix (transition and state, cell) that turns cells into ``regressors`` P / ``scales``.

    It multiplies like an array but is never formed, since a cell enters only its own column's
    equations. ``rows`` and ``columns`` place each cell in P.
    """

    regressors: Array
    scales: Array
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    # Makes NumPy leave ``array @ design`` to this class.
    __array_ufunc__ = None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.regressors) * len(self.scales), len(self.rows)

    def __matmul__(self, cells: Array) -> Array:
        return (self.regressors @ self.by_column(cells).T / self.scales).ravel()

    def __rmatmul__(self, values: Array) -> Array:
        products = self.regressors.T @ (values.reshape(-1, len(self.scales)) / self.scales)
        return products[self.rows, self.columns]

    def __array__(self, dtype: None = None, copy: bool | None = None) -> Array:
        lands = np.eye(len(self.scales))[:, self.columns] / self.scales[:, None]
        return (self.regressors[:, None, self.rows] * lands).reshape(self.shape)

    def by_column(self, cells: Array) -> Array:
        """Values (..., cell) as (..., column, row), with zero where there is no cell."""
        grid = np.zeros((*cells.shape[:-1], len(self.scales), self.regressors.shape[1]))
        grid[..., self.columns, self.rows] = cells
        return grid

    def weighted(self, weights: Array) -> Array:
        """Each column's regressors (column, transition, row), times its equations' ``weights``."""
        return (weights.reshape(-1, len(self.scales)) / self.scales).T[..., None] * self.regressors


@dataclass(frozen=True, eq=False)
class EntropySolution:
    """The estimated cells and errors, with their tilts, variances and total cross-entropy."""

    cells: Array
    cell_tilts: Array
    cell_variances: Array
    errors: Array
    error_tilts: Array
    error_variances: Array
    row_multipliers: Array
    divergence: float


@dataclass(frozen=True, eq=False)
class Equations:
    """min ``strength`` · KL(cells) + KL(errors), given design p + e = targets and row_sums p = 1.

    These are Stokes and Gloy's equations 3 and 4, with each equation divided by its error's scale.
    """

    design: Design | Array
    targets: Array
    row_sums: Array
    cells: Support
    errors: Support
    strength: float = 1.0

    @cached_property
    def ceiling(self) -> float:
        """No feasible point costs more than this, so a dual value above it proves infeasibility."""
        cells = np.broadcast_to(self.cells.largest_divergence, self.design.shape[1]).sum()
        return float(self.strength * cells + len(self.targets) * self.errors.largest_divergence)
