"""The industry's response to the economy, by loan type: the cycle that every bank borrows."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimation.bank.loan_types import LOAN_TYPES, OTHER, UNDIVIDED
from estimation.result import Array
from estimation.stress import scenarios
from estimation.stress.economy import Economy
from estimation.stress.industry import built_in_sensitivities
from estimation.stress.sensitivities import Sensitivities
from estimation.stress.strain import STRAINS, strains, variables_for

# The crisis of 2008 came to about this many steps of every strain. Beyond it, the response grows
# in a straight line.
CRISIS_STEPS = 3.0


class IndustryResponse(NamedTuple):
    """``slopes`` is strain by loan type: the rise in the logarithm of charge-offs for one step."""

    economy: Economy
    slopes: pd.DataFrame

    @classmethod
    def of(
        cls, economy: Economy, sensitivities: Mapping[str, Sensitivities] | None = None
    ) -> IndustryResponse:
        """From these ``sensitivities`` by loan type, and those of US banks for the rest."""
        names = economy.strains.columns
        slopes = {}
        for kind in LOAN_TYPES:
            given = (sensitivities or {}).get(kind)
            found = given or built_in_sensitivities(kind)
            # Other loans are too mixed to have a response of their own, and follow all loans.
            variables = variables_for(UNDIVIDED if kind == OTHER and not given else kind)
            felt = np.array([STRAINS[name].variable in variables for name in names])
            slopes[kind] = np.zeros(len(names))
            slopes[kind][felt] = found.lent(names[felt]).slopes.to_numpy().sum(axis=1)
        return cls(economy, pd.DataFrame(slopes, names))

    @property
    def today(self) -> Array:
        """(loan type): the logarithm of the response to today's economy, against a calm one."""
        return self.to(self.economy.strain_today.to_numpy())

    def under(self, scenario: pd.DataFrame) -> Array:
        """(quarter, loan type): the same for each quarter of a scenario."""
        return self.to(self.economy.strains_under(scenario).to_numpy())

    def is_beyond_record(self, scenario: pd.DataFrame) -> bool:
        """Whether it strains all loans together more than the worst on record."""
        return self.under(scenario)[:, -1].max() > CRISIS_STEPS * self.slopes.iloc[:, -1].sum()

    def to(self, strain: Array) -> Array:
        """(..., loan type), from (..., strain)."""
        calm = _calm_strains()[self.slopes.index]
        effect = (strain - calm.to_numpy()) @ self.slopes.to_numpy()
        worst = CRISIS_STEPS * self.slopes.sum().to_numpy()
        return np.minimum(effect, worst) + np.log1p(np.maximum(effect - worst, 0))


@cache
def _calm_strains() -> pd.Series:
    return strains(scenarios.calm_history(pd.Period("2000Q1"))).iloc[-1]
