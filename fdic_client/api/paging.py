"""Whole results from pages. The service cuts a reply short without saying so."""

from collections.abc import Callable, Sequence
from typing import Any

from estimation.errors import SourceError
from fdic_client.api.transport import Query, ReplyPage, Transport

PAGE_ROWS = 10_000
# Past this many fields, the service gives at most NARROW_PAGE_ROWS rows.
WIDE_FIELDS, NARROW_PAGE_ROWS = 250, 500
# At most 11 characters each in an address, which is refused at about 6,000.
FIELDS_PER_REQUEST = 400
# The most sums known to work in one request.
SUMS_PER_REQUEST = 11
_ATTEMPTS = 3

Records = list[dict[str, Any]]


class _IndexRebuiltError(Exception):
    """The FDIC published anew between two requests, so their rows must not be mixed."""


def all_records(
    transport: Transport, endpoint: str, filters: str, fields: Sequence[str], order: str
) -> Records:
    """Every matching record, checked against the service's own count."""
    # sort_by alone is ignored.
    query: Query = {"filters": filters, "sort_by": order, "sort_order": "ASC"}

    def fetch() -> Records:
        first, *others = (
            _every_page(transport, endpoint, query, fields[start : start + FIELDS_PER_REQUEST])
            for start in range(0, len(fields), FIELDS_PER_REQUEST)
        )
        for other in others:
            if (other.build, other.total) != (first.build, first.total):
                raise _IndexRebuiltError
            by_id = {record.get("ID"): record for record in other.records}
            _require_count(len(by_id.keys() & {r.get("ID") for r in first.records}), first.total)
            for record in first.records:
                record.update(by_id[record.get("ID")])
        return first.records

    return _from_one_index(fetch)


def _every_page(
    transport: Transport, endpoint: str, query: Query, fields: Sequence[str]
) -> ReplyPage:
    limit = NARROW_PAGE_ROWS if len(fields) > WIDE_FIELDS else PAGE_ROWS
    query = {**query, "fields": ",".join(fields), "limit": limit}
    first = transport.get(endpoint, {**query, "offset": 0})
    page, records = first, list(first.records)
    while page.records and len(records) < first.total:
        page = transport.get(endpoint, {**query, "offset": len(records)})
        if (page.build, page.total) != (first.build, first.total):
            raise _IndexRebuiltError
        records += page.records
    # Rows of /history can share an ID, but it is never asked for more than a page.
    paged = page is not first
    distinct = {str(record.get("ID", record)) for record in records} if paged else records
    _require_count(len(distinct), first.total)
    return first._replace(records=records)


def quarterly_sums(transport: Transport, filters: str, fields: Sequence[str]) -> Records:
    """For each quarter: REPDTE, the ``count`` of matching filers, and ``sum_`` of each field."""

    def fetch() -> Records:
        quarters: dict[str, dict[str, Any]] = {}
        builds = set()
        for start in range(0, len(fields), SUMS_PER_REQUEST):
            query: Query = {
                "filters": filters,
                "agg_by": "REPDTE",
                "agg_sum_fields": ",".join(fields[start : start + SUMS_PER_REQUEST]),
                # A low limit would drop the newest quarters.
                "agg_limit": 1000,
                "limit": 0,
            }
            page = transport.get("financials", query)
            counts = [bucket.get("count") for bucket in page.records if "REPDTE" in bucket]
            _require_count(sum(count for count in counts if isinstance(count, int)), page.total)
            builds.add(page.build)
            for bucket in page.records:
                quarters.setdefault(str(bucket.get("REPDTE")), {}).update(bucket)
        if len(builds) > 1:
            raise _IndexRebuiltError
        return list(quarters.values())

    return _from_one_index(fetch)


def _from_one_index(fetch: Callable[[], Records]) -> Records:
    for _ in range(_ATTEMPTS):
        try:
            return fetch()
        except _IndexRebuiltError:
            continue
    raise SourceError("The FDIC is updating its data; try again in a few minutes.")


def _require_count(received: int, total: int) -> None:
    if received != total:
        raise SourceError(
            f"The FDIC's service counts {total:,} matching records but sent {received:,}, so "
            "none is used; try again in a few minutes."
        )
