"""Numbers as people write them. Whether 1,234 is a thousand or about one is decided by evidence."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.errors import AmbiguityError, InputError
from estimation.periods import Where, quoted

Mark = Literal[".", ","]

DASHES = frozenset({"-", "--", "---", "\u2013", "\u2014", "\u2212"})
MISSING = frozenset(
    {"", ".", "..", "...", "…", ":", "na", "n/a", "n.a.", "n.a", "nan", "null", "none", "nd"}
    | {"n.d.", "n/d", "n.v.", "k.a.", "#n/a", "#nv", "<na>", "missing", "not available", "\\n"}
)

_CURRENCY = (
    r"[a-z]{0,2}\$|[€£¥₹₽₩₺₦₱₪₫฿₴]|zł|kč|kr\.?|fr\.|rs\.?|usd|eur|gbp|chf|jpy|cny|cad|aud|nzd"
    r"|sek|nok|dkk|pln|czk|huf|ron|inr|brl|mxn|zar|sgd|hkd|krw|rub|try|ngn|kes|idr|php|aed|sar"
)
_NUMBER = re.compile(
    rf"(?P<before>(?:[-+( ]|{_CURRENCY}|%)*)"
    r"(?P<digits>[0-9](?:[0-9.,' ]*[0-9])?[.,]?|[.,][0-9]+)(?P<exponent>e[-+]?[0-9]{1,3})?"
    rf"(?P<after>(?:[-) ]|{_CURRENCY}|%)*)"
)
_ACCOUNTING_ZERO = re.compile(rf"(?:{_CURRENCY}) *-|- *(?:{_CURRENCY})")
# Groups of three, or of two and then three as in India.
_GROUPED = r"(?:[1-9]\d{{0,2}}(?:{0}\d{{3}})+|[1-9]\d?(?:{0}\d\d)+{0}\d{{3}})"
_SEPARATORS: dict[Mark, str] = {".": ",' ", ",": ".' "}
_FORMS: dict[Mark, re.Pattern[str]] = {
    mark: re.compile(
        rf"(?:\d*|{'|'.join(_GROUPED.format(re.escape(group)) for group in groups)})"
        rf"(?:{re.escape(mark)}\d*)?"
    )
    for mark, groups in _SEPARATORS.items()
}
_PLAIN = r"-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,2})?"
_DOUBTFUL = r"-?[1-9][0-9]{0,2}\.[0-9]{3}"
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u200b": "", "\u200e": ""}
)


@dataclass(frozen=True)
class Written:
    """A cell's value under each decimal mark that makes sense of it, and its sign or currency."""

    values: dict[Mark, float]
    symbol: str = ""
    digits: str = ""

    @property
    def proves(self) -> Mark | None:
        return next(iter(self.values)) if len(self.values) == 1 else None

    @property
    def is_doubtful(self) -> bool:
        return len(self.values) == 2 and abs(self.values["."] - self.values[","]) > 0


@dataclass(frozen=True)
class Clues:
    """What the rest of a file says of its decimal mark: ``proven`` by a cell, or only ``usual``."""

    proven: Mark | None = None
    usual: Mark | None = None


def is_missing(cell: object) -> bool:
    if isinstance(cell, str):
        text = cell.strip().lower()
        return text in MISSING or text in DASHES
    return pd.isna(cell) is True


def read_number(cell: object) -> Written | None:
    """None if the cell is no number. A missing one has the value NaN."""
    if is_missing(cell):
        return _exactly(math.nan)
    if isinstance(cell, str):
        return _read_text(cell) if len(cell) <= 80 else None
    if isinstance(cell, bool) or not isinstance(cell, Real | Decimal):
        return None
    return _exactly(float(cell)) if math.isfinite(cell) else None


@lru_cache(maxsize=4096)
def _read_text(cell: str) -> Written | None:
    if re.search("[¹²³⁰-⁹]", cell):
        return None
    text = unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES).strip().lower()
    text = text.removeprefix("'").rstrip("*†‡ ")
    if _ACCOUNTING_ZERO.fullmatch(text):
        return _exactly(0.0)
    match = _NUMBER.fullmatch(text)
    if not match:
        return None
    around = match["before"] + match["after"]
    signs = re.sub(r"[^-+()]", "", around)
    if signs not in ("", "+", "-", "()"):
        return None
    values = {}
    for mark, form in _FORMS.items():
        if form.fullmatch(match["digits"]):
            plain = re.sub(rf"[^0-9{mark}]", "", match["digits"]).replace(mark, ".")
            size = float(plain + (match["exponent"] or ""))
            if math.isfinite(size):
                values[mark] = -size if signs in ("-", "()") else size
    # Before an exponent, the one mark of 9.500E+03 is the decimal one.
    if match["exponent"] and len(values) == 2:
        values = {mark: values[mark] for mark in values if mark in match["digits"]} or values
    symbol = re.sub(r"[-+() ]", "", around)
    return Written(values, symbol, match["digits"]) if values else None


def proven_mark(cells: Iterable[object]) -> Mark | None:
    """The decimal mark that these cells prove, if they agree on one."""
    marks = {written.proves for written in map(read_number, cells) if written} - {None}
    return marks.pop() if len(marks) == 1 else None


