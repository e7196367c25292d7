"""Why a listed bank has no figures for a quarter. Where the sources cannot tell, it says so."""

from collections.abc import Collection, Sequence
from contextlib import suppress

import pandas as pd

from estimation.errors import SourceError
from fdic_client import settings
from fdic_client.api.bankfind import BankFind
from fdic_client.api.paging import all_records
from fdic_client.call_reports.fields import quarters_of
from fdic_client.catalog.source import Recall

FAILED, MERGED, CLOSED, NOT_FILED = "Failed", "Merged", "Closed", "Has not filed"
STOPPED, NO_REPORT, NO_LOANS, UNKNOWN = "Stopped filing", "No report", "No loans", "Not found"

_recall = Recall(256)


def usual_quarter(reports: pd.DataFrame) -> pd.Period:
    """The latest quarter that the sources of at least half of these banks reach."""
    reach = reports.groupby("CERT")["reach"].max().sort_values(ignore_index=True)
    return quarters_of(reach)[len(reach) // 2]


def absences(
    certs: Sequence[int],
    reports: pd.DataFrame,
    quarter: pd.Period,
    failures: pd.DataFrame,
    with_service: Collection[int] = (),
) -> pd.DataFrame:
    """A ``status`` and a sentence ``why`` for each of these banks, by certificate.

    ``reports`` is from ``reports_of``, and ``failures`` has ``cert`` and ``fail_date``. The FDIC's
    service is asked about the banks ``with_service``, since only it records mergers.
    """
    failed = failures.groupby("cert")["fail_date"].max()
    covered_to = failed.max().to_period("Q") if len(failed) else None
    rows = {}
    for cert in certs:
        own = reports[reports["CERT"] == cert]
        if cert in failed and failed[cert].to_period("Q") <= quarter + 1 and _ended(own, quarter):
            last = f"; its last report is for {quarters_of(own['REPDTE'])[-1]}" if len(own) else ""
            rows[cert] = FAILED, f"It failed on {day(failed[cert])}{last}."
        elif own.empty:
            rows[cert] = UNKNOWN, "No source here has a bank with this certificate number."
        else:
            rows[cert] = _absence(own, quarter, covered_to, cert in with_service)
    return pd.DataFrame(rows.values(), pd.Index(rows, "int64", name="cert"), ["status", "why"])


def day(date: pd.Timestamp) -> str:
    """Such as 1 May 2023."""
    return f"{date.day} {date:%B %Y}"


def _ended(own: pd.DataFrame, quarter: pd.Period) -> bool:
    return own.empty or quarters_of(own["REPDTE"])[-1] < quarter


def _absence(
    own: pd.DataFrame, quarter: pd.Period, failures_to: pd.Period | None, asks: bool
) -> tuple[str, str]:
    filed, reach = quarters_of(own["REPDTE"]), quarters_of(own["reach"])[0]
    first, last = filed[0], filed[-1]
    if quarter in filed:
        return NO_LOANS, f"Its report for {quarter} has no loans, or no usable figures for arrears."
    if quarter < first:
        return NO_REPORT, f"Its first report here is for {first}."
    if quarter < last:
        return NO_REPORT, f"The sources have its reports before and after {quarter}, but not that."
    if last == reach:
        return NO_REPORT, f"The sources that hold this bank end at {last}."
    since = f"Its last report is for {last}"
    if asks and not settings.offline():
        with suppress(SourceError):
            status, fate = _recall(_on_record, settings.fdic_url(), int(own["CERT"].iloc[0]))
            return status, f"{since}. {fate}"
    is_listed = failures_to is not None and failures_to > last
    ways = "merged or closed" if is_listed else "merged, closed or failed"
    sound = ", and it is not on the list of failures" * is_listed
    if reach == last + 1:
        unclear = f"The files cannot tell whether it is late in filing or has {ways}."
        return NOT_FILED, f"{since}{sound}. {unclear}"
    return STOPPED, f"{since}{sound}. It has probably {ways}; the files do not say which."


def _on_record(_service: str, cert: int) -> tuple[str, str]:
    client = BankFind()
    client.transport.require_reachable()
    listed = client.search(str(cert))
    if listed.empty:
        raise SourceError("The FDIC's service does not list this bank.")
    if listed["is_open"].iloc[0]:
        return NOT_FILED, "The FDIC lists it as open, so its report is late or not yet published."
    with suppress(SourceError, KeyError, ValueError, IndexError):
        deals = f"OUT_CERT:{cert} AND CHANGECODE:[221 TO 224]"
        fields = ("EFFDATE", "ACQ_CERT", "ACQ_INSTNAME")
        deal = all_records(client.transport, "history", deals, fields, "EFFDATE")[-1]
        buyer = f"{deal.get('ACQ_INSTNAME') or 'another bank'} (certificate {deal['ACQ_CERT']})"
        return MERGED, f"It merged into {buyer} on {day(pd.Timestamp(deal['EFFDATE'][:10]))}."
    when = f" in {year}" if (year := listed["closed"].iloc[0]) else ""
    return CLOSED, f"The FDIC lists it as closed{when}, and names no merger."
