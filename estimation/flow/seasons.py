"""Seasonal patterns in the three rates, kept only as far as a book's own past shows them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from estimation.flow.arrays import ratio
from estimation.result import Array

# Assumed: how many times its own sampling noise a pattern has to be before any of it is believed.
_DOUBT = 1.3
# Assumed: the most that one period's excess over its trend counts for, and the least factor.
_LARGEST_SWING, _LEAST_FACTOR = 1.5, 0.25


def seasonal_factors(rates: Array, year: int) -> Array:
    """(book, periods since the origin modulo a year, rate), from (book, period, rate) with NaN.

    Each season's mean ratio to a centred moving average, shrunk towards 1 as James and Stein would.
    """
    books, length, count = rates.shape
    if year == 1 or length <= 2 * year:
        return np.ones((books, year, count))
    window = np.convolve(np.ones(year), [0.5, 0.5]) / year
    trend = sliding_window_view(rates, year + 1, axis=1) @ window
    middle = rates[:, year // 2 : -(year // 2)]
    known = trend > 0
    swing = np.minimum(ratio(middle, trend, 1.0) - 1, _LARGEST_SWING)

    age = np.arange(middle.shape[1])[::-1] + year // 2
    season = np.eye(year)[-age % year].T
    years = season @ known
    mean = ratio(season @ swing, years)
    scatter = (season @ swing**2 - years * mean**2).sum(axis=1)
    variance = ratio(scatter, np.maximum(years - 1, 0).sum(axis=1))
    noise = variance * (1 / np.maximum(years, 1)).mean(axis=1)
    mean -= mean.mean(axis=1, keepdims=True)
    believed = np.maximum(1 - _DOUBT * ratio(noise, mean.var(axis=1), 1.0), 0)
    believed *= years.min(axis=1) >= 2
    return np.maximum(1 + believed[:, None] * mean, _LEAST_FACTOR)
