"""A table as CSV, as a workbook of real numbers, and as HTML. Text never becomes a formula."""

import io
import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

import pandas as pd

from dashboard import formats
from dashboard.blocks import Subject, Table
from dashboard.exports.templates import render

_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")
_EXCEL_FORMATS: dict[formats.Format, str] = {
    formats.percent: "0.000%",
    formats.rate: "0.00%",
    formats.two_places: "0.00%",
    formats.chance: "0%",
    formats.whole_percent: "0%",
    formats.points: "+0.00%;-0.00%;0.00%",
    formats.ratio: "0.00",
    formats.percentile: "0",
    formats.money: "#,##0.0",
    formats.count: "#,##0",
}
_HEADER_ROW = 3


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
            name = re.sub(r"[\[\]:*?/\\']", "", f"{number} {table.title}")[:31]
            _write_sheet(workbook, workbook.add_worksheet(name), table, subject)
    return file.getvalue()


def _write_sheet(workbook: Any, sheet: Any, table: Table, subject: Subject) -> None:
    bold = workbook.add_format({"bold": True})
    sheet.write_string(0, 0, table.title, bold)
    sheet.write_string(1, 0, f"{table.caption} {subject.footer}".strip())
    sheet.freeze_panes(_HEADER_ROW + 1, 0)
    for column, (name, cells) in enumerate(table.flat.items()):
        style = workbook.add_format({"num_format": _EXCEL_FORMATS.get(table.format_of(name), "")})
        widest = max([len(name), *(len(cell) for cell in cells if isinstance(cell, str))])
        sheet.set_column(column, column, min(max(widest + 2, 12), 60))
        sheet.write_string(_HEADER_ROW, column, name, bold)
        for row, cell in enumerate(cells, start=_HEADER_ROW + 1):
            if _is_number(cell) and math.isfinite(cell):
                sheet.write_number(row, column, cell, style)
            elif not pd.isna(cell):
                sheet.write_string(row, column, formats.plain(cell))


def table_html(table: Table) -> str:
    flat = table.flat
    columns = [(name, any(map(_is_number, cells.dropna()))) for name, cells in flat.items()]
    texts = [cell_texts(cells, table.format_of(name)) for name, cells in flat.items()]
    rows = zip(*texts, strict=True)
    return render("table.html", title=table.title, columns=columns, rows=rows, table=table)


def cell_texts(cells: pd.Series, show: formats.Format) -> list[str]:
    return [show(cell) if _is_number(cell) else formats.plain(cell) for cell in cells]


def _is_number(cell: object) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool)
