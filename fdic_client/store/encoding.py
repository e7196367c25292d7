"""Books, tables and files as bytes, and back, exactly. Nothing read here is ever executed."""

import hashlib
import io
import json
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from estimation.doubts import Doubt
from estimation.periods import HALF_YEARLY, parse_period
from estimation.portfolio import Note, Portfolio, series_fields
from fdic_client.limits import MAX_BOOK_BYTES, MAX_CELLS, MAX_UNPACKED_BYTES, require_size
from fdic_client.store.disk import FORMAT_VERSION, require_format
from fdic_client.tables import DataFile

Value: TypeAlias = Portfolio | pd.DataFrame | DataFile
Kind = Literal["book", "table", "file"]

_TEXT_FIELDS = ("name", "source", "unit", "category")
# A half-year prints as its last quarter.
_HALF_YEAR_TO = "half-year to "


def seal(record: dict[str, Any]) -> bytes:
    """A record as JSON, with its format version and a hash that shows any later change."""
    record = {"format": FORMAT_VERSION, **record}
    return to_json({**record, "check": hashlib.sha256(to_json(record)).hexdigest()})


def unseal(content: bytes, what: str) -> dict[str, Any]:
    """The record, or a ``ValueError`` if it has changed since it was sealed."""
    record: dict[str, Any] = json.loads(content)
    require_format(record["format"], what)
    if record.pop("check") != hashlib.sha256(to_json(record)).hexdigest():
        raise ValueError("changed since it was saved")
    return record


def encode(value: Value) -> tuple[Kind, bytes]:
    if isinstance(value, Portfolio):
        return "book", _encode_book(value)
    if isinstance(value, DataFile):
        return "file", value.content
    stream = io.BytesIO()
    value.to_parquet(stream, compression="zstd")
    return "table", stream.getvalue()


def decode(kind: str, content: bytes, name: str = "") -> Value:
    """The value, or a ``ValueError`` if the bytes are not one of this kind."""
    try:
        match kind:
            case "book":
                return decode_book(content)
            case "table":
                return _decode_table(content)
            case "file":
                return DataFile(name, content)
    except (KeyError, TypeError, AttributeError, IndexError, OSError, RecursionError) as error:
        raise ValueError(f"not a {kind}") from error
    raise ValueError("unknown kind of data")


def to_json(record: dict[str, Any]) -> bytes:
    """The same bytes for the same record, so that they can be hashed."""
    return json.dumps(record, separators=(",", ":"), allow_nan=False).encode()


def _encode_book(book: Portfolio) -> bytes:
    def figures(series: pd.Series) -> list[float | None]:
        return [None if np.isnan(value) else value for value in series.astype(float).tolist()]

    return to_json(
        {
            "format": FORMAT_VERSION,
            **{field: getattr(book, field) for field in _TEXT_FIELDS},
            "simulated": bool(book.simulated),
            "first_period": _HALF_YEAR_TO * (book.periods_per_year == 2) + str(book.periods[0]),
            "stocks": {state: figures(book.stocks[state]) for state in book.states},
            "series": {name: figures(series) for name, series in book.series.items()},
            "left_out": sorted(map(str, book.left_out)),
            "notes": [[note.kind, note.text, [*map(str, note.periods)]] for note in book.notes],
            "suggested_start": book.suggested_start and str(book.suggested_start),
            "first_noncurrent": book.first_noncurrent,
            "doubts": [[doubt.text, doubt.setting] for doubt in book.doubts],
        }
    )


def decode_book(content: bytes) -> Portfolio:
    require_size(len(content), MAX_BOOK_BYTES, "The stored book")
    record = json.loads(content)
    require_format(record["format"], "The stored book")
    stocks = pd.DataFrame(record["stocks"], dtype=float)
    is_half_yearly = record["first_period"].startswith(_HALF_YEAR_TO)

    def period(text: str) -> pd.Period:
        named = parse_period(text)
        return pd.Period(ordinal=named.ordinal, freq=HALF_YEARLY) if is_half_yearly else named

    first = period(record["first_period"].removeprefix(_HALF_YEAR_TO))
    stocks.index = pd.period_range(first, periods=len(stocks), name="period")
    fields: dict[str, Any] = {field: str(record[field]) for field in _TEXT_FIELDS}
    series = record["series"].items()
    fields |= series_fields({name: pd.Series(v, stocks.index, float, name) for name, v in series})
    start = record["suggested_start"]
    return Portfolio(
        stocks,
        left_out=frozenset(map(period, record["left_out"])),
        notes=tuple(
            Note(str(kind), str(text), tuple(map(period, periods)))
            for kind, text, periods in record["notes"]
        ),
        simulated=bool(record["simulated"]),
        suggested_start=period(start) if start else None,
        first_noncurrent=record["first_noncurrent"],
        doubts=tuple(Doubt(str(text), str(setting)) for text, setting in record.get("doubts", ())),
        **fields,
    )


def _decode_table(content: bytes) -> pd.DataFrame:
    import pyarrow.parquet as pq

    layout = pq.read_metadata(io.BytesIO(content))
    unpacked = sum(layout.row_group(i).total_byte_size for i in range(layout.num_row_groups))
    require_size(unpacked, MAX_UNPACKED_BYTES, "Unpacked, the stored table")
    if layout.num_rows * layout.num_columns > 3 * MAX_CELLS:
        raise ValueError("too many cells")
    return pd.read_parquet(io.BytesIO(content))
