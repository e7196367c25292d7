"""The review of one bank: where its trouble is, and whether allowance and capital can absorb it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from estimation.bank import rules
from estimation.bank.accounts import column
from estimation.bank.assessment import Assessment, Stressed, first_crossing
from estimation.bank.assumptions import Assumptions
from estimation.bank.bank import ASSUMED_MILLIONS, MILLIONS, Bank
from estimation.bank.capital import USUAL_PAYOUT
from estimation.bank.conditions import Conditions
from estimation.bank.loan_types import LOAN_TYPES, NAMED_TYPES, OTHER, UNDIVIDED
from estimation.bank.peers import Peers
from estimation.bank.ratios import bank_ratios, capital_base, loan_type_ratios
from estimation.bank.recent import RecentAccounts
from estimation.errors import InputError
from estimation.macro.limits import MAX_SEVERITY
from estimation.periods import QUARTERS_A_YEAR
from estimation.portfolio import Portfolio

Cover = Literal["short", "thin", "covers", "ample"]
SEVERITIES = np.linspace(0, MAX_SEVERITY, 101)
# Loan types are scaled to add up to the total, so a book may differ from its row by this share.
_SAME_LOANS = 0.05
# Arrears under this share of loans may be a filing's rounding.
_WORTH_TELLING = 0.0001


@dataclass(frozen=True, eq=False)
class Review:
    """Rates are fractions, and amounts are in the bank's unit. What cannot be known is NaN or
    None, and ``lacking`` says why."""

    bank: Bank
    assessment: Assessment
    conditions: Conditions | None = None
    peers: Peers | None = None

    @property
    def period(self) -> pd.Period:
        return self.assessment.filings.period

    @cached_property
    def stressed(self) -> Stressed | None:
        return self.conditions.stressed(self.assessment) if self.conditions else None

    @cached_property
    def unstressed(self) -> Stressed | None:
        return self.conditions.unstressed(self.assessment) if self.conditions else None

    @cached_property
    def figures(self) -> dict[str, Any]:
        """The whole bank's, under the names of ``rollwatch review --json``."""
        found = bank_ratios(self.assessment.filings).iloc[0].to_dict()
        found |= {name: values[0] for name, values in self._modelled(by_type=False).items()}
        shares = self.loan_types["share_of_loans"]
        found["peer_allowance_rate"] = self.peers.allowance_on(shares) if self.peers else np.nan
        base = capital_base(self.assessment.filings)[0]
        found |= {
            "share_of_loans": 1.0,
            "share_of_capital": found["loans"] / base if base > 0 else np.nan,
            "peer_percentile": self._percentile("noncurrent_rate", found["noncurrent_rate"]),
        }
        found |= {"allowance_cover": _cover(found), "under_cecl": self._under_cecl}
        if self.conditions:
            found["breaching_severity"] = float(first_crossing(SEVERITIES, self._headroom))
        return found

    @cached_property
    def loan_types(self) -> pd.DataFrame:
        """A row for each loan type that the bank holds. Amounts add up to the bank's."""
        columns = loan_type_ratios(self.assessment.filings) | self._modelled(by_type=True)
        names = pd.Index(list(LOAN_TYPES), name="loan_type")
        table = pd.DataFrame({name: values[0] for name, values in columns.items()}, names)
        record = self.assessment.credit.record
        guaranteed = 1 - record.performing - record.nonaccrual - record.late + record.guaranteed
        is_known = np.isfinite(self._reported("guaranteed_noncurrent"))
        table["guaranteed_noncurrent_rate"] = guaranteed[0].round(12) if is_known else np.nan
        table["peer_percentile"] = [
            self._percentile(column(name, "noncurrent_rate"), rate)
            for name, rate in table["noncurrent_rate"].items()
        ]
        return table[table["loans"] > 0]

    @property
    def reports_arrears_by_type(self) -> bool:
        named = self.loan_types.drop(index=[OTHER, UNDIVIDED], errors="ignore")
        return bool(named["noncurrent_rate"].notna().any())

    def capital_path(self, baseline: bool = False) -> pd.DataFrame:
        """A row per quarter, starting with today: each line from earnings to the capital ratios."""
        outcome = self.unstressed if baseline else self.stressed
        if outcome is None:
            raise InputError("A capital path needs a scenario; review the bank with one.")
        path, position = outcome.capital(), self.assessment.position
        retained = np.vstack([[0.0], path.retained])
        flows = ("earnings", "net_charge_offs", "provisions", "tax", "dividends")
        columns = {name: np.append(np.nan, getattr(path, name)) for name in flows}
        stocks = {
            "allowance": np.vstack([position.allowance, path.allowance]),
            "tier1_capital": position.tier1_capital + retained,
            **position.ratios(retained),
            "capital_category": position.category(retained),
        }
        columns |= {name: values[:, 0] for name, values in stocks.items()}
        quarters = pd.period_range(self.period, periods=len(retained), name="period")
        return pd.DataFrame(columns, quarters)

    @cached_property
    def by_severity(self) -> Stressed:
        """A row for each of ``SEVERITIES``."""
        if self.conditions is None:
            raise InputError("Severity is that of a scenario; review the bank with one.")
        return self.conditions.at_severities(self.assessment, SEVERITIES)

    @cached_property
    def lacking(self) -> tuple[str, ...]:
        """What the source does not report, and what stands in for it, a sentence each."""
        return tuple(self._lacking())

    def _modelled(self, by_type: bool) -> dict[str, Any]:
        figures = self.assessment.figures(by_type)
        if self.stressed and self.unstressed:
            figures |= self.stressed.figures(by_type)
            figures["baseline_loss_rate"] = self.unstressed.losses(by_type).mean
        return figures

    @property
    def _headroom(self) -> np.ndarray:
        return self.assessment.position.headroom(self.by_severity.capital().lowest)

    @property
    def _under_cecl(self) -> bool | None:
        rule, own = rules.in_force(rules.UNDER_CECL, self.period), self._reported("under_cecl")
        return bool(own) if rule is None and not np.isnan(own) else rule

    def _percentile(self, ratio: str, value: float) -> float:
        return self.peers.percentile(ratio, value) if self.peers else np.nan

    def _reported(self, name: str) -> float:
        return float(self.assessment.filings.today(name)[0])

    def _lacking(self) -> Iterator[str]:
        filings = self.assessment.filings

        def lacks(name: str, quarters: int = 1) -> bool:
            return bool(np.isnan(filings.history(name)[0, -quarters:]).all())

        if self.bank.book.unit not in MILLIONS:
            yield f"No unit: it is weighted as a bank with ${ASSUMED_MILLIONS:,} million lent."
        if not self.bank.book.is_call_report:
            yield "No call-report states: noncurrent loans are taken to leave as US banks' do."
        if UNDIVIDED in self.loan_types.index:
            yield "No loans by type: the mix of the average US bank stands in."
        elif not self.reports_arrears_by_type:
            yield "No arrears by loan type: the totals are shared out by each type's usual rates."
        misfiled = sum(filings.misfiled(item)[0, -1] for item in ("past_due", "noncurrent"))
        if misfiled > _WORTH_TELLING * self._reported(column("total", "loans")):
            yield "No full arrears on farm loans: other loans have too many, so the two share them."
        if OTHER in self.loan_types.index and (
            absent := [LOAN_TYPES[n].lower() for n in NAMED_TYPES if lacks(column(n, "loans"))]
        ):
            yield f"No balance for {', '.join(absent)}: any such loans count among the others."
        if filings.follows.sum() < QUARTERS_A_YEAR:
            yield "Under a year of history: the figures rest mostly on other banks' loans."
        unknown = np.isnan(filings.history(column("total", "net_charge_offs")))
        if unknown[0, -QUARTERS_A_YEAR:].all():
            yield "No recent charge-offs: the LGD is that of other banks."
        elif (unknown & filings.follows)[0, -QUARTERS_A_YEAR:].any():
            yield "No usable charge-offs for part of the last year: the usual loss stands in."
        if lacks("nonaccrual_additions", QUARTERS_A_YEAR):
            yield "No additions to nonaccrual: defaults are inferred from arrears and charge-offs."
        if lacks("guaranteed_noncurrent"):
            yield "No guaranteed arrears: none is taken to be guaranteed."
        if lacks("maturing_within_year"):
            yield "No maturities: each loan type has its usual life."
        if lacks("allowance"):
            yield "No allowance: it cannot be checked, and a capital path builds one from nothing."
        if lacks("tier1_capital") and lacks("equity"):
            yield "No capital: there are no capital ratios."
            return
        if lacks("tier1_capital"):
            yield "No tier 1 capital: equity stands in."
        if lacks("leverage_assets"):
            yield (
                "No total assets: there is no leverage ratio."
                if lacks("total_assets")
                else "No average assets: the leverage ratio is over period-end assets."
            )
        if lacks("risk_weighted_assets"):
            yield "No risk-weighted assets: the capital category rests on the leverage ratio alone."
        if lacks("pre_provision_income", QUARTERS_A_YEAR):
            yield "No income: a capital path gives no credit for earnings."
        elif lacks("dividends", QUARTERS_A_YEAR) and self.assessment.assumptions.payout is None:
            yield f"No dividends: a capital path pays out {USUAL_PAYOUT:.0%} of any profit."


