"""An industry's flow model, run with the multipliers that its own history gives a scenario."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from estimation import flow
from estimation.errors import EstimationError, InputError
from estimation.macro import pandemic
from estimation.macro.limits import MAX_SEVERITY, SCENARIO_QUARTERS
from estimation.portfolio import Portfolio
from estimation.result import Array, Paths
from estimation.stress.book import in_quarters
from estimation.stress.economy import Economy
from estimation.stress.outcome import Outcome, gross_loss
from estimation.stress.recoveries import Recoveries, given_recovery
from estimation.stress.response import Response
from estimation.stress.sensitivities import (
    Sensitivities,
    fit_sensitivities,
    fitted_multipliers,
    lack_of_history,
)
from estimation.stress.strain import STRAINS, TEST_QUARTERS

if TYPE_CHECKING:
    from estimation.bank import Assumptions, Bank
    from estimation.bank.stress import BankStress

Learn = Literal["blend", "own", "industry"]

_SEVERITIES = np.linspace(0, MAX_SEVERITY, 501)
# A strain this many times the worst on record is beyond what the fit can vouch for.
_FAR_BEYOND = 1.5
_NEXT_TO_NO_LOSS = 0.001


@dataclass(frozen=True, eq=False)
class StressModel:
    """A book that speaks for itself, with nothing borrowed. So it has no ``shortcoming``."""

    estimate: flow.FlowEstimate
    economy: Economy
    sensitivities: Sensitivities
    shortcoming: str | None
    cautions: tuple[str, ...]
    seed: int

    @property
    def book(self) -> Portfolio:
        return self.estimate.book

    @cached_property
    def recoveries(self) -> Recoveries | None:
        return Recoveries.of(self.book)

    @property
    def is_untried(self) -> bool:
        """Whether the book has lost so little of late that its own rates are a poor guide."""
        recent = TEST_QUARTERS * self.book.rates["charge_off_rate"].tail(TEST_QUARTERS).mean()
        return recent < _NEXT_TO_NO_LOSS

    def checked(self, scenario: pd.DataFrame, name: str = "scenario") -> pd.DataFrame:
        """The part of a scenario that the model uses, or a refusal that names what is wrong."""
        return self.economy.checked(scenario, name)

    def run(self, scenario: pd.DataFrame, recovery_rate: float | None = None) -> Outcome:
        """With no ``recovery_rate``, one is projected from the book's own recoveries, if any."""
        scenario = self.checked(scenario)
        added = self.economy.added_strain(scenario).to_numpy()
        multipliers = self._response.multipliers(added, self.sensitivities.slopes.to_numpy())
        surprises = self._surprises[:, : len(scenario)]
        slopes = self.sensitivities.draw(len(surprises), np.random.default_rng(self.seed))
        simulated = np.minimum(
            self.estimate.project(self._response.multipliers(added, slopes)) * surprises, 1
        )
        point = self.estimate.project(multipliers)
        return Outcome(
            scenario,
            pd.DataFrame(multipliers, scenario.index, flow.MULTIPLIERS),
            Paths(point, simulated),
            float(self._recovery(gross_loss(point), recovery_rate)),
        )

    def losses_by_severity(
        self, baseline: Outcome, stressed: Outcome, recovery_rate: float | None = None
    ) -> pd.Series:
        """The nine-quarter loss from severity 0 (the baseline) through 1 (the scenario) to 5.

        Every strain is linear in severity, so no scenario need be built for each.
        """
        usual, worse = (
            self.economy.added_strain(outcome.scenario).to_numpy()[:TEST_QUARTERS]
            for outcome in (baseline, stressed)
        )
        added = usual + _SEVERITIES[:, None, None] * (worse - usual)
        rates = self.estimate.project(
            self._response.multipliers(added, self.sensitivities.slopes.to_numpy())
        )
        gross = gross_loss(rates)
        losses = gross * (1 - self._recovery(gross, recovery_rate))
        return pd.Series(losses, pd.Index(_SEVERITIES, name="severity"), name="loss_rate")

    def extrapolation(self, outcome: Outcome) -> str | None:
        """A caution if the scenario is far worse than anything in the book's own fit."""
        worst = self.economy.strains.reindex(self.book.periods).max()
        reached = self.economy.strains_under(outcome.scenario).max()
        beyond = reached.index[(reached > _FAR_BEYOND * worst) & (reached > worst + 1)]
        if beyond.empty:
            return None
        names = " and ".join(dict.fromkeys(STRAINS[name].label for name in beyond))
        return (
            f"In its {names}, the scenario goes far beyond anything from {self.book.window}, so "
            "the loss is an extrapolation."
        )

    @cached_property
    def _response(self) -> Response:
        return Response.of(self.estimate, self.economy, is_borrowed=False)

    @cached_property
    def _surprises(self) -> Array:
        """The flow model's own forecast errors, as multiples: (path, quarter, rate)."""
        paths = self.estimate.paths(SCENARIO_QUARTERS)
        forecast = np.where(paths.point > 0, paths.point, np.nan)
        return np.nan_to_num(paths.simulated / forecast, nan=1)

    def _recovery(self, gross: Array, given: float | None) -> Array | float:
        if given is None:
            return self.recoveries.rate(gross) if self.recoveries else 0.0
        return given_recovery(given)


def fit_stress(
    book: Portfolio,
    history: pd.DataFrame,
    *,
    learn: Learn = "blend",
    industry: Sensitivities | None = None,
    keep_pandemic: bool = False,
    seed: int = 0,
    bank: Bank | None = None,
    assumptions: Assumptions | None = None,
) -> StressModel | BankStress:
    """Make a book ready for scenarios, from the macro ``history`` up to its last quarter.

    By default it goes through the bank review's engine, as the whole ``bank`` or one of its loan
    types, and borrows the ``industry``'s response (by default, that of US banks). With
    ``learn="own"``, a book that has been through a credit cycle borrows nothing: its own flow model
    is moved by sensitivities fitted to its own history, which suits a whole banking system.
    """
    from estimation.bank.conditions import IN_PANDEMIC
    from estimation.bank.stress import BankStress

    if learn not in ("blend", "own", "industry"):
        raise InputError(f"Sensitivities come from blend, own or industry, not '{learn}'.")
    book = in_quarters(book)
    if history.index[-1] < book.periods[0] or history.index[0] > book.periods[-1]:
        raise EstimationError(
            f"The book ({book.window}) and the macro history ({history.index[0]} to "
            f"{history.index[-1]}) have no dates in common; use a history that covers the book."
        )
    economy = Economy.at(book.periods[-1], history, book.category, keep_pandemic)
    in_pandemic = not keep_pandemic and pandemic.in_pandemic(book.periods[-1:])[0]
    cautions = tuple(filter(None, [economy.caution, IN_PANDEMIC if in_pandemic else None]))
    shortcoming = None
    if learn == "own":
        estimate = flow.fit(book, seed=seed)
        multipliers = fitted_multipliers(estimate.multipliers, economy.strains, keep_pandemic)
        if not (shortcoming := lack_of_history(multipliers, economy.strains)):
            found = fit_sensitivities(multipliers, economy.strains)
            return StressModel(estimate, economy, found, None, estimate.cautions + cautions, seed)
    return BankStress.of(
        book,
        economy,
        bank=bank,
        industry=industry,
        assumptions=assumptions,
        shortcoming=shortcoming,
        cautions=cautions,
    )
