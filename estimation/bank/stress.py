"""One book's stress test, as the bank review's engine gives it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from estimation.bank.assessment import Assessment, Stressed
from estimation.bank.assumptions import Assumptions
from estimation.bank.bank import Bank
from estimation.bank.conditions import Conditions
from estimation.bank.loan_types import LOAN_TYPES, nearest_type
from estimation.bank.response import IndustryResponse
from estimation.bank.review import SEVERITIES, Review, placed
from estimation.bank.spread import Spread
from estimation.flow import MULTIPLIERS
from estimation.flow.arrays import ratio
from estimation.portfolio import Portfolio
from estimation.result import Array, Paths
from estimation.stress.economy import Economy
from estimation.stress.industry import built_in_sensitivities
from estimation.stress.outcome import Outcome
from estimation.stress.recoveries import Recoveries, given_recovery
from estimation.stress.sensitivities import Sensitivities

# Standard normal scores at every half percentile, which stand for simulated paths.
_SCORES = ndtri(np.linspace(0, 1, 201).clip(0.002, 0.998))[:, None]


@dataclass(frozen=True, eq=False)
class BankStress:
    """``book`` is all of the ``bank``'s loans, or else its loan type at position ``row``."""

    book: Portfolio
    bank: Bank
    assessment: Assessment
    row: int | None
    response: IndustryResponse
    sensitivities: Sensitivities
    shortcoming: str | None
    cautions: tuple[str, ...]

    @classmethod
    def of(
        cls,
        book: Portfolio,
        economy: Economy,
        *,
        bank: Bank | None = None,
        industry: Sensitivities | None = None,
        assumptions: Assumptions | None = None,
        shortcoming: str | None = None,
        cautions: tuple[str, ...] = (),
    ) -> BankStress:
        """``industry`` replaces the response of US banks."""
        bank, banks, row = placed(book, bank, assumptions)
        kind = nearest_type(book.category)
        kinds = LOAN_TYPES if book.category == "total" else [kind]
        response = IndustryResponse.of(
            economy, dict.fromkeys(kinds, industry) if industry else None
        )
        lent = (industry or built_in_sensitivities(book.category)).lent(economy.strains.columns)
        return cls(book, bank, banks, row, response, lent, shortcoming, cautions)

    @property
    def economy(self) -> Economy:
        return self.response.economy

    @cached_property
    def recoveries(self) -> Recoveries | None:
        return Recoveries.of(self.book)

    @property
    def fed_loss_rate(self) -> float:
        rows = slice(None) if self.row is None else [self.row]
        return self.assessment.fed_losses[0, rows].sum() / self.assessment.loans[0, rows].sum()

    def checked(self, scenario: pd.DataFrame, name: str = "scenario") -> pd.DataFrame:
        return self.economy.checked(scenario, name)

    def review(self, baseline: Outcome, stressed: Outcome) -> Review:
        """The whole bank under those two outcomes' scenarios."""
        conditions = Conditions(self.response, stressed.scenario, baseline.scenario)
        return Review(self.bank, self.assessment, conditions)

    def run(self, scenario: pd.DataFrame, recovery_rate: float | None = None) -> Outcome:
        """Losses are projected net. A ``recovery_rate`` replaces the one that that implies."""
        scenario, credit = self.checked(scenario), self.assessment.credit
        stressed = self.assessment.under(self.response.under(scenario), self.response.today)
        path, losses = stressed.projection, self._losses(stressed)
        recovered = self._recovered(losses.mean).item()

        def own(rates: Array) -> Array:
            weights = self.assessment.loans[0]
            if self.row is not None:
                weights = np.eye(len(LOAN_TYPES))[self.row]
            return (rates[:, 0] @ weights / weights.sum())[: len(scenario)]

        # Past-due loans rise about half as fast as defaults do, in proportion.
        usual = np.sqrt(path.default_rate * credit.default_rate) / credit.constants.roll
        excess = credit.record.past_due - credit.default_rate / credit.constants.roll
        fading = credit.constants.persistence ** np.arange(1, len(usual) + 1)[:, None, None]
        past_due = own(usual + fading * excess).clip(0, 1 - own(path.noncurrent))
        if not self.book.past_due_states:
            past_due *= np.nan
        charged = own(path.net_charge_offs) / (1 - recovered)
        if self.book.charge_offs is None and self.book.tier1_capital is None:
            charged *= np.nan
        point = np.column_stack([past_due, own(path.noncurrent), charged])
        arrears = (
            Spread.of(rates, self._millions, credit.constants.default_spread)._replace(
                shift=np.zeros(1)
            )
            for rates in point.T[:2]
        )
        outcomes = [rates.at(_SCORES) for rates in arrears]
        outcomes.append(charged * ratio(losses.at(_SCORES), losses.mean))
        entering = np.sqrt(own(path.default_rate) / own(credit.long_run_default_rate[None]))
        multipliers = np.column_stack(
            [entering, entering, own(path.lgd) / own(credit.long_run_lgd[None])]
        )
        return Outcome(
            scenario,
            pd.DataFrame(multipliers, scenario.index, MULTIPLIERS),
            Paths(point, np.stack(outcomes, axis=-1)),
            recovered if recovery_rate is None else given_recovery(recovery_rate),
        )

    def losses_by_severity(
        self, baseline: Outcome, stressed: Outcome, recovery_rate: float | None = None
    ) -> pd.Series:
        """The nine-quarter loss from severity 0 (the baseline) through 1 (the scenario) to 5."""
        losses = self._losses(self.review(baseline, stressed).by_severity).mean
        if recovery_rate is not None:
            losses = losses / (1 - self._recovered(losses)) * (1 - recovery_rate)
        return pd.Series(losses, pd.Index(SEVERITIES, name="severity"), name="loss_rate")

    def extrapolation(self, outcome: Outcome) -> str | None:
        """A caution if the scenario is far worse than the one crisis that the model has seen."""
        if not self.response.is_beyond_record(outcome.scenario):
            return None
        return "The scenario goes far beyond the crisis of 2008, so the loss is an extrapolation."

    @property
    def _millions(self) -> Array:
        return self.bank.millions * self.book.loans.to_numpy()[-1:]

    def _losses(self, stressed: Stressed) -> Spread:
        losses = stressed.losses(by_type=self.row is not None)
        return losses if self.row is None else Spread(*(part[:, self.row] for part in losses))

    def _recovered(self, net: Array) -> Array:
        return self.recoveries.rate_behind(net) if self.recoveries else np.zeros_like(net)
