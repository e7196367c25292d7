"""The shocks' coefficients: those whose 5% and 95% points have the least quantile loss."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri

from benchmarks.calibration.cases import STEADY, STEPS, ForecastCases
from estimation.flow.outlook.multipliers import multiplier_ends, multiplier_paths
from estimation.flow.outlook.shocks import SPREAD_TERMS, floors, spread_terms
from estimation.result import Array

_TAIL = 0.05


def fit_spread(cases: ForecastCases, multiplier_coefficients: Array) -> Array:
    """(term, rate, down or up)."""
    flows, initial = cases.flows, cases.initial
    readings = flows.readings(initial.memory, initial.latest)
    ends = multiplier_ends(readings, initial.signals, multiplier_coefficients)
    point = initial.project(flows, multiplier_paths(ends, readings[:, -1], STEPS, 4))
    floor = floors(initial.signals, 4)
    surprises = np.log((cases.actual + floor) / (point + floor))
    terms = spread_terms(initial.signals, STEPS, 4)
    _, kind, counts = np.unique(cases.kind, return_inverse=True, return_counts=True)
    # Real books alone set the bands, and near horizons, which are most looked at, count for more.
    weights = (
        (cases.kind != STEADY)[:, None] / counts[kind, None] / np.sqrt(np.arange(1, STEPS + 1))
    )

    coefficients = np.zeros((len(SPREAD_TERMS), 3, 2))
    for rate in range(3):
        seen = np.isfinite(surprises[..., rate])
        for side, sign in enumerate((-1, 1)):
            beyond = sign * surprises[..., rate][seen] / ndtri(1 - _TAIL)
            coefficients[:, rate, side] = _upper_quantile(
                terms[:, :, rate][seen], beyond, weights[seen]
            )
    return coefficients


def _upper_quantile(terms: Array, values: Array, weights: Array) -> Array:
    """Coefficients of the quantile's logarithm. Losses are relative to the quantile, so that calm
    and noisy books count alike."""
    logs = np.log(np.maximum(values, 1e-6))

    def loss(coefficients: Array) -> tuple[float, Array]:
        gaps = logs - terms @ coefficients
        tilted = weights * ((gaps > 0) - _TAIL)
        return float(tilted @ gaps), -tilted @ terms

    return minimize(loss, np.zeros(terms.shape[1]), jac=True, method="BFGS").x