def parse_numbers(
    values: Iterable[object],
    *,
    where: Where | None = None,
    decimal: Mark | None = None,
    clues: Clues | None = None,
) -> NDArray[np.float64]:
    """Cells in one unit as numbers, with NaN for what is missing. "4.5%" gives 4.5.

    The decimal mark is ``decimal`` if given; else the one that some cell proves, as 1,234.5 and
    0,25 do; else the one that ``clues`` give. If 1,234 is still in doubt, it is refused.
    """
    is_array = isinstance(values, pd.Series | pd.Index | np.ndarray)
    cells = pd.Series(values) if is_array else pd.Series(list(values), dtype=object)
    if decimal != "," and (numbers := _all_plain(cells)) is not None:
        return numbers
    column = _Cells(cells, where or (lambda position: f"Row {position + 1}"))
    column.require_one_symbol()
    mark = decimal or column.decimal_mark(clues or Clues())
    for index, written in enumerate(column.written):
        if mark not in written.values:
            raise InputError(
                f"{column.holds(index)}, but the decimal mark elsewhere is '{mark}'; write every "
                "number the same way."
            )
    return np.array([written.values[mark] for written in column.written], float)[column.codes]


def _exactly(value: float) -> Written:
    return Written({".": value, ",": value})


def _all_plain(cells: pd.Series) -> NDArray[np.float64] | None:
    """The quick way for long columns, where every cell is a number as a program writes it."""
    kind = pd.api.types.infer_dtype(cells)
    if kind in ("floating", "integer", "mixed-integer-float"):
        numbers = cells.to_numpy(dtype=float, na_value=np.nan)
        return None if np.isinf(numbers).any() else numbers
    if kind != "string" or len(cells) < 500:
        return None
    text = cells.astype("str")
    text = text.mask(text.isin(["", "NA"]))
    filled = text.dropna()
    if not filled.str.fullmatch(_PLAIN).all():
        return None
    pointed = filled[filled.str.contains(".", regex=False)]
    if len(pointed) and pointed.str.fullmatch(_DOUBTFUL).all():
        return None
    return text.astype("float64[pyarrow]").to_numpy(dtype=float, na_value=np.nan)


class _Cells:
    """The distinct cells of a column, each read once."""

    def __init__(self, cells: pd.Series, where: Where) -> None:
        self.codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        self.cells, self._where = list(distinct), where
        self.written: list[Written] = []
        for index, cell in enumerate(self.cells):
            written = read_number(cell)
            if written is None:
                raise InputError(
                    f"{self.holds(index)}, which is not a number; correct it, or leave it empty "
                    "if the figure is missing."
                )
            self.written.append(written)

    def holds(self, index: int) -> str:
        position = int(np.argmax(self.codes == index))
        return f"{self._where(position)} holds {quoted(self.cells[index])}"

    def require_one_symbol(self) -> None:
        """A currency sign may be left off some cells; a percent sign changes the meaning."""
        sized = [i for i, w in enumerate(self.written) if abs(next(iter(w.values.values()))) > 0]
        marked = next((i for i in sized if self.written[i].symbol), None)
        if marked is None:
            return
        symbol = self.written[marked].symbol
        allowed = (symbol,) if "%" in symbol else (symbol, "")
        for index in sized:
            if self.written[index].symbol not in allowed:
                raise InputError(
                    f"{self.holds(index)}, in a different unit from {quoted(self.cells[marked])}; "
                    "give all these figures in one unit."
                )

    def decimal_mark(self, clues: Clues) -> Mark:
        proofs = [written.proves for written in self.written if written.proves]
        if proofs:
            return max(dict.fromkeys(proofs), key=proofs.count)
        doubtful = [i for i, written in enumerate(self.written) if written.is_doubtful]
        if not doubtful:
            return "."
        first = self.written[doubtful[0]]
        seen, other = _marks(first.digits)
        grouped = _only_large_numbers_are_marked(self.written)
        if any(seen not in self.written[index].digits for index in doubtful):
            mark = clues.proven
        elif grouped:
            # A program's comma-separated file never groups with points, whatever it looks like.
            contradicted = clues.proven == seen or clues.usual == seen == "."
            mark = None if contradicted else other
        elif clues.usual == "," and any(map(_is_small_whole, self.written)):
            # A bare 985 hints at thousands: that agrees with semicolons for points, not for commas.
            mark = clues.proven or ("," if seen == "." else None)
        else:
            mark = clues.proven or (clues.usual if seen == "," or clues.usual == "." else None)
        if mark is None:
            low, high = sorted(first.values.values(), key=abs)
            raise AmbiguityError(
                f"{self.holds(doubtful[0])}, which is ambiguous: the '{seen}' could be a decimal "
                f"mark ({low:g}) or a thousands separator ({high:.0f}); save the file as xlsx or "
                "without thousands separators.",
                "decimal",
            )
        return mark


def _marks(digits: str) -> tuple[Mark, Mark]:
    return (".", ",") if "." in digits else (",", ".")


def _is_small_whole(written: Written) -> bool:
    return written.digits.isdigit() and 0 < int(written.digits) < 1000


def _only_large_numbers_are_marked(column: Sequence[Written]) -> bool:
    """Whether 1,882 stands among whole numbers such as 385, as thousands separators leave them.

    Decimals would be padded (385,000) or trimmed (some cell would be 1,88), and either shows.
    """
    whole = [w.digits for w in column if w.digits.isdigit()]
    marked = sum(written.is_doubtful for written in column)
    if any(len(digits) > 3 for digits in whole):
        return False
    hundreds, tens = (sum(len(digits) >= length for digits in whole) for length in (3, 2))
    return hundreds >= 2 or (marked >= 3 and tens >= 3)
