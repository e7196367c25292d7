"""The economy up to a book's last quarter, and the strain that a scenario adds to it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from estimation.errors import EstimationError
from estimation.macro import pandemic
from estimation.macro.variables import GDP_GROWTH, UNEMPLOYMENT, span, variable
from estimation.stress import scenarios
from estimation.stress.strain import TEST_QUARTERS, strains, variables_for

# Today's strain is an average over this many quarters.
_RECENT = 2
_QUARTERS_NEEDED = TEST_QUARTERS + _RECENT


@dataclass(frozen=True, eq=False)
class Economy:
    """``history`` ends today and holds the variables that the model uses; ``lacking`` are those
    that it would have used. ``bridged`` is the same history as the model sees it."""

    history: pd.DataFrame
    bridged: pd.DataFrame
    lacking: tuple[str, ...]

    @classmethod
    def at(
        cls, today: pd.Period, history: pd.DataFrame, category: str, keep_pandemic: bool = False
    ) -> Economy:
        wanted = list(variables_for(category))
        income = history.reindex(columns=[UNEMPLOYMENT, GDP_GROWTH]).dropna(how="all")
        if income.empty:
            raise EstimationError(
                "The macro history has neither 'Unemployment rate' nor 'Real GDP growth', and a "
                "stress test needs one; add a column under either heading."
            )
        quarters = pd.period_range(min(history.index[0], today - _QUARTERS_NEEDED), today)
        known = history.reindex(index=quarters.rename("period"), columns=wanted)
        known = known.loc[:, known.tail(_QUARTERS_NEEDED).notna().all()]
        if UNEMPLOYMENT not in known and GDP_GROWTH not in known:
            raise EstimationError(_why_uncovered(today, income))
        lacking = tuple(name for name in wanted if name not in known)
        return cls(known, known if keep_pandemic else pandemic.bridged(known), lacking)

    @property
    def today(self) -> pd.Period:
        return self.history.index[-1]

    @property
    def variables(self) -> list[str]:
        return list(self.history.columns)

    @cached_property
    def strains(self) -> pd.DataFrame:
        return strains(self.bridged)

    @cached_property
    def strain_today(self) -> pd.Series:
        return self.strains.tail(_RECENT).mean()

    def checked(self, scenario: pd.DataFrame, name: str = "scenario") -> pd.DataFrame:
        """The part of a scenario that is used, or a refusal that names what is wrong."""
        return scenarios.checked(scenario, self.history, self.variables, name)

    def strains_under(self, scenario: pd.DataFrame) -> pd.DataFrame:
        return strains(pd.concat([self.bridged, scenario])).loc[scenario.index]

    def added_strain(self, scenario: pd.DataFrame) -> pd.DataFrame:
        return self.strains_under(scenario) - self.strain_today

    @property
    def caution(self) -> str | None:
        if not self.lacking:
            return None
        names = " or ".join(variable(name).in_sentence for name in self.lacking)
        return (
            f"The macro history has no unbroken figures for {names} from "
            f"{self.today - _QUARTERS_NEEDED + 1} to {self.today}, so the test ignores the "
            "scenario's, and takes them to move with the other variables as they usually have."
        )


def _why_uncovered(today: pd.Period, income: pd.DataFrame) -> str:
    if income.index[-1] < today:
        return (
            f"The macro history ({span(income)}) ends before the book does ({today}); end the "
            f"window at {income.index[-1]}, or use a history that reaches {today}."
        )
    return (
        f"The macro history ({span(income)}) does not cover every quarter from "
        f"{today - _QUARTERS_NEEDED + 1} to the book's last, {today}; use a history that does."
    )
