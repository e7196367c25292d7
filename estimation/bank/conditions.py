"""A scenario and its baseline, made ready to follow the quarter of a review."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd

from estimation.bank.assessment import Assessment, Stressed
from estimation.bank.response import IndustryResponse
from estimation.macro import pandemic
from estimation.result import Array
from estimation.stress import scenarios
from estimation.stress.economy import Economy
from estimation.stress.strain import SCENARIO_VARIABLES

# A history that stops more quarters ago than this is the wrong history, not a late one.
LONGEST_LAG = 8
IN_PANDEMIC = (
    "The test starts in the pandemic, when support held arrears down. It treats that support as "
    "ending at once, so even the baseline's losses are high."
)


@dataclass(frozen=True, eq=False)
class Conditions:
    """``scenario`` and ``baseline`` start in the quarter after the ``response``'s economy ends."""

    response: IndustryResponse
    scenario: pd.DataFrame
    baseline: pd.DataFrame
    cautions: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        today: pd.Period,
        history: pd.DataFrame,
        scenario: pd.DataFrame,
        baseline: pd.DataFrame | None = None,
    ) -> Conditions:
        """A path that starts in another quarter has its changes applied from ``today``, with a
        caution. With no ``baseline``, unemployment holds and the rest keep their usual pace."""
        history, extension = reaching(history, today)
        economy = Economy.at(today, history, "total")
        cautions, paths = [extension, economy.caution], []
        usual = scenarios.steady(economy.history) if baseline is None else baseline
        for role, path in {"scenario": scenario, "baseline": usual}.items():
            path, note = aligned(path, role, economy, history)
            paths.append(path)
            cautions += [note, scenarios.rebasing_caution(path)]
        cautions.append(IN_PANDEMIC if pandemic.in_pandemic(pd.PeriodIndex([today]))[0] else None)
        said = tuple(dict.fromkeys(filter(None, cautions)))
        return cls(IndustryResponse.of(economy), paths[0], paths[1], said)

    def stressed(self, banks: Assessment) -> Stressed:
        return banks.under(self.response.to(self._strains[1]), self.response.today)

    def unstressed(self, banks: Assessment) -> Stressed:
        return banks.under(self.response.to(self._strains[0]), self.response.today)

    def at_severities(self, bank: Assessment, severities: Array) -> Stressed:
        """One bank, with a row for each severity: 0 is the baseline and 1 the scenario."""
        quarters = min(map(len, self._strains))
        usual, worse = (strains[:quarters, None] for strains in self._strains)
        strains = usual + np.asarray(severities)[:, None] * (worse - usual)
        return bank.under(self.response.to(strains), self.response.today)

    @cached_property
    def _strains(self) -> list[Array]:
        economy = self.response.economy
        return [economy.strains_under(path).to_numpy() for path in (self.baseline, self.scenario)]


@cache
def stylised_recession() -> Conditions:
    """Our own severe recession after a calm economy, beside more of that calm. It has no date."""
    calm = scenarios.calm_history(pd.Period("2000Q1"))
    return Conditions.of(calm.index[-1], calm, scenarios.severe_recession(calm))


def reaching(history: pd.DataFrame, today: pd.Period) -> tuple[pd.DataFrame, str | None]:
    """A history that stops shortly before ``today``, carried on to it, and a sentence if so."""
    used = history.filter(SCENARIO_VARIABLES).loc[:today]
    recent = used.loc[:, used.loc[today - LONGEST_LAG :].notna().any()].dropna()
    if recent.empty or recent.index[-1] >= today:
        return history, None
    note = (
        f"The book runs to {today} but the macro history ends in {recent.index[-1]}, so the "
        "economy is taken to have grown steadily since."
    )
    return history.combine_first(scenarios.steady(recent).loc[:today])[history.columns], note


def aligned(
    path: pd.DataFrame, role: str, economy: Economy, history: pd.DataFrame
) -> tuple[pd.DataFrame, str | None]:
    """A checked path that follows the economy, and a sentence if it had to be moved there."""
    today = economy.today
    is_history = path.index[-1] <= today and path.index[0] <= history.index[0]
    if is_history or scenarios.follows(path, economy.history):
        return economy.checked(path, role), None
    note = (
        f"The {role} starts in {path.index[0]} but the book ends in {today}, so its changes are "
        f"applied from {today + 1} instead."
    )
    return economy.checked(scenarios.moved(path, history[economy.variables], today), role), note
