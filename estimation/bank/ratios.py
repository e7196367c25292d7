"""The ratios that follow from banks' reports alone, with no model."""

import numpy as np
import pandas as pd

from estimation.bank import rules
from estimation.bank.accounts import IDENTITY, column
from estimation.bank.assumptions import Assumptions
from estimation.bank.capital import Position
from estimation.bank.loan_types import LOAN_TYPES
from estimation.bank.recent import RecentAccounts
from estimation.bank.record import PROVING_QUARTERS
from estimation.flow.arrays import ratio
from estimation.periods import QUARTERS_A_YEAR
from estimation.result import Array

_YEAR_AGO = -1 - QUARTERS_A_YEAR
# All of a type's loans, with room for their scaling to the total.
_MOST_IN_ARREARS = 1.01


def bank_ratios(filings: RecentAccounts) -> pd.DataFrame:
    """A row per bank. Earnings and losses are the last four quarters', over average balances."""
    position, loans = Position.of(filings, Assumptions()), filings.history(column("total", "loans"))

    def of_loans(name: str, quarter: int = -1) -> Array:
        return ratio(filings.history(name)[:, quarter], loans[:, quarter], np.nan)

    def yearly(name: str, base: Array) -> Array:
        flow, held = (values[:, -QUARTERS_A_YEAR:] for values in (filings.history(name), base))
        known = np.isfinite(flow + held)
        flow, held = (np.where(known, values, 0).sum(axis=1) for values in (flow, held))
        return QUARTERS_A_YEAR * ratio(flow, held, np.nan)

    assets, noncurrent = filings.history("total_assets"), column("total", "noncurrent")
    growth = np.expm1(np.nansum(filings.growth(PROVING_QUARTERS), axis=1))
    figures = {
        "loans": loans[:, -1],
        "loan_growth": np.where(loans[:, -1 - PROVING_QUARTERS] > 0, growth, np.nan),
        "assets": filings.today("total_assets"),
        "past_due_rate": of_loans(column("total", "past_due")),
        "noncurrent_rate": of_loans(noncurrent),
        "noncurrent_rate_year_ago": of_loans(noncurrent, _YEAR_AGO),
        "guaranteed_past_due_rate": of_loans("guaranteed_past_due"),
        "guaranteed_noncurrent_rate": of_loans("guaranteed_noncurrent"),
        "net_charge_off_rate": yearly(column("total", "net_charge_offs"), loans),
        "allowance_rate": of_loans("allowance"),
        "pre_provision_return": yearly("pre_provision_income", assets),
        "return_on_assets": yearly("net_income", assets),
        "tier1_capital": position.tier1_capital,
        **position.ratios(),
        "capital_category": position.category(),
        **_concentrations(filings),
    }
    return filings.latest.reindex(columns=list(IDENTITY)).assign(**figures)


def loan_type_ratios(filings: RecentAccounts) -> dict[str, Array]:
    """Each (bank, loan type). Arrears are NaN where the bank does not report them by type."""
    loans, noncurrent = filings.loans, filings.reported("noncurrent")
    today, lost = loans[:, -1], filings.reported("net_charge_offs")[:, -QUARTERS_A_YEAR:]
    held = np.where(np.isfinite(lost), loans[:, -QUARTERS_A_YEAR:], 0).sum(axis=1)

    def share(arrears: Array, quarter: int) -> Array:
        # A slip in a filing can leave the small remainder, other loans, more arrears than loans.
        rate = ratio(arrears[:, quarter], loans[:, quarter], np.nan)
        return np.where(rate <= _MOST_IN_ARREARS, rate, np.nan)

    return {
        "loans": today,
        "share_of_loans": ratio(today, today.sum(axis=-1, keepdims=True), np.nan),
        "share_of_capital": ratio(today, capital_base(filings)[:, None], np.nan),
        "past_due_rate": share(filings.reported("past_due"), -1),
        "noncurrent_rate": share(noncurrent, -1),
        "noncurrent_rate_year_ago": share(noncurrent, _YEAR_AGO),
        "net_charge_off_rate": QUARTERS_A_YEAR * ratio(np.nansum(lost, axis=1), held, np.nan),
    }


def capital_base(filings: RecentAccounts) -> Array:
    """Total capital, as in the guidance; failing that, tier 1 capital or equity plus allowance."""
    position = Position.of(filings, Assumptions())
    instead = position.tier1_capital + np.nan_to_num(position.allowance)
    return np.where(np.isnan(position.total_capital), instead, position.total_capital)


def _concentrations(filings: RecentAccounts) -> dict[str, Array]:
    """Where owner-occupied property is not reported apart, it is counted, as an upper bound."""
    by_type = {name: filings.history(column(name, "loans")) for name in list(LOAN_TYPES)[:3]}
    investment = filings.history("non_owner_occupied")
    shown = np.isfinite(investment[:, -1:])
    property_loans = (
        by_type["construction"]
        + np.nan_to_num(by_type["multifamily"])
        + np.where(shown, investment, by_type["commercial_real_estate"])
        + np.nan_to_num(filings.history("unsecured_property_loans"))
    )
    base = capital_base(filings)

    def of_capital(amounts: Array) -> Array:
        return ratio(amounts, base, np.where((base <= 0) & (amounts > 0), np.inf, np.nan))

    construction, everything = map(
        of_capital, (by_type["construction"][:, -1], property_loans[:, -1])
    )
    before = property_loans[:, -1 - rules.GROWTH_QUARTERS]
    growth = ratio(property_loans[:, -1], before, np.nan) - 1
    return {
        "construction_to_capital": construction,
        "property_to_capital": everything,
        "property_growth": growth,
        "property_is_upper_bound": ~shown[:, 0],
        "construction_flag": construction >= rules.CONSTRUCTION_LIMIT,
        "property_flag": (everything >= rules.PROPERTY_LIMIT) & (growth >= rules.PROPERTY_GROWTH),
    }
