"""The words that views share for rates, moves and lengths of time."""

from collections.abc import Callable

import pandas as pd

from dashboard import formats
from estimation import Estimate, Portfolio
from estimation.states import CHARGED_OFF, state_label

Label = Callable[[str], str]

PRESET_LABELS = {"scaled": "Scaled to the data", "paper": "Paper's preset"}
RATE_LABELS = {
    "current_rate": "Current",
    "past_due_rate": "Past due",
    "noncurrent_rate": "Noncurrent",
    "charge_off_rate": "Charged off",
}


def rate_title(rate: str, book: Portfolio) -> str:
    """A rate with its unit, for the title of a panel."""
    if rate == "charge_off_rate":
        return f"Charged off in the {book.period_name}"
    if rate == "past_due_rate" and len(book.past_due_states) == 1:
        return state_label(book.past_due_states[0])
    return RATE_LABELS[rate]


def absorbed_as(estimate: Estimate) -> str:
    """What the papers' default is in this book: a charge-off, or else its worst state."""
    return "charge-off" if estimate.default_state == CHARGED_OFF else "default"


def move_label(origin: str, end: str, *, short: bool = False) -> str:
    label = f"{state_label(origin)} → {state_label(end)}"
    return label.replace(" days past due", " days") if short else label


def in_sentence(state: str) -> str:
    """A state's label for the middle of a sentence. A user's own name is quoted as it is."""
    label = state_label(state)
    return f"'{label}'" if label == state else label[0].lower() + label[1:]


def with_state_labels(matrix: pd.DataFrame, label: Label = state_label) -> pd.DataFrame:
    return matrix.rename(index=label, columns=label).rename_axis("From", columns=None)


def duration(periods: int, book: Portfolio) -> str:
    """Such as "one quarter", "one year" or "6 quarters"."""
    years, rest = divmod(periods, book.periods_per_year)
    count, noun = (periods, book.period_name) if rest else (years, "year")
    return f"one {noun}" if count == 1 else formats.counted(count, noun)
