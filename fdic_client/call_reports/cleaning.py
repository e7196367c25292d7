"""Cleaning of a whole panel of call reports at once.

Each row is cleaned from itself and the same bank's earlier rows, never from a later one, so a
backtest that cuts the cleaned panel at a date sees only what was known by then.
"""

from collections.abc import Callable
from functools import reduce
from operator import or_

import numpy as np
import pandas as pd

from estimation.repairs import abrupt_changes
from estimation.states import CURRENT, NONACCRUAL, NONCURRENT, PAST_DUE_30_89, PAST_DUE_90
from fdic_client.call_reports.breaks import FIRST_YEAR_OF_AUTO, flows_have_ended, known_breaks
from fdic_client.call_reports.fields import quarters_of
from fdic_client.call_reports.flows import quarterly_flows
from fdic_client.call_reports.memoranda import reported_items
from fdic_client.categories import API_FIELDS, SMALL_BANK_FARM, LoanFields

UNINSURED_CLASSES = ("NC", "OI")
FIRST_YEAR_OF_30_89 = 2001
# Below both, a bank need not report farm arrears: assets ($ thousand), and farm loans' share.
FARM_REPORTING_ASSETS, FARM_REPORTING_SHARE = 300_000, 0.05
# These filed the Thrift Financial Report, and not a call report, until the end of that year.
THRIFT_CLASSES, LAST_YEAR_OF_THRIFT_REPORTS = ("SA", "SB", "SL"), 2011
# A smaller share of loans can be lost in a quarter with no warning, as to a fraud.
LARGEST_SUDDEN_LOSS = 0.01

Field = Callable[[str | None], pd.Series]


def clean_panel(table: pd.DataFrame, category: str = "total") -> pd.DataFrame:
    """One loan type's stocks and quarterly flows for every row of a standard table.

    The result has the table's rows and index. ``follows`` says that the row above is the same
    bank's previous quarter, and ``left_out`` that the move from it is no real transition, because
    of a ``merger`` or sale, or a known break. The other true-or-false columns are
    the findings that ``notes.FINDINGS`` describes.
    """
    field = field_reader(table, category)
    period, follows = calendar(table)
    all_loans = total_loans(field)
    figures = loan_type_figures(table, category, period, follows)
    loans = figures["loans"]
    capital = field("RBCT1J").fillna(field("RBCT1"))
    changes = abrupt_changes(all_loans, field("ASSET"), loans, follows)
    breaks = known_breaks(category, period, changes["type_growth"])
    return pd.DataFrame(
        {
            "cert": table["CERT"],
            "period": period,
            **bank_details(table),
            "assets": field("ASSET"),
            "equity": field("EQ"),
            "foreclosed": field("ORE"),
            "allowance": field("LNATRES"),
            "tier1_capital": capital.mask(capital == 0),
            "all_loans": all_loans,
            "follows": follows,
            "loans_rebuilt": (category == "total")
            & field("LNLSGR").isna()
            & (field("LNLSNET") + field("LNATRES")).notna(),
            "small_bank_fields": (category == "agricultural")
            & table.reindex(columns=SMALL_BANK_FARM.names[1:4]).notna().any(axis=1),
            **figures,
            **(reported_items(field, period, follows) if category == "total" else {}),
            **changes,
            **breaks,
            "left_out": reduce(or_, breaks.values(), changes["merger"]),
        },
        copy=False,
    )


