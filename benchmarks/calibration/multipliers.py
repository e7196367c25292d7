"""The multipliers' coefficients: least absolute error by reweighted Gauss-Newton, with a ridge."""

from collections.abc import Callable

import numpy as np

from benchmarks.calibration.cases import STEADY, STEPS, ForecastCases
from estimation.backtest.baselines import cumulated
from estimation.flow.outlook.multipliers import multiplier_ends, multiplier_paths
from estimation.result import Array

# How much each scored horizon, in quarters, and each rate counts.
_HORIZONS = {1: 0.4, 2: 0.15, 4: 1.0, 8: 0.35, 12: 0.15}
_RATES = np.array([0.5, 1.0, 1.0])
_KINDS = {"loan types": 1.0, "states": 1.0, "banks": 1.0, STEADY: 0.1}
_RIDGE = 3e-4
_ROUNDS = 14
_NUDGE = 1e-5


def fit_multipliers(cases: ForecastCases, start: Array, terms: slice) -> Array:
    """``start``, with the coefficients of those terms set to fit the cases."""
    flows, initial, scored = cases.flows, cases.initial, np.array(list(_HORIZONS)) - 1
    readings = flows.readings(initial.memory, initial.latest)
    weights = _weights(cases)[:, scored].reshape(len(readings), -1)
    actual = np.nan_to_num(cumulated(cases.actual))[:, scored].reshape(weights.shape)

    def ends_from(coefficients: Array) -> Array:
        return multiplier_ends(readings, initial.signals, coefficients).reshape(len(readings), -1)

    def errors_from(ends: Array) -> Array:
        multipliers = multiplier_paths(ends.reshape(-1, 3, 2), readings[:, -1], STEPS, 4)
        forecasts = cumulated(initial.project(flows, multipliers))[:, scored]
        return weights * (forecasts.reshape(weights.shape) - actual)

    def loss(coefficients: Array) -> float:
        penalty = _RIDGE * ((coefficients - start) ** 2).sum()
        return abs(errors_from(ends_from(coefficients))).sum() + penalty

    coefficients = start
    for _ in range(_ROUNDS):
        ends = ends_from(coefficients)
        errors = errors_from(ends)
        by_end = np.stack(
            [errors_from(ends + _NUDGE * unit) - errors for unit in np.eye(ends.shape[1])], axis=1
        )
        by_end /= _NUDGE
        by_term = _by_term(ends_from, coefficients, terms)
        softness = np.maximum(abs(errors), 0.05 * abs(errors).mean())
        slope = np.einsum("ce,cet->et", np.matvec(by_end, errors / softness), by_term).ravel()
        bend = (by_end / softness[:, None]) @ by_end.mT
        curvature = np.block(
            [
                [(by_term[:, a] * bend[:, a, b, None]).T @ by_term[:, b] for b in range(6)]
                for a in range(6)
            ]
        )
        moved = (coefficients - start)[terms].transpose(1, 3, 0, 2)
        step = np.linalg.solve(
            curvature + 2 * _RIDGE * np.eye(len(slope)), -slope - 2 * _RIDGE * moved.ravel()
        )
        change = np.zeros_like(start)
        change[terms] = step.reshape(moved.shape).transpose(2, 0, 3, 1)
        coefficients = min((coefficients + size * change for size in (0.3, 1, 2.5)), key=loss)
    return coefficients


def _by_term(ends_from: Callable[[Array], Array], coefficients: Array, terms: slice) -> Array:
    """(case, end, coefficient). A coefficient moves one end alone, so six are nudged at once."""
    ends, columns = ends_from(coefficients), []
    for term in range(len(coefficients))[terms]:
        for book_kind in range(2):
            nudged = coefficients.copy()
            nudged[term, :, book_kind] += _NUDGE
            columns.append((ends_from(nudged) - ends) / _NUDGE)
    return np.stack(columns, axis=-1)


def _weights(cases: ForecastCases) -> Array:
    """Such that "no change" has a weighted absolute error of 1."""
    theirs = abs(cumulated(cases.actual) - cumulated(cases.no_change))
    weights = np.isfinite(theirs) / cases.scale[:, None]
    for kind, share in _KINDS.items():
        if (rows := cases.kind == kind).any():
            weights[rows] *= share / np.nansum(weights[rows] * theirs[rows], axis=0)
    weights *= np.array([_HORIZONS.get(step + 1, 0) for step in range(STEPS)])[:, None] * _RATES
    return weights / np.nansum(weights * theirs)
