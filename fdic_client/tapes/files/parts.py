"""One table of a tape: a text file, a sheet or a Parquet file.

In SQL its columns are ``c0``, ``c1`` and so on, and its path is a variable, so that nothing a user
wrote is ever part of a query.
"""

from __future__ import annotations

import csv
import glob
import re
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from estimation.errors import InputError
from estimation.limits import require_within
from estimation.periods import is_period
from fdic_client.limits import MAX_CELLS, MAX_COLUMNS, MAX_TABLE_BYTES, MEGABYTE, require_size
from fdic_client.tables import DataFile, file_kind
from fdic_client.tables.grid import HEAD_ROWS
from fdic_client.tables.numbers import Mark, read_number
from fdic_client.tables.sheets import sheet_rows, visible_sheets
from fdic_client.tables.table import as_text, column_letters, unique_names
from fdic_client.tables.text import sniff, text_rows
from fdic_client.tapes.columns.mapping import NAME_DATE
from fdic_client.tapes.files import abs_ee
from fdic_client.tapes.files.archives import HEAD_BYTES, WORKBOOK_STARTS, PlainFile
from fdic_client.tapes.files.header import date_in, find_headings

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Rows = Callable[[], Iterator[Sequence[str]]]

MAX_TAPE_ROWS = 2_000_000_000
SAMPLE_ROWS = 2_000
# Below this size, tidying a file row by row takes no time worth saving.
SCANNED_IN_PLACE_BYTES = 2 * MEGABYTE

_SAMPLE_CELLS = 200_000
_FIRST_LINES_BYTES = 2**16


@dataclass(eq=False, kw_only=True)
class Part:
    """``sample`` is the first rows, as text. ``numeric`` names columns stored as numbers.

    ``length`` is about how many rows there are, or None if the sample has them all. A date in the
    name or title is ``dated``, and is read as one more column.
    """

    file: PlainFile
    name: str
    sample: pd.DataFrame
    numeric: frozenset[str] = frozenset()
    usual_decimal: Mark = "."
    notes_skipped: int = 0
    length: int | None = None
    dated: str | None = None

    def __post_init__(self) -> None:
        self._headings = self.columns
        if self.dated and NAME_DATE not in self._headings:
            self.sample = self.sample.assign(**{NAME_DATE: self.dated})

    @property
    def columns(self) -> list[str]:
        return list(self.sample.columns)

    def column(self, heading: str) -> str:
        return f"c{self.columns.index(heading)}"

    def scan(self, database: DuckDBPyConnection, folder: Path, tidy: bool) -> str:
        """The SQL that reads the table. With ``tidy``, text is first rewritten row by row."""
        stored = self._scan(database, folder, tidy)
        if self.columns == self._headings:
            return stored
        date = _variable(database, self.dated)
        return f"(SELECT *, {date} AS {self.column(NAME_DATE)} FROM {stored})"

    def _scan(self, database: DuckDBPyConnection, folder: Path, tidy: bool) -> str:
        aliases = ", ".join(map(self.column, self._headings))
        path = _path(database, self.file.path)
        return f"read_parquet({path}, hive_partitioning = false) AS part({aliases})"

    def where(self, heading: str, value: str) -> str | None:
        """The first cell of a column that holds a value, as the subject of a sentence."""
        return None


