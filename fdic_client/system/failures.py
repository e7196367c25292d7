"""Lists of failed banks: the FDIC's failed-bank file, or an export of the API's failures."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from estimation.errors import InputError, RollwatchError
from fdic_client.call_reports.saved_replies import SavedReplies
from fdic_client.tables import Source, held, peek_columns, read_table
from fdic_client.tables.table import name_key

_CERT = ("cert", "certificate", "certificate number", "FDIC cert", "FDIC certificate number")
_API_DATE = "FAILDATE"
_DATE = (_API_DATE, "closing date", "failure date", "date closed", "effective date")
# Call reports with a date of failure beside them are not a list of all failures.
_REPORT_DATE = "REPDTE"


def is_failure_list(source: Source) -> bool:
    try:
        headings = peek_columns(source)
    except RollwatchError:
        return False

    def has(names: Iterable[str]) -> bool:
        return not set(map(name_key, names)).isdisjoint(map(name_key, headings))

    return has(_CERT) and has(_DATE) and not has([_REPORT_DATE])


def read_failures(source: Source) -> pd.DataFrame:
    """``cert`` and ``fail_date``, oldest first. A bank that was only assisted did not fail."""
    source, replies = held(source), SavedReplies()
    table = read_table(source)
    cert, date = table.find(*_CERT), table.find(*_DATE)
    if cert is None or date is None:
        raise InputError(
            f"{table.name} is not a list of failed banks; give one with the columns Cert and "
            "Closing Date, as the FDIC publishes it."
        )
    replies.add(source, len(table))
    if replies.doubts:
        # A bank that is missing from the list would count as one that survived.
        raise InputError(replies.doubts[0].text)
    if kind := table.find("RESTYPE"):
        table = table.select(table.texts(kind).str.upper() != "ASSISTANCE")
    # The earliest failures have no certificate number.
    table = table.select(table.numbers(cert).notna() & (table.texts(date) != ""))
    if not len(table):
        raise InputError(f"{table.name} lists no failure with a certificate number and a date.")
    if date == _API_DATE:
        table = replace(table, day_first=False)
    failures = pd.DataFrame(
        {"cert": table.numbers(cert).astype("int64"), "fail_date": table.dates(date)}
    )
    return failures.sort_values(["fail_date", "cert"], ignore_index=True)
