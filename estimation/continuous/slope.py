"""The estimates of Hassan, Liu and Nassar: the slope at zero of a fitted polynomial."""

from itertools import accumulate

import numpy as np
import pandas as pd

from estimation.continuous.generator import Generator, labelled_generator
from estimation.errors import EstimationError
from estimation.result import Array

DEGREE = 5
# The paper's span. Over a longer one, a quintic no longer follows the first periods' curvature.
SPAN = 16


def fit_slope(moves: Array, states: pd.Index, exits: tuple[str, ...]) -> Generator:
    """Equations 17 and 18: q_ij is the slope at t = 0 of a quintic through P_ij(0, t).

    ``moves`` is (period, from, to). P(0, t) is the product of the first t periods' observed
    matrices; a state that is empty in a period takes its row from all periods together.
    """
    if not moves.any():
        raise EstimationError("No loan is seen in two periods running, so there is no slope.")
    identity = np.eye(len(states))
    pooled = _shares(moves.sum(axis=0), identity)
    observed = moves[moves.any(axis=(1, 2))][:SPAN]
    path = np.array(list(accumulate((_shares(period, pooled) for period in observed), np.matmul)))
    slopes = slope_at_zero(path - identity)
    negative = int(((slopes < -1e-9) & (identity == 0)).sum())
    notes = [
        f"The slopes rest on the first {len(observed)} periods only, and understate moves that "
        "are quick beside that span."
    ]
    if negative:
        notes.append(f"Negative slopes ({negative} of them) are set to zero.")
    known = moves.sum(axis=(0, 2)) > 0
    return labelled_generator(slopes.clip(min=0.0), states, exits, known, notes=tuple(notes))


def lending_slope(lending: pd.DataFrame) -> pd.Series:
    """Equation 21: the slope at zero of cumulative new lending (periods down, states across)."""
    slopes = slope_at_zero(lending.head(SPAN).cumsum().to_numpy(dtype=float))
    return pd.Series(slopes.clip(min=0.0), index=lending.columns)


def slope_at_zero(values: Array) -> Array:
    """The slope at 0 of the least-squares polynomial through the origin and t = 1, 2, ..."""
    count = len(values)
    powers = (np.arange(1, count + 1) / count)[:, None] ** np.arange(1, min(DEGREE, count) + 1)
    coefficients = np.linalg.lstsq(powers, values.reshape(count, -1))[0]
    return coefficients[0].reshape(values.shape[1:]) / count


def _shares(moves: Array, otherwise: Array) -> Array:
    totals = moves.sum(axis=1, keepdims=True)
    return np.divide(moves, totals, out=otherwise.copy(), where=totals > 0)
