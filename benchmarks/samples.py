"""The real books behind the flow model's evidence, split into those that set its coefficients and
those held out to judge it."""

from functools import cache

import numpy as np
import pandas as pd

from benchmarks import DATA
from estimation import Portfolio, RollwatchError
from fdic_client.call_reports.books import bank_book, summed_book
from fdic_client.call_reports.exports import read_export
from fdic_client.call_reports.groups import GROUPS, STATE_GROUPS, asset_band
from fdic_client.call_reports.workbook import Workbook, read_workbook

TUNING, HELD_OUT = "tuning", "held out"

LOAN_TYPES = {
    TUNING: ("construction", "farmland", "commercial_industrial", "credit_card"),
    HELD_OUT: (
        "total",
        "residential",
        "multifamily",
        "commercial_real_estate",
        "agricultural",
        "auto",
        "other_consumer",
    ),
}
# Smaller series of the workbook, which add variety to the tuning.
MINOR_LOAN_TYPES = (
    "home_equity",
    "junior_lien",
    "leases",
    "other",
    "foreign_real_estate",
    "domestic_commercial_industrial",
)

_LEAST_STATE_TRANSITIONS = 60
# The panel holds odd certificate numbers, so their remainders on division by four halve it.
REMAINDERS = {TUNING: 1, HELD_OUT: 3}


def loan_type(category: str, start: str = "1991Q1") -> Portfolio:
    return workbook().book(category).between(start)


def states(part: str) -> list[Portfolio]:
    """The panel summed by state. States go to the two parts in turn, in order of their codes."""
    books = [group_total(key) for key in sorted(group.key for group in STATE_GROUPS)]
    long = [book for book in books if book and book.usable.sum() > _LEAST_STATE_TRANSITIONS]
    return long[part == HELD_OUT :: 2]


def banks(part: str, count: int, reported_in: int | None = None) -> dict[int, Portfolio]:
    """A seeded sample of that part's insured banks by certificate, each with its whole history."""
    table = _panel()
    chosen = (table["CERT"] % 4 == REMAINDERS[part]) & ~table["BKCLASS"].isin(("NC", "OI"))
    if reported_in is not None:
        chosen &= table["REPDTE"] // 10_000 == reported_in
    books = {}
    for cert in np.random.default_rng(0).permutation(table["CERT"][chosen].unique()):
        try:
            books[int(cert)] = bank_book(_rows_of(cert), cert, source="the panel")
        except RollwatchError:
            continue
        if len(books) == count:
            break
    return books


def peers(cert: int, group: str, year: int) -> Portfolio | None:
    """The industry, or the bank's state or asset band as it stood at the start of that year."""
    if group == "industry":
        return _industry()
    rows = _rows_of(cert)
    then = rows.iloc[max(np.searchsorted(rows["REPDTE"], year * 10_000) - 1, 0)]
    band = asset_band(then["ASSET"])
    return group_total(then["STALP"] if group == "state" else band and band.key)


@cache
def group_total(key: str | None) -> Portfolio | None:
    if key not in GROUPS:
        return None
    try:
        return summed_book(_panel(), group=GROUPS[key], source="the panel")
    except RollwatchError:
        return None


def _rows_of(cert: int) -> pd.DataFrame:
    first, last = np.searchsorted(_panel()["CERT"], [cert, cert + 1])
    return _panel().iloc[first:last]


@cache
def _industry() -> Portfolio:
    return loan_type("total")


@cache
def workbook() -> Workbook:
    return read_workbook(DATA / "fdic" / "qbp-time-series-2025q4.xlsx")


@cache
def _panel() -> pd.DataFrame:
    return read_export(DATA / "fdic" / "banks-2001-2023.parquet")
