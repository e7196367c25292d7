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
from fdic_client.call_reports.breaks import FIRST_YEAR_OF_AUTO, known_breaks
from fdic_client.call_reports.fields import quarters_of
from fdic_client.call_reports.flows import quarterly_flows
from fdic_client.categories import API_FIELDS, SMALL_BANK_FARM, LoanFields

UNINSURED_CLASSES = ("NC", "OI")
FIRST_YEAR_OF_30_89 = 2001

Field = Callable[[str | None], pd.Series]


def clean_panel(table: pd.DataFrame, category: str = "total") -> pd.DataFrame:
    """One loan type's stocks and quarterly flows for every row of a standard table.

    The result has the table's rows and index. ``follows`` says that the row above is the same
    bank's previous quarter, and ``left_out`` that the move from it is no real transition, because
    of a ``merger`` or sale, or a known break. The other true-or-false columns are
    the findings that ``notes.FINDINGS`` describes.
    """
    field = _field_reader(table, category)
    period = pd.Series(quarters_of(table["REPDTE"]), index=table.index)
    ordinal = pd.Series(period.array.asi8, index=table.index)
    follows = table["CERT"].diff().eq(0) & ordinal.diff().eq(1)
    year = table["REPDTE"] // 10_000

    all_loans = field("LNLSGR").fillna(field("LNLSNET") + field("LNATRES")).fillna(field("LNLS"))
    loans = all_loans if category == "total" else _balance(field, category, year)
    stocks = _stocks(field, category, loans, year)
    flows = quarterly_flows(field, API_FIELDS[category], period, follows, loans)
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
            **stocks,
            **flows,
            **changes,
            **breaks,
            "left_out": reduce(or_, breaks.values(), changes["merger"]),
        },
        copy=False,
    )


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


def _field_reader(table: pd.DataFrame, category: str) -> Field:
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
    arrears[PAST_DUE_30_89] = early.mask(early_is_false)
    for state in (PAST_DUE_90, NONACCRUAL, NONCURRENT):
        arrears[state] = arrears[state].mask(late_is_false)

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
        "impossible": impossible,
        "no_loans": loans == 0,
    }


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
