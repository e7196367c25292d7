"""Any supported file, recognised by its content, as a book."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from estimation.errors import InputError
from estimation.portfolio import Portfolio
from fdic_client.call_reports.books import no_such_bank, summed_book
from fdic_client.call_reports.cleaning import bank_details
from fdic_client.call_reports.exports import Export, checked_export
from fdic_client.call_reports.fields import UNNUMBERED, standard_table
from fdic_client.call_reports.filings import Filings
from fdic_client.call_reports.names import certificate_in
from fdic_client.call_reports.workbook import Workbook, read_workbook
from fdic_client.recognition import Contents, Publisher
from fdic_client.system.ffiec import read_ffiec
from fdic_client.tables import Source, source_name
from fdic_client.tables.archives import table_file

if TYPE_CHECKING:
    from estimation.bank import Bank
    from fdic_client.own_files import ColumnMapping


def read_portfolio(
    path: Source,
    category: str = "total",
    cert: int | None = None,
    *,
    mapping: "ColumnMapping | None" = None,
) -> Portfolio:
    """A loan book's whole history, cleaned, with a note on each repair.

    ``path`` is the FDIC's Quarterly Banking Profile workbook, a table in the API's field names,
    the FFIEC's bulk zips, your own table of balances by state, or firms' earnings and interest by
    year. From a file of many banks, ``cert`` picks one by its FDIC certificate number; without
    it, the insured ones are summed. ``mapping`` corrects how your own table is read.
    """
    return BookFile(path, cert, mapping).book(category)


def read_bank(
    path: Source, cert: int | None = None, *, mapping: "ColumnMapping | None" = None
) -> "Bank":
    """A whole bank, from any file that ``read_portfolio`` takes: its loan types, allowance,
    capital and earnings, as far as the file has them. Without ``cert``, the file's total."""
    return BookFile(path, cert, mapping).bank()


class BookFile:
    """A file, read once for whatever is asked of it. The arguments are ``read_portfolio``'s."""

    def __init__(
        self, path: Source, cert: int | None = None, mapping: "ColumnMapping | None" = None
    ) -> None:
        self._cert, self._mapping = _certificate(cert), mapping
        self._contents, self._name = Contents(path), source_name(path)
        self._publisher = None if mapping else self._contents.publisher

    def book(self, category: str = "total") -> Portfolio:
        if self._mapping is not None:
            from fdic_client.own_files import read_own_file

            return read_own_file(self._contents.file, category, self._cert, self._mapping)
        if self._publisher is None:
            return self._contents.own_book(category, self._cert)
        if self._publisher == "workbook":
            return self._workbook.book(category)
        rows, doubts = self._rows, self._export.doubts
        if rows["CERT"].nunique() > 1:
            book = summed_book(rows, category, source=self._name)
            return replace(book, doubts=(*doubts, *book.doubts))
        return Filings(rows, self._name, doubts=doubts).book(category)

    def bank(self) -> "Bank":
        from estimation.bank import Bank
        from fdic_client.call_reports.accounts import accounts_behind

        if self._publisher is None:
            return Bank.of(self.book())
        if self._publisher == "workbook":
            return Bank(self.book(), self._workbook.accounts())
        return Bank(self.book(), accounts_behind(self._rows))

    def peers(self, quarter: pd.Period) -> pd.DataFrame | None:
        """The ``peer_table`` of the file's banks, if one of them was asked for."""
        from estimation.bank import peer_table
        from estimation.bank.record import PROVING_QUARTERS
        from fdic_client.call_reports.accounts import bank_accounts

        if self._cert is None or self._publisher in (None, "workbook"):
            return None
        table = self._export.table
        # A year more than growth looks back, since a jump in loans is judged on earlier quarters.
        recent = table[table["REPDTE"] // 10_000 >= (quarter - PROVING_QUARTERS).year - 1]
        return peer_table(bank_accounts(recent), quarter)

    @cached_property
    def _workbook(self) -> Workbook:
        if self._cert is not None:
            raise InputError(
                "The FDIC's workbook holds industry totals, not single banks; leave out the "
                "certificate number, or give a file of banks' reports."
            )
        return read_workbook(table_file(self._contents.file))

    @cached_property
    def _export(self) -> Export:
        return _reports(self._contents)

    @cached_property
    def _rows(self) -> pd.DataFrame:
        table, cert = self._export.table, self._cert
        if cert is None:
            return table
        is_unnumbered = (table["CERT"] == UNNUMBERED).all()
        rows = table.assign(CERT=cert) if is_unnumbered else table[table["CERT"] == cert]
        if rows.empty:
            raise no_such_bank(cert, self._name)
        return rows


def published_kind(source: Source) -> Publisher | None:
    """Which publisher's layout a file, or a folder of files, has; none for a user's own."""
    return Contents(source).publisher


def read_call_reports(source: Source) -> pd.DataFrame:
    """Every bank's reports in a file or folder, as a standard table."""
    return _reports(Contents(source)).table


def banks_in(source: Source) -> dict[int, str] | None:
    """A publisher's file's banks, by certificate; the workbook has none. None for an own file."""
    contents = Contents(source)
    if contents.publisher in (None, "workbook"):
        return None if contents.publisher is None else {}
    latest = _reports(contents).table.drop_duplicates("CERT", keep="last").set_index("CERT")
    names = bank_details(latest)["name"].items()
    return {cert: name if pd.notna(name) else f"Certificate {cert}" for cert, name in names}


def _reports(contents: Contents) -> Export:
    if contents.path and contents.publisher == "ffiec":
        return Export(standard_table(read_ffiec(contents.path)))
    return checked_export(contents.file)


def _certificate(cert: object) -> int | None:
    if cert is None:
        return None
    number = certificate_in(str(cert).removesuffix(".0"))
    if number is None:
        raise InputError(
            f"'{str(cert)[:40]}' is no FDIC certificate number; give a whole number such as 628."
        )
    return number
