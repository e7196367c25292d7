"""Whether replies saved from the FDIC's service are whole. It cuts one short without saying so."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from estimation.doubts import Doubt
from fdic_client.tables import Source, file_kind, peek_columns, source_name
from fdic_client.tables.archives import table_file
from fdic_client.tables.records import json_documents

# The service's default and its largest number of rows in a reply.
_LIMITS = (10, 10_000)
_MOST_DOUBTS = 3


@dataclass
class _Request:
    """The pages saved of one request. ``rows`` gives each record's count: a sum stands for many."""

    file: str
    total: int
    rows: dict[str, int] = field(default_factory=dict)


class SavedReplies:
    """Files are added one by one, since a request's pages may be saved apart."""

    def __init__(self) -> None:
        self._requests: dict[str, _Request] = {}
        self._uncounted: list[tuple[str, int]] = []

    def add(self, source: Source, rows: int) -> None:
        """A file, and the number of ``rows`` that were read from it."""
        source = table_file(source)
        replies = list(_replies(json_documents(source))) if file_kind(source) == "json" else []
        for reply in replies:
            meta = reply["meta"]
            asked = meta["parameters"] if isinstance(meta.get("parameters"), dict) else {}
            key = repr((meta["total"], asked.get("filters"), asked.get("fields")))
            request = self._requests.setdefault(key, _Request(source_name(source), meta["total"]))
            request.rows |= {repr(item): _rows_behind(item) for item in reply["data"]}
        # A reply in CSV has no count, but is known by the ID that the service adds.
        if not replies and "ID" in peek_columns(source):
            self._uncounted.append((source_name(source), rows))

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        texts = [
            f"{request.file} holds {saved:,} of {request.total:,} rows that the FDIC's service "
            "counted ('meta.total'), so the rest are missing; save it again with a higher 'limit' "
            "('agg_limit' for sums), or save the other pages with it."
            for request in self._requests.values()
            if (saved := sum(request.rows.values())) < request.total
        ]
        # A shorter page among them is the last one.
        if all(rows in _LIMITS for _, rows in self._uncounted):
            texts += [
                f"{name} has an 'ID' column and exactly {rows:,} rows, as a reply from the FDIC's "
                "service has when it is cut at its limit. It was taken to be whole; to be sure, "
                "save it as JSON, which gives the count."
                for name, rows in self._uncounted[-1:]
            ]
        return tuple(map(Doubt, texts[:_MOST_DOUBTS]))


def _replies(documents: list[Any]) -> Iterator[dict[str, Any]]:
    for document in documents:
        for reply in document if isinstance(document, list) else [document]:
            match reply:
                case {"meta": {"total": int()}, "data": list()}:
                    yield reply


def _rows_behind(item: object) -> int:
    match item:
        case {"data": {"count": int(count)}}:
            return count
    return 1
