"""Totals and subtotals, found by arithmetic that allows for rounding."""

from itertools import combinations, compress

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

_MOST_CANDIDATES, _MOST_CHANGES = 36, 4


def rounding_step(figures: ArrayLike) -> float:
    """The last digit that the figures are given to: 1 for whole numbers, 0.01 for two decimals."""
    values = np.abs(np.asarray(figures, dtype=float).ravel())
    values = values[np.isfinite(values)]
    for decimals in range(7):
        scaled = values * 10**decimals
        if np.allclose(scaled, np.round(scaled), rtol=1e-12, atol=1e-6):
            return 10.0**-decimals
    return 1e-7 * float(values.max(initial=1.0))


def rounding_slack(figures: pd.DataFrame) -> float:
    """The most by which rounding each column can move their sum."""
    return 0.5 * rounding_step(figures) * figures.shape[1] * (1 + 1e-9)


def is_sum(figures: pd.DataFrame, whole: str, parts: list[str]) -> bool:
    """Whether one column equals the sum of others, in every period that has them all."""
    known = figures[[whole, *parts]].dropna()
    gaps = (known[whole] - known[parts].sum(axis=1)).abs()
    return len(known) > 0 and bool(gaps.max() <= rounding_slack(known))


def columns_to_change(
    figures: pd.DataFrame, total: str, states: list[str], others: list[str]
) -> list[str]:
    """The fewest states to leave out, and ``others`` to count in, for a total to add up.

    Nothing if no such choice, or more than one, exists.
    """
    known = figures[[total, *states]].dropna()
    known = known.join(figures[others].loc[:, figures.loc[known.index, others].notna().all()])
    names = [name for name in known.columns[1:] if known[name].any()]
    if known.empty or len(names) > _MOST_CANDIDATES:
        return []
    row = known.loc[known[total].idxmax()]
    gap, slack = row[total] - row[states].sum(), rounding_slack(known)
    shifts = {name: -row[name] if name in states else row[name] for name in names}
    for count in range(1, _MOST_CHANGES + 1):
        found = [
            list(group)
            for group in combinations(names, count)
            if abs(gap - sum(map(shifts.__getitem__, group))) <= slack
            and len(parts := {*states} ^ {*group}) > 1
            and not parts.isdisjoint(states)
            and is_sum(known, total, list(parts))
        ]
        if found:
            return found[0] if len(found) == 1 else []
    return []


def find_parts(figures: pd.DataFrame, whole: str) -> list[str]:
    """The other columns that add up to this one: two of them or a run, and by no accident."""
    known = figures.to_numpy(float)
    known = known[~np.isnan(known).any(axis=1)]
    names = list(figures.columns)
    target = known[:, names.index(whole)]
    if len(set(target)) < 3:
        return []
    # A far larger column cannot be a part, and must not set the allowance for rounding.
    could_be_part = known.any(axis=0) & (known.max(axis=0) <= 2 * target.max())
    could_be_part[names.index(whole)] = False
    others, values = list(compress(names, could_be_part)), known[:, could_be_part]
    step = rounding_step(np.column_stack([target, values]))
    runs = [range(i, j) for i in range(len(others)) for j in range(len(others), i + 2, -1)]
    for group in map(list, [*runs, *combinations(range(len(others)), 2)]):
        slack = 0.5 * step * (len(group) + 1)
        if abs(target[0] - values[0, group].sum()) > slack:
            continue
        gap = np.abs(target - values[:, group].sum(axis=1)).max()
        # Among small counts, or where one part is within rounding of nothing, near misses abound.
        is_telling = np.sort(values[:, group].max(axis=0))[-2] > 20 * slack
        if (gap <= slack and is_telling) or (gap < step / 100 and len(target) >= 6):
            return [others[index] for index in group]
    return []
