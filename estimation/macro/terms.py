"""A regressor: one macro variable, transformed and lagged."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.errors import InputError
from estimation.macro.variables import variable
from estimation.periods import QUARTERS_A_YEAR
from estimation.result import Array

MAX_LAG = 12


def _earlier(values: Array, quarters: int) -> Array:
    shifted = np.full(len(values), np.nan)
    shifted[quarters:] = values[: max(len(values) - quarters, 0)]
    return shifted


def _average(values: Array) -> Array:
    return np.mean([_earlier(values, ago) for ago in range(QUARTERS_A_YEAR)], axis=0)


def _growth(values: Array, quarters: int) -> Array:
    positive = np.where(values > 0, values, np.nan)
    return 100 * (positive / _earlier(positive, quarters) - 1)


@dataclass(frozen=True)
class Transform:
    """Each rises with the latest value, so a term has its variable's expected sign."""

    label: str
    apply: Callable[[Array], Array]


TRANSFORMS = {
    "level": Transform("level", lambda x: x),
    "average": Transform("four-quarter average", _average),
    "growth": Transform("% growth over a year", lambda x: _growth(x, QUARTERS_A_YEAR)),
    "difference": Transform("change over a year", lambda x: x - _earlier(x, QUARTERS_A_YEAR)),
    "quarter_growth": Transform("% growth over a quarter", lambda x: _growth(x, 1)),
    "quarter_difference": Transform("change over a quarter", lambda x: x - _earlier(x, 1)),
}


@dataclass(frozen=True)
class Term:
    """Written ``variable:transform:lag`` in links and commands, with the lag in quarters."""

    variable: str
    transform: str = "level"
    lag: int = 0

    def __post_init__(self) -> None:
        if self.transform not in TRANSFORMS:
            raise InputError(
                f"There is no transform '{self.transform}'; choose from {', '.join(TRANSFORMS)}."
            )
        if not 0 <= self.lag <= MAX_LAG:
            raise InputError(f"A lag must be from 0 to {MAX_LAG} quarters, not {self.lag}.")

    @classmethod
    def parse(cls, text: str) -> Term:
        name, *rest = text.strip().split(":")
        if not name or len(rest) > 2 or (len(rest) == 2 and not rest[1].isdecimal()):
            raise InputError(
                f"'{text}' is not a macro driver; write it like unemployment_rate:difference:1."
            )
        return cls(name, rest[0] if rest else "level", int(rest[1]) if len(rest) == 2 else 0)

    def __str__(self) -> str:
        return f"{self.variable}:{self.transform}:{self.lag}"

    @property
    def sign(self) -> int:
        return variable(self.variable).sign

    @property
    def label(self) -> str:
        parts = [variable(self.variable).label]
        if self.transform != "level":
            parts.append(TRANSFORMS[self.transform].label)
        if self.lag:
            parts.append(f"{self.lag} quarter{'s' * (self.lag > 1)} earlier")
        return ", ".join(parts)

    @property
    def unit(self) -> str:
        if "growth" in self.transform or "difference" in self.transform:
            return TRANSFORMS[self.transform].label.capitalize()
        return variable(self.variable).unit

    def values(self, macro: pd.DataFrame) -> Array:
        """One value per row of ``macro``, whose quarters are consecutive; NaN where unknown."""
        if self.variable not in macro:
            raise InputError(
                f"The macro data have no series '{self.variable}'; choose from "
                f"{', '.join(macro.columns)}."
            )
        transformed = TRANSFORMS[self.transform].apply(macro[self.variable].to_numpy(float))
        return _earlier(transformed, self.lag)


def term_table(terms: Iterable[Term], macro: pd.DataFrame, periods: pd.PeriodIndex) -> pd.DataFrame:
    """A column per term, on a book's periods: a month or year takes the quarter it ends in."""
    quarters = periods.asfreq("Q", "end")
    # A lagged term is known beyond the last macro figure.
    reach = pd.period_range(macro.index[0], macro.index[-1] + MAX_LAG)
    extended = macro.reindex(reach)
    table = pd.DataFrame({str(term): term.values(extended) for term in terms}, index=reach)
    return table.reindex(quarters).set_axis(periods)
