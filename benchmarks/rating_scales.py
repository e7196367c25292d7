"""Simulated books on a rating scale, whose transition matrix is known."""

import numpy as np
import pandas as pd

from estimation import Portfolio
from estimation.result import Array


def rating_matrix(grades: int) -> Array:
    """Most loans keep their grade, moves fade with distance, and the worst grades charge off."""
    places = np.arange(grades)
    matrix = np.zeros((grades + 1, grades + 1))
    matrix[:grades, :grades] = 0.08 * 0.35 ** np.abs(places - places[:, None]).astype(float)
    matrix[:grades, grades] = 0.05 * 0.6 ** places[::-1]
    np.fill_diagonal(matrix, 0)
    return matrix + np.diag(1 - matrix.sum(axis=1))


def rating_book(grades: int, periods: int = 100, loans: int = 200_000, seed: int = 0) -> Portfolio:
    """A monthly book of equal loans that move by ``rating_matrix``, with no new lending."""
    rng, matrix = np.random.default_rng(seed), rating_matrix(grades)
    counts = [np.append(rng.multinomial(loans, rng.dirichlet(np.full(grades, 3))), 0)]
    for _ in range(periods - 1):
        counts.append(rng.multinomial(counts[-1][:grades], matrix[:grades]).sum(axis=0))
    names = [*(f"Grade {grade}" for grade in range(1, grades + 1)), "charge_offs"]
    table = pd.DataFrame(counts, columns=names, dtype=float)
    table.insert(0, "period", pd.period_range("2010-01", periods=periods, freq="M"))
    return Portfolio.from_frame(table, name="Simulated rating scale", simulated=True)
