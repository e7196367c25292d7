"""What a book's recent past says about where it is in the cycle, and how noisy it is.

Every signal is a bounded comparison of the book with itself, so units and levels do not matter,
and every one is zero for a book that has never changed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from estimation.flow.arrays import fading, ratio, recent_means
from estimation.flow.history import History
from estimation.flow.matrix.specification import observed_rates
from estimation.result import Array

_RATES = ("past due", "noncurrent", "charge-offs")
_CHANGES = tuple(f"{rate}, {span}" for span in ("latest", "recent") for rate in _RATES)
OWN_SIGNALS = (
    *_CHANGES,
    *(f"{change}, size" for change in _CHANGES),
    "pipeline of past due",
    "pace of write-offs",
    "swing",
)
PEER_SIGNALS = (
    *(f"peers' {change}" for change in _CHANGES),
    *(f"peers' {rate} over own" for rate in _RATES),
)

# Assumed: half-lives in years of the levels compared: latest, recent, last year, and long run.
_LEVELS = np.array([0.025, 0.25, 1.0, 7.5])
# Assumed: the mean distance from the long-run level, as a share of it, that is half a full swing.
_HALF_SWING = 0.2
# Assumed: the same distance for the pace of charge-offs, at which it gets half of its tilt.
_HALF_MOBILE = 0.08
# Assumed: the half-life, in years, over which roughness is averaged.
_ROUGHNESS_YEARS = 2.5
# Assumed: the roughness of each rate at which a book is halfway from smooth to lumpy.
_HALF_LUMPY = np.array([0.2, 0.2, 0.4])
# Assumed: a history is taken to have begun with this many quarters at half that roughness.
_ASSUMED_QUARTERS = 0.5


class Signals(NamedTuple):
    """``own`` and ``peers`` are (book, signal); ``level`` and ``lumpiness`` (0 for a smooth
    series, towards 1 for one made of single loans) are (book, rate). So is ``mobility``,
    the share of the signals' tilt that each rate's multiplier is given."""

    own: Array
    peers: Array
    level: Array
    lumpiness: Array
    mobility: Array
    transitions: Array

    @classmethod
    def of(cls, history: History, peers: History | None = None) -> Signals:
        levels = _levels(history)
        changes, level = _changes(levels), levels[:, 2]
        swing = _swing(history, levels[:, -1])
        pipeline = _pipeline(history, levels[:, 1:3].mean(axis=1)) * swing
        own = np.nan_to_num(np.hstack([changes, abs(changes), pipeline, swing]))
        borrowed = np.zeros((len(own), len(PEER_SIGNALS)))
        if peers is not None:
            theirs = _levels(peers)
            borrowed = np.nan_to_num(np.hstack([_changes(theirs), _gap(theirs[:, 2], level) / 2]))
            borrowed[np.isnan(peers.latest[:, 0])] = 0
        return cls(
            own,
            borrowed,
            np.nan_to_num(level),
            _lumpiness(history),
            _mobility(history),
            history.transitions.astype(float),
        )


def _gap(first: Array, second: Array) -> Array:
    """Close to the log of their ratio, but within ±2 and defined at zero."""
    return 2 * ratio(first - second, first + second)


def _levels(history: History) -> Array:
    return recent_means(history.rates, _LEVELS * history.layout.periods_per_year)


def _changes(levels: Array) -> Array:
    return np.hstack([_gap(levels[:, 0], levels[:, 1]), _gap(levels[:, 1], levels[:, 2])])


def _swing(history: History, long_run: Array) -> Array:
    """From 0 to 1: how far the noncurrent rate has ranged about its long-run level."""
    distance = abs(history.rates - long_run[:, None])[..., 1:2]
    mean = recent_means(distance, _LEVELS[-1:] * history.layout.periods_per_year)[:, 0]
    return ratio(mean**2, mean**2 + (_HALF_SWING * long_run[:, 1:2]) ** 2)


def _mobility(history: History) -> Array:
    """From 0 to 1. The tilts were learnt from banks, whose pace of charge-offs moves with the
    cycle. A book that has always lost the same share of its noncurrent loans keeps that pace."""
    pairs = np.stack([history.rates[:, :-1, 1], history.rates[:, 1:, 2]], axis=-1)
    pairs[np.isnan(pairs).any(axis=-1)] = np.nan
    memory = _LEVELS[-1:] * history.layout.periods_per_year
    usual = recent_means(pairs, memory)
    distance = abs(np.diff(ratio(pairs, usual, np.nan), axis=-1))
    spread = recent_means(distance, memory)[:, 0, 0]
    fixed = np.nan_to_num(1 / (1 + (spread / _HALF_MOBILE) ** 4))
    return 1 - np.outer(fixed * history.maturity, [0, 0, 1])


def _pipeline(history: History, level: Array) -> Array:
    """Past-due loans and charge-offs beside noncurrent loans, against the published proportions."""
    published, steady = observed_rates(history.layout)
    relative = ratio(level, steady @ published @ history.layout.groups, np.nan)
    return _gap(relative[:, [0, 2]], relative[:, [1]]) / 2


def _lumpiness(history: History) -> Array:
    """Roughness is how far a rate lies from the midpoint of the quarters either side, over its
    level. A rate that is zero throughout counts as rough: its next loan will be a jump."""
    year = history.layout.periods_per_year
    lag = max(year // 4, 1)
    rates = history.rates
    between, middle = (rates[:, : -2 * lag] + rates[:, 2 * lag :]) / 2, rates[:, lag:-lag]
    known = np.isfinite(between + middle)
    rough = np.where(known, ratio(2 * abs(middle - between), middle + between, 1.0), 0)
    # From year to year much of this is the cycle, not noise.
    rough *= min(year / 2, 1)
    weights = fading(rough.shape[1], np.array([_ROUGHNESS_YEARS * year]))[0]
    assumed = _ASSUMED_QUARTERS * lag
    roughness = (weights @ rough + assumed * _HALF_LUMPY / 2) / (weights @ known + assumed)
    return roughness / (roughness + _HALF_LUMPY)
