"""What commands print and write."""

import json
import math
import secrets
import shutil
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from dashboard.blocks import Table
from estimation import Doubt, InputError, Portfolio
from estimation.version import MODEL_VERSION


def print_json(payload: Mapping[str, object]) -> None:
    """Strict JSON on standard output: what is missing is null, never NaN or zero."""
    print(
        json.dumps(_plain({**payload, "model_version": MODEL_VERSION}), indent=2, allow_nan=False)
    )


def write_file(path: Path, content: bytes) -> None:
    """Replace a user's file whole or not at all. It keeps its mode, or gets the usual one."""
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)
        else:
            _replace(path.resolve(), content)
    except OSError as error:
        raise InputError(
            f"Cannot write {path} ({error.strerror}); choose a folder that you can write to and "
            "that has room."
        ) from None


def about_book(book: Portfolio) -> dict[str, object]:
    """The keys with which the JSON about a book begins."""
    return {
        "name": book.name,
        "source": book.source,
        "simulated": book.simulated,
        "category": book.category,
        "from": book.periods[0],
        "to": book.periods[-1],
        "period": book.period_name,
        "unit": book.unit,
        "doubts": [doubt.text for doubt in book.doubts],
    }


def print_table(table: Table) -> None:
    """Under its title, formatted as on a page."""
    from dashboard.exports.tables import cell_texts

    flat = table.flat
    texts = pd.DataFrame({name: cell_texts(flat[name], table.format_of(name)) for name in flat})
    print(f"\n{table.title}\n{texts.set_index(flat.columns[0]).to_string(index_names=False)}")


def print_cautions(cautions: Iterable[str]) -> None:
    """On standard error, which leaves standard output fit for a pipe."""
    for caution in cautions:
        print(f"Caution: {caution}", file=sys.stderr)


def print_doubts(doubts: Iterable[Doubt]) -> None:
    """On standard error, whatever form the result takes."""
    for doubt in doubts:
        print(f"Doubt: {doubt.text}", file=sys.stderr)


def _replace(path: Path, content: bytes) -> None:
    if not path.parent.exists():
        path.parent.mkdir(parents=True)
    draft = path.with_name(f".unfinished-{secrets.token_hex(8)}")
    try:
        with draft.open("xb") as stream:
            if path.exists():
                shutil.copymode(path, draft)
            stream.write(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple | pd.Index):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is pd.NA or value is pd.NaT:
        return None
    return str(value) if isinstance(value, pd.Period) else value
