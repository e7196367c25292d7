"""How the latest data differ from the pinned ones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.portfolio import Portfolio
from estimation.reported import REPORTED
from fdic_client.store.encoding import Value
from fdic_client.tables import DataFile

_COLUMNS = ["period", "item", "pinned", "latest"]


@dataclass(frozen=True, eq=False)
class Changes:
    """A sentence, and a row for each revised figure. False if nothing changed."""

    summary: str
    cells: pd.DataFrame
    found: bool = True

    def __bool__(self) -> bool:
        return self.found


def what_changed(old: Value, new: Value) -> Changes:
    """Compare two versions of a book, a table or a file."""
    if isinstance(old, DataFile) or isinstance(new, DataFile):
        same = (
            isinstance(old, DataFile) and isinstance(new, DataFile) and old.content == new.content
        )
        return _changes([] if same else ["a different file"], pd.DataFrame(columns=_COLUMNS))
    before, after = _table(old), _table(new)
    if isinstance(new, Portfolio):
        # Each release reads more of these from the same reports, which revises nothing.
        after = after.drop(columns=[n for n in REPORTED.values() if n in after and n not in before])
    word = new.period_name if isinstance(new, Portfolio) else "row"
    if isinstance(after.index, pd.PeriodIndex) and word == "row":
        word = "period"
    if before.index.dtype != after.index.dtype:
        return _changes(["periods of a different length"], pd.DataFrame(columns=_COLUMNS))
    cells = _revised(before, after)
    findings = []
    if len(cells):
        touched = pd.Index(cells["period"].unique())
        findings.append(f"{_count(cells, 'revised figure')} in {_rows(touched, word)}")
    if len(added := after.index.difference(before.index)):
        findings.append(_rows(added, f"new {word}"))
    if len(dropped := before.index.difference(after.index)):
        findings.append(f"lost {_rows(dropped, word)}")
    for verb, one, other in (("gained", after, before), ("lost", before, after)):
        if names := [str(name) for name in one if name not in other]:
            findings.append(f"{verb} {', '.join(names[:5])}")
    if isinstance(old, Portfolio) and isinstance(new, Portfolio):
        shared = set(old.periods) & set(new.periods)
        if (old.left_out ^ new.left_out) & shared:
            findings.append(f"different {word}s left out")
        if old.unit != new.unit:
            findings.append(f"a different unit ({new.unit})")
    return _changes(findings, cells)


def _changes(findings: list[str], cells: pd.DataFrame) -> Changes:
    if not findings:
        return Changes("The latest data are the same as the pinned data.", cells, found=False)
    listed = " and ".join(filter(None, [", ".join(findings[:-1]), findings[-1]]))
    return Changes(f"The latest data have {listed}.", cells)


def _table(value: Portfolio | pd.DataFrame) -> pd.DataFrame:
    if isinstance(value, Portfolio):
        return value.labelled()
    # A panel's rows are matched by bank and quarter: one new filer would shift all the others.
    for keys in (["CERT", "REPDTE"], ["cert", "period"]):
        if set(keys) <= set(value.columns) and not value.duplicated(keys).any():
            return value.set_index(keys)
    return value if value.index.is_unique else value.reset_index()


def _revised(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    before, after = before.align(after, join="inner")
    parts = []
    for name in before:
        old, new = before[name], after[name]
        if pd.api.types.is_numeric_dtype(old) and pd.api.types.is_numeric_dtype(new):
            was, now = (side.to_numpy(float, na_value=np.nan) for side in (old, new))
            differs = ~np.isclose(was, now, rtol=1e-12, atol=0, equal_nan=True)
        else:
            differs = (_caseless(old) != _caseless(new)).to_numpy()
        if differs.any():
            found = (
                old.index[differs].to_flat_index(),
                name,
                old.array[differs],
                new.array[differs],
            )
            parts.append(pd.DataFrame(dict(zip(_COLUMNS, found, strict=True))))
    if not parts:
        return pd.DataFrame(columns=_COLUMNS)
    return pd.concat(parts).sort_values("period", kind="stable", ignore_index=True)


def _caseless(cells: pd.Series) -> pd.Series:
    """Publishers write names in capitals, and Rollwatch may not."""
    return cells.astype(str).fillna("").str.casefold()


def _count(items: pd.Index | pd.DataFrame, noun: str) -> str:
    return f"{len(items):,} {noun}{'' if len(items) == 1 else 's'}"


def _rows(index: pd.Index, noun: str) -> str:
    if not isinstance(index, pd.PeriodIndex):
        return _count(index, noun)
    span = str(index[0]) if len(index) == 1 else f"{index.min()} to {index.max()}"
    return f"{_count(index, noun)} ({span})"
