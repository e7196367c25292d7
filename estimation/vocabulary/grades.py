"""Rating scales, whose letters and numbers mean something only beside one another."""

import re
from collections.abc import Iterable, Sequence

from estimation.states import plain_words
from estimation.vocabulary.meanings import is_default, is_noncurrent, is_unrated, label_rank, rank
from estimation.vocabulary.terms import RATINGS

_NOTCHES = {"+": -0.1, "1": -0.1, "-": 0.1, "\N{MINUS SIGN}": 0.1, "\N{EN DASH}": 0.1, "3": 0.1}
_DEFAULT_PLACE = len(RATINGS) - 1


def rating_place(label: str) -> float | None:
    """An agency grade's place, from 0 for AAA to 9 for D; a notch moves it by a tenth."""
    letters = re.sub(r" [+123]$", "", plain_words(label))
    place = next((at for at, grade in enumerate(RATINGS) if re.fullmatch(grade, letters)), None)
    return None if place is None else place + _NOTCHES.get(label.strip()[-1], 0)


def grade_places(names: Sequence[str]) -> list[float] | None:
    """Each name's place, if all are agency grades or all are one word with a number."""
    places = [_DEFAULT_PLACE if is_default(name) else rating_place(name) for name in names]
    if None not in places:
        return [place for place in places if place is not None]
    numbered = [re.fullmatch(r"(\D*?) ?([0-9]{1,2})", plain_words(name)) for name in names]
    if all(numbered) and len({match[1] for match in numbered if match}) == 1:
        return [int(match[2]) for match in numbered if match]
    return None


def default_grades(labels: Iterable[str]) -> set[str]:
    """The labels that mean default, which absorbs, if all are agency grades: D, SD and RD.

    Beside an E, a D is only the fourth letter.
    """
    rated = [label for label in labels if not is_unrated(label) and not is_default(label)]
    places = {label: rating_place(label) for label in rated}
    if None in places.values():
        return set()
    return {label for label, place in places.items() if place == _DEFAULT_PLACE}


def is_grade(label: str) -> bool:
    """Whether a cell is a rating, a stage, or the name of a class."""
    place = rank(label)
    is_named = place is not None and (label_rank(label) is not None or not re.search(r"\d", label))
    is_stage = plain_words(label).startswith("stage")
    return is_stage or rating_place(label) is not None or (is_named and len(label.split()) <= 3)


def grade_key(label: str) -> tuple[object, ...]:
    """A key that sorts ratings, then numbered or unknown grades, then named ones, best first."""
    if (notch := rating_place(label)) is not None:
        return (0, notch)
    if place := rank(label):
        return (2, is_noncurrent(label), place.severity, label)
    return (1, [w.zfill(12) if w.isdecimal() else w for w in plain_words(label).split()])
