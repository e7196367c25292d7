"""The search for the pool's size, which is the only part of the problem that is not convex."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from estimation.entropy.equations import EntropySolution
from estimation.entropy.model import EntropyModel
from estimation.entropy.problem import Problem
from estimation.errors import EstimationError
from estimation.result import Array

Solver = Callable[[Problem, EntropySolution | None], EntropySolution | None]

SCAN_POINTS = 5
TOLERANCE = 1e-6


@dataclass(frozen=True)
class PoolCandidate:
    """A pool size with its total cross-entropy (equation 11) and that total's slope."""

    size: float
    divergence: float = np.inf
    slope: float = np.nan
    solution: EntropySolution | None = None


Candidate = PoolCandidate


def candidate_sizes(least: float, points: Array, count: int = SCAN_POINTS) -> Array:
    """Sizes across the part of the support that can hold the book, just inside its ends."""
    low, high = max(least, points[0]), points[-1]
    return np.unique(low + (high - low) * np.linspace(TOLERANCE, 1 - TOLERANCE, count))


def evaluate(
    model: EntropyModel,
    size: float,
    start: EntropySolution | None = None,
    solve: Solver = Problem.solve,
) -> PoolCandidate:
    solution = solve(model.problem(size), start)
    if solution is None:
        return PoolCandidate(size)
    tilt = model.pool.tilts_for(np.array([size]))
    divergence = solution.divergence + (tilt * size - model.pool.weights(tilt)[1])[0]
    slope = model.slope(size, solution.cells, solution.errors, solution.error_tilts) + tilt[0]
    return PoolCandidate(size, divergence, slope, solution)


def scan(model: EntropyModel, sizes: Array, solve: Solver = Problem.solve) -> list[PoolCandidate]:
    candidates, start = [], None
    for size in sizes:
        candidates.append(evaluate(model, size, start, solve))
        start = candidates[-1].solution
    return candidates


def best_pool(model: EntropyModel, solve: Solver = Problem.solve) -> PoolCandidate:
    """Scan the support, then close in on where the slope is zero beside the best size found."""
    sizes = candidate_sizes(model.least_pool, model.pool.points)
    candidates = scan(model, sizes, solve)
    if not any(candidate.solution for candidate in candidates):
        sizes = candidate_sizes(model.least_pool, model.pool.points, 5 * SCAN_POINTS)
        candidates = scan(model, sizes, solve)
    index = int(np.argmin([candidate.divergence for candidate in candidates]))
    best = candidates[index]
    if best.solution is None:
        raise EstimationError(_too_narrow(model, sizes))
    beyond = index + (1 if best.slope < 0 else -1)
    if not 0 <= beyond < len(candidates):
        return best
    far = other = candidates[beyond]
    tolerance = TOLERANCE * (sizes[-1] - sizes[0])
    for _ in range(60):
        with np.errstate(divide="ignore", invalid="ignore"):
            step = float(np.divide(best.slope * (other.size - best.size), best.slope - other.slope))
        if abs(step) < tolerance or abs(far.size - best.size) < tolerance:
            break
        if not 0 < step / (far.size - best.size) < 0.9:
            step = (far.size - best.size) / 2
        trial = evaluate(model, best.size + step, best.solution, solve)
        if trial.divergence > best.divergence + 1e-7:
            far = other = trial
        else:
            far, other, best = (best if trial.slope * best.slope < 0 else far), best, trial
    return best


def _too_narrow(model: EntropyModel, sizes: Array) -> str:
    if model.error_scales is not None:
        return (
            "The problem is infeasible: no matrix within the probability support fits these data "
            "with errors of their usual size, so widen that support or give an error support."
        )
    needed = min(_least_error(model.problem(size)) for size in sizes[:: SCAN_POINTS - 1])
    persist = "" if model.pool_persists else ", let funds stay in the pool,"
    return (
        "The error support is too narrow, which makes the problem infeasible: no matrix fits "
        f"these data with errors under about ±{needed:.2g} of the pool, so widen it beyond that"
        f"{persist} or leave it to be scaled to the data."
    )


def _least_error(problem: Problem) -> float:
    """The smallest that the largest error can be: a linear programme."""
    from scipy.optimize import linprog

    design = np.asarray(problem.design)
    equations, size = design.shape
    ones = np.ones((equations, 1))
    result = linprog(
        np.arange(size + 1) == size,
        np.block([[design, -ones], [-design, -ones]]),
        np.concatenate([problem.targets, -problem.targets]),
        np.pad(problem.row_sums, ((0, 0), (0, 1))),
        np.ones(len(problem.row_sums)),
        [tuple(problem.cells.points[[0, -1]])] * size + [(0, None)],
    )
    return float(result.fun) if result.success else 1.0
