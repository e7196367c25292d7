"""Transition matrices from observed moves."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from estimation.errors import InputError
from estimation.result import Array, tails
from estimation.tape.counts import TapeCounts, Weight, tabulate


def count_matrix(counts: pd.DataFrame, exits: tuple[str, ...] = ()) -> pd.DataFrame:
    """p_ij = n_ij / n_i, the maximum-likelihood estimate (Jones 2005, equation A1).

    An exit keeps all its loans. A state that no loan started in has a row of NaN.
    """
    totals = counts.sum(axis=1)
    matrix = counts.div(totals.where(totals > 0), axis=0)
    for state in exits:
        matrix.loc[state] = (matrix.columns == state).astype(float)
    return matrix


def matrix_over(matrix: pd.DataFrame, periods: int) -> pd.DataFrame:
    """The matrix raised to a power. A loan that reaches an unknown state is left there."""
    steps = np.where(matrix.isna(), np.eye(len(matrix)), matrix)
    return pd.DataFrame(np.linalg.matrix_power(steps, periods), matrix.index, matrix.columns)


def tape_matrix(tape: TapeCounts, weight: Weight = "count") -> pd.DataFrame:
    """The one-period matrix over the whole tape. By balance, a move weighs its opening balance."""
    return count_matrix(tape.counts(weight), tape.exits)


def tape_interval(
    tape: TapeCounts, weight: Weight = "count", level: float = 0.9
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Wilson's score interval for each cell, which stays honest when a count is small or zero.

    By balance, a row's sample size is Kish's (sum of b)^2 / (sum of b^2): a few large loans count
    as few.
    """
    sums, squares = (
        tabulate(tape.steps, column, origin=len(tape.states)) for column in tape.measure(weight)
    )
    # An exit's row is known for certain, and an unseen state's row is NaN already.
    inverse_size = np.divide(squares, sums**2, out=np.zeros_like(sums), where=sums > 0)
    pull = NormalDist().inv_cdf(tails(level)[1]) ** 2 * inverse_size[:, None]
    matrix = tape_matrix(tape, weight)
    centre = (matrix + pull / 2) / (1 + pull)
    reach = np.sqrt(pull * matrix * (1 - matrix) + pull**2 / 4) / (1 + pull)
    return (centre - reach).clip(0.0, matrix), (centre + reach).clip(matrix, 1.0)


def one_year_default(tape: TapeCounts, weight: Weight = "count") -> pd.Series:
    """Each live state's probability of charge-off within a year, or of default if it is a rating.

    It is NaN if the tape records no such loss, and for a state that can lead to one whose moves
    were never seen.
    """
    matrix, live = tape_matrix(tape, weight), list(tape.live)
    if tape.loss_exit not in tape.exits or not matrix.loc[live, tape.loss_exit].any():
        return pd.Series(np.nan, live)
    stranded = matrix_over(matrix, tape.periods_per_year - 1).loc[:, matrix.isna().any(axis=1)]
    chances = matrix_over(matrix, tape.periods_per_year)[tape.loss_exit]
    return chances.mask(stranded.any(axis=1))[live]


def tape_default(tape: TapeCounts, weight: Weight = "count") -> float:
    """``one_year_default`` averaged over the loans still open in the last period, or NaN."""
    held = tape.stocks(tape.measure(weight)[0]).iloc[-1]
    held = held[held > 0]
    if held.empty:
        return np.nan
    return float(np.average(one_year_default(tape, weight)[held.index], weights=held))


def period_matrices(tape: TapeCounts, weight: Weight = "count") -> Array:
    """A matrix for each period but the first, with NaN in the rows of states that were empty."""
    moves = tape.by_period(weight)
    totals = moves.sum(axis=2, keepdims=True)
    return moves / np.where(totals > 0, totals, np.nan)


def smoothed(matrices: Array, newest: float = 0.8) -> Array:
    """A_t = w T_t + (1 - w) A_(t-1): Corcoran's smoothing, with his weight on the newest period.

    A row starts at its first observation, and holds its value through a period with none.
    """
    if not 0 < newest <= 1:
        raise InputError(f"The smoothing weight must be above 0 and at most 1, not {newest}.")
    series = pd.DataFrame(matrices.reshape(len(matrices), -1))
    averages = series.ewm(alpha=newest, adjust=False, ignore_na=True).mean()
    return averages.to_numpy().reshape(matrices.shape)
