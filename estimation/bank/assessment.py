"""The one engine: default, loss and capital for any number of banks at once.

No bank's figures depend on the others in its batch, so a review and a screen agree.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from estimation.bank import lifetime, rules
from estimation.bank.accounts import column
from estimation.bank.assumptions import MOST_COVER_QUARTERS, Assumptions
from estimation.bank.capital import CapitalPath, Position
from estimation.bank.credit import Credit, Projection
from estimation.bank.loan_types import LOAN_TYPES
from estimation.bank.parameters import Parameters
from estimation.bank.recent import RecentAccounts
from estimation.bank.record import CreditRecord
from estimation.bank.spread import Spread
from estimation.flow.arrays import ratio
from estimation.periods import QUARTERS_A_YEAR
from estimation.result import Array
from estimation.stress.strain import TEST_QUARTERS

# The ends of a 90% range, as standard normal scores. The upper one is the "bad case".
ENDS = {"_low": float(ndtri(0.05)), "_high": float(ndtri(0.95))}
# After a scenario's last quarter, this share of its strain remains each quarter.
STRAIN_FADING = 0.7
# The score of a breach is sought within this distance of zero, by this many halvings.
_FARTHEST_SCORE, _HALVINGS = 5, 14


@dataclass(frozen=True)
class Assessment:
    """Banks as of one quarter. ``millions`` is their accounts' unit in $ million."""

    filings: RecentAccounts
    millions: float
    assumptions: Assumptions
    credit: Credit

    @classmethod
    def of(
        cls,
        filings: RecentAccounts,
        millions: float,
        assumptions: Assumptions | None = None,
        constants: Parameters | None = None,
    ) -> Assessment:
        assumptions, constants = assumptions or Assumptions(), constants or Parameters.fitted()
        record = CreditRecord.of(filings, millions, constants)
        credit = Credit.of(record, constants)
        return cls(filings, millions, assumptions, credit)

    @cached_property
    def loans(self) -> Array:
        """(bank, loan type); NaN for a bank with no loans, or whose arrears are missing."""
        is_known = np.isfinite(self.filings.today(column("total", "noncurrent")))
        return np.where(is_known[:, None], self.credit.record.loans, np.nan)

    @cached_property
    def position(self) -> Position:
        return Position.of(self.filings, self.assumptions)

    @cached_property
    def lives(self) -> Array:
        return lifetime.lives(self.filings, self.credit, self.assumptions.lives)

    @cached_property
    def amounts(self) -> dict[str, Array]:
        """(bank, loan type), so that each adds up to the bank's."""
        credit, loans, record = self.credit, self.loans, self.credit.record
        year = credit.project(np.zeros((QUARTERS_A_YEAR, 1)))
        exposure = loans * record.performing
        defaults = exposure * (1 - np.prod(1 - year.default_rate, axis=0))
        lgd = np.average(year.lgd, axis=0, weights=year.default_rate + 1e-300)
        on_noncurrent = loans * credit.at_risk * credit.remaining_lgd(lgd)
        return {
            "loans": loans,
            "exposure": exposure,
            "accruing": loans * (1 - record.nonaccrual),
            "defaults": defaults,
            "additions": defaults * record.nonaccrual_share,
            "expected_loss": defaults * lgd,
            "loss_on_noncurrent": on_noncurrent,
            "net_charge_offs": loans * year.net_charge_offs.sum(axis=0),
            "lifetime_loss": on_noncurrent
            + exposure * lifetime.loss_on_performing(credit, self.lives),
            "warm_loss": np.where(
                loans > 0, loans * lifetime.warm_loss(self.filings, credit, self.lives), 0
            ),
            "loan_years": loans * self.lives,
        }

    @cached_property
    def fed_losses(self) -> Array:
        """(bank, loan type): the Federal Reserve's published loss rates on these loans."""
        loans, homes = self.loans, list(LOAN_TYPES).index("residential")
        losses = loans * [rules.FED_LOSS_RATES[name] for name in LOAN_TYPES]
        junior = np.nan_to_num(self.filings.today("junior_liens"))
        extra = rules.FED_JUNIOR_LIEN_RATE - rules.FED_LOSS_RATES["residential"]
        losses[:, homes] += extra * np.minimum(junior, loans[:, homes])
        return losses

    def figures(self, by_type: bool = False) -> dict[str, Array]:
        """PD, LGD and losses for each bank, or for each of its loan types."""
        held = {name: self.summed(amount, by_type) for name, amount in self.amounts.items()}
        constants, size = self.credit.constants, self.millions * held["loans"]

        def share(top: str, bottom: str = "loans") -> Array:
            return ratio(held[top], held[bottom], np.nan)

        pd_one_year, lgd = share("defaults", "exposure"), share("expected_loss", "defaults")
        losses = Spread.of(share("lifetime_loss"), size, constants.loss_spread)
        defaults = Spread.of(pd_one_year, size, constants.default_spread)
        figures = {
            "exposure": held["exposure"],
            "pd_one_year": pd_one_year,
            "nonaccrual_inflow_rate": share("additions", "accruing"),
            "lgd": lgd,
            "expected_loss": held["expected_loss"],
            "expected_loss_rate": share("expected_loss"),
            "loss_on_noncurrent": held["loss_on_noncurrent"],
            "projected_net_charge_off_rate": share("net_charge_offs"),
            "life_years": share("loan_years"),
            "lifetime_loss": held["lifetime_loss"],
            "lifetime_loss_rate": losses.mean,
            "warm_loss_rate": share("warm_loss"),
        }
        yearly = Spread.of(figures["expected_loss_rate"], size, constants.loss_spread)
        for end, score in ENDS.items():
            figures[f"pd_one_year{end}"] = defaults.of_the_mean(score)
            figures[f"lgd{end}"] = yearly._replace(mean=lgd).of_the_mean(score)
            figures[f"expected_loss_rate{end}"] = yearly.of_the_mean(score)
            figures[f"lifetime_loss_rate{end}"] = losses.of_the_mean(score)
        return figures

    def under(self, strain: Array, today: Array) -> Stressed:
        """``strain`` is (quarter, loan type), as from ``IndustryResponse``. For a single bank it
        may be (quarter, path, loan type), and the results then have a row a path."""
        beyond = np.arange(1, TEST_QUARTERS + MOST_COVER_QUARTERS - len(strain) + 1)
        faded = np.multiply.outer(STRAIN_FADING**beyond, strain[-1])
        strain = np.concatenate([strain, faded])
        return Stressed(self, strain, self.credit.project(strain, today))

    @staticmethod
    def summed(amounts: Array, by_type: bool = False) -> Array:
        return amounts if by_type else amounts.sum(axis=-1)


