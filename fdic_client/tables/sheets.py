"""The cells of xlsx, xls and ods workbooks."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from estimation.errors import InputError
from fdic_client.limits import MAX_ODS_CELLS
from fdic_client.tables.extents import ods_exceeds, xlsx_exceeds
from fdic_client.tables.sources import Source, once_per_file, open_source, source_name

_DAMAGE = (zipfile.BadZipFile, zlib.error, ExpatError, EOFError, RuntimeError, ValueError, OSError)


@once_per_file
def visible_sheets(source: Source) -> list[str]:
    _require_compact(source, None, MAX_ODS_CELLS)
    with _workbook(source) as workbook:
        names = [
            sheet.name
            for sheet in workbook.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
        ]
    if not names:
        raise InputError(f"{source_name(source)} has no visible sheet; unhide the one to read.")
    return names


def sheet_rows(
    source: Source, sheet: str, max_cells: int, most_rows: int | None = None
) -> list[list[object]]:
    """A sheet's cells from A1, as numbers, dates and text."""
    _require_compact(source, sheet, max_cells)
    with _workbook(source) as workbook:
        cells = workbook.get_sheet_by_name(sheet)
        last_row, last_column = cells.end or (0, 0)
        if (last_row + 1) * (last_column + 1) > max_cells:
            raise _too_many_cells(source, max_cells)
        return [list(row) for row in cells.to_python(skip_empty_area=False, nrows=most_rows)]


@contextmanager
def _workbook(source: Source) -> Iterator[CalamineWorkbook]:
    try:
        with open_source(source) as stream:
            yield CalamineWorkbook.from_filelike(stream)
    except BaseException as error:
        # A fault inside the reader arrives as a PanicException, which is no Exception.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{source_name(source)} is damaged, protected by a password or not a workbook; open "
            "it and save a plain copy as xlsx."
        ) from None


def _require_compact(source: Source, sheet: str | None, max_cells: int) -> None:
    with open_source(source) as stream:
        if not zipfile.is_zipfile(stream):
            return
        try:
            with zipfile.ZipFile(stream) as archive:
                if "content.xml" in archive.namelist():
                    is_too_large = ods_exceeds(archive, max_cells := MAX_ODS_CELLS)
                else:
                    is_too_large = sheet is not None and xlsx_exceeds(archive, sheet, max_cells)
        except _DAMAGE:
            raise InputError(
                f"{source_name(source)} is damaged or cut short; save or download it again."
            ) from None
    if is_too_large:
        raise _too_many_cells(source, max_cells)


def _too_many_cells(source: Source, limit: int) -> InputError:
    return InputError(
        f"A sheet of {source_name(source)} spans more than the limit of {limit:,} cells; delete "
        "any stray cells far from the table, or copy the table to a new workbook."
    )
