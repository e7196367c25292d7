"""Cross-entropy stated in cvxpy: the fall-back solver, and the oracle for the fast one."""

import warnings

import cvxpy as cp
import numpy as np

from estimation.entropy.equations import EntropySolution, Equations
from estimation.errors import EstimationError


def solve_with_cvxpy(problem: Equations) -> EntropySolution | None:
    """Stokes and Gloy's equations 3 and 4 over the support weights; None if infeasible."""
    cells, errors = problem.cells, problem.errors
    equations, size = problem.design.shape
    cell_weights = cp.Variable((len(cells.points), size), nonneg=True)
    error_weights = cp.Variable((len(errors.points), equations), nonneg=True)
    cell_prior = np.broadcast_to(cells.prior.reshape(len(cells.points), -1), cell_weights.shape)
    error_prior = np.broadcast_to(errors.prior[:, None], error_weights.shape)
    means = cp.Variable(size)
    constraints = [
        np.asarray(problem.design) @ means + errors.points @ error_weights == problem.targets,
        problem.row_sums @ means == 1,
        means == cells.points @ cell_weights,
        cp.sum(cell_weights, axis=0) == 1,
        cp.sum(error_weights, axis=0) == 1,
    ]
    divergence = problem.strength * cp.sum(cp.rel_entr(cell_weights, cell_prior))
    divergence += cp.sum(cp.rel_entr(error_weights, error_prior))
    program = cp.Problem(cp.Minimize(divergence), constraints)
    if not _is_feasible(program):
        return None
    cell_means, error_means = (
        np.asarray(means.value),
        errors.points @ np.asarray(error_weights.value),
    )
    cell_tilts, error_tilts = cells.tilts_for(cell_means), errors.tilts_for(error_means)
    return EntropySolution(
        cell_means,
        cell_tilts,
        cells.moments(cell_tilts)[2] / problem.strength,
        error_means,
        error_tilts,
        errors.moments(error_tilts)[2],
        -np.asarray(constraints[1].dual_value),
        float(program.value),
    )


def _is_feasible(program: cp.Problem) -> bool:
    for solver in (cp.CLARABEL, cp.SCS):
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                program.solve(solver=solver)
        except cp.SolverError:
            continue
        if program.status in (cp.OPTIMAL, cp.INFEASIBLE, cp.INFEASIBLE_INACCURATE):
            return program.status == cp.OPTIMAL
        if program.status == cp.OPTIMAL_INACCURATE and solver == cp.CLARABEL:
            return True
    raise EstimationError(
        "Cross-entropy found no solution with these supports; widen the error support."
    )
