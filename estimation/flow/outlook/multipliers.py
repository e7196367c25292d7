"""Where the multipliers go next.

Each glides from a value for the next quarter to one for a year or two ahead, and after three years
drifts to its long-run average. Both values are a weighted mean of the multiplier's past readings,
tilted by the signals. The weights lie between those for smooth books and those for lumpy ones.
"""

import numpy as np

from estimation.flow.outlook.signals import OWN_SIGNALS, PEER_SIGNALS, Signals
from estimation.result import Array

# "skew" is the gap between a lumpy flow's median, which is what we forecast, and its mean.
TERMS = ("weight on this phase", "weight on the long run", "skew", *OWN_SIGNALS, *PEER_SIGNALS)

# Assumed: the share of the gap between the near and the far value that remains after a quarter.
_GLIDE_PER_QUARTER = 0.7
# Assumed: the years for which a multiplier is forecast, and the half-life of its return after them.
_YEARS_FORECAST, _RETURN_HALF_LIFE_YEARS = 3, 2.0
# Assumed: the signals can at most quadruple a multiplier, or quarter it.
_LARGEST_TILT = np.log(4)


def multiplier_ends(readings: Array, signals: Signals, coefficients: Array) -> Array:
    """(book, multiplier, near or far), from readings (book, memory, multiplier) and coefficients
    (term, multiplier, smooth or lumpy, near or far)."""
    lumpiness = signals.lumpiness[..., None]

    def blended(values: Array) -> Array:
        return values[..., 0, :] * (1 - lumpiness) + values[..., 1, :] * lumpiness

    recent, phase, long_run = np.moveaxis(readings[..., None], 1, 0)
    on_phase, on_long_run, skew = map(blended, coefficients[:3])
    mean = recent + on_phase * (phase - recent) + on_long_run * (long_run - recent)
    tilt = blended(np.tensordot(np.hstack([signals.own, signals.peers]), coefficients[3:], 1))
    tilt = _LARGEST_TILT * np.tanh((tilt + skew * lumpiness) / _LARGEST_TILT)
    return np.maximum(mean, 0) * np.exp(tilt * signals.mobility[..., None])


def multiplier_paths(ends: Array, long_run: Array, steps: int, year: int) -> Array:
    """(book, step, multiplier)."""
    glided = 1 - _GLIDE_PER_QUARTER ** np.maximum(4 * _years_ahead(steps, year) - 0.5, 0)
    near, far = ends[:, None, :, 0], ends[:, None, :, 1]
    path = near + glided * (far - near)
    return path + returned(steps, year) * (np.maximum(long_run[:, None], 0) - path)


def returned(steps: int, year: int) -> Array:
    """(step, 1): how far, from 0 to 1, the multipliers have returned to their long-run averages."""
    beyond = np.maximum(_years_ahead(steps, year) - _YEARS_FORECAST, 0)
    return 1 - 0.5 ** (beyond / _RETURN_HALF_LIFE_YEARS)


def _years_ahead(steps: int, year: int) -> Array:
    return (np.arange(steps)[:, None] + 0.5) / year