@dataclass(eq=False, kw_only=True)
class _Rows(Part):
    """Rows of text, the first ``above`` of which are titles and headings.

    ``delimiter`` is set where DuckDB can be left to read the file itself.
    """

    rows: Rows
    above: int
    ragged: bool
    delimiter: str | None = None
    _tidied: Path | None = None

    def _scan(self, database: DuckDBPyConnection, folder: Path, tidy: bool) -> str:
        path, delimiter, skip = self.file.path, self.delimiter, self.above
        line_end = ""
        if tidy or self._tidied or delimiter is None:
            path, delimiter, skip = self._tidy(folder), ",", 0
            # Left to guess, DuckDB would go by a line break within a cell.
            line_end = r"new_line = '\r\n', "
        types = ", ".join(f"c{place}: 'VARCHAR'" for place in range(len(self._headings)))
        return (
            f"read_csv({_path(database, path)}, columns = {{{types}}}, skip = {skip}, "
            f"delim = chr({ord(delimiter)}), quote = '\"', escape = '\"', header = false, "
            f"{line_end}auto_detect = false, compression = 'none', hive_partitioning = false)"
        )

    def where(self, heading: str, value: str) -> str | None:
        place = self.columns.index(heading)
        for number, row in enumerate(islice(self.rows(), self.above, None), self.above + 1):
            if place < len(row) and as_text(row[place]) == as_text(value):
                return f"Cell {column_letters(place)}{number} of {self.name} ({heading[:40]})"
        return None

    def _tidy(self, folder: Path) -> Path:
        if self._tidied is None:
            self._tidied = folder / uuid.uuid4().hex
            with self._tidied.open("w", encoding="utf-8", newline="") as stream:
                csv.writer(stream).writerows(self._body())
        return self._tidied

    def _body(self) -> Iterator[Sequence[str]]:
        width, self.notes_skipped = len(self._headings), 0
        for number, row in enumerate(islice(self.rows(), self.above, None), self.above + 1):
            if len(row) == width:
                yield row
            elif _is_note(row):
                self.notes_skipped += any(cell.strip() for cell in row)
            elif any(cell.strip() for cell in row[width:]) or (
                len(row) < width and not self.ragged
            ):
                raise InputError(
                    f"Row {number} of {self.name} has {len(row)} cells where {width} are expected, "
                    "so its figures could be in the wrong columns; complete the row, and put any "
                    "value that contains the delimiter in quotes."
                )
            else:
                yield _padded(row, width)


def parts_of(file: PlainFile) -> Iterable[Part]:
    """The tables in a file: one, unless it is a workbook."""
    with file.path.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    size = file.path.stat().st_size
    if head.startswith(WORKBOOK_STARTS):
        require_size(size, MAX_TABLE_BYTES, file.name)
        return _sheets(file)
    if abs_ee.is_asset_data(head):
        return [_asset_data(file, head, size)]
    kind = file_kind(DataFile(file.name, head))
    if kind == "parquet":
        return [_parquet(file)]
    if kind != "text":
        raise InputError(f"{file.name} is not a table; give the tape as CSV, Parquet or xlsx.")
    return [_text(file, head, size)]


def _asset_data(file: PlainFile, head: bytes, size: int) -> Part:
    sample = abs_ee.first_assets(head, file.name)
    fields = list(sample.columns)
    return _Rows(
        file=file,
        name=file.name,
        sample=sample,
        length=None if size == len(head) else len(sample) * size // len(head),
        dated=date_in(file.name),
        rows=lambda: abs_ee.asset_rows(file, fields),
        above=0,
        ragged=False,
    )


def _text(file: PlainFile, head: bytes, size: int) -> Part:
    start = DataFile(
        file.name, head if size == len(head) else head[: head.rfind(b"\n") + 1] or head
    )
    dialect = sniff(start)
    source = start if size == len(head) else file.path
    first, second = [*head[:_FIRST_LINES_BYTES].splitlines(), b"", b""][:2]
    # Strings of statuses can cut the rows more evenly than the commas do, but not the headings.
    if dialect.delimiter.encode() not in first and first.count(b",") == second.count(b",") > 0:
        dialect = replace(dialect, delimiter=",") if b", " not in first else dialect
    part = _headed(file, file.name, lambda: text_rows(source, dialect))
    if part.length:
        part.length = max(head.count(b"\n"), head.count(b"\r")) * size // len(head)
    # Editors trim the tabs at the end of a line.
    part.ragged |= dialect.delimiter == "\t"
    part.usual_decimal = "," if dialect.delimiter == ";" else "."
    is_regular = (
        dialect.encoding.startswith("utf-8")
        and dialect.delimiter in ",;|\t"
        and f'{dialect.delimiter} "'.encode() not in head
    )
    if is_regular and part.above <= 1 and size >= SCANNED_IN_PLACE_BYTES:
        part.delimiter = dialect.delimiter
    return part