def review(
    bank: Bank,
    as_of: object = None,
    *,
    history: pd.DataFrame | None = None,
    scenario: pd.DataFrame | None = None,
    baseline: pd.DataFrame | None = None,
    assumptions: Assumptions | None = None,
    peers: pd.DataFrame | None = None,
) -> Review:
    """Review a bank from its reports up to one quarter.

    Args:
        bank: From ``fdic_client.read_bank`` or ``Bank.of``.
        as_of: The quarter; by default, its last. No later report is used.
        history: The macro history, which a ``scenario`` needs.
        scenario: A path of the economy, which adds stressed losses and a capital path.
        baseline: The path to compare with; by default, steady growth.
        assumptions: Lives, tax, dividends and the rest.
        peers: A ``peer_table`` of the same quarter.

    Returns:
        The ``Review``, whose ``figures`` and ``loan_types`` hold the results.
    """
    if not isinstance(bank, Bank):
        raise InputError("A review is of a Bank; make one with Bank.of(book) or read_bank(path).")
    if (history is None) != (scenario is None):
        raise InputError("A scenario needs the macro history before it; give both, or neither.")
    period, conditions = bank.quarter(as_of), None
    if history is not None:
        conditions = Conditions.of(period, history, scenario, baseline)
    group = None if peers is None else Peers.of(peers, bank.cert)
    return Review(bank, assessed(bank, period, assumptions), conditions, group)


