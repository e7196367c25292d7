"""A capital path: earnings, provisions, tax and dividends, quarter by quarter, as in the Federal
Reserve Bank of New York's CLASS model. The balance sheet stays as it is."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.bank import rules
from estimation.bank.assumptions import Assumptions
from estimation.bank.recent import RecentAccounts
from estimation.flow.arrays import ratio
from estimation.periods import QUARTERS_A_YEAR
from estimation.result import Array
from estimation.stress.strain import TEST_QUARTERS

# The share of profits paid out, for a bank whose dividends are not reported or which made none.
USUAL_PAYOUT = 0.5


class Position(NamedTuple):
    """Each bank's starting point. ``earnings`` are a quarter's, before provisions and tax,
    and ``profit`` the last year's quarterly net income, or 0 if it made none."""

    period: pd.Period
    assets: Array
    leverage_assets: Array
    risk_weighted_assets: Array
    tier1_capital: Array
    common_equity_tier1: Array
    total_capital: Array
    allowance: Array
    foreclosed_property: Array
    earnings: Array
    tax_rate: Array
    payout: Array
    profit: Array

    @classmethod
    def of(cls, filings: RecentAccounts, assumptions: Assumptions) -> Position:
        """Equity stands in for tier 1 capital, and period-end assets for average ones."""

        def last_year(name: str) -> pd.DataFrame:
            return pd.DataFrame(filings.history(name)[:, -QUARTERS_A_YEAR:])

        def either(name: str, other: str) -> Array:
            return np.where(np.isnan(filings.today(name)), *map(filings.today, (other, name)))

        tax, profit, paid = (
            last_year(name).mean(axis=1).to_numpy()
            for name in ("income_tax", "net_income", "dividends")
        )
        statutory = rules.in_force(rules.FEDERAL_TAX_RATE, filings.period + 1)
        tax_rate = np.nan_to_num(ratio(tax, profit + tax, np.nan), nan=statutory).clip(0, statutory)
        payout = np.nan_to_num(ratio(paid, profit, np.nan), nan=USUAL_PAYOUT).clip(0, 1)
        earned = last_year("pre_provision_income")
        return cls(
            filings.period,
            either("total_assets", "leverage_assets"),
            either("leverage_assets", "total_assets"),
            filings.today("risk_weighted_assets"),
            either("tier1_capital", "equity"),
            filings.today("common_equity_tier1"),
            filings.today("total_capital"),
            filings.today("allowance"),
            np.nan_to_num(filings.today("foreclosed_property")),
            # The middle quarter, so that one write-down or windfall is not taken for a way of life.
            earned.dropna(how="all").median(axis=1).reindex(earned.index).to_numpy(),
            tax_rate if assumptions.tax_rate is None else 0 * tax_rate + assumptions.tax_rate,
            payout if assumptions.payout is None else 0 * payout + assumptions.payout,
            np.nan_to_num(profit).clip(min=0),
        )

    def ratios(self, retained: Array | float = 0.0) -> dict[str, Array]:
        """The capital ratios once this much has been added to capital."""
        weighted = self.risk_weighted_assets
        return {
            "leverage_ratio": ratio(self.tier1_capital + retained, self.leverage_assets, np.nan),
            "cet1_ratio": (self.common_equity_tier1 + retained) / weighted,
            "tier1_ratio": (self.tier1_capital + retained) / weighted,
            "total_capital_ratio": (self.total_capital + retained) / weighted,
        }

    def headroom(self, retained: Array | float = 0.0) -> Array:
        """The capital that could be lost before any known ratio falls below well capitalised."""
        ratios = self.ratios(retained)
        spare = (
            (ratios[name] - least[0])
            * (self.leverage_assets if name == "leverage_ratio" else self.risk_weighted_assets)
            for name, least in rules.in_force(rules.THRESHOLDS, self.period).items()
        )
        return reduce(np.fmin, spare)

    def category(self, retained: Array | float = 0.0) -> NDArray[np.object_]:
        """The worst category that any known ratio gives; None where no ratio is known."""
        ratios = self.ratios(retained)
        steps = (
            (ratios[name][..., None] < least).sum(axis=-1)
            for name, least in rules.in_force(rules.THRESHOLDS, self.period).items()
        )
        named = np.array(rules.CATEGORIES, object)[reduce(np.maximum, steps)]
        named[np.isnan(self.headroom(retained))] = None
        return named


@dataclass(frozen=True)
class CapitalPath:
    """Amounts in each of the nine quarters: (quarter, ..., bank)."""

    position: Position
    earnings: Array
    net_charge_offs: Array
    provisions: Array
    allowance: Array
    tax: Array
    dividends: Array

    @classmethod
    def of(
        cls, position: Position, losses: Array, earnings: Array, assumptions: Assumptions
    ) -> CapitalPath:
        """``losses`` run far enough past the nine quarters for the last one's allowance.

        The allowance never falls below today's. A loss brings no tax credit, and a bank
        that reports none is taken to earn nothing.
        """
        opening = np.nan_to_num(position.allowance)
        so_far, cover = losses.cumsum(axis=0), assumptions.cover_quarters
        needed = so_far[cover : cover + TEST_QUARTERS] - so_far[:TEST_QUARTERS]
        allowance = np.maximum(needed, opening)
        built = np.diff(allowance - opening, axis=0, prepend=0)
        provisions = losses[:TEST_QUARTERS] + built
        earned = np.nan_to_num(earnings[:TEST_QUARTERS])
        earned = earned - assumptions.earnings_cut * np.maximum(earned, 0)
        # Losses are made good before a later profit is taxed or paid out.
        best = np.maximum.accumulate(np.maximum((earned - provisions).cumsum(axis=0), 0), axis=0)
        profit = np.diff(best, axis=0, prepend=0)
        tax = position.tax_rate * profit
        dividends = position.payout * (profit - tax)
        # Banks are slow to cut dividends, but pay none that would cost them their top category.
        kept = np.zeros_like(tax[0])
        for quarter in range(min(assumptions.dividend_quarters, TEST_QUARTERS)):
            kept += earned[quarter] - provisions[quarter] - tax[quarter]
            spare = np.nan_to_num(position.headroom(kept)).clip(min=0)
            planned = np.minimum(position.payout * position.profit, spare * (1 - 1e-9))
            dividends[quarter] = np.maximum(dividends[quarter], planned)
            kept -= dividends[quarter]
        return cls(position, earned, losses[:TEST_QUARTERS], provisions, allowance, tax, dividends)

    @cached_property
    def retained(self) -> Array:
        """What has been added to capital by each quarter's end."""
        return (self.earnings - self.provisions - self.tax - self.dividends).cumsum(axis=0)

    @cached_property
    def lowest(self) -> Array:
        """The same at the path's lowest point, which may be today."""
        return np.minimum(self.retained.min(axis=0), 0)

    @property
    def lowest_quarter(self) -> NDArray[np.intp]:
        """Counted from today, which is 0."""
        return np.where(self.lowest < 0, self.retained.argmin(axis=0) + 1, 0)
