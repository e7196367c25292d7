"""A scenario beside its baseline, the loss against the buffers, and the reverse stress test."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from estimation.stress import scenarios
from estimation.stress.book import buffers
from estimation.stress.model import StressModel
from estimation.stress.outcome import Outcome

if TYPE_CHECKING:
    from estimation.bank import Review
    from estimation.bank.stress import BankStress


@dataclass(frozen=True, eq=False)
class StressTest:
    """The analyst may set the ``recovery_rate``, and an ``own_buffer`` as a share of loans."""

    model: StressModel | BankStress
    baseline: Outcome
    stressed: Outcome
    recovery_rate: float | None = None
    own_buffer: float | None = None

    @property
    def loans(self) -> float:
        return float(self.model.book.loans.iloc[-1])

    @property
    def has_losses(self) -> bool:
        return bool(np.isfinite(self.stressed.loss_rate))

    @cached_property
    def losses_by_severity(self) -> pd.Series:
        return self.model.losses_by_severity(self.baseline, self.stressed, self.recovery_rate)

    @cached_property
    def buffers(self) -> pd.DataFrame:
        """A row per buffer: its ``amount``, its ``share`` of loans, the share of it ``used`` by the
        scenario's loss, and the least ``severity`` that uses it all (NaN if none on the scale)."""
        amounts = buffers(self.model.book)
        if self.own_buffer is not None:
            amounts["own"] = self.own_buffer * self.loans
        table = pd.Series(amounts if self.has_losses else {}, dtype=float).to_frame("amount")
        share = table["amount"] / self.loans
        return table.assign(
            share=share,
            used=self.stressed.loss_rate / share.where(share > 0),
            severity=share.map(self._breaking_severity),
        )

    @cached_property
    def review(self) -> Review | None:
        """The whole bank under the scenario, if this book is all its loans, borrows from other
        banks, and keeps its projected recoveries."""
        is_whole = self.model.book.category == "total" and self.recovery_rate is None
        if isinstance(self.model, StressModel) or not is_whole:
            return None
        return self.model.review(self.baseline, self.stressed)

    def scenario_at(self, severity: float) -> pd.DataFrame:
        return scenarios.scaled(self.stressed.scenario, self.baseline.scenario, severity)

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        found = [*self.model.cautions, self.model.extrapolation(self.stressed)]
        found.append(scenarios.rebasing_caution(self.stressed.scenario))
        if isinstance(self.model, StressModel) and self.model.is_untried:
            found.append(
                "This book has charged off almost nothing of late, so on its own history alone "
                "the loss is likely to be far too low."
            )
        return tuple(filter(None, [*found, self.caution_on_losses]))

    @property
    def caution_on_losses(self) -> str | None:
        if not self.has_losses:
            return "This book reports no charge-offs, so its loss cannot be estimated."
        if self.model.book.charge_offs is None:
            return "This book reports no charge-offs, so its LGD is that of US banks."
        book = self.model.book
        is_net = any(
            n.kind == "net_for_gross" and book.periods[-1] in n.periods for n in book.notes
        )
        if self.recovery_rate is None and self.model.recoveries is None and not is_net:
            return (
                "This book's reports give no recovery rate, so nothing is deducted from its "
                "charge-offs; set a rate if they are gross."
            )
        return None

    def _breaking_severity(self, share: float) -> float:
        losses = self.losses_by_severity
        reached = np.flatnonzero(losses.to_numpy() >= share)
        if not len(reached):
            return float("nan")
        around = losses.iloc[max(reached[0] - 1, 0) : reached[0] + 1]
        return float(np.interp(share, around, around.index))


def stress_test(
    model: StressModel | BankStress,
    scenario: pd.DataFrame,
    baseline: pd.DataFrame | None = None,
    *,
    recovery_rate: float | None = None,
    own_buffer: float | None = None,
) -> StressTest:
    """With no ``baseline``, unemployment holds, and output and prices keep their usual pace."""
    usual = scenarios.steady(model.economy.history) if baseline is None else baseline
    stressed = model.run(scenario, recovery_rate)
    unstressed = model.run(model.checked(usual, "baseline"), recovery_rate)
    return StressTest(model, unstressed, stressed, recovery_rate, own_buffer)