def assessed(bank: Bank, period: pd.Period, assumptions: Assumptions | None = None) -> Assessment:
    return Assessment.of(RecentAccounts.of(bank.accounts, period), bank.millions, assumptions)


def placed(
    book: Portfolio, bank: Bank | None, assumptions: Assumptions | None = None
) -> tuple[Bank, Assessment, int | None]:
    """The bank that holds a quarterly book, assessed at the book's end, and the position of the
    book's loan type, or None for all loans. Any other book stands alone, as a bank of its own."""
    today = book.periods[-1]
    if bank and today in bank.quarters and book.category in ("total", *NAMED_TYPES):
        banks = assessed(bank, today, assumptions)
        row = None if book.category == "total" else list(LOAN_TYPES).index(book.category)
        held = banks.loans[0].sum() if row is None else banks.loans[0, row]
        if np.isclose(held, book.loans.iloc[-1], rtol=_SAME_LOANS):
            return bank, banks, row
    alone = Bank.of(book)
    return alone, assessed(alone, today, assumptions), None


def _cover(figures: dict[str, Any]) -> Cover | None:
    """Where the allowance lies against the lifetime loss and its range."""
    held = figures["allowance_rate"]
    ends = [figures[f"lifetime_loss_rate{end}"] for end in ("_low", "", "_high")]
    verdicts: tuple[Cover, ...] = ("short", "thin", "covers", "ample")
    return None if np.isnan(held) else verdicts[sum(held >= end for end in ends)]
