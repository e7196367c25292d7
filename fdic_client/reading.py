"""Any supported file, recognised by its content, as a book."""

from dataclasses import replace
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
from fdic_client.call_reports.workbook import read_workbook
from fdic_client.recognition import Contents, Publisher
from fdic_client.system.ffiec import read_ffiec
from fdic_client.tables import Source, source_name
from fdic_client.tables.archives import table_file

if TYPE_CHECKING:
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
    number, contents = _certificate(cert), Contents(path)
    if mapping is not None:
        from fdic_client.own_files import read_own_file

        return read_own_file(contents.file, category, number, mapping)
    if contents.publisher is None:
        return contents.own_book(category, number)
    if contents.publisher == "workbook":
        if number is not None:
            raise InputError(
                "The FDIC's workbook holds industry totals, not single banks; leave out the "
                "certificate number, or give a file of banks' reports."
            )
        return read_workbook(table_file(contents.file)).book(category)
    table, doubts = _reports(contents)
    name = source_name(path)
    if number is None and table["CERT"].nunique() > 1:
        book = summed_book(table, category, source=name)
        return replace(book, doubts=(*doubts, *book.doubts))
    if number is not None:
        is_unnumbered = (table["CERT"] == UNNUMBERED).all()
        table = table.assign(CERT=number) if is_unnumbered else table[table["CERT"] == number]
        if table.empty:
            raise no_such_bank(number, name)
    return Filings(table, name, doubts=doubts).book(category)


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
