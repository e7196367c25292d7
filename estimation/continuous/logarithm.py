"""A generator from a one-period matrix, by logarithm, repaired when no valid one exists."""

import warnings
from typing import Literal

import numpy as np
import pandas as pd

from estimation.continuous.generator import Generator, labelled_generator, with_diagonal
from estimation.errors import InputError
from estimation.result import Array

Repair = Literal["diagonal", "weighted"]

_ROUNDING = 1e-9
# Published matrices are printed to three or four places, so their rows only nearly sum to one.
_ROW_SUM_TOLERANCE = 0.005
_SMALLEST_EIGENVALUE = 1e-8


def generator_from_matrix(matrix: pd.DataFrame, repair: Repair = "diagonal") -> Generator:
    """Intensities per period whose exponential is ``matrix``, or as near as a repair allows.

    Q = log P. Negative off-diagonal rates are set to zero, and the difference is taken from the
    diagonal, or from the whole row in proportion to size ("weighted"): the two repairs of Israel,
    Rosenthal and Wei. A matrix with no real logarithm gets their one-move-a-period approximation.
    A state that keeps all its loans is an exit, and a row of NaN stays unknown.
    """
    from scipy.linalg import expm

    known = matrix.notna().all(axis=1).to_numpy()
    probabilities = np.where(known[:, None], _checked(matrix), np.eye(len(matrix)))
    absorbing = np.diag(probabilities) >= 1 - _ROUNDING
    logarithm = principal_logarithm(probabilities)
    if logarithm is None:
        rates = _one_move_rates(probabilities)
        cause = "it has no real logarithm, so each loan is taken to move at most once a period"
    else:
        rates = _repaired(logarithm, repair)
        cause = _negative_rates(logarithm)
    rates[absorbing] = 0.0
    gap = np.abs(expm(with_diagonal(rates)) - probabilities).max()
    note = (
        f"No exact generator was found for this matrix: {cause}. Over one period the result "
        f"differs from the matrix by up to {100 * gap:.2g} percentage points."
    )
    exits = tuple(matrix.index[absorbing & known])
    return labelled_generator(
        rates, matrix.index, exits, known, exact=not cause, notes=(note,) if cause else ()
    )


def principal_logarithm(probabilities: Array) -> Array | None:
    """log P, or None where a zero or negative eigenvalue leaves it without a real one."""
    from scipy.linalg import logm

    roots = np.linalg.eigvals(probabilities)
    if ((roots.real < _SMALLEST_EIGENVALUE) & (np.abs(roots.imag) < _SMALLEST_EIGENVALUE)).any():
        return None
    with warnings.catch_warnings():
        # SciPy warns of errors near 1e-13; the caller measures the error that matters.
        warnings.simplefilter("ignore", RuntimeWarning)
        return np.real(logm(probabilities))


def _checked(matrix: pd.DataFrame) -> Array:
    if matrix.shape[0] != matrix.shape[1] or matrix.empty:
        raise InputError("A transition matrix must have one row and one column for each state.")
    values = matrix.to_numpy(dtype=float)
    invalid = (np.abs(values.sum(axis=1) - 1) > _ROW_SUM_TOLERANCE) | (values < -_ROUNDING).any(1)
    if invalid.any():
        raise InputError(
            f"The row for '{matrix.index[invalid][0]}' must hold probabilities that sum to one."
        )
    return values


def _repaired(logarithm: Array, repair: Repair) -> Array:
    rates = np.where(np.eye(len(logarithm), dtype=bool), logarithm, logarithm.clip(min=0.0))
    if repair == "diagonal":
        return rates
    size = np.abs(rates).sum(axis=1, keepdims=True)
    removed = (rates - logarithm).sum(axis=1, keepdims=True)
    # Rounding can take the share past one, where the whole row is removed.
    share = np.minimum(removed / np.maximum(size, _ROUNDING), 1.0)
    return rates - np.abs(rates) * share


def _negative_rates(logarithm: Array) -> str:
    off_diagonal = logarithm[~np.eye(len(logarithm), dtype=bool)]
    negative = off_diagonal[off_diagonal < -_ROUNDING]
    if not negative.size:
        return ""
    rates = "rate" if negative.size == 1 else "rates"
    return (
        f"its logarithm has {negative.size} negative {rates} (the worst is {negative.min():.3g}), "
        "now set to zero"
    )


def _one_move_rates(probabilities: Array) -> Array:
    """q_ij = p_ij log(p_ii) / (p_ii - 1), with p_ii kept off 0 and 1 so that it is finite."""
    stays = np.diag(probabilities).clip(0.001, 1 - _ROUNDING)
    return probabilities * (np.log(stays) / (stays - 1))[:, None]
