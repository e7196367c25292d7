"""What the name of a state or an exit means, and how bad it is: for books, tapes and frames alike.

The words are all in ``terms``.
"""

from estimation.vocabulary.grades import (
    default_grades,
    grade_key,
    grade_places,
    is_grade,
    rating_place,
)
from estimation.vocabulary.meanings import (
    any_of,
    arrears_span,
    exit_named,
    first_noncurrent,
    is_code,
    is_default,
    is_noncurrent,
    is_sound,
    is_troubled,
    is_unrated,
    label_rank,
    rank,
    severity,
    tier,
)
from estimation.vocabulary.terms import (
    DEFAULT,
    IMPAIRED,
    LOSS,
    NONPERFORMING,
    SERIOUS,
    VAGUELY_LATE,
    Rank,
)

__all__ = [
    "DEFAULT",
    "IMPAIRED",
    "LOSS",
    "NONPERFORMING",
    "SERIOUS",
    "VAGUELY_LATE",
    "Rank",
    "any_of",
    "arrears_span",
    "default_grades",
    "exit_named",
    "first_noncurrent",
    "grade_key",
    "grade_places",
    "is_code",
    "is_default",
    "is_grade",
    "is_noncurrent",
    "is_sound",
    "is_troubled",
    "is_unrated",
    "label_rank",
    "rank",
    "rating_place",
    "severity",
    "tier",
]
