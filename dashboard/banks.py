"""From an analysis to its bank: the one path that the review, stress test and overview take."""

from contextlib import suppress
from typing import Any

import pandas as pd

from dashboard.analysis import Analysis
from dashboard.analysis.bank import BankSettings
from dashboard.cache import cached
from dashboard.inputs import catalog, input_data, input_result
from dashboard.progress import report_progress
from dashboard.results import book_id, open_book, whole_book
from estimation import InputError, Portfolio, RollwatchError
from estimation.bank import Assumptions, Bank, peer_table
from estimation.bank.peers import Peers
from estimation.bank.record import PROVING_QUARTERS
from estimation.bank.review import placed
from estimation.stress.book import in_quarters
from fdic_client.system.screens import recent_accounts
from fdic_client.system.store import StoredSystem


def assumptions_of(analysis: Analysis) -> Assumptions:
    return Assumptions(**{name: getattr(analysis, name) for name in BankSettings.model_fields})


def all_loans(analysis: Analysis) -> Analysis:
    """The same book's total loans, if its source has them."""
    with suppress(RollwatchError):
        whole_book(total := analysis.changed(category="total"))
        return total
    return analysis


def as_reviewed(analysis: Analysis) -> Analysis:
    """All its loans, with the stress settings under which a test has a whole bank's review."""
    return all_loans(analysis).changed(sensitivities="blend", recovery_rate=None)


def bank_of(analysis: Analysis) -> Bank | None:
    """The bank behind the book, from the window's start; None if the book is all there is."""
    book = book_id(analysis)

    def load() -> pd.DataFrame:
        if (accounts := catalog().accounts(book)) is None:
            raise InputError("This book is not part of a bank's reports.")
        return accounts

    try:
        total = whole_book(analysis.changed(category="total"))
        return _bank(total, input_data(analysis, f"accounts {book}", load), analysis.start)
    except RollwatchError:
        return None


@cached(64)
def _bank(book: Portfolio, accounts: pd.DataFrame, start: str | None) -> Bank:
    bank = Bank(book, accounts)
    return bank.since(start) if start else bank


def book_figures(analysis: Analysis) -> dict[str, Any]:
    """The review's PD, LGD and losses for the analyst's book, be it the bank or one loan type."""
    book = in_quarters(open_book(analysis))
    _, banks, row = _placed(book, bank_of(analysis), assumptions_of(analysis))
    figures = banks.figures(by_type=row is not None).items()
    return {name: values[0] if row is None else values[0, row] for name, values in figures}


_placed = cached(64)(placed)


def bank_peers(analysis: Analysis, bank: Bank, quarter: pd.Period) -> Peers | None:
    """Among the banks of the source that gives this bank's figures, if that holds enough."""
    if bank.cert is None:
        return None

    def load() -> pd.DataFrame:
        source = catalog().system_for(book_id(analysis), "total", quarter)
        return system_peers(catalog().system(source, "total", report_progress), quarter)

    try:
        table = input_result(analysis, f"peer ratios {book_id(analysis)} {quarter}", load)
    except RollwatchError:
        return None
    return Peers.of(table, bank.cert)


@cached(8)
def system_peers(system: StoredSystem, quarter: pd.Period) -> pd.DataFrame:
    if quarter not in system.quarters:
        raise InputError(f"There are no reports for {quarter} in {system.source}.")
    return peer_table(recent_accounts(system, quarter, PROVING_QUARTERS + 1), quarter)