def _sheets(file: PlainFile) -> Iterator[Part]:
    workbook = DataFile(file.name, file.path.read_bytes())
    file_kind(workbook)
    titles = visible_sheets(workbook)
    refusals, room = [], MAX_CELLS
    for title in titles:
        rows = [list(map(_cell_text, row)) for row in sheet_rows(workbook, title, room)]
        room -= sum(map(len, rows))
        name = file.name if len(titles) == 1 else f"{file.name}, sheet '{title}'"
        try:
            part = _headed(file, name, rows.__iter__, title)
            part.length = part.length and len(rows)
            yield part
        except InputError as refusal:
            refusals.append(refusal)
    if len(refusals) == len(titles):
        raise refusals[0]


def _cell_text(cell: object) -> str:
    """A stored 1.234 gains a zero, so that it is never taken for a thousand and more."""
    text = as_text(cell)
    return f"{text}0" if isinstance(cell, float) and re.search(r"\.\d{3}$", text) else text


def _headed(file: PlainFile, name: str, rows: Rows, sheet: str = "") -> _Rows:
    head = list(islice(rows(), HEAD_ROWS))
    above, headings = find_headings(head, name)
    width = len(headings)
    room = min(SAMPLE_ROWS, _SAMPLE_CELLS // width)
    first = list(islice(rows(), above, above + room))
    body = [row for row in first if len(row) == width or not _is_note(row)]
    cells = [[cell.strip() for cell in _padded(row, width)] for row in body]
    filled = [row for row in cells if sum(map(bool, row)) > 1 and row != headings]
    if not filled:
        raise InputError(f"{name} has headings but no rows of loans below them; add the rows.")
    # Some programs leave off the empty cells at the end of every row.
    ragged = sum(len(row) < width for row in body) > len(body) / 2
    titles = (" ".join(row) for row in head[: max(above - 1, 0)])
    return _Rows(
        file=file,
        name=name,
        sample=pd.DataFrame(filled, columns=headings, dtype=object),
        length=room if len(first) == room else None,
        dated=date_in(sheet, file.name, *titles),
        rows=rows,
        above=above,
        ragged=ragged,
    )


def _is_note(row: Sequence[str]) -> bool:
    """Whether a row of the wrong length is a line of prose, which may have commas in it."""
    texts = [cell.strip() for cell in row if cell.strip()]
    if len(texts) < 2 or re.match(r"[#*]|[^\W\d]+ ?: ", texts[0]) or len(texts[0].split()) > 3:
        return True
    has_figure = any(read_number(text) or is_period(text) for text in texts)
    return not has_figure and any(" " in text for text in texts[:1])


def _padded(row: Sequence[str], width: int) -> list[str]:
    return [*row[:width], *[""] * (width - len(row))]


def _parquet(file: PlainFile) -> Part:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(file.path) as stored:
            fields = list(stored.schema_arrow)
            require_within(len(fields), MAX_COLUMNS, f"columns in {file.name}", least=2)
            length = stored.metadata.num_rows
            require_within(length, MAX_TAPE_ROWS, f"rows in {file.name}")
            first = next(stored.iter_batches(min(SAMPLE_ROWS, _SAMPLE_CELLS // len(fields))))
            cells = [["" if v is None else as_text(v) for v in part.to_pylist()] for part in first]
    except (pa.ArrowException, OSError):
        raise InputError(f"{file.name} is damaged or cut short; save it again.") from None
    headings = unique_names([as_text(field.name) for field in fields], range(len(fields)))
    kinds = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    numeric = (
        heading
        for heading, field in zip(headings, fields, strict=True)
        if any(is_kind(field.type) for is_kind in kinds)
    )
    sample = pd.DataFrame(dict(zip(headings, cells, strict=True)), dtype=object)
    return Part(
        file=file,
        name=file.name,
        sample=sample,
        numeric=frozenset(numeric),
        length=length if length > len(sample) else None,
        dated=date_in(file.name),
    )


def _path(database: DuckDBPyConnection, path: Path) -> str:
    return _variable(database, glob.escape(str(path.resolve())))


def _variable(database: DuckDBPyConnection, text: str | None) -> str:
    name = f"text_{uuid.uuid4().hex}"
    database.execute(f"SET VARIABLE {name} = ?", [text])
    return f"getvariable('{name}')"
