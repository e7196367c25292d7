"""Series fetched from FRED as its download button gives them. No key is needed.

Each is kept in the store for a day, and for as long as FRED cannot be reached.
"""

import os
import re
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pandas as pd

from estimation.errors import InputError, SourceError
from fdic_client import settings, web
from fdic_client.macro.reading import joined, read_macro
from fdic_client.store import write_atomically
from fdic_client.tables import DataFile

DEFAULT_FRED_URL = "https://fred.stlouisfed.org"
USUAL_SERIES = ("GDPC1", "UNRATE", "USSTHPI", "BOGZ1FL075035503Q")
SERIES_ID = r"[A-Za-z0-9_]{1,40}"

_FRESH_FOR = timedelta(days=1)
_PAUSES = (0.0, 0.6)
_REPLY_SECONDS = 20
_MAX_BYTES = 10_000_000
_REST_SECONDS = 60
# A page reruns at every click, and must not wait out a time-out each time.
_unreachable_until: dict[str, float] = {}


def fred_url() -> str:
    """FRED's address, or a mirror's (ROLLWATCH_FRED_URL)."""
    return (os.environ.get("ROLLWATCH_FRED_URL", "").strip() or DEFAULT_FRED_URL).rstrip("/")


def fetch_series(series_id: str) -> pd.DataFrame:
    """One series, by quarter."""
    series_id = _checked(series_id)
    path = settings.home() / "fred" / "v1" / f"{series_id}.csv"
    kept = None
    with suppress(OSError, InputError):
        kept = web.Copy(read_macro(path), datetime.fromtimestamp(path.stat().st_mtime, UTC))

    def refresh() -> pd.DataFrame:
        content = _download(series_id)
        table = _read(series_id, content)
        with suppress(SourceError):
            write_atomically(path, content)
        return table

    return web.fresh_or_kept(kept, _FRESH_FOR, refresh)[0]


def download_series(series_id: str) -> pd.DataFrame:
    """One series from FRED itself: no kept copy is read or written."""
    series_id = _checked(series_id)
    return _read(series_id, _download(series_id))


def fetch_history() -> pd.DataFrame:
    """Growth, unemployment and property prices, or as many of them as FRED gives."""
    tables, refusals = [], []
    for series_id in USUAL_SERIES:
        try:
            tables.append(fetch_series(series_id))
        except (SourceError, InputError) as refusal:
            refusals.append(refusal)
    if not tables:
        raise refusals[0]
    return joined(tables)


def _checked(series_id: str) -> str:
    if not re.fullmatch(SERIES_ID, series_id):
        raise InputError(f"'{series_id[:40]}' is not a FRED series id; write one like UNRATE.")
    return series_id.upper()


def _read(series_id: str, content: bytes) -> pd.DataFrame:
    return read_macro(DataFile(f"FRED's series {series_id}", content))


def _download(series_id: str) -> bytes:
    instead = "download the series as a CSV file and give that instead"
    if settings.offline():
        raise SourceError(f"Rollwatch is set to work offline, so FRED is not asked; {instead}.")
    unreachable = SourceError(f"FRED cannot be reached; try again in a minute, or {instead}.")
    url = fred_url()
    if time.monotonic() < _unreachable_until.get(url, 0):
        raise unreachable
    patience = web.Patience(_PAUSES, _REPLY_SECONDS, _MAX_BYTES, follows_redirects=False)
    try:
        status, body = web.fetch(
            f"{url}/graph/fredgraph.csv", {"id": series_id}, patience, web.Pace()
        )
        if status in (400, 404):
            raise SourceError(f"FRED has no series '{series_id}'; check its id.")
        if status == 200 and not body.lstrip().startswith(b"<"):
            return body
    except web.NoReplyError as error:
        if str(error) == web.TOO_LARGE:
            raise SourceError(f"FRED's series {series_id} is too large; {instead}.") from None
    _unreachable_until[url] = time.monotonic() + _REST_SECONDS
    raise unreachable
