"""The words at the top of a file, read in a time that does not grow with its size.

A data folder may hold anything. Only files whose first words suggest loan data are read properly.
"""

import codecs
import gzip
import html
import re
import zipfile
from contextlib import suppress
from pathlib import Path

from fdic_client.tables.archives import ARCHIVE_DAMAGE
from fdic_client.tables.reading import peek_columns
from fdic_client.tables.sources import file_kind

_HEAD_BYTES = 128 * 1024
_MOST_MEMBERS = 100
_CELL = re.compile(r'[^,;\t|"\r\n]+')
_LETTER = re.compile(r"[^\W\d]")
_XML_TEXT = re.compile(r"<(?:\w+:)?[tp](?: [^>]*)?>([^<]+)<")
# Excel lists a workbook's strings in order of appearance, so the headings come first.
_SHEET_TEXT = re.compile(r"xl/(sharedStrings|worksheets/sheet[1-3])\.xml|content\.xml")


def words_at_top(path: Path) -> list[str]:
    """The distinct cells that hold letters, in order, from a file or a folder of zips."""
    if path.is_dir():
        zips = [file for file in sorted(path.iterdir()) if file.suffix.lower() == ".zip"]
        return words_at_top(zips[-1]) if zips else []
    kind = file_kind(path)
    if kind in ("text", "json", "gzip"):
        cells = []
        with (
            suppress(*ARCHIVE_DAMAGE),
            (gzip.open if kind == "gzip" else open)(path, "rb") as stream,
        ):
            cells = _cells(stream.read(_HEAD_BYTES))
    elif kind != "parquet" and zipfile.is_zipfile(path):
        cells = _cells_in_archive(path, is_sheet=kind == "sheet")
    else:
        cells = list(peek_columns(path))
    return [cell.strip() for cell in dict.fromkeys(cells) if _LETTER.search(cell)]


def _cells(head: bytes) -> list[str]:
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = head.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    return _CELL.findall(text.replace("\0", ""))


def _cells_in_archive(path: Path, is_sheet: bool) -> list[str]:
    cells: list[str] = []
    try:
        with zipfile.ZipFile(path) as archive:
            names = sorted(archive.namelist())
            wanted = filter(_SHEET_TEXT.fullmatch, names) if is_sheet else names[:_MOST_MEMBERS]
            for name in wanted:
                with archive.open(name) as member:
                    head = member.read(_HEAD_BYTES)
                if is_sheet:
                    cells += map(html.unescape, _XML_TEXT.findall(head.decode(errors="replace")))
                else:
                    cells += _cells(head if head[:1] in b"[{" else head[: _HEAD_BYTES // 8])
    except ARCHIVE_DAMAGE:
        pass
    return cells
