"""Christodoulakis's posterior, with each row of the matrix summing to one."""

from collections.abc import Mapping, Sequence

import numpy as np

from estimation.result import Array
from estimation.shares.layout import Mask, Move, completed_rates, stated_rates
from estimation.shares.quadratic import Regression
from estimation.shares.sampling import Density

# An equation that fits exactly would make the posterior improper.
LEAST_SIGMA = 1e-8


def posterior_density(regression: Regression, counts: Array) -> Density:
    """Normal errors with a sigma for each equation but the last, which the others imply."""
    equations = regression.targets.shape[1] - 1
    observations = len(regression.targets)
    roots, centres, least = [], [], []
    for equation in range(equations):
        cells = np.flatnonzero(regression.columns == equation)
        orthogonal, triangle = np.linalg.qr(regression.regressors[:, regression.rows[cells]])
        target = regression.targets[:, equation]
        roots.append(triangle @ (cells[:, None] == np.arange(len(regression.rows))))
        centres.append(orthogonal.T @ target)
        least.append(((target - orthogonal @ centres[-1]) ** 2).sum())
    return Density(
        rows=regression.rows,
        root=np.vstack(roots),
        centre=np.concatenate(centres),
        groups=np.repeat(np.eye(equations), [len(root) for root in roots], axis=1),
        least=np.array(least) + observations * LEAST_SIGMA**2,
        counts=counts[regression.free],
        observations=observations,
        columns=regression.columns,
    )


def prior_counts(
    prior_rates: Mapping[Move, float] | None, strength: float, states: Sequence[str], allowed: Mask
) -> Array:
    """Dirichlet parameters less one: ``strength`` loans shared out at each stated row's rates."""
    rates = completed_rates(stated_rates(prior_rates, states, allowed), allowed)
    return strength * np.nan_to_num(rates)
