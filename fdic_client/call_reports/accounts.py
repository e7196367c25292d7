"""A standard table as banks' accounts: every loan type beside the bank's earnings and capital."""

import numpy as np
import pandas as pd

from estimation.bank.accounts import IDENTITY, INCOME, ITEMS, column
from estimation.bank.loan_types import NAMED_TYPES
from estimation.repairs import abrupt_changes
from estimation.states import NONCURRENT, PAST_DUE_30_89, PAST_DUE_90
from fdic_client.call_reports.breaks import FIRST_YEAR_OF_AUTO
from fdic_client.call_reports.cleaning import (
    FIRST_YEAR_OF_30_89,
    Field,
    bank_details,
    calendar,
    field_reader,
    loan_type_figures,
)
from fdic_client.call_reports.flows import split_year_to_date
from fdic_client.call_reports.memoranda import reported_items
from fdic_client.call_reports.sums import FLOW_COVERAGE, STOCK_COVERAGE
from fdic_client.categories import (
    API_FIELDS,
    CALL_REPORT_ITEMS,
    SUBSTITUTE_FIELDS,
    categories_among,
    fields_for,
)

_MEMORANDUM_BALANCES = ("LNRENROT", "LNRELOC", "LNRERSF2")
ACCOUNT_FIELDS = (
    *fields_for("total", *NAMED_TYPES),
    *SUBSTITUTE_FIELDS,
    *CALL_REPORT_ITEMS,
    *_MEMORANDUM_BALANCES,
)
_FIRST_YEAR_WITHOUT_WEIGHTS = 2020
_CLEANED_AS = ("loans", PAST_DUE_30_89, PAST_DUE_90, NONCURRENT, "net_charge_offs")


