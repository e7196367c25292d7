"""A table as CSV, as a workbook of real numbers, and as HTML. Text never becomes a formula."""

import io
import math
import re
import textwrap
from collections.abc import Iterable
from numbers import Real
from typing import Any

import pandas as pd

from dashboard import formats
from dashboard.blocks import Subject, Table
from dashboard.exports.number_formats import number_format
from dashboard.exports.templates import render

_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")
_HEADER_ROW = 3
# In characters.
_NARROWEST, _WIDEST, _WIDEST_HEADING = 11, 70, 16
_LONGEST_SHEET_NAME = 31
_LINE_HEIGHT = 15


def table_csv(table: Table, subject: Subject | None = None) -> bytes:
    """Unrounded values, with rates as fractions. Simulated data get a column that says so."""
    frame = table.flat
    if subject and subject.simulated:
        frame = frame.assign(Data="simulated")
    return frame_csv(frame).encode("utf-8-sig")


def frame_csv(frame: pd.DataFrame) -> str:
    defused = frame.astype(object).map(_defuse).rename(columns=_defuse)
    return defused.to_csv(index=False, lineterminator="\n")


def _defuse(cell: object) -> object:
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_START)
    return f"'{cell}" if is_formula else cell


def tables_xlsx(tables: Iterable[tuple[Table, Subject]]) -> bytes:
    """A sheet per table, headed by its title and source."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        for number, (table, subject) in enumerate(tables, start=1):
            name = re.sub(r"[\[\]:*?/\\']", "", f"{number} {table.title}")
            name = textwrap.shorten(name, _LONGEST_SHEET_NAME, placeholder="").rstrip(",")
            _write_sheet(workbook, workbook.add_worksheet(name), table, subject)
    return file.getvalue()


def _write_sheet(workbook: Any, sheet: Any, table: Table, subject: Subject) -> None:
    flat = table.flat
    sheet.write_string(
        0, 0, f"{subject.heading}: {table.title}", workbook.add_format({"bold": True})
    )
    sheet.write_string(1, 0, f"{table.caption} {subject.footer}".strip())
    sheet.freeze_panes(_HEADER_ROW + 1, 1)
    sheet.repeat_rows(_HEADER_ROW)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    words, heading_lines = workbook.add_format({"text_wrap": True, "valign": "top"}), 1
    for column, (name, cells) in enumerate(flat.items()):
        show = table.format_of(name)
        numbers = [cell for cell in cells if _is_number(cell) and math.isfinite(cell)]
        style = workbook.add_format({"num_format": number_format(numbers, show), "valign": "top"})
        texts = [cell for cell in cells if isinstance(cell, str)]
        texts += [
            f"{max(map(abs, numbers), default=0):,.3f}",
            *textwrap.wrap(name, _WIDEST_HEADING),
        ]
        width = min(max(_NARROWEST, max(map(len, texts)) + 2), _WIDEST)
        sheet.set_column(column, column, width)
        heading = {"bold": True, "text_wrap": True, "bottom": 1}
        heading_style = workbook.add_format(heading | {"align": "right" if numbers else "left"})
        sheet.write_string(_HEADER_ROW, column, name, heading_style)
        heading_lines = max(heading_lines, len(textwrap.wrap(name, width - 1)))
        for row, cell in enumerate(cells, start=_HEADER_ROW + 1):
            if _is_number(cell) and math.isfinite(cell):
                sheet.write_number(row, column, cell, style)
            elif not pd.isna(cell):
                sheet.write_string(row, column, formats.plain(cell), words)
    sheet.set_row(_HEADER_ROW, _LINE_HEIGHT * heading_lines)


def table_html(table: Table) -> str:
    flat = table.flat
    columns = [(name, any(map(_is_number, cells.dropna()))) for name, cells in flat.items()]
    texts = [cell_texts(cells, table.format_of(name)) for name, cells in flat.items()]
    rows = zip(*texts, strict=True)
    return render("table.html", title=table.title, columns=columns, rows=rows, table=table)


def cell_texts(cells: pd.Series, show: formats.Format) -> list[str]:
    return [show(c) if _is_number(c) and pd.notna(c) else formats.plain(c) for c in cells]


def _is_number(cell: object) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool)
