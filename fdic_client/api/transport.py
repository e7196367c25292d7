"""One request to BankFind, and whether the service is there. No error shows the key."""

import json
import math
import threading
import time
from typing import Any, NamedTuple
from urllib.parse import quote_plus, urlsplit

from estimation.errors import SourceError
from fdic_client import settings, web
from fdic_client.web import Query, Reply

REPLY_SECONDS = 45.0
PROBE_SECONDS = 2.0
# After a failure, requests fail at once for this long, so that no page waits for each in turn.
REST_SECONDS = 15.0
# After an answer, the service is taken to be there for this long, with no probe.
TRUSTED_SECONDS = 60.0
PAUSES = (0.3, 1.0, 2.0)
MAX_REPLY_BYTES = 200_000_000

_LATER = "try again in a few minutes, or open a file"


class ReplyPage(NamedTuple):
    """A reply's records, how many match in all, and the build of the FDIC's index behind it."""

    records: list[dict[str, Any]]
    total: int
    build: str


class Transport:
    """Shared by all of a server's visitors, so that one Retry-After holds back every one."""

    def __init__(self) -> None:
        # Why the service last failed, until it next answers.
        self.trouble: str | None = None
        self._pace = web.Pace()
        self._failed_at = self._answered_at = -math.inf

    def get(self, endpoint: str, query: Query) -> ReplyPage:
        """One page, retried while the service is busy or has a passing fault."""
        self._require_usable()
        try:
            reply = self._send(endpoint, query, PAUSES)
            if reply.status not in (400, 404, 414):
                return self._accept(reply)
        except SourceError as error:
            self._fail(error)
            raise
        # The service is up, and objects to this request alone.
        raise _refusal(reply)

    def require_reachable(self) -> None:
        """Refuse within ``PROBE_SECONDS`` if the service is not there."""
        self._require_usable()
        if time.monotonic() - self._answered_at < TRUSTED_SECONDS:
            return
        try:
            self._pace.require_turn_within(PROBE_SECONDS)
        except web.PauseError as pause:
            self.trouble = str(_no_reply(pause))
            raise SourceError(self.trouble) from None
        # No socket time-out covers the lookup of a host's name, so the limit is on a thread. It
        # runs on: a service that is merely slow is then trusted at the next try.
        probe = threading.Thread(target=self._probe, daemon=True)
        probe.start()
        probe.join(PROBE_SECONDS)
        if probe.is_alive():
            self._fail(_no_reply(web.NoReplyError(web.NO_ANSWER)))
        self._require_usable()

    def _probe(self) -> None:
        answered_before = self._answered_at
        try:
            reply = self._send("institutions", {"fields": "CERT", "limit": 1})
            if reply.status != 429:
                self._accept(reply)
        except SourceError as error:
            if self._answered_at <= answered_before:
                self._fail(error)

    def _accept(self, reply: Reply) -> ReplyPage:
        page = _page(reply)
        self.trouble, self._failed_at, self._answered_at = None, -math.inf, time.monotonic()
        return page

    def _fail(self, error: SourceError) -> None:
        self.trouble, self._failed_at, self._answered_at = str(error), time.monotonic(), -math.inf

    def _require_usable(self) -> None:
        if settings.offline():
            raise SourceError(
                "The FDIC's service is not used while ROLLWATCH_OFFLINE is set, and no copy of "
                "these data is saved; unset it, or open a file."
            )
        if time.monotonic() - self._failed_at < REST_SECONDS:
            raise SourceError(self.trouble)

    def _send(self, endpoint: str, query: Query, pauses: tuple[float, ...] = ()) -> Reply:
        key, address = settings.api_key(), f"{settings.fdic_url()}/{endpoint}"
        query = {**query, **({"api_key": key} if key else {})}
        patience = web.Patience(pauses, REPLY_SECONDS, MAX_REPLY_BYTES)
        try:
            return web.fetch(address, query, patience, self._pace)
        except web.NoReplyError as error:
            refusal = _no_reply(error)
        raise refusal


def _no_reply(error: web.NoReplyError) -> SourceError:
    if isinstance(error, web.PauseError):
        return SourceError(f"The FDIC's service {error}; try again after that, or open a file.")
    if str(error) == web.NO_ADDRESS:
        return SourceError("ROLLWATCH_FDIC_URL is not a web address; correct it or unset it.")
    return SourceError(
        f"The FDIC's service at {service_host()} {error}; check the network connection, or open "
        "a file."
    )


def service_host() -> str:
    """The service's host alone, since a mirror's address may hold a password."""
    try:
        return urlsplit(settings.fdic_url()).hostname or "ROLLWATCH_FDIC_URL"
    except ValueError:
        return "ROLLWATCH_FDIC_URL"


def _page(reply: Reply) -> ReplyPage:
    if reply.status != 200:
        raise _refusal(reply)
    try:
        envelope = json.loads(reply.body)
        meta = envelope["meta"]
        records = [dict(item["data"]) for item in envelope["data"]]
        return ReplyPage(
            records, int(meta["total"]), str((meta.get("index") or {}).get("name", ""))
        )
    except (ValueError, KeyError, TypeError, AttributeError):
        sent = "a web page" if reply.body.lstrip().startswith(b"<") else "something unreadable"
    raise SourceError(
        f"The FDIC's service sent {sent} instead of data; it may be under maintenance or behind "
        f"a sign-in page, so {_LATER}."
    )


def _refusal(reply: Reply) -> SourceError:
    status = reply.status
    if status == 429:
        problem = f"is limiting requests (HTTP 429); {_LATER}"
    elif status >= 500:
        problem = f"is down (HTTP {status}); {_LATER}"
    elif status in (401, 403):
        remedy = "check" if settings.api_key() else "get a key from api.data.gov and set"
        problem = f"denied access (HTTP {status}); {remedy} FDIC_API_KEY"
    elif status == 404:
        problem = "is not at this address (HTTP 404); check ROLLWATCH_FDIC_URL"
    else:
        problem = f"refused the request (HTTP {status}{_reason(reply)}); run 'rollwatch check-api'"
    return SourceError(f"The FDIC's service {problem}.")


def _reason(reply: Reply) -> str:
    try:
        detail = str(json.loads(reply.body)["errors"][0]["detail"])
    except (ValueError, LookupError, TypeError):
        return ""
    if key := settings.api_key():
        detail = web.without_key(detail)
        detail = detail.replace(key, "hidden").replace(quote_plus(key), "hidden")
    return f": {' '.join(detail.split())[:120].rstrip('.')}"


# Its former name.
Page = ReplyPage