def bank_accounts(table: pd.DataFrame) -> pd.DataFrame:
    """The accounts of every row of a standard table, each from that row and earlier ones."""
    field, (period, follows) = field_reader(table), calendar(table)
    with_arrears = categories_among(table.columns)
    total = loan_type_figures(table, "total", period, follows)
    columns = _named("total", total)
    for name in NAMED_TYPES:
        if name in with_arrears:
            columns |= _named(name, loan_type_figures(table, name, period, follows))
        columns[column(name, "loans")] = _balance(field, name, table["REPDTE"] // 10_000)
    memoranda = reported_items(field, period, follows)
    del memoranda["nonaccrual_sold"]
    figures = {
        **columns,
        **memoranda,
        "gnma_past_due": field("P3GTYGNM"),
        "gnma_noncurrent": field("P9GTYGNM") + field("NAGTYGNM"),
        "recoveries": total["recoveries"],
        **_income(field, period, follows),
        **_balances(field),
    }
    return pd.DataFrame(
        {
            "cert": table["CERT"],
            "period": period,
            **bank_details(table),
            "city": table.get("CITY"),
            "is_jump": abrupt_changes(total["loans"], field("ASSET"), total["loans"], follows)[
                "merger"
            ],
            **{name: values for name, values in figures.items() if values.notna().any()},
        },
        copy=False,
    )


def accounts_behind(reports: pd.DataFrame, is_sum: bool = False) -> pd.DataFrame:
    """One bank's accounts from its reports, or a group's from those of its members. ``is_sum``
    says that the FDIC has added them up, counting what a bank does not report as zero."""
    if reports["CERT"].nunique() > 1:
        return summed_accounts(bank_accounts(reports[bank_details(reports)["insured"]]))
    if is_sum:
        year = reports["REPDTE"] // 10_000
        # Banks on the community bank leverage ratio report neither of these.
        partial = reports.filter(["RWAJT", "RBC"]).where(year < _FIRST_YEAR_WITHOUT_WEIGHTS)
        reports = reports.assign(**partial).drop(
            columns=["RBCRWAJ", "RBC1AAJ", "RBCT2"], errors="ignore"
        )
        reports = reports[year >= min(FIRST_YEAR_OF_30_89, year.max())]
    return bank_accounts(reports)


def summed_accounts(accounts: pd.DataFrame) -> pd.DataFrame:
    """Banks' accounts added up by quarter. A figure is scaled up for the banks that lack it,
    and is missing if they hold too many of the loans."""
    accounts = accounts[accounts[column("total", "noncurrent")].notna()]
    position, periods = pd.factorize(accounts["period"], sort=True)
    everything = accounts[column("total", "loans")].to_numpy()
    trusted = ~accounts["is_jump"].to_numpy()
    sums = {}
    unsummed = ["cert", "period", "is_jump", "insured", "bank_class", "under_cecl", *IDENTITY]
    for name, values in accounts.drop(columns=unsummed, errors="ignore").items():
        kind, _, item = str(name).rpartition(":")
        is_flow = item in ("net_charge_offs", "recoveries", *INCOME)
        known = values.notna().to_numpy() & (trusted | (not is_flow))
        weights = everything
        if kind and item != "loans":
            weights = np.nan_to_num(accounts[column(kind, "loans")].to_numpy())
        covered, whole, added = (
            pd.Series(np.bincount(position, part, len(periods)))
            for part in (weights * known, weights, np.where(known, values, 0))
        )
        share = covered / whole
        sums[name] = (added / share).where(share >= (FLOW_COVERAGE if is_flow else STOCK_COVERAGE))
    return pd.DataFrame(sums).assign(cert=0, period=periods, is_jump=False)


def _named(loan_type: str, figures: dict[str, pd.Series]) -> dict[str, pd.Series]:
    # A source that gives gross charge-offs alone overstates the loss by the recoveries.
    net = figures["net_charge_offs"].fillna(figures["charge_offs"])
    figures = figures | {"net_charge_offs": net}
    return {column(loan_type, i): figures[n] for i, n in zip(ITEMS, _CLEANED_AS, strict=True)}


def _balance(field: Field, loan_type: str, year: pd.Series) -> pd.Series:
    balance = field(API_FIELDS[loan_type].balance)
    auto = field("LNAUTO").where(year >= FIRST_YEAR_OF_AUTO)
    if loan_type == "other_consumer":
        rest = field("LNCON") - field("LNCRCD").fillna(0) - auto.fillna(0)
        return rest.fillna(balance).clip(lower=0)
    return (auto if loan_type == "auto" else balance).clip(lower=0)


def _income(field: Field, period: pd.Series, follows: pd.Series) -> dict[str, pd.Series]:
    net, provisions = field("NETINC"), field("ELNATR")
    margin = field("NIM").fillna(field("INTINC") - field("EINTEXP"))
    earned = margin + field("NONII") - field("NONIX")
    so_far = (
        earned.fillna(net + provisions + field("ITAX").fillna(0)),
        net,
        # Without the tax itself, it is what lies between earnings and net income.
        field("ITAX").fillna(earned - provisions - net),
        field("EQCDIV"),
    )
    quarters = period.array.asi8 % 4 + 1
    return {
        name: split_year_to_date(values, period, follows).fillna(values / quarters)
        for name, values in zip(INCOME, so_far, strict=True)
    }


def _balances(field: Field) -> dict[str, pd.Series]:
    """Zeros that mean "not reported" are missing, as for risk-weighted assets from 2020."""

    def given(name: str) -> pd.Series:
        return field(name).mask(field(name) == 0)

    leverage, total_ratio = given("RBC1AAJ") / 100, given("RBCRWAJ") / 100
    tier1 = given("RBCT1J").fillna(given("RBCT1")).fillna(leverage * given("ASSET"))
    total = given("RBC").fillna(tier1 + field("RBCT2"))
    weighted = given("RWAJT").fillna(total / total_ratio)
    # Only the call reports themselves show whether a bank has made the CECL election.
    has_capital_schedule = field("A247").notna() & field("AVASSETJ").notna()
    return {
        "total_assets": given("ASSET"),
        "leverage_assets": given("AVASSETJ").fillna(tier1 / leverage),
        "risk_weighted_assets": weighted.where(weighted > 0),
        "foreclosed_property": field("ORE").clip(lower=0),
        "allowance": field("LNATRES"),
        "equity": field("EQ"),
        "tier1_capital": tier1,
        "common_equity_tier1": given("RBCT1C"),
        "total_capital": total,
        "non_owner_occupied": field("LNRENROT"),
        "unsecured_property_loans": field("LNCOMRE"),
        "junior_liens": field("LNRELOC") + field("LNRERSF2"),
        "under_cecl": field("JJ29").notna().astype(float).where(has_capital_schedule),
    }
