"""The pieces that a view is made of. A page draws them and a report prints them, unchanged.

All text is plain text, so a user's names are safe in any of it. A view is a generator: each block
is on screen before the next is computed, so slow work goes last.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import takewhile

import pandas as pd

from dashboard import formats
from dashboard.charts import Drawing
from dashboard.formats import Format
from estimation.doubts import Doubt
from estimation.errors import RollwatchError

_PERIOD = re.compile(r"\d{4}(?:[QH]\d|-\d\d)?")
_PERIODS = re.compile(rf"(?:as of |{_PERIOD.pattern} to )?{_PERIOD.pattern}")
_LONGEST_SLUG = 70


@dataclass(frozen=True)
class Subject:
    """What the blocks after it are about. Both lines go on each of their exports.

    Doubts about how the data were read stand with it, and so above any result.
    """

    title: str
    source: str
    simulated: bool = False
    doubts: tuple[Doubt, ...] = ()

    @property
    def heading(self) -> str:
        """Who and when, in short: the title's first two parts, and its last period."""
        parts = self.title.split(" · ")
        periods = _PERIOD.findall(next(filter(_PERIODS.fullmatch, parts[1:]), ""))
        return ", ".join(
            [*takewhile(lambda p: not _PERIODS.fullmatch(p), parts[:2]), *periods[-1:]]
        )

    def file_stem(self, title: str) -> str:
        """A file's name, without its ending, for the export of a chart or table."""
        who, _, when = self.heading.rpartition(", ")
        parts = ("simulated" * self.simulated, who, when, title)
        return "-".join(filter(None, map(_slug, parts)))

    @property
    def footer(self) -> str:
        warning = "SIMULATED DATA. " if self.simulated else ""
        return f"{warning}{self.title}. Source: {self.source.rstrip('.')}."


@dataclass(frozen=True)
class Finding:
    """The page's answer, in a sentence."""

    text: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Caution:
    """A reason to trust the numbers less."""

    text: str


@dataclass(frozen=True)
class Refusal:
    """Why there are no numbers."""

    text: str


@dataclass(frozen=True)
class Metric:
    """A headline figure, already formatted; ``note`` gives its period, range or comparison."""

    label: str
    value: str
    note: str = ""
    help: str = ""


@dataclass(frozen=True)
class Metrics:
    items: Sequence[Metric]


@dataclass(frozen=True)
class Chart:
    """``alt`` says what the chart shows, for a reader who cannot see it."""

    title: str
    drawing: Drawing
    _: KW_ONLY
    alt: str
    caption: str = ""


@dataclass(frozen=True)
class Table:
    """Real numbers, with a format for all of them or for each column. A named index is shown.

    ``links`` has an address, or nothing, for each row's first cell.
    """

    title: str
    frame: pd.DataFrame
    formats: Format | Mapping[str, Format] = formats.plain
    _: KW_ONLY
    caption: str = ""
    links: Sequence[str | None] = ()
    ends_in_total: bool = False

    @property
    def flat(self) -> pd.DataFrame:
        """The frame with any meaningful index as its first columns, and periods as text."""
        frame = self.frame
        is_bare = frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index)
        names = [name or " " * (level + 1) for level, name in enumerate(frame.index.names)]
        flat = frame.reset_index(drop=is_bare, names=names, allow_duplicates=True)
        periods = [name for name, kind in flat.dtypes.items() if isinstance(kind, pd.PeriodDtype)]
        return flat.astype(dict.fromkeys(periods, str)).rename(columns=str)

    def format_of(self, column: str) -> Format:
        if isinstance(self.formats, Mapping):
            return self.formats.get(column, formats.plain)
        is_data = column in map(str, self.frame.columns)
        return self.formats if is_data else formats.plain


@dataclass(frozen=True)
class Row:
    """Blocks side by side."""

    blocks: Sequence[Block]


@dataclass(frozen=True)
class Details:
    """Blocks that a page folds away until asked. Those ``on_method`` stay out of reports."""

    title: str
    blocks: Sequence[Block]
    on_method: bool = False


@dataclass(frozen=True)
class Working:
    """Says what is being computed, until the next block is ready. See ``dashboard.progress``."""

    label: str


Block = (
    Subject
    | Finding
    | Heading
    | Text
    | Caution
    | Refusal
    | Metrics
    | Chart
    | Table
    | Row
    | Details
    | Working
)


def or_refusal(blocks: Iterable[Block]) -> Iterator[Block]:
    """The blocks, ending in a ``Refusal`` if they fail, so that one part cannot sink a page."""
    try:
        yield from blocks
    except RollwatchError as error:
        yield Refusal(str(error))


def flattened(blocks: Iterable[Block]) -> Iterator[Block]:
    """The blocks as on paper, which has no folds, columns or waiting."""
    for block in blocks:
        if isinstance(block, Details):
            if block.on_method:
                continue
            yield Details(block.title, ())
        if isinstance(block, Row | Details):
            yield from flattened(block.blocks)
        elif not isinstance(block, Working):
            yield block


def _slug(text: str) -> str:
    plain = re.sub(r"[\u0300-\u036f']", "", unicodedata.normalize("NFKD", text.lower()))
    return "-".join(re.findall("[a-z0-9]+", plain))[:_LONGEST_SLUG].strip("-")
