"""Minimum cross-entropy under linear equations, by Newton's method on the dual."""

from __future__ import annotations

import numpy as np

from estimation.entropy.equations import Design, EntropySolution, Equations
from estimation.progress import checkpoint
from estimation.result import Array
from estimation.shares.by_column import solve_by_column

TOLERANCE = 1e-9
MAX_ITERATIONS = 150

Solution = EntropySolution


class Problem(Equations):
    """The equations, with their solver."""

    def at(self, error_tilts: Array, row_multipliers: Array) -> EntropySolution:
        """What those multipliers imply. ``divergence`` is the dual value, a lower bound."""
        tilts = (error_tilts @ self.design + row_multipliers @ self.row_sums) / self.strength
        cell_normaliser, cells, cell_variances = self.cells.moments(tilts)
        error_normaliser, errors, error_variances = self.errors.moments(error_tilts)
        value = error_tilts @ self.targets + row_multipliers.sum()
        value -= self.strength * cell_normaliser.sum() + error_normaliser.sum()
        return EntropySolution(
            cells,
            tilts,
            cell_variances / self.strength,
            errors,
            error_tilts,
            error_variances,
            row_multipliers,
            float(value),
        )

    def solve(self, start: EntropySolution | None = None) -> EntropySolution | None:
        """The optimum, or None if no errors within the support can meet the equations."""
        solution = self.newton(start) if start else None
        if solution is None:
            solution = self.newton()
        if solution is None:
            from estimation.entropy.convex import solve_with_cvxpy

            solution = solve_with_cvxpy(self)
        return solution if solution and solution.divergence <= self.ceiling else None

    def newton(self, start: EntropySolution | None = None) -> EntropySolution | None:
        """Climb the dual until the equations hold or it passes the ceiling; None if it stalls."""
        if start is None:
            point = self.at(np.zeros(len(self.targets)), np.zeros(len(self.row_sums)))
        else:
            point = self.at(*self._multipliers_near(start))
        for _ in range(MAX_ITERATIONS):
            checkpoint()
            gaps = self.targets - self.design @ point.cells - point.errors
            shortfalls = 1 - self.row_sums @ point.cells
            error_step, row_step = self._direction(point, gaps, shortfalls)
            gain = gaps @ error_step + shortfalls @ row_step
            is_met = gain < TOLERANCE and np.abs(shortfalls).max() < 1e-6
            length = 1.0
            for _ in range(60):
                trial = self.at(
                    point.error_tilts + length * error_step,
                    point.row_multipliers + length * row_step,
                )
                if is_met or trial.divergence >= point.divergence + 0.1 * length * gain - 1e-10:
                    break
                length /= 3
            else:
                return None
            if is_met or trial.divergence > self.ceiling:
                return trial
            point = trial
        return None

    def _direction(
        self, point: EntropySolution, gaps: Array, shortfalls: Array
    ) -> tuple[Array, Array]:
        """Newton's step. The errors' block is diagonal, so eliminating it leaves a small
        system for each column, and the work grows only linearly with the number of periods."""
        weights = 1 / np.maximum(point.error_variances, 1e-12)
        spread = np.sqrt(np.maximum(point.cell_variances, 1e-30))
        design, slopes = self.design, ((weights * gaps) @ self.design) * spread
        if isinstance(design, Design):
            weighted = design.weighted(np.sqrt(weights)) * design.by_column(spread)[:, None]
            sums = design.by_column(self.row_sums * spread).swapaxes(0, 1)
            slopes, places = design.by_column(slopes), (design.columns, design.rows)
        else:
            weighted = (design * np.sqrt(weights)[:, None] * spread)[None]
            sums, slopes = (self.row_sums * spread)[None], slopes[None]
            places = np.zeros(len(spread), dtype=np.intp), np.arange(len(spread))
        curvatures = weighted.mT @ weighted + np.eye(slopes.shape[1])
        step, row_step = solve_by_column(curvatures, slopes, sums, shortfalls)
        return (gaps - design @ (step[places] * spread)) * weights, row_step

    def _multipliers_near(self, start: EntropySolution) -> tuple[Array, Array]:
        """One Newton step from a neighbouring problem's cells and errors.

        Its multipliers would not do as they stand: a small change in the design moves the cells'
        tilts a long way.
        """
        implied = start.error_tilts @ self.design + start.row_multipliers @ self.row_sums
        cells = start.cells + start.cell_variances * (implied - self.strength * start.cell_tilts)
        gaps = self.targets - self.design @ cells - start.errors
        error_step, row_step = self._direction(start, gaps, 1 - self.row_sums @ cells)
        return start.error_tilts + error_step, start.row_multipliers + row_step
