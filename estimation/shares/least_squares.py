"""Restricted least squares and iterated generalised least squares on shares (Jones 2005)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimation.portfolio import Portfolio
from estimation.result import Array
from estimation.shares.layout import Mask, Move
from estimation.shares.projection import ShareEstimate, data_cautions, labelled
from estimation.shares.quadratic import Regression
from estimation.shares.resampling import block_length, block_resamples, require_sampling
from estimation.shares.transitions import Transitions, jones_model

Solver = Callable[[Array, Array | None], Array]

DRAWS = 500
TOLERANCE = 1e-7
MAX_ITERATIONS = 400
# Errors this small are the same under any weights, so reweighting would only chase rounding.
_EXACT_FIT = 1e-6
# Added to the covariance's eigenvalues: a zero in the matrix can make it singular.
VARIANCE_FLOOR = 1e-8
_VALUES_IN_MEMORY = 4_000_000


@dataclass(frozen=True)
class WeightedSolution:
    """A matrix, the weights (transition, state, state) that gave it, and how it was reached."""

    matrix: Array
    weights: Array
    iterations: int = 1
    converged: bool = True


Solution = WeightedSolution


@dataclass(frozen=True, eq=False, kw_only=True)
class LeastSquaresEstimate(ShareEstimate):
    """A least-squares matrix, with analytic standard errors and block-bootstrap draws."""

    regression: Regression
    weights: Array
    resamples: int

    @property
    def is_exact(self) -> bool:
        """Whether the matrix reproduces every transition, but for rounding."""
        return _fits_exactly(self.transitions, self.matrix.to_numpy())

    @cached_property
    def draws(self) -> Array:
        """Refits to circular blocks of transitions, each transition keeping its final weight."""
        count, matrix = len(self.transitions), self.matrix.to_numpy()
        block = block_length(count, self.book.periods_per_year)
        rng = np.random.default_rng(self.seed)
        batch = max(1, _VALUES_IN_MEMORY // max(self.weights.size, matrix.size**2))
        draws = []
        for done in range(0, self.resamples, batch):
            size = min(batch, self.resamples - done)
            times = np.zeros((size, count, 1, 1))
            chosen = block_resamples(count, block, (size, count), rng)
            np.add.at(times, (np.arange(size)[:, None], chosen), 1)
            draws.append(self.regression.solve(times * self.weights, matrix))
        return np.concatenate(draws)

    @cached_property
    def standard_errors(self) -> pd.DataFrame:
        """Jones's A18, √diag s²(X'Ω⁻¹X)⁻¹; NaN on a bound, where it means nothing.

        For ols the equations' variances differ, so their residual covariance is sandwiched in.
        """
        regression, matrix = self.regression, self.matrix.to_numpy()
        residuals = self.transitions.residuals(matrix)
        directions = regression.directions()
        freedom = len(residuals) * (len(matrix) - 1) - directions.shape[1]
        errors = np.full(matrix.shape, np.nan)
        if freedom > 0:
            information = directions.T @ regression.curvature(self.weights) @ directions
            inverse = directions @ np.linalg.inv(information) @ directions.T
            weighted = np.matvec(self.weights, residuals)
            if self.method == "gls":
                covariance = inverse * (weighted * residuals).sum() / freedom
            else:
                spread = weighted.T @ weighted * (len(matrix) - 1) / freedom
                middle = regression.curvature(np.broadcast_to(spread, self.weights.shape))
                covariance = inverse @ middle @ inverse
            errors[regression.free] = np.sqrt(np.abs(np.diagonal(covariance)))
        return self.labelled(np.where((matrix > 0) & (matrix < 1), errors, np.nan))


def fit_ols(
    book: Portfolio,
    *,
    absorbing: Sequence[str] = (),
    impossible: Sequence[Move] = (),
    growth_adjustment: bool = True,
    seed: int = 0,
    draws: int = DRAWS,
) -> LeastSquaresEstimate:
    """The matrix that minimises the squared errors of next period's shares (Jones 2005, A14).

    ``absorbing`` states and ``impossible`` (from, to) moves restrict it. The ``growth_adjustment``
    (A17) takes new lending out of the best state. Returns a ``LeastSquaresEstimate``, whose
    bootstrap has ``draws`` resamples, made with ``seed``.
    """
    data, allowed = jones_model(book, absorbing, impossible, growth_adjustment)
    return fit_transitions(book, data, allowed, "ols", seed, draws)


def fit_gls(
    book: Portfolio,
    *,
    absorbing: Sequence[str] = (),
    impossible: Sequence[Move] = (),
    growth_adjustment: bool = True,
    seed: int = 0,
    draws: int = DRAWS,
) -> LeastSquaresEstimate:
    """Least squares reweighted by the errors' multinomial covariance until it settles.

    The options and result are those of ``fit_ols``. Source: Jones (2005), A16, after MacRae.
    """
    data, allowed = jones_model(book, absorbing, impossible, growth_adjustment)
    return fit_transitions(book, data, allowed, "gls", seed, draws)


def fit_transitions(
    book: Portfolio,
    data: Transitions,
    allowed: Mask,
    method: str,
    seed: int = 0,
    draws: int = DRAWS,
) -> LeastSquaresEstimate:
    """``ols`` or ``gls`` on any states and allowed moves."""
    require_sampling(seed, draws)
    data.require_identified(allowed)
    regression = Regression(data.opening, data.closing, allowed)
    weights = equal_weights(*data.opening.shape)
    solution = WeightedSolution(regression.solve(weights), weights)
    if method == "gls" and not _fits_exactly(data, solution.matrix):
        solution = iterate_gls(data.opening, regression.solve, solution.matrix)
    cautions = data_cautions(data, solution.matrix)
    if not solution.converged:
        unsettled = f"The matrix was still changing after {solution.iterations} reweightings."
        cautions = (unsettled, *cautions)
    return LeastSquaresEstimate(
        method=method,
        book=book,
        matrix=labelled(data, solution.matrix),
        allowed=labelled(data, allowed),
        converged=solution.converged,
        cautions=cautions,
        diagnostics={"Transitions used": len(data), "Iterations": solution.iterations},
        transitions=data,
        seed=seed,
        regression=regression,
        weights=solution.weights,
        resamples=draws,
    )


def _fits_exactly(data: Transitions, matrix: Array) -> bool:
    return bool(np.abs(data.residuals(matrix)).max() <= _EXACT_FIT)


def equal_weights(transitions: int, states: int) -> Array:
    """One for each equation but the last, which the others imply."""
    single = np.diag((np.arange(states) < states - 1).astype(float))
    return np.broadcast_to(single, (transitions, states, states))


def multinomial_weights(opening: Array, matrix: Array) -> Array:
    """Ωₜ⁻¹ with Ωₜ = diag(P'xₜ) - P' diag(xₜ) P, over every equation but the last."""
    count, size = opening.shape
    leading, identity = matrix[:, :-1], np.eye(size - 1)
    by_state = leading[:, :, None] * (identity - leading[:, None, :])
    covariance = (opening @ by_state.reshape(size, -1)).reshape(count, size - 1, size - 1)
    weights = np.zeros((count, size, size))
    weights[:, :-1, :-1] = np.linalg.inv(covariance + VARIANCE_FLOOR * identity)
    return weights


def iterate_gls(opening: Array, solve: Solver, start: Array | None = None) -> WeightedSolution:
    """MacRae's iteration from the least-squares matrix; ``solve`` takes weights and a hint.

    Sparse books can make the plain iteration swing between two matrices, so the step is halved
    whenever it turns back without shrinking much. That leaves the fixed point as it is.
    """
    matrix = proposal = solve(equal_weights(*opening.shape), None) if start is None else start
    damping, previous = 1.0, np.zeros_like(matrix)
    for iteration in range(1, MAX_ITERATIONS + 1):
        weights = multinomial_weights(opening, matrix)
        proposal = solve(weights, proposal)
        step = proposal - matrix
        if np.abs(step).max() < TOLERANCE:
            return WeightedSolution(proposal, weights, iteration)
        swings = np.vdot(step, previous) < -0.5 * np.vdot(previous, previous)
        damping = damping / 2 if swings else min(1.0, damping * 1.2)
        matrix, previous = matrix + damping * step, step
    return WeightedSolution(proposal, weights, MAX_ITERATIONS, converged=False)
