"""What one name says about a state or an exit."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache

from estimation.states import OTHER_EXIT, days_late, fold, plain_words, split_camel_case
from estimation.vocabulary import terms
from estimation.vocabulary.terms import DEFAULT, IMPAIRED, SERIOUS, VAGUELY_LATE, Rank

# No band starts later, so a date or an account number is never taken for one.
LONGEST_DAYS = 1_830
_DAYS_A_MONTH = 30
_STAGE_3 = 2
_REMEMBERED = 4_096


@cache
def any_of(words: str) -> re.Pattern[str]:
    """A pattern that finds these words, whole, in a name's ``plain_words``."""
    return re.compile(rf"(?<!\S)(?:{fold(words)})(?!\S)")


@lru_cache(_REMEMBERED)
def rank(name: str) -> Rank | None:
    """Where a state stands among arrears buckets, supervisory classes or IFRS 9 stages."""
    words, days = _spelled(name), days_late(name)
    for place, term in terms.STATES:
        # A length of arrears outweighs a mild word, unless the name opens with "current".
        is_plain = days is None or (place.severity == 0 and (not days or words[:7] == "current"))
        is_decisive = place.severity >= IMPAIRED or place.scale in ("stages", "sma")
        if (is_plain or is_decisive) and any_of(term).search(words):
            return place
    if days is not None:
        # "Under 30 days past due" comes after "current", and stands in for it where it is absent.
        return Rank("arrears", days or 0.5)
    # With a length of time that was not understood, it could stand anywhere among the buckets.
    is_timed = re.search(r"\d|\b(year|month|week)", words)
    return VAGUELY_LATE if any_of(terms.LATE).search(words) and not is_timed else None


@lru_cache(_REMEMBERED)
def label_rank(label: str) -> Rank | None:
    """The rank of a cell that is one term or code and nothing else, such as "Current" or "FC"."""
    words = _spelled(label)
    known = (*terms.STATES, *terms.CODES)
    return next((place for place, term in known if any_of(term).fullmatch(words)), None)


def is_code(label: str) -> bool:
    """Whether a cell's meaning rests on one or two letters, which lenders use differently."""
    is_known = label_rank(label) is not None or exit_named(label) is not None
    return is_known and len(_spelled(label).replace(" ", "")) <= 2 and label.isascii()


def severity(name: str) -> float:
    """The rank's severity, or -1 for a name that says nothing."""
    place = rank(name)
    return place.severity if place else -1


def is_sound(name: str) -> bool:
    """Whether a name belongs at the good end of a scale, if only by a loose word."""
    place = rank(name)
    return place.severity == 0 if place else bool(any_of(terms.SOUND).search(_spelled(name)))


def is_troubled(name: str) -> bool:
    """Whether a name belongs at the bad end of a scale, if only by a loose word."""
    return severity(name) >= 1 or bool(any_of(terms.TROUBLED).search(_spelled(name)))


def tier(name: str) -> int | None:
    """0 for a sound state, 1 for a middling one and 2 for a bad one, if only by a loose word."""
    if rank(name):
        return 2 if is_noncurrent(name) else int(severity(name) >= 1)
    tiers = {2: terms.TROUBLED, 0: terms.SOUND, 1: terms.MIDDLING}
    return next((at for at, words in tiers.items() if any_of(words).search(_spelled(name))), None)


def is_noncurrent(name: str) -> bool:
    """Whether a name means 90 days late, substandard, stage 3, impaired or worse."""
    place = rank(name)
    if place is None:
        return False
    return place.severity >= (_STAGE_3 if place.scale == "stages" else SERIOUS)


def first_noncurrent(states: Sequence[str]) -> str | None:
    """The best state, after the first, whose name says that it is noncurrent."""
    return next(filter(is_noncurrent, states[1:]), None)


def is_default(label: str) -> bool:
    """Whether a cell says "default" and no more. For a rating of D, see ``default_grades``."""
    place = label_rank(label)
    return place is not None and place.severity == DEFAULT


def is_unrated(label: str) -> bool:
    """Whether a cell says that a rating was withdrawn, or never given."""
    return any_of(terms.UNRATED).fullmatch(_spelled(label)) is not None


@lru_cache(_REMEMBERED)
def exit_named(name: str) -> str | None:
    """The way of leaving the book that a cell or a heading names. A withdrawn rating is one."""
    words = _spelled(name)
    if is_unrated(name):
        return OTHER_EXIT
    if any_of(terms.NOT_YET).search(words):
        return None
    return next((state for state, term in terms.EXITS if any_of(term).search(words)), None)


def arrears_span(label: str) -> tuple[int, int] | None:
    """The first and last day of a label that gives only a length of arrears, such as "30-59 DPD".

    An open end is ``LONGEST_DAYS``.
    """
    words = _spelled(label)
    numbers = [int(word) for word in words.split() if word.isdecimal()]
    others = [word for word in words.split() if word.isalpha()]
    if len(numbers) not in (1, 2) or not all(map(any_of(terms.ARREARS_FILLERS).fullmatch, others)):
        return None
    if numbers[0] > min(numbers[-1], LONGEST_DAYS) or numbers[-1] > 10 * LONGEST_DAYS:
        return None
    in_months = re.search(r"month|mth|cycle|bucket|\b[bm]\b", words) and numbers[-1] < _DAYS_A_MONTH
    first, last = (n * (_DAYS_A_MONTH if in_months else 1) for n in (numbers[0], numbers[-1]))
    if re.search(r"[<≤]|under|less|up to", words):
        return 0, last
    return first, LONGEST_DAYS if re.search(r"[+>≥]|plus|more|over\b", words) else last


def _spelled(name: str) -> str:
    return plain_words(split_camel_case(name))
