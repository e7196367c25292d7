"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from estimation.errors import InputError
from fdic_client.tables.sources import Source, once_per_file, open_source, source_name

SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",")
_SAMPLE_BYTES = 2**20
_SAMPLE_LINES = 200
_LONGEST_LINE = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "big5"]
# Letters of Polish, Czech and Slovak that Windows-1252 shows as symbols in the middle of a word.
_CENTRAL_EUROPEAN = re.compile(rb"[A-Za-z][\xb3\xb9\xbf\x9f\x9d\xbe][a-z\xe0-\xff]|[a-z]\xb3\xb9")


@dataclass(frozen=True)
class Dialect:
    encoding: str
    delimiter: str


@once_per_file
def sniff(source: Source) -> Dialect:
    encoding = _encoding(source)
    lines = list(islice(_lines(source, encoding), _SAMPLE_LINES))
    if any(re.search(r"[\x00-\x08\x0e-\x19]", line) for line in lines):
        raise InputError(
            f"{source_name(source)} is not a text table or a spreadsheet; save it as CSV or xlsx."
        )
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE) if lines else None
    return Dialect(encoding, declared[1] if declared else _delimiter(lines))


def text_rows(source: Source, dialect: Dialect) -> Iterator[list[str]]:
    """The file's rows, as a spreadsheet would number them."""
    done = 0
    try:
        for row in _split(_lines(source, dialect.encoding), dialect.delimiter):
            done += 1
            # A quote that is never closed swallows the rest of the file into one cell.
            if row and row[-1].count("\n") > 1 and row[-1].endswith("\n"):
                done -= 1
                raise csv.Error
            yield row
    except csv.Error:
        raise InputError(
            f"Row {done + 1} of {source_name(source)} has a quotation mark that is never closed, "
            "or a cell that is far too long; correct that row."
        ) from None


def _lines(source: Source, encoding: str) -> Iterator[str]:
    name = source_name(source)
    with io.TextIOWrapper(open_source(source), encoding, errors="replace") as stream:
        while line := stream.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                raise InputError(
                    f"{name} has a line above the limit of {_LONGEST_LINE:,} characters; check "
                    "that it is a table with one row on each line."
                )
            yield line.lstrip("\ufeff").rstrip("\x1a")


def _split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == SPACES:
        lines = (line.strip() for line in lines)
    elif delimiter == SPACES * 2:
        lines, delimiter = (re.sub(r"\s{2,}", "\t", line.strip()) for line in lines), "\t"
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _delimiter(lines: list[str]) -> str:
    """The delimiter that cuts most lines into the same number of cells.

    Decimal commas cut lines evenly too, so the comma must beat the others clearly.
    """

    def even_lines(delimiter: str) -> float:
        try:
            widths = Counter(len(row) for row in _split(lines, delimiter) if len(row) > 1)
        except csv.Error:
            return float(sum(delimiter in line for line in lines))
        return max(widths.values(), default=0) * (0.6 if delimiter == "," else 1)

    best = max(_DELIMITERS, key=even_lines)
    filled = sum(bool(line.strip()) for line in lines)
    aligned = max((SPACES * 2, SPACES), key=even_lines)
    is_aligned = even_lines(best) < 0.15 * filled and even_lines(aligned) > 0.6 * filled
    return aligned if is_aligned else best


def _encoding(source: Source) -> str:
    with open_source(source) as stream:
        sample = stream.read(_SAMPLE_BYTES)
        for mark, encoding in _MARKS:
            if sample.startswith(mark):
                return encoding
        if sample.count(0) > len(sample) / 5:
            return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
        # The first accent may come late in a long file.
        while sample.isascii() and (more := stream.read(_SAMPLE_BYTES)):
            sample = more
        sample += stream.readline(_LONGEST_LINE)
    # One stray byte, pasted in from another file, does not make the rest a code page.
    text = sample.decode("utf-8", errors="replace")
    faults, accents = text.count("\ufffd"), len(text) - len(text.encode("ascii", errors="ignore"))
    return "utf-8" if 4 * faults <= accents else _code_page(sample)


def _code_page(sample: bytes) -> str:
    """Digits are the same in every code page, so a wrong guess can only misspell a label."""
    lines = [line for line in sample.splitlines() if not line.isascii()][:_SAMPLE_LINES]
    words = b"\n".join(lines)
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", words)))
    if in_runs < 0.4 * len(re.findall(rb"[\x80-\xff]", words)):
        return "cp1250" if _CENTRAL_EUROPEAN.search(words) else "cp1252"
    from charset_normalizer import from_bytes

    letters = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff ]*", words))
    match = from_bytes(letters, cp_isolation=_OTHER_SCRIPTS).best()
    return match.encoding if match else "cp1252"
