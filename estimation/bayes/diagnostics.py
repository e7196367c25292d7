"""Rank-normalised R-hat and bulk effective sample size, for all cells at once.

ArviZ gives the same figures a cell at a time, which for a rating scale costs as much as sampling.
"""

import numpy as np
from scipy.special import ndtri

from estimation.progress import checkpoint
from estimation.result import Array

_VALUES_AT_ONCE = 200_000


def diagnostics(draws: Array) -> tuple[Array, Array]:
    """Each cell's R-hat and effective sample size, from draws (sweep, chain, cell)."""
    r_hats, sizes, batch = [], [], max(_VALUES_AT_ONCE // draws[..., 0].size, 1)
    for start in range(0, draws.shape[-1], batch):
        checkpoint()
        halves = _split(draws[..., start : start + batch])
        bulk = _normal_scores(halves)
        tails = _normal_scores(np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True)))
        r_hats.append(np.maximum(_r_hat(bulk), _r_hat(tails)))
        sizes.append(_effective_size(bulk))
    return np.concatenate(r_hats), np.concatenate(sizes)


def _split(draws: Array) -> Array:
    """(cell, half chain, sweep)"""
    half = len(draws) // 2
    return np.ascontiguousarray(np.concatenate([draws[:half], draws[-half:]], axis=1).T)


def _normal_scores(halves: Array) -> Array:
    pooled = halves.reshape(len(halves), -1)
    count, scores = pooled.shape[1], np.empty(pooled.shape)
    quantiles = ndtri((np.arange(1, count + 1) - 3 / 8) / (count + 1 / 4))
    np.put_along_axis(scores, pooled.argsort(axis=1), quantiles, axis=1)
    return scores.reshape(halves.shape)


def _r_hat(halves: Array) -> Array:
    between = halves.mean(axis=2).var(axis=1, ddof=1)
    return np.sqrt(1 - 1 / halves.shape[2] + between / halves.var(axis=2, ddof=1).mean(axis=1))


def _effective_size(halves: Array) -> Array:
    """Autocorrelations are summed in pairs while those stay positive and fall (Geyer)."""
    from scipy import fft

    _, chains, sweeps = halves.shape
    means, length = halves.mean(axis=2, keepdims=True), fft.next_fast_len(2 * sweeps, real=True)
    power = (np.abs(fft.rfft(halves - means, length)) ** 2).mean(axis=1)
    covariances = fft.irfft(power, length)[:, : sweeps - sweeps % 2] / sweeps
    within = covariances[:, :1] * sweeps / (sweeps - 1)
    correlations = 1 - (within - covariances) / (covariances[:, :1] + means.var(axis=1, ddof=1))
    correlations[:, 0] = 1
    pairs = np.minimum.accumulate(correlations[:, ::2] + correlations[:, 1::2], axis=1)
    total = chains * sweeps
    return total / np.maximum(2 * pairs.clip(0).sum(axis=1) - 1, 1 / np.log10(total))