@dataclass(frozen=True)
class Stressed:
    """Banks under one path of the economy."""

    assessment: Assessment
    strain: Array
    projection: Projection

    def path(self, rates: Array, by_type: bool = False) -> Array:
        """One of the projection's rates as amounts: (quarter, bank), or by loan type."""
        return Assessment.summed(rates * self.assessment.loans, by_type)

    def losses(self, by_type: bool = False, quarters: int = TEST_QUARTERS) -> Spread:
        """The net loss in those quarters, as a share of opening loans."""
        banks = self.assessment
        loans = banks.summed(banks.loans, by_type)
        lost = self.path(self.projection.net_charge_offs[:quarters], by_type).sum(axis=0)
        rate = np.minimum(ratio(lost, loans, np.nan), 1)
        return Spread.of(rate, banks.millions * loans, banks.credit.constants.loss_spread)

    def earnings_terms(self, multiple: Array | float = 1.0) -> Array:
        """(quarter, ..., term): what a quarter's pre-provision earnings are linear in.

        Today's earnings fade towards what is usual for the bank's assets and for the losses that
        it prices in. They fall with the loans that stop paying, and with foreclosed property.
        """
        banks, credit = self.assessment, self.assessment.credit
        # Guaranteed and well-secured arrears go on earning interest.
        risen = (self.projection.noncurrent - (1 - credit.record.performing)) * credit.exposed
        terms = (
            banks.position.earnings,
            banks.position.assets,
            banks.summed(banks.loans * credit.priced_loss),
            banks.summed(banks.loans * credit.record.nonaccrual),
            banks.position.foreclosed_property,
            np.maximum(self.path(risen), 0) * multiple,
        )
        return np.stack(np.broadcast_arrays(*terms), axis=-1)

    def capital(self, score: Array | float | None = None) -> CapitalPath:
        """The path of expected losses, or of the outcome at a standard normal ``score``."""
        banks, losses = self.assessment, self._whole_loss
        multiple = 1.0 if score is None else ratio(losses.at(score), losses.mean).clip(min=0)
        parts = self.earnings_terms(multiple) * banks.credit.constants.earnings
        # Even before the scenario takes its part, earnings do not rise above today's.
        usual = np.minimum(parts[..., :-1].sum(axis=-1), banks.position.earnings)
        earnings = usual + parts[..., -1]
        lost = self.path(self.projection.net_charge_offs) * multiple
        return CapitalPath.of(banks.position, lost, earnings, banks.assumptions)

    def figures(self, by_type: bool = False) -> dict[str, Array]:
        """The nine quarters' loss and peak of noncurrent loans; for whole banks, capital too."""
        banks, losses = self.assessment, self.losses(by_type)
        loans = banks.summed(banks.loans, by_type)
        peak = self.path(self.projection.noncurrent[:TEST_QUARTERS], by_type).max(axis=0)
        figures = {
            "stress_loss": losses.mean * loans,
            "stress_loss_rate": losses.mean,
            **{f"stress_loss_rate{end}": losses.at(score) for end, score in ENDS.items()},
            "fed_loss_rate": ratio(banks.summed(banks.fed_losses, by_type), loans, np.nan),
            "peak_noncurrent_rate": ratio(peak, loans, np.nan),
        }
        return figures if by_type else figures | self._capital_figures()

    def _capital_figures(self) -> dict[str, Array]:
        position, path = self.assessment.position, self.capital()
        lowest, bad = path.lowest, self.capital(ENDS["_high"]).lowest
        return {
            **{f"lowest_{name}": values for name, values in position.ratios(lowest).items()},
            "lowest_quarter": np.where(np.isnan(lowest), np.nan, path.lowest_quarter),
            "stressed_category": position.category(lowest),
            "capital_shortfall": np.maximum(-position.headroom(lowest), 0),
            "bad_case_leverage_ratio": position.ratios(bad)["leverage_ratio"],
            "bad_case_category": position.category(bad),
            "chance_below_well_capitalised": self._chance_of_breach(),
        }

    def _chance_of_breach(self) -> Array:
        """Headroom falls as losses rise, so the chance is that of the score at which it is gone."""
        position = self.assessment.position
        score = np.where(np.isnan(position.headroom(self.capital().lowest)), np.nan, 0)
        for step in _FARTHEST_SCORE / 2 ** np.arange(1, _HALVINGS + 1):
            score += np.where(position.headroom(self.capital(score).lowest) < 0, -step, step)
        return np.where(position.headroom() < 0, 1 + 0 * score, ndtr(-score))

    @cached_property
    def _whole_loss(self) -> Spread:
        return self.losses()


def first_crossing(levels: Array, headroom: Array) -> Array:
    """The level at which ``headroom`` (level, ...) first falls below zero; NaN if it never does."""
    after = (headroom < 0).argmax(axis=0)
    before = np.maximum(after - 1, 0)
    high, low = (np.take_along_axis(headroom, at[None], axis=0)[0] for at in (before, after))
    crossing = levels[before] + ratio(high, high - low) * (levels[after] - levels[before])
    return np.where(low < 0, crossing, np.nan)
