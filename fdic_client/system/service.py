"""Every bank's reports from the FDIC's service, stored a quarter and a loan type at a time."""

from collections.abc import Callable
from datetime import timedelta

import pandas as pd

from estimation.errors import InputError, SourceError
from estimation.periods import parse_period
from fdic_client import settings
from fdic_client.api.bankfind import SOURCE, BankFind
from fdic_client.call_reports.cleaning import FIRST_YEAR_OF_30_89
from fdic_client.call_reports.fields import report_dates
from fdic_client.categories import API_FIELDS, CALL_REPORT_ITEMS, category_label, require_category
from fdic_client.system.panel import panel_fields
from fdic_client.system.store import Shelf, StoredSystem, digest, systems_folder


def first_quarter(category: str = "total") -> pd.Period:
    """Where the service's arrears for a loan type become complete."""
    year = max(FIRST_YEAR_OF_30_89, API_FIELDS[_known(category)].first_year)
    return pd.Period(year=year, quarter=1, freq="Q")


def service_system(category: str = "total") -> StoredSystem | None:
    """What has been loaded so far, if anything has. It needs no network."""
    shelf = _shelf(category)
    return shelf.system(SOURCE) if shelf.parts() else None


def stored_service(category: str = "total") -> StoredSystem:
    """The same, or a refusal that says how to load it."""
    if system := service_system(category):
        return system
    raise SourceError(
        f"No reports on '{category_label(_known(category))}' are stored from {SOURCE} yet; load "
        "them in the watch list's sidebar, or run 'rollwatch screen --api' with the network on."
    )


def load_from_service(
    category: str = "total",
    since: object = None,
    progress: Callable[[float], None] | None = None,
    *,
    again: bool = False,
) -> list[pd.Period]:
    """Fetch the quarters that the store lacks, and return them.

    The newest come first, so a load that stops early leaves a history fit to screen. A stored
    quarter is fetched anew if its number of filers has changed, or ``again`` is set.
    """
    category, client = _known(category), BankFind(fresh_for=timedelta(0))
    first = first_quarter(category) if since is None else parse_period(since).asfreq("Q", "start")
    client.transport.require_reachable()
    published = client.quarters()
    if first > published.index[-1]:
        raise InputError(
            f"The FDIC's latest quarter is {published.index[-1]}; start there or earlier."
        )
    filers, shelf = published[published.index >= first].iloc[::-1], _shelf(category)
    wanted = [
        (quarter, date, digest(int(count), panel_fields(category)))
        for (quarter, count), date in zip(filers.items(), report_dates(filers.index), strict=True)
    ]
    missing = [(quarter, *part) for quarter, *part in wanted if again or not shelf.holds(*part)]
    also = [name for name in panel_fields(category) if name not in CALL_REPORT_ITEMS]
    for done, (quarter, date, stamp) in enumerate(missing, start=1):
        shelf.put(date, stamp, client.quarter(quarter, ("total", category), also=also))
        if progress:
            progress(done / len(missing))
    return [quarter for quarter, _, _ in missing]


def _known(category: str) -> str:
    return require_category(category, API_FIELDS, "The FDIC's service")


def _shelf(category: str) -> Shelf:
    return Shelf(systems_folder() / f"service-{digest(settings.fdic_url())}-{_known(category)}")
