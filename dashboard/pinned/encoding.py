"""Blocks as JSON, and back. Nothing read here is ever executed or imported.

A name in the JSON only picks among the classes of blocks and the functions of ``formats``. Any
other format is kept as the text that it gave each cell.
"""

import inspect
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from numbers import Integral, Real
from typing import Any, get_args

import numpy as np
import pandas as pd

from dashboard import blocks, formats
from dashboard.blocks import Block, Table
from dashboard.charts import drawing
from dashboard.exports.tables import cell_texts
from estimation.doubts import Doubt
from estimation.errors import SourceError

_CLASSES: dict[str, type] = {
    name: found
    for module in (blocks, drawing)
    for name, found in inspect.getmembers(module, inspect.isclass)
    if is_dataclass(found) and (found.__module__ == module.__name__ or found is Doubt)
}
_FORMATS: dict[str, formats.Format] = {"str": str} | {
    name: found
    for name, found in inspect.getmembers(formats, inspect.isfunction)
    if found.__module__ == formats.__name__ and [*inspect.signature(found).parameters] == ["value"]
}
_FORMAT_NAMES = {show: name for name, show in _FORMATS.items()}
_DTYPES = {"f": "float64", "i": "Int64"}
# Sums come out in another order on another machine.
_ROUNDING = {"rel_tol": 1e-7, "abs_tol": 1e-12}


@dataclass(frozen=True, eq=False)
class _AsShown:
    """A format that knows only the cells that it once showed."""

    texts: Mapping[object, str]

    def __call__(self, value: float) -> str:
        return self.texts.get(value, formats.plain(value))


def encode_blocks(shown: Iterable[Block]) -> bytes:
    """The same bytes for the same blocks."""
    return json.dumps(_plain(list(shown)), separators=(",", ":")).encode()


def decode_blocks(content: bytes) -> list[Block]:
    """Blocks that draw, print and export as the encoded ones did."""
    try:
        found = _restored(json.loads(content))
        if not all(isinstance(block, get_args(Block)) for block in found):
            raise ValueError("not blocks")
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise SourceError(
            "The results in this pin cannot be read; upgrade Rollwatch, or use the latest data."
        ) from None
    return list(found)


def is_same(one: object, other: object) -> bool:
    """Whether blocks, or any part of them, hold the same words and, but for rounding, figures."""
    return _agree(_plain(one), _plain(other))


def _agree(one: Any, other: Any) -> bool:
    if isinstance(one, dict) and isinstance(other, dict):
        # A link may name the pin, which cannot hold its own name.
        names = (one.keys() | other.keys()) - {"links"}
        return all(_agree(one.get(name), other.get(name)) for name in names)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_agree, one, other))
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, **_ROUNDING) or (math.isnan(one) and math.isnan(other))
    return one == other


def _plain(value: Any) -> Any:
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, str | bool | np.bool_):
        return str(value) if isinstance(value, str) else bool(value)
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, pd.Period):
        return {"is": "period", "freq": value.freqstr, "ordinal": value.ordinal}
    if isinstance(value, pd.Series | pd.Index) and isinstance(value.dtype, pd.PeriodDtype):
        periods = pd.PeriodIndex(value)
        return {"is": "periods", "freq": periods.freqstr, "ordinals": periods.asi8.tolist()}
    if isinstance(value, pd.DataFrame):
        parts = {"index": value.index, "columns": value.columns, "data": value.to_numpy()}
        return {"is": "frame", **{name: _plain(part) for name, part in parts.items()}}
    if isinstance(value, np.ndarray | pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        return _plain(value.tolist())
    if isinstance(value, Sequence):
        return [_plain(item) for item in value]
    # A subclass is kept as the block that it extends.
    known = next((kind for kind in type(value).__mro__ if kind in _CLASSES.values()), None)
    if known is None:
        return str(value)
    record = _table(value) if isinstance(value, Table) else {}
    others = (field.name for field in fields(known) if field.name not in record)
    return {"is": known.__name__, **record} | {
        name: _plain(getattr(value, name)) for name in others
    }


def _table(table: Table) -> dict[str, Any]:
    flat, columns = table.flat, []
    shown: list[str | list[str]] = []
    for name, cells in flat.items():
        values = [
            _plain(cell) if np.isscalar(cell) or pd.isna(cell) else str(cell) for cell in cells
        ]
        kind = cells.dtype.kind if cells.dtype.kind in _DTYPES else "O"
        columns.append({"name": name, "kind": kind, "cells": values})
        show = table.format_of(name)
        shown.append(_FORMAT_NAMES.get(show) or cell_texts(cells, show))
    levels = flat.shape[1] - table.frame.shape[1]
    return {"frame": {"levels": levels, "columns": columns}, "formats": shown}


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_restored, value))
    if not isinstance(value, dict):
        return value
    match value["is"]:
        case "period":
            return pd.Period(ordinal=value["ordinal"], freq=value["freq"])
        case "periods":
            return pd.PeriodIndex.from_ordinals(value["ordinals"], freq=value["freq"])
        case "frame":
            index, columns = (pd.Index(_restored(value[name])) for name in ("index", "columns"))
            return pd.DataFrame(value["data"], index, columns)
    kind = _CLASSES[value["is"]]
    given = _table_fields(value) if kind is Table else {}
    for field in fields(kind):
        if field.name in value and field.name not in given:
            given[field.name] = _restored(value[field.name])
            if field.type in (str, "str") and not isinstance(given[field.name], str):
                raise TypeError("not text")
    # A list is an array to NumPy, pandas and the charts' libraries, where a tuple may be a label.
    is_mark = kind.__module__ == drawing.__name__
    return kind(**{n: list(v) if is_mark and type(v) is tuple else v for n, v in given.items()})


def _table_fields(record: dict[str, Any]) -> dict[str, Any]:
    levels, columns = record["frame"]["levels"], record["frame"]["columns"]
    names = [str(column["name"]) for column in columns]
    cells = [pd.Series(c["cells"], dtype=_DTYPES.get(c["kind"], object)) for c in columns]
    flat = pd.concat(cells, axis=1, ignore_index=True) if cells else pd.DataFrame()
    if levels:
        flat = flat.set_index(list(range(levels))).rename_axis(names[:levels])
    shown = {
        name: _format(how, column["cells"])
        for name, column, how in zip(names, columns, record["formats"], strict=True)
    }
    # A saved analysis may come from anyone, so its links may lead only to this server's pages.
    links = [link if str(link).startswith("./") else None for link in record["links"]]
    return {"frame": flat.set_axis(names[levels:], axis=1), "formats": shown, "links": links}


def _format(how: str | list[str], cells: list[Any]) -> formats.Format:
    if isinstance(how, str):
        return _FORMATS.get(how, formats.plain)
    return _AsShown(dict(zip(cells, map(str, how), strict=True)))
