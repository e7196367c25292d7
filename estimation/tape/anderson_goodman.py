"""Anderson and Goodman's (1957) chi-square tests of a Markov chain's assumptions."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from estimation.result import Array

_SMALLEST_EXPECTED = 1.0


@dataclass(frozen=True)
class ChiSquare:
    """Pearson's statistic. With no degrees of freedom the data cannot test the hypothesis."""

    statistic: float
    degrees_of_freedom: int

    @property
    def p_value(self) -> float | None:
        from scipy.special import chdtrc

        if not self.degrees_of_freedom:
            return None
        return float(chdtrc(self.degrees_of_freedom, self.statistic))


def homogeneity(moves: Array) -> ChiSquare:
    """Is the matrix the same in every period? ``moves`` is (period, from, to), in loans."""
    return _independence(moves.swapaxes(0, 1))


def first_order(triples: Array) -> ChiSquare:
    """Does the last state add nothing to today's? ``triples`` is (last, today, next)."""
    return _independence(triples.swapaxes(0, 1))


def zero_order(counts: Array) -> ChiSquare:
    """Is the next state independent even of today's? ``counts`` is (from, to)."""
    return _independence([counts])


def _independence(tables: Iterable[Array]) -> ChiSquare:
    statistic, freedom = 0.0, 0
    for table in map(_pooled, tables):
        if min(table.shape) > 1:
            expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
            statistic += float(((table - expected) ** 2 / expected).sum())
            freedom += (table.shape[0] - 1) * (table.shape[1] - 1)
    return ChiSquare(statistic, freedom)


def _pooled(table: Array) -> Array:
    """The table with its thinnest rows or columns merged until every cell expects a loan.

    Rare moves would otherwise give the statistic a far heavier tail than the chi-square's.
    """
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    while min(table.shape) > 1:
        rows, columns = table.sum(axis=1), table.sum(axis=0)
        if rows.min() * columns.min() >= _SMALLEST_EXPECTED * table.sum():
            break
        by_rows = rows.min() < columns.min() or len(columns) == 2
        table = _merge_thinnest(table) if by_rows else _merge_thinnest(table.T).T
    return table


def _merge_thinnest(table: Array) -> Array:
    ordered = table[np.argsort(table.sum(axis=1), kind="stable")]
    return np.vstack([ordered[:2].sum(axis=0), ordered[2:]])
