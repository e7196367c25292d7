"""Real banks' accounts, split into those that set the bank model's constants and those that judge
it, and what became of them."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks import DATA
from benchmarks.samples import REMAINDERS, workbook
from estimation import Portfolio
from estimation.bank.recent import RecentAccounts
from estimation.bank.response import IndustryResponse
from estimation.result import Array
from estimation.stress.economy import Economy
from fdic_client.call_reports.accounts import bank_accounts
from fdic_client.macro import read_macro
from fdic_client.reading import read_call_reports

WHOLE_BANK = DATA.parent / "whole-bank"
PANEL, CALL_REPORTS = "banks-2001-2023.parquet", "call-reports"
QUARTERS = 8


@cache
def reports(source: str) -> pd.DataFrame:
    return read_call_reports(WHOLE_BANK / source)


@cache
def accounts(source: str, part: str) -> pd.DataFrame:
    """The insured banks of one part of the panel or of the call reports."""
    table = reports(source)
    found = bank_accounts(table[table["CERT"] % 4 == REMAINDERS[part]])
    return found[found["insured"]]


@cache
def industry() -> pd.DataFrame:
    return workbook().accounts()


@cache
def macro_history() -> pd.DataFrame:
    return read_macro(next(DATA.glob("fed/*Historic*.csv")))


def what_followed(origin: pd.Period) -> tuple[IndustryResponse, pd.DataFrame]:
    """The industry's response as of a quarter, and the economy that came after it."""
    economy = Economy.at(origin, macro_history(), "total")
    return IndustryResponse.of(economy), macro_history().loc[origin + 1 :, economy.variables][:13]


def ahead(
    table: pd.DataFrame, filings: RecentAccounts, name: str, quarters: int = QUARTERS
) -> Array:
    """(quarter, bank): a column in the quarters after these filings; NaN once a bank is gone."""
    age = table["period"].array.asi8 - filings.period.ordinal
    bank = filings.latest.index.get_indexer(table["cert"])
    kept = (age > 0) & (age <= quarters) & (bank >= 0)
    values = np.full((quarters, len(filings.latest)), np.nan)
    if name in table:
        values[age[kept] - 1, bank[kept]] = table[name].to_numpy(float)[kept]
    return values


def additions_ahead(table: pd.DataFrame, filings: RecentAccounts) -> Array:
    """The additions to nonaccrual in the year after a year-end, by the banks' call reports."""
    calls = reports(CALL_REPORTS)
    year = calls[(calls["REPDTE"] // 10_000 == filings.period.year + 1)]
    added = bank_accounts(year[year["CERT"].isin(table["cert"])]).groupby("cert")
    if "nonaccrual_additions" not in added.obj:
        return np.full(len(filings.latest), np.nan)
    sums = added["nonaccrual_additions"].sum(min_count=2).where(added.size() == 4)
    return sums.reindex(filings.latest.index).to_numpy()


class Lender(NamedTuple):
    """A Farm Credit association's totals, and the same with its reported flows."""

    number: int
    totals: pd.DataFrame
    with_flows: pd.DataFrame


@cache
def farm_credit(part: str, least_quarters: int = 12) -> list[Lender]:
    """Associations go to the two parts in turn, in order of their numbers."""
    table = pd.read_parquet(WHOLE_BANK / "farm-credit.parquet")
    states = ["current", "past_due_30_89", "past_due_90", "nonaccrual"]
    table[[*states, "charge_offs"]] = table[[*states, "charge_offs"]].clip(lower=0)
    lenders = [
        Lender(
            int(number),
            rows[["period", *states, "charge_offs", "recoveries"]],
            rows.drop(columns=["lender", "name", "state"]),
        )
        for number, rows in table.groupby("lender")
        if len(rows) >= least_quarters and rows["nonaccrual_opening"].sum() > 0
    ]
    return lenders[REMAINDERS[part] // 2 :: 2]


def counted_rates(lender: Lender) -> dict[str, float]:
    """Quarterly shares of noncurrent loans that left each way, and of accruing loans that came."""
    book = Portfolio.from_frame(lender.with_flows)
    opening = book.merged().stocks.shift()[book.usable].sum()
    flows = book.to_frame().filter(like="nonaccrual_")[book.usable].sum()
    left = flows / opening["noncurrent"]
    return {
        "cured": left["nonaccrual_cured"],
        "repaid": left["nonaccrual_repaid"] + left["nonaccrual_foreclosed"],
        "charged_off": left["nonaccrual_charged_off"],
        "entered": flows["nonaccrual_additions"] / opening.drop("noncurrent").sum(),
    }
