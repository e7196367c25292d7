"""What a history says about the matrix: one regression per arrears bucket and exit.

For state j, closing_j = sum_i opening_i P_ij + level_j u. The current state has no equation, since
new lending hides it. Two things keep a long rise in arrears from being read as loans that never
cure: the error u is noise plus a slow drift, and entry may echo the size of early arrears.
Both are relaxed for a steady book, whose entry is seen to be nearly constant.
"""

import numpy as np
from numpy.typing import NDArray

from estimation.flow.arrays import ratio
from estimation.flow.history import History
from estimation.flow.matrix.specification import GammaPrior
from estimation.result import Array

# Assumed: the candidates for the drift's share of each period's new error.
_DRIFT = np.array([0.0, 0.03, 0.2, 0.6, 1.0])
# Assumed: the share of the drift that survives a year.
_DRIFT_SURVIVAL = 0.9
# Assumed: each candidate's prior log odds. Few real books have no drift.
_LOG_ODDS = np.where(_DRIFT > 0, 0.0, -3.0)
# Numerical: the candidates for the logarithm of the noise.
_LOG_NOISE = np.linspace(np.log(1e-5), np.log(5), 30)
# Assumed: the centre of the noise's prior, and its scale in logarithms. Without it a few
# transitions that fit by chance would look exact.
_USUAL_NOISE, _NOISE_SPREAD = 0.2, 1.5
# Assumed: errors scale with the expected amount plus this share of its usual level.
_LEAST_LEVEL = 0.3
# Assumed: the echo's prior mean, then its standard deviation. Each is for the first bucket of
# arrears, and then (a year, as loans need time to skip one) for later buckets.
_ECHO = (0.15, 0.08), (0.2, 0.16)
# Assumed: the echo fades out below this much noise, since a book that follows its matrix exactly
# has none.
_EXACT = 0.005
# Assumed: drift can mimic any roll rate however long the history, so under it the observations
# count for this many at most.
_MOST_UNDER_DRIFT = 15
# Assumed: entry is steady if early arrears have less than this noise, and at most this drift.
_STEADY_NOISE, _TRACE_OF_DRIFT = 0.03, 0.03


def balance_likelihood(history: History, prior: GammaPrior) -> Array:
    """The likelihood of each book's matrix, as (book, state, bucket + 1, bucket + 1): each
    equation's cross-products of the opening shares and the surprise under the prior, over the
    error variance."""
    books, buckets, states = prior.mean.shape
    equations = 1 + np.flatnonzero(history.seen[..., 1:].any(axis=(0, 1)))
    is_bucket = equations < buckets
    seen, closing = history.seen[..., equations].mT, history.closing[..., equations].mT
    expected = (history.opening @ prior.mean)[..., equations].mT
    count = seen.sum(axis=-1)
    usual = ratio((expected * seen + closing).sum(axis=-1), 2 * count) + 1e-7
    early = history.opening[:, None, :, 1] * is_bucket[:, None]
    echo = early - ratio(np.vecdot(early, seen), count)[..., None]
    opening = np.broadcast_to(history.opening[:, None], (*seen.shape, buckets))
    terms = np.concatenate([opening, np.stack([closing - expected, echo], axis=-1)], axis=-1)
    weights = seen / (expected + _LEAST_LEVEL * usual[..., None])
    year = history.layout.periods_per_year
    products, log_scale = _whitened_products(terms * weights[..., None], seen, year)

    sd = np.sqrt(prior.variance[..., equations].mT)
    chance, noise = _drift_and_noise(products[..., :-1, :-1], log_scale, count, sd)
    noise = np.maximum(noise, _least_noise(closing, seen))
    steady = _steadiness(chance, noise, equations == 1) * history.maturity[:, None]
    drifting = (1 - chance[..., 0]) * (1 - steady)
    discount = 1 + drifting * count / _MOST_UNDER_DRIFT
    # Exits are observed, so their rates match the window's average and leave nothing to drift.
    chance[:, ~is_bucket] = _DRIFT == 0
    precision = chance / (discount[..., None] * noise**2)
    products = (precision[..., None, None] * products).sum(axis=2)
    noise = np.vecdot(chance, noise)

    likelihood = np.zeros((books, states, buckets + 1, buckets + 1))
    likelihood[:, equations] = _adding_up(terms[..., :-1], seen, usual * noise)
    echoing = np.maximum((1 - steady) * noise**2 / (noise**2 + _EXACT**2), 1e-12)
    likelihood[:, equations] += _without_echo(products, equations == 1, echoing, year)
    return likelihood


