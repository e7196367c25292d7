"""Whether a book's totals behave as those of loans that move independently at constant rates."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from estimation.errors import EstimationError
from estimation.result import Array
from estimation.shares.layout import allowed_moves
from estimation.shares.least_squares import LeastSquaresEstimate, fit_transitions
from estimation.shares.transitions import Transitions

SIGNIFICANCE = 0.01
# With fewer, the tests pass for want of power.
LEAST_TRANSITIONS = 20


def constant_chain(data: Transitions) -> LeastSquaresEstimate | None:
    """The unrestricted GLS fit, if it is exact or passes ``specification_tests``."""
    try:
        chain = fit_transitions(data.book, data, allowed_moves(data.states), "gls")
    except EstimationError:
        return None
    held, equations = len(data.book.states), len(data.states) - 1
    if chain.is_exact:
        return chain if len(data) > held else None
    if not chain.converged or len(data) < max(LEAST_TRANSITIONS, held + equations + 1):
        return None
    return chain if (specification_tests(chain) > SIGNIFICANCE).all() else None


def specification_tests(chain: LeastSquaresEstimate) -> pd.Series:
    """P-values for three things that a constant chain implies of GLS's standardised errors.

    They are ``spherical`` (Mauchly's test), which fails where entry has shocks of its own;
    ``homoscedastic``, which fails where large loans move in lumps; and ``uncorrelated`` over time
    (Box and Pierce, at one lag), which fails where rates drift.
    """
    errors = _standardised_errors(chain)
    count, size = errors.shape
    freedom = count - len(chain.transitions.book.states)
    spreads = np.maximum(np.linalg.eigvalsh(errors.T @ errors), np.finfo(float).tiny)
    bartlett = freedom - (2 * size**2 + size + 2) / (6 * size)
    mauchly = -bartlett * np.log(spreads / spreads.mean()).sum()
    squares = (errors**2).sum(axis=1)
    dispersion = count * size / 2 * squares.var() / squares.mean() ** 2
    follows = np.diff(chain.transitions.arrivals) == 1
    products = (errors[1:] * errors[:-1])[follows].mean(axis=0) if follows.any() else 0
    correlations = products / np.maximum((errors**2).mean(axis=0), np.finfo(float).tiny)
    return pd.Series(
        {
            "spherical": chdtrc(size * (size + 1) / 2 - 1, mauchly) if size > 1 else 1.0,
            "homoscedastic": chdtrc(count - 1, dispersion),
            "uncorrelated": chdtrc(size, follows.sum() * (correlations**2).sum()),
        }
    )


def _standardised_errors(chain: LeastSquaresEstimate) -> Array:
    """(transition, equation), with one variance throughout if the moves are multinomial."""
    data = chain.transitions
    values, axes = np.linalg.eigh(chain.weights[:, :-1, :-1])
    roots = (axes * np.sqrt(values)[:, None, :]) @ axes.mT
    totals = data.before.sum(axis=1, keepdims=True)
    errors = data.residuals(chain.matrix.to_numpy())[:, :-1]
    return np.matvec(roots, errors) * np.sqrt(totals / totals.mean())
