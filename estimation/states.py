"""The standard names of states, and how any name is spelt. ``vocabulary`` says what one means."""

import re
import unicodedata
from collections.abc import Sequence

CURRENT = "current"
PAST_DUE_30_89 = "past_due_30_89"
PAST_DUE_30_59 = "past_due_30_59"
PAST_DUE_60_89 = "past_due_60_89"
PAST_DUE_90 = "past_due_90"
NONACCRUAL = "nonaccrual"
NONCURRENT = "noncurrent"
CHARGED_OFF = "charged_off"
REPAID = "repaid"
REPURCHASED = "repurchased"
SOLD = "sold"
OTHER_EXIT = "other_exit"
POOL = "pool"

CALL_REPORT_STATES = (CURRENT, PAST_DUE_30_89, PAST_DUE_90, NONACCRUAL)
MERGED_STATES = (CURRENT, PAST_DUE_30_89, NONCURRENT)

_LABELS = {
    CURRENT: "Current",
    PAST_DUE_30_89: "30-89 days past due",
    PAST_DUE_30_59: "30-59 days past due",
    PAST_DUE_60_89: "60-89 days past due",
    PAST_DUE_90: "90+ days past due",
    NONACCRUAL: "Nonaccrual",
    NONCURRENT: "Noncurrent",
    CHARGED_OFF: "Charged off",
    REPAID: "Repaid",
    POOL: "Pool",
}

_UNITS = re.compile(
    r"\b(?:(?P<day>days?|d|dpd|tagen?|jours|dias)|(?P<week>weeks?|wochen?|semaines?|semanas?)"
    r"|(?P<month>months?|monat(?:en?)?|mois|mes(?:es|i)?|payments?)"
    r"|(?P<year>years?|jahr(?:en?)?|ans?|anos?|anni))\b"
)
_DAYS_IN = {"day": 1, "week": 7, "month": 30, "year": 365}
_UPPER_BOUND = re.compile(r"<|≤|\b(under|less|up to|below|lt|bis zu)\b")


def state_label(state: str) -> str:
    """A state in a supervisor's words. A user's own state keeps its name."""
    return _LABELS.get(state, state)


def guess_first_noncurrent(states: Sequence[str]) -> str:
    """The best state that means 90 days late, impaired or worse; failing that, the last one."""
    # The vocabulary is written in this module's names, so it cannot be imported before them.
    from estimation.vocabulary import first_noncurrent

    return first_noncurrent(states) or states[-1]


def fold(text: str) -> str:
    """Text in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def plain_words(name: str) -> str:
    """A label in lower case without accents, its words and numbers set apart by single spaces."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[+<>%≤≥#]", fold(name)))


def split_camel_case(name: str) -> str:
    """A name such as "PastDue" with a space between its words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name)


def days_late(state: str) -> int | None:
    """The first day of a bucket: 60 for "60-89 days", 0 for "under 30", 90 for "3+ months"."""
    words = plain_words(state)
    number = re.search(r"\b[0-9]{1,3}\b", words)
    if number is None:
        return None
    if _UPPER_BOUND.search(words[: number.start()]):
        return 0
    # In "90 days to 6 months", the unit that counts is the first one after the number.
    if unit := _UNITS.search(words, number.end()) or _UNITS.search(words):
        return _DAYS_IN[str(unit.lastgroup)] * int(number.group())
    has_unit = re.search(r"\b(pd|par|due|late|delinq\w*|arrears)\b", words)
    is_usual = int(number.group()) in (0, 30, 31, 60, 61, 90, 91, 120, 121, 150, 180, 181, 360)
    return (
        int(number.group()) if has_unit or is_usual or "1 29" in words or "1 30" in words else None
    )
