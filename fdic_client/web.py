"""Requests to the FDIC and to FRED: time limits, retries, pauses, and the use of a kept copy.

No error raised here holds an address, since an address may hold a key.
"""

import logging
import re
import time
from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from estimation.errors import RollwatchError

if TYPE_CHECKING:
    from urllib3.util import Retry

T = TypeVar("T")
Query = Mapping[str, str | int]

CONNECT_SECONDS = 4.0
# A wait longer than this is reported instead of sat through.
LONGEST_WAIT = 30.0
NO_ANSWER, NO_ADDRESS, TOO_LARGE = "does not answer", "is no web address", "sent too large a reply"

_KEY_IN_ADDRESS = re.compile(r"api_key=[^&\s'\")]*")


class Reply(NamedTuple):
    status: int
    body: bytes


class Patience(NamedTuple):
    """The least ``pauses`` before each retry, and the time and size allowed to a reply."""

    pauses: tuple[float, ...]
    reply_seconds: float
    most_bytes: int
    follows_redirects: bool = True


class NoReplyError(Exception):
    """Its text ends a sentence whose subject is the service."""


class PauseError(NoReplyError):
    """The service asks for a longer pause than is worth waiting."""


class Pace:
    """When a service may next be asked. Visitors share one, so a Retry-After holds back all."""

    def __init__(self) -> None:
        self._not_before = 0.0

    def hold(self, seconds: float) -> None:
        self._not_before = max(self._not_before, time.monotonic() + seconds)

    def require_turn_within(self, seconds: float) -> None:
        if (wait := self._not_before - time.monotonic()) > seconds:
            raise PauseError(f"asks for a pause of {wait:,.0f} seconds between requests")

    def await_turn(self) -> None:
        self.require_turn_within(LONGEST_WAIT)
        time.sleep(max(self._not_before - time.monotonic(), 0))


def fetch(address: str, query: Query, patience: Patience, pace: Pace) -> Reply:
    """One reply, asked for again while the service is busy or has a passing fault."""
    import requests
    from urllib3.exceptions import HTTPError, ReadTimeoutError

    pace.await_turn()
    sent_at, body = [time.monotonic()], bytearray()
    adapter = requests.adapters.HTTPAdapter(max_retries=_retry(patience.pauses, pace, sent_at))
    try:
        with requests.Session() as session:
            session.adapters.update({"http://": adapter, "https://": adapter})
            response = session.get(
                address,
                params=query,
                timeout=(CONNECT_SECONDS, patience.reply_seconds),
                stream=True,
                allow_redirects=patience.follows_redirects,
            )
            with response:
                pace.hold(_pause_asked(response.headers))
                # read1 returns what has arrived, so a reply that trickles in meets the deadline.
                while chunk := response.raw.read1(1 << 16, decode_content=True):
                    body += chunk
                    if time.monotonic() > sent_at[-1] + patience.reply_seconds:
                        raise NoReplyError(NO_ANSWER)
                    if len(body) > patience.most_bytes:
                        raise NoReplyError(TOO_LARGE)
                return Reply(response.status_code, bytes(body))
    except (requests.Timeout, ReadTimeoutError):
        cause = NO_ANSWER
    except requests.exceptions.SSLError:
        cause = "has a certificate that this machine does not trust"
    except requests.ConnectionError:
        cause = "cannot be reached"
    except ValueError:
        cause = NO_ADDRESS
    except (requests.RequestException, HTTPError):
        cause = "sent a broken reply"
    # Raised out here because the library's error holds the address.
    raise NoReplyError(cause)


class Copy(NamedTuple, Generic[T]):
    """What a service gave, and when. ``is_as_asked`` unless another request fetched it."""

    value: T
    fetched: datetime
    is_as_asked: bool = True


def fresh_or_kept(
    kept: Copy[T] | None, fresh_for: timedelta, refresh: Callable[[], T]
) -> tuple[T, datetime | None]:
    """A copy serves while it is fresh, and after that for as long as ``refresh`` fails.

    The date is that of a copy which had to serve past its time.
    """
    if kept and kept.is_as_asked and timedelta(0) <= datetime.now(UTC) - kept.fetched < fresh_for:
        return kept.value, None
    try:
        return refresh(), None
    except RollwatchError:
        if kept is None:
            raise
        return kept.value, kept.fetched


def without_key(text: str) -> str:
    return _KEY_IN_ADDRESS.sub("api_key=hidden", text)


def _retry(pauses: tuple[float, ...], pace: Pace, sent_at: list[float]) -> "Retry":
    from urllib3.util import Retry

    class PacedRetry(Retry):
        def increment(self, *details: Any, **named: Any) -> Any:
            later = super().increment(*details, **named)
            # Left open, a refusal would be read to its end, with no limit of time or size.
            named["response"].close()
            return later

        def sleep(self, response: Any = None) -> None:
            pace.hold(max(pauses[len(self.history) - 1], _pause_asked(response.headers)))
            pace.await_turn()
            sent_at.append(time.monotonic())

    # A service that is silent or absent is not asked again: a page is waiting.
    return PacedRetry(
        total=len(pauses),
        connect=0,
        read=False,
        other=0,
        status_forcelist=(429, *range(500, 600)),
        raise_on_status=False,
        respect_retry_after_header=False,
    )


def _pause_asked(headers: Mapping[str, str]) -> float:
    from urllib3.exceptions import InvalidHeader
    from urllib3.util import Retry

    try:
        return Retry().parse_retry_after(headers["Retry-After"])
    except (KeyError, InvalidHeader):
        # The FDIC's allowance of requests appears to be renewed each second.
        return float(headers.get("x-ratelimit-remaining") == "0")


class _HideKey(logging.Filter):
    """urllib3 logs whole addresses, and the FDIC documents its key only as a query parameter."""

    def filter(self, record: logging.LogRecord) -> bool:
        if "api_key=" in (message := record.getMessage()):
            record.msg, record.args = without_key(message), None
        return True


for _name in ("connectionpool", "connection", "poolmanager", "util.retry"):
    logging.getLogger(f"urllib3.{_name}").addFilter(_HideKey())