def _whitened_products(terms: Array, seen: NDArray[np.bool_], year: int) -> tuple[Array, Array]:
    """Cross-products of the terms' Kalman innovations under each drift, and the log-Jacobian."""
    survival = _DRIFT_SURVIVAL ** (1 / year)
    here = np.moveaxis(seen, -1, 0)[..., None]
    gains, spreads = _gains_and_spreads(here, survival)
    whitened = np.repeat(np.moveaxis(terms, -2, 0)[..., None, :], len(_DRIFT), axis=-2)
    drift = np.zeros(whitened.shape[1:])
    for innovation, gain in zip(whitened, gains[..., None], strict=True):
        innovation -= drift
        drift += gain * innovation
        drift *= survival
    whitened *= (here / np.sqrt(spreads))[..., None]
    stacked = np.moveaxis(whitened, 0, -2)
    return stacked.mT @ stacked, 0.5 * (here * np.log(spreads)).sum(axis=0)


def _gains_and_spreads(here: NDArray[np.bool_], survival: float) -> tuple[Array, Array]:
    """The filter's gains and its innovations' variances, as (step, book, equation, drift)."""
    weights = np.repeat(here.astype(float), len(_DRIFT), axis=-1)
    gains, spreads = np.empty_like(weights), np.empty_like(weights)
    renewal = np.zeros(weights.shape[1:]) + _DRIFT
    doubt, noise = renewal / (1 - survival**2), 1 - renewal
    for weight, gain, spread in zip(weights, gains, spreads, strict=True):
        np.divide(weight * doubt, np.add(doubt, noise, out=spread), out=gain)
        doubt = survival**2 * (doubt - gain * doubt) + renewal
    return gains, spreads


def _drift_and_noise(
    products: Array, log_scale: Array, count: Array, sd: Array
) -> tuple[Array, Array]:
    """Each drift's posterior probability, and the size of the noise under it, with the rates
    integrated out of a normal prior of that standard deviation."""
    sd = sd[:, :, None]
    gains, axes = np.linalg.eigh(products[..., :-1, :-1] * sd[..., None] * sd[..., None, :])
    gains = np.maximum(gains, 0)[..., None, :]
    pull = np.vecmat(products[..., :-1, -1] * sd, axes)[..., None, :]
    noise = np.exp(2 * _LOG_NOISE)[:, None]
    unexplained = products[..., -1, -1, None] - (pull**2 / (gains + noise)).sum(axis=-1)
    score = (
        -0.5 * np.maximum(unexplained, 0) / noise[:, 0]
        - 0.5 * np.log1p(gains / noise).sum(axis=-1)
        - count[..., None, None] * _LOG_NOISE
        + (_LOG_ODDS - log_scale)[..., None]
        - 2 * np.log1p(((_LOG_NOISE - np.log(_USUAL_NOISE)) / _NOISE_SPREAD) ** 2)
    )
    best = score.max(axis=-1, keepdims=True)
    weight = np.exp(score - best)
    chance = weight.sum(axis=-1) * np.exp(best - best.max(axis=-2, keepdims=True))[..., 0]
    chance /= chance.sum(axis=-1, keepdims=True)
    return chance, np.exp(weight @ _LOG_NOISE / weight.sum(axis=-1))


def _least_noise(closing: Array, seen: NDArray[np.bool_]) -> Array:
    """A flow that is nearly always zero is lumpy, not known exactly."""
    return 2 * ratio((seen & (closing == 0)).sum(axis=-1), seen.sum(axis=-1))[..., None] - 1


def _adding_up(terms: Array, seen: NDArray[np.bool_], error: Array) -> Array:
    """Whatever the drift, the window's moves must add up to its balances."""
    count = seen.sum(axis=-1)
    average = ratio(np.vecmat(seen, terms), count[..., None])
    average *= (np.sqrt(count) / error)[..., None]
    return average[..., None] * average[..., None, :]


def _steadiness(chance: Array, noise: Array, is_first: NDArray[np.bool_]) -> Array:
    """(book, 1), from 0 to 1: how surely entry into the first bucket of arrears is constant."""
    quiet = 1 / (1 + (np.vecdot(chance, noise) / _STEADY_NOISE) ** 4)
    return (quiet * (chance @ (_DRIFT <= _TRACE_OF_DRIFT))) @ is_first[:, None]


def _without_echo(products: Array, is_first: NDArray[np.bool_], present: Array, year: int) -> Array:
    """The products with their last term, the echo, integrated out under its prior."""
    mean, sd = (present * np.where(is_first, first, later / year) for first, later in _ECHO)
    products = products.copy()
    products[..., -2, :] -= mean[..., None] * products[..., -1, :]
    products[..., :, -2] -= mean[..., None] * products[..., :, -1]
    overlap = products[..., :-1, -1]
    explained = overlap[..., None] * overlap[..., None, :]
    return products[..., :-1, :-1] - explained / (products[..., -1, -1] + sd**-2)[..., None, None]