def calendar(table: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Each row's quarter, and whether the row above is the same bank's previous quarter."""
    period = pd.Series(quarters_of(table["REPDTE"]), index=table.index)
    ordinal = pd.Series(period.array.asi8, index=table.index)
    return period, table["CERT"].diff().eq(0) & ordinal.diff().eq(1)


def total_loans(field: Field) -> pd.Series:
    return field("LNLSGR").fillna(field("LNLSNET") + field("LNATRES")).fillna(field("LNLS"))


def loan_type_figures(
    table: pd.DataFrame, category: str, period: pd.Series, follows: pd.Series
) -> dict[str, pd.Series]:
    """One loan type's balance, states and quarterly flows, with what was found in them."""
    field, year = field_reader(table, category), table["REPDTE"] // 10_000
    loans = total_loans(field) if category == "total" else _balance(field, category, year)
    stocks = _stocks(field, category, loans, year)
    flows = quarterly_flows(field, API_FIELDS[category], period, follows, loans)
    uncollected = (flows["charge_offs"] == 0) & (
        stocks["farm_unreported"] | flows_have_ended(category, period)
    )
    not_on_loans = pd.Series(False, table.index)
    if category == "total":
        not_on_loans = follows & _securities_losses(table, stocks, flows)
    for name in ("charge_offs", "recoveries", "net_charge_offs"):
        flows[name] = flows[name].mask(uncollected | not_on_loans)
    return stocks | flows | {"securities_losses": not_on_loans}


def bank_details(table: pd.DataFrame) -> dict[str, pd.Series]:
    """Each bank's ``name``, ``state`` and ``bank_class``, and whether it is ``insured``."""

    def text(name: str) -> pd.Series:
        return table[name] if name in table else pd.Series(index=table.index, dtype="str")

    return {
        "name": text("NAMEFULL").fillna(text("NAME")),
        "state": text("STALP"),
        "bank_class": text("BKCLASS"),
        "insured": ~text("BKCLASS").isin(UNINSURED_CLASSES),
    }


def field_reader(table: pd.DataFrame, category: str = "total") -> Field:
    """A function from a field's name to its figures, all missing if the table lacks it."""
    missing = pd.Series(np.nan, index=table.index)
    twins = dict(zip(API_FIELDS["agricultural"].names, SMALL_BANK_FARM.names, strict=True))

    def field(name: str | None) -> pd.Series:
        values = table.get(name, missing)
        if category == "agricultural" and twins.get(name or "") in table:
            # One or the other, never both: a bank that filled in both would count a loan twice.
            twin = table[twins[name or ""]]
            return values.mask((values.isna() | (values == 0)) & twin.notna(), twin)
        return values

    return field


def _balance(field: Field, category: str, year: pd.Series) -> pd.Series:
    reported = field(API_FIELDS[category].balance)
    if category == "other":
        # The arrears take in loans to states and, except on form 031, loans to farmers.
        farm = field("LNAG").where(field("FORM31") != 1)
        return reported + field("LNMUNI").fillna(0) + farm.fillna(0)
    if category != "other_consumer":
        return reported
    # The arrears include revolving plans, which the balance field may leave out.
    auto = field("LNAUTO").where(year >= FIRST_YEAR_OF_AUTO, 0.0)
    return (field("LNCON") - field("LNCRCD") - auto).fillna(reported)


def _stocks(field: Field, key: str, loans: pd.Series, year: pd.Series) -> dict[str, pd.Series]:
    category = API_FIELDS[key]
    arrears = _total_arrears(field) if key == "total" else _arrears(field, category)
    early, noncurrent = arrears[PAST_DUE_30_89], arrears[NONCURRENT]
    early_is_false = (early == 0) & (year < max(FIRST_YEAR_OF_30_89, category.first_year))
    late_is_false = (noncurrent == 0) & (year < category.first_year)
    unreported = _farm_unreported(field, loans, early + noncurrent) & (key == "agricultural")
    arrears[PAST_DUE_30_89] = early.mask(early_is_false | unreported)
    for state in (PAST_DUE_90, NONACCRUAL, NONCURRENT):
        arrears[state] = arrears[state].mask(late_is_false | unreported)

    balances = {CURRENT: loans - arrears[PAST_DUE_30_89] - arrears[NONCURRENT]} | {
        state: arrears[state] for state in (PAST_DUE_30_89, PAST_DUE_90, NONACCRUAL, NONCURRENT)
    }
    impossible = (loans < 0) | (noncurrent > loans)
    for values in balances.values():
        impossible |= values < 0
    return {
        "loans": loans.mask(loans < 0),
        **arrears,
        **{state: values.mask(impossible) for state, values in balances.items()},
        "false_zero": (early_is_false | late_is_false) & (loans > 0),
        "farm_unreported": unreported,
        "impossible": impossible,
        "no_loans": loans == 0,
    }


def _securities_losses(
    table: pd.DataFrame, stocks: dict[str, pd.Series], flows: dict[str, pd.Series]
) -> pd.Series:
    """Where a thrift's net charge-offs exceed the arrears and allowance of the row above.

    Its provision was for all interest-bearing assets (the FDIC's definition of ``ELNATR``), so a
    net figure that was derived from it takes in write-downs of securities.
    """
    is_thrift = bank_details(table)["bank_class"].isin(THRIFT_CLASSES) & (
        table["REPDTE"] // 10_000 <= LAST_YEAR_OF_THRIFT_REPORTS
    )
    foreseen = stocks[PAST_DUE_30_89] + stocks[NONCURRENT] + field_reader(table)("LNATRES")
    most = foreseen.clip(lower=LARGEST_SUDDEN_LOSS * stocks["loans"]).shift()
    return is_thrift & flows["net_for_gross"] & (flows["net_charge_offs"] > most)


def _farm_unreported(field: Field, farm_loans: pd.Series, arrears: pd.Series) -> pd.Series:
    """Where a bank need not report farm arrears, and shows a zero or nothing."""
    is_small = field("ASSET") < FARM_REPORTING_ASSETS
    has_few = (farm_loans > 0) & (farm_loans <= FARM_REPORTING_SHARE * total_loans(field))
    return is_small & has_few & ~(arrears > 0)


def _arrears(field: Field, category: LoanFields) -> dict[str, pd.Series]:
    late, nonaccrual = field(category.past_due_90), field(category.nonaccrual)
    return {
        PAST_DUE_30_89: field(category.past_due_30_89),
        PAST_DUE_90: late,
        NONACCRUAL: nonaccrual,
        NONCURRENT: late + nonaccrual,
    }


def _total_arrears(field: Field) -> dict[str, pd.Series]:
    """Arrears on all loans: from the loan fields, then by subtraction, then from all assets."""
    noncurrent = field("NCLNLS")
    early = field("P3LNLS").fillna(field("P3ASSET"))
    late_on_loans = field("P9LNLS").fillna(noncurrent - field("NALNLS"))
    late = late_on_loans.fillna(field("P9ASSET"))
    capped = late_on_loans.isna() & (late > noncurrent)
    late = late.mask(capped, noncurrent)
    nonaccrual_on_loans = field("NALNLS").fillna(noncurrent - late)
    nonaccrual = nonaccrual_on_loans.fillna(field("NAASSET"))
    return {
        PAST_DUE_30_89: early,
        PAST_DUE_90: late,
        NONACCRUAL: nonaccrual,
        NONCURRENT: (late + nonaccrual).fillna(noncurrent),
        "asset_arrears": (field("P3LNLS").isna() & early.notna())
        | (late_on_loans.isna() & late.notna())
        | (nonaccrual_on_loans.isna() & nonaccrual.notna()),
        "nonaccrual_derived": field("NALNLS").isna() & nonaccrual_on_loans.notna(),
        "late_capped": capped,
    }
