"""Generators by maximum likelihood: directly, or by expectation-maximisation."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.continuous.generator import Generator, labelled_generator, with_diagonal
from estimation.continuous.panel import PanelCounts
from estimation.result import Array

Mask = NDArray[np.bool_]

# A stay of a fiftieth of the usual interval cannot be told from a shorter one.
_FASTEST_RATE = 50.0
_NEGLIGIBLE_MOVES = 1e-3
_EM_STEPS = 5_000
_NOT_CONVERGED = "The search stopped before the likelihood had settled; treat the rates as rough."


def fit_likelihood(panel: PanelCounts, allowed: Mask | None = None) -> Generator:
    """The generator that maximises the panel likelihood, with standard errors.

    ``allowed`` marks the direct moves; by default, all. The search runs over x = 2 sqrt(q T),
    with T the exposure, in which every rate has about unit variance however rare the move.
    Standard errors come from the observed information, and are NaN for a rate at zero.
    """
    from scipy.optimize import minimize

    free = panel.possible() if allowed is None else panel.possible() & allowed
    exposure = np.broadcast_to(panel.exposure[:, None], free.shape)[free]
    fastest = _FASTEST_RATE * panel.moves.sum() / panel.exposure.sum()

    def loss(x: Array) -> tuple[float, Array]:
        value, score = _score(panel, free, x**2 / (4 * exposure))
        return -value, -score * x / (2 * exposure)

    x = 2 * np.sqrt(panel.crude_rates()[free] * exposure)
    ceiling = 2 * np.sqrt(fastest * exposure)
    if free.any():
        bounds = list(zip(-ceiling, ceiling, strict=True))
        options = {"maxiter": 2_000, "maxcor": 40, "ftol": 1e-15, "gtol": 1e-6}
        x = minimize(loss, x, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
    rates = np.where(x**2 / 4 > _NEGLIGIBLE_MOVES, x**2 / (4 * exposure), 0.0)
    settled = np.abs(loss(x)[1]).max(initial=0.0) < 0.05
    errors = np.full(free.shape, np.nan)
    errors[free] = _standard_errors(panel, free, rates)
    return replace(
        _result(panel, _spread(rates, free), settled),
        standard_errors=pd.DataFrame(errors, index=panel.states, columns=panel.states),
    )


def fit_em(panel: PanelCounts, tolerance: float = 1e-6) -> Generator:
    """The generator by expectation-maximisation: expected moves over expected time in the state.

    With D the derivative of the log-likelihood, the expected number of i-to-j moves given the
    sightings is q_ij D_ij and the expected time in i is D_ii. It stops when a step gains less
    than ``tolerance`` in log-likelihood.
    """
    free = panel.possible()
    rates, previous = with_diagonal(panel.crude_rates() * free), -np.inf
    for _ in range(_EM_STEPS):
        value, derivative = panel.log_likelihood(rates)
        if value - previous < tolerance:
            return _result(panel, rates, converged=True)
        time = np.where(panel.exposure > 0, np.diag(derivative), np.inf)
        rates, previous = with_diagonal(free * rates * derivative / time[:, None]), value
    return _result(panel, rates, converged=False)


def _spread(rates: Array, free: Mask) -> Array:
    matrix = np.zeros(free.shape)
    matrix[free] = rates
    return with_diagonal(matrix)


def _score(panel: PanelCounts, free: Mask, rates: Array) -> tuple[float, Array]:
    """The log-likelihood, and its derivative by each free rate with the diagonal following."""
    value, derivative = panel.log_likelihood(_spread(rates, free))
    return value, (derivative - np.diag(derivative)[:, None])[free]


def _standard_errors(panel: PanelCounts, free: Mask, rates: Array) -> Array:
    inside = np.flatnonzero(rates > 0)
    score = _score(panel, free, rates)[1]
    information = np.empty((inside.size, inside.size))
    for row, index in enumerate(inside):
        nudged = rates.copy()
        nudged[index] *= 1 + 1e-5
        change = score - _score(panel, free, nudged)[1]
        information[row] = change[inside] / (nudged[index] - rates[index])
    information = (information + information.T) / 2
    errors = np.full(rates.shape, np.nan)
    if (np.linalg.eigvalsh(information) > 0).all():
        errors[inside] = np.sqrt(np.diag(np.linalg.inv(information)))
    return errors


def _result(panel: PanelCounts, rates: Array, converged: bool) -> Generator:
    notes = [] if converged else [_NOT_CONVERGED]
    usual_interval = panel.exposure.sum() / panel.moves.sum()
    if (-np.diag(rates) * usual_interval > _FASTEST_RATE / 10).any():
        notes.append(
            "Loans pass through some states faster than they are observed, so the data fix where "
            "they go next but not how quickly; the largest intensities are not reliable."
        )
    return labelled_generator(
        rates,
        panel.states,
        panel.exits,
        panel.exposure > 0,
        converged=bool(converged),
        log_likelihood=panel.log_likelihood(rates)[0],
        notes=tuple(notes),
    )
