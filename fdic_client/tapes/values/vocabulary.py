"""A tape's cells as states and exits. The words themselves are in ``estimation.vocabulary``."""

import re
import unicodedata
from dataclasses import dataclass

from estimation import vocabulary
from estimation.states import (
    CURRENT,
    PAST_DUE_30_89,
    PAST_DUE_90,
    split_camel_case,
)
from estimation.tape.states import EXITS, LIVE_STATES

BUCKET_DAYS = 30

_BLANK = re.compile(r"|x+|n ?a|nan|null|none|nil|unknown|unavailable|missing|not available")
_STILL_OPEN = re.compile(r"0+|no?|f|false|active|open|live|alive|ongoing|outstanding|no exit")
_FLAG_SET = re.compile(r"1|y|yes|t|true")


@dataclass(frozen=True)
class Band:
    """A live state that a label stands for, and the days past due at which it starts."""

    state: str
    first_day: float


def words(text: str) -> str:
    """Lower-case words and numbers with single spaces, from any casing or punctuation."""
    spaced = split_camel_case(unicodedata.normalize("NFKC", text))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def is_blank(label: str) -> bool:
    return bool(_BLANK.fullmatch(words(label)))


def is_still_open(label: str) -> bool:
    """Whether a cell of an exit column says that the loan has not left."""
    return is_blank(label) or bool(_STILL_OPEN.fullmatch(words(label)))


def is_set(flag: str) -> bool:
    return bool(_FLAG_SET.fullmatch(words(flag)))


def is_default(label: str) -> bool:
    return vocabulary.is_default(label)


def is_grade(label: str) -> bool:
    return vocabulary.is_grade(label)


def exit_named(label: str) -> str | None:
    """The exit that a label, or the heading of a flag, names."""
    return label if label in EXITS else vocabulary.exit_named(label)


def band_named(label: str) -> Band | None:
    """The arrears band in a label such as "Current", "30-59 DPD", "2 months" or "90+"."""
    place = vocabulary.label_rank(label)
    if place and place.scale in ("arrears", "either"):
        if place.severity == 0:
            return Band(CURRENT, 0)
        if vocabulary.SERIOUS <= place.severity < vocabulary.DEFAULT:
            return Band(PAST_DUE_90, 90)
    if not (span := vocabulary.arrears_span(label)):
        return None
    first, last = span
    # "31-60" and "30-59" are two ways to write one band.
    start, end = bucket(first), bucket(max(first, last - 1))
    if start == end:
        return Band(LIVE_STATES[start], first)
    return Band(PAST_DUE_30_89 if (start, end) == (1, 2) else label, first)


def is_state(label: str) -> bool:
    return bool(band_named(label) or exit_named(label))


def bucket(days: float) -> int:
    """The position in ``LIVE_STATES`` of a number of days past due."""
    return int(min(max(days // BUCKET_DAYS, 0), len(LIVE_STATES) - 1))


def grade_order(label: str) -> tuple[object, ...]:
    """A key that sorts supervisory grades, ratings, stages and numbered grades best first."""
    return vocabulary.grade_key(label)
