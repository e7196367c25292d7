"""The cells of a JSON file: records however they are wrapped, columns, or JSON Lines."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from estimation.errors import InputError
from estimation.periods import is_period
from fdic_client.limits import MAX_TABLE_BYTES, require_cells, require_size
from fdic_client.tables.grid import Keep
from fdic_client.tables.sources import Source, once_per_file, open_source, source_name, source_size
from fdic_client.tables.table import RawTable, as_text, unique_names

Record = dict[str, Any]

_NEXT_DOCUMENT = re.compile(r"\S")
_MILLISECONDS_A_DAY = 86_400_000
_NO_LAYOUT = "is not laid out as records or columns"


def json_columns(source: Source) -> tuple[str, ...]:
    return _keys(_read_records(source))


def json_table(source: Source, keep: Keep | None, max_cells: int) -> RawTable:
    name, records = source_name(source), _read_records(source)
    wanted = [key for key in _keys(records) if keep is None or keep(key)]
    require_cells(len(records) * len(wanted), max_cells, name)
    columns = {key: _column([record.get(key) for record in records]) for key in wanted}
    cells, places = pd.DataFrame(columns), tuple(range(len(wanted)))
    cells.columns = unique_names(list(map(as_text, wanted)), places)
    return RawTable(name, cells, np.arange(len(cells)), places)


def _keys(records: list[Record]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(key for record in records for key in record))


def _column(values: list[Any]) -> pd.Series:
    column = pd.Series([str(value) if _is_nested(value) else value for value in values])
    # pandas writes dates as milliseconds since 1970.
    if column.dtype.kind == "i" and not (column % _MILLISECONDS_A_DAY).any():
        return pd.to_datetime(column, unit="ms") if 1e11 < column.max() < 5e12 else column
    return column


@once_per_file
def _read_records(source: Source) -> list[Record]:
    try:
        if records := list(_records(json_documents(source))):
            return records
        cause = "holds no records"
    except InputError:
        raise
    except (ValueError, TypeError, RecursionError):
        cause = _NO_LAYOUT
    raise _refusal(source, cause)


@once_per_file
def json_documents(source: Source) -> list[Any]:
    """The documents that follow one another, as in JSON Lines. Most files have one."""
    require_size(source_size(source), MAX_TABLE_BYTES, source_name(source))
    with open_source(source) as stream:
        content = stream.read()
    try:
        return _documents(content.decode(json.detect_encoding(content)))
    except UnicodeDecodeError:
        cause = "is not in Unicode, as JSON must be"
    except json.JSONDecodeError as error:
        cause = f"is damaged or cut short at line {error.lineno:,}"
    except (ValueError, RecursionError):
        cause = _NO_LAYOUT
    raise _refusal(source, cause)


def _refusal(source: Source, cause: str) -> InputError:
    return InputError(f"{source_name(source)} {cause}; save or download it again.")


def _documents(text: str) -> list[Any]:
    decoder, documents, end = json.JSONDecoder(), [], 0
    while start := _NEXT_DOCUMENT.search(text, end):
        document, end = decoder.raw_decode(text, start.start())
        documents.append(document)
    return documents


def _records(node: Any) -> Iterator[Record]:
    if isinstance(node, list):
        for item in node:
            yield from _records(item)
    elif not isinstance(node, dict):
        return
    elif isinstance(node.get("columns"), list):
        headings = list(map(str, node["columns"]))
        yield from (dict(zip(headings, row, strict=True)) for row in node.get("data", ()))
    elif _is_nested(node.get("data")):
        yield from _records(node["data"])
    elif len(lists := [value for value in node.values() if _holds_records(value)]) == 1:
        yield from _records(lists[0])
    elif node and all(map(_is_nested, node.values())):
        yield from _labelled_rows(node)
    else:
        yield node


def _labelled_rows(node: Record) -> Iterator[Record]:
    """Rows or columns under their labels. The labels of rows are kept if they are periods."""
    if all(isinstance(column, list) for column in node.values()):
        yield from (dict(zip(node, row, strict=True)) for row in zip(*node.values(), strict=True))
        return
    rows = node
    if not all(label.isdecimal() or is_period(label) for label in node):
        rows = {}
        for heading, column in node.items():
            for label, value in dict(column).items():
                rows.setdefault(label, {})[heading] = value
    are_periods = all(map(is_period, rows))
    for label, row in rows.items():
        yield {"period": label, **row} if are_periods else dict(row)


def _is_nested(value: object) -> bool:
    return isinstance(value, dict | list)


def _holds_records(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)
