"""Shocks around a forecast. They scale with its level, and are larger upwards than downwards.

A rate y becomes (y + floor) exp(sd z) - floor, kept within 0 and 1. The floor lets a lumpy rate
reach zero, or leave it. The standard deviation grows with the horizon and the book's own noise.
"""

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from estimation.flow.outlook.signals import OWN_SIGNALS, Signals
from estimation.result import Array

SPREAD_TERMS = (
    "constant",
    "log lumpiness",
    "lumpiness",
    "log years ahead",
    "log years ahead, if lumpy",
    "noncurrent's recent change",
    "its size",
    "swing",
    "short history",
)

_SPREAD_SIGNALS = [
    OWN_SIGNALS.index(name) for name in ("noncurrent, recent", "noncurrent, recent, size", "swing")
]
# Assumed: a lumpy book's floor holds this share of its last year's level.
_FLOOR_SHARE = 0.5
# Assumed: it also holds a loan or two, as a share of loans, for each rate (charge-offs: a year's).
_FLOOR_AMOUNT = np.array([0.001, 0.001, 0.0008])
# Assumed: arrears return to their mean, so shocks stop growing after this many years.
_LONGEST_YEARS = 4.0
# The shortest history, in transitions, that the coefficients were fitted on.
_SHORTEST_CALIBRATED = 5
# Assumed: the share of a shock's variance that lasts, and the share of that which the three rates
# have in common.
_LASTING, _COMMON = 0.87, 0.5
# Numerical: the Gauss-Hermite nodes behind a mean over shocks.
_NODES = 16


def floors(signals: Signals, year: int) -> Array:
    """(book, 1, rate)."""
    amount = _FLOOR_AMOUNT / np.array([1, 1, year])
    floor = signals.lumpiness * (_FLOOR_SHARE * signals.level + signals.lumpiness**2 * amount)
    return floor[:, None]


def spread_terms(signals: Signals, steps: int, year: int) -> Array:
    """(book, step, rate, term): log sd is linear in these."""
    lumpiness = signals.lumpiness[:, None]
    ahead = np.log(np.minimum(np.arange(1, steps + 1) / year, _LONGEST_YEARS))[:, None]
    own = signals.own[:, _SPREAD_SIGNALS].T[..., None, None]
    short = 1 / np.sqrt(1 + np.maximum(signals.transitions[:, None, None], _SHORTEST_CALIBRATED))
    terms = (np.ones(1), np.log(lumpiness), lumpiness, ahead, ahead * lumpiness, *own, short)
    return np.stack(np.broadcast_arrays(*terms), axis=-1)


def shocked(rates: Array, signals: Signals, year: int, coefficients: Array, seed: int) -> Array:
    """One book's paths (path, step, rate), each with its own shocks. ``coefficients`` are
    (term, rate, down or up). Later steps' shocks leave the earlier ones' unchanged."""
    paths, steps, count = rates.shape
    draws = np.random.default_rng([seed, 2]).standard_normal((steps, paths // 2, 2 * count + 1))
    # Each path has a mirror image, so the shocks' median is exactly nil.
    draws = np.concatenate([draws, -draws], axis=1)
    passing, lasting = draws[..., :count], draws[..., count:-1]
    lasting = np.sqrt(1 - _COMMON) * lasting + np.sqrt(_COMMON) * draws[..., -1:]
    for step in range(1, steps):
        new = 1 / min(step + 1, _LONGEST_YEARS * year)
        lasting[step] = np.sqrt(1 - new) * lasting[step - 1] + np.sqrt(new) * lasting[step]
    shocks = (np.sqrt(_LASTING) * lasting + np.sqrt(1 - _LASTING) * passing).swapaxes(0, 1)
    return _displaced(rates, shocks, signals, year, coefficients)


def mean_shocked(rates: Array, signals: Signals, year: int, coefficients: Array) -> Array:
    """The mean, over the shocks, of each book's rates (book, step, rate): by quadrature."""
    shocks, weights = hermegauss(_NODES)
    outcomes = _displaced(rates, shocks[:, None, None, None], signals, year, coefficients)
    return np.average(outcomes, axis=0, weights=weights)


def _displaced(
    rates: Array, shocks: Array, signals: Signals, year: int, coefficients: Array
) -> Array:
    terms, floor = spread_terms(signals, rates.shape[1], year), floors(signals, year)
    down, up = np.exp(np.einsum("bsrt,trd->dbsr", terms, coefficients))
    factors = np.exp(shocks * np.where(shocks < 0, down, up))
    return np.clip((rates + floor) * factors - floor, 0, 1)
