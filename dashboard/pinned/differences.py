"""Which of a page's figures and sentences differ between two workings of it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from typing import TypeVar

import pandas as pd

from dashboard.blocks import (
    Block,
    Caution,
    Chart,
    Finding,
    Metrics,
    Refusal,
    Table,
    Text,
    flattened,
)
from dashboard.exports.tables import cell_texts
from dashboard.pinned.encoding import is_same

ABSENT = "not shown"
COLUMNS = ("Where", "Figure", "As pinned", "Today")

_LEAST_ALIKE = 0.5

Difference = tuple[str, str, str, str]
Titled = TypeVar("Titled", Table, Chart)


def differences(pinned: Sequence[Block], today: Sequence[Block]) -> pd.DataFrame:
    """A row for each thing that read otherwise when pinned, the headlines first.

    Figures are compared as they are shown. One that only today's page has is no difference.
    """
    before, after = list(flattened(pinned)), list(flattened(today))
    rows = [
        *_sentences(before, after, Finding, Refusal),
        *_figures(_headlines(before), _headlines(after)),
        *_sentences(before, after, Caution, Text),
        *_tables(before, after),
        *_charts(before, after),
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS))


def _sentences(before: list[Block], after: list[Block], *kinds: type) -> Iterator[Difference]:
    for kind in kinds:
        was, now = ([vars(b)["text"] for b in side if type(b) is kind] for side in (before, after))
        new = [text for text in now if text not in was]
        for text in (text for text in was if text not in now):
            # A finding answers the page's question, however little its words have in common.
            alike = new[:1] if kind is Finding else get_close_matches(text, new, 1, _LEAST_ALIKE)
            yield kind.__name__, "", text, new.pop(new.index(alike[0])) if alike else ABSENT
        if kind is not Text:
            yield from ((kind.__name__, "", ABSENT, text) for text in new)


def _headlines(shown: list[Block]) -> dict[tuple[str, str], str]:
    metrics = [metric for block in shown if isinstance(block, Metrics) for metric in block.items]
    labels = _told_apart(metric.label for metric in metrics)
    return {
        ("Headline", label): f"{metric.value} ({metric.note})" if metric.note else metric.value
        for label, metric in zip(labels, metrics, strict=True)
    }


def _tables(before: list[Block], after: list[Block]) -> Iterator[Difference]:
    now = _by_title(after, Table)
    for title, table in _by_title(before, Table).items():
        if title not in now:
            yield title, "The table", "shown", ABSENT
        elif not is_same(table, now[title]):
            yield from _figures(_cells(title, table), _cells(title, now[title]))


def _charts(before: list[Block], after: list[Block]) -> Iterator[Difference]:
    now = _by_title(after, Chart)
    for title, chart in _by_title(before, Chart).items():
        if title not in now:
            yield title, "The chart", "shown", ABSENT
        elif not is_same(chart.drawing, now[title].drawing):
            yield title, "The chart", "shown", "drawn otherwise"


def _figures(
    before: dict[tuple[str, str], str], after: dict[tuple[str, str], str]
) -> Iterator[Difference]:
    for key, text in before.items():
        if (now := after.get(key, ABSENT)) != text:
            yield *key, text, now


def _cells(title: str, table: Table) -> dict[tuple[str, str], str]:
    """Rows are known by their labels and never by their place, which a new ranking changes."""
    columns = list(table.flat.items())
    texts = [cell_texts(cells, table.format_of(name)) for name, cells in columns]
    labels = list(range(len(columns) - table.frame.shape[1])) or _identifying(table, columns)
    rows = _told_apart(
        ", ".join(texts[at][row] for at in labels) or "Row" for row in range(len(table.frame))
    )
    return {
        (title, f"{label}: {name}"): texts[at][row]
        for row, label in enumerate(rows)
        for at, (name, _) in enumerate(columns)
        if at not in labels
    }


def _identifying(table: Table, columns: list[tuple[str, pd.Series]]) -> list[int]:
    """Without an index: the first column of words, and any numbers that are written as names."""
    worded = [at for at, (_, c) in enumerate(columns) if any(isinstance(x, str) for x in c)]
    named = [at for at, (name, _) in enumerate(columns) if table.format_of(name) is str]
    return worded[:1] + [at for at in named if at not in worded]


def _by_title(shown: list[Block], kind: type[Titled]) -> dict[str, Titled]:
    found = [block for block in shown if isinstance(block, kind)]
    return dict(zip(_told_apart(block.title for block in found), found, strict=True))


def _told_apart(labels: Iterable[str]) -> list[str]:
    seen: Counter[str] = Counter()
    apart = []
    for label in labels:
        seen[label] += 1
        apart.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return apart
