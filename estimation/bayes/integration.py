"""The paper's Monte Carlo integration: draw without the constraints, and keep what obeys them."""

import numpy as np
from scipy.special import xlogy

from estimation.progress import checkpoint
from estimation.result import Array
from estimation.shares.sampling import Density

PILOT = 10_000
_VALUES_AT_ONCE = 500_000


def is_separable(density: Density) -> bool:
    """Whether every row can move to the last state, which leaves the equations independent."""
    return bool((density.row_sums @ ~density.root.any(axis=0) == 1).all())


def integrate(
    density: Density, draws: int, budget: int, rng: np.random.Generator
) -> tuple[Array, float]:
    """Up to ``draws`` independent posterior draws (draw, cell), and the share of proposals kept.

    It stops as soon as that share shows that ``budget`` proposals would not be enough.
    """
    largest = max(_VALUES_AT_ONCE // len(density.rows), 1)
    kept, count, proposed, batch = [], 0, 0, min(PILOT, largest)
    while count < draws and proposed < budget:
        checkpoint()
        kept.append(_accepted(density, batch, rng))
        count, proposed, batch = count + len(kept[-1]), proposed + batch, largest
        if (count + 2 * np.sqrt(count) + 3) / proposed * budget < draws:
            break
    return np.concatenate(kept)[:draws], count / proposed


def _accepted(density: Density, proposals: int, rng: np.random.Generator) -> Array:
    """Each equation is multivariate t about its least-squares fit (equations 9 and 14)."""
    cells = np.zeros((len(density.rows), proposals))
    for group, least in zip(density.groups.astype(bool), density.least, strict=True):
        own = density.root[group].any(axis=0)
        size, alive = own.sum(), cells.shape[1]
        scale = np.sqrt(least / rng.chisquare(density.observations - size, alive))
        whitened = density.centre[group, None] + scale * rng.standard_normal((size, alive))
        cells[own] = np.linalg.inv(density.root[np.ix_(group, own)]) @ whitened
        cells = cells[:, (cells[own] >= 0).all(axis=0)]
    remainders = 1 - density.row_sums @ cells
    cells[~density.root.any(axis=0)] = remainders
    cells = cells[:, (remainders >= 0).all(axis=0)].T
    counts = density.counts
    mode = counts / np.maximum(counts @ density.row_sums.T @ density.row_sums, 1e-300)
    shortfall = (xlogy(counts, mode) - xlogy(counts, cells)).sum(axis=1)
    return cells[shortfall <= rng.standard_exponential(len(cells))]
