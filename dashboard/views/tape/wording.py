"""The words and figures that the tape's sections share."""

import pandas as pd

from dashboard import formats
from dashboard.charts import HeatMap
from dashboard.views.wording import with_state_labels
from estimation.tape.counts import TapeCounts, Weight
from estimation.tape.states import tape_label

UNKNOWN = "unknown"


def short_label(state: str) -> str:
    """For the heading of a column, where "past due" goes without saying."""
    label = tape_label(state)
    return label if label == state else label.removesuffix(" past due")


def move_label(origin: str, target: str) -> str:
    return f"{short_label(origin)} → {short_label(target)}"


def loss_word(tape: TapeCounts) -> str:
    """To a supervisor a loan 90 days late is in default, so a charge-off is not called one."""
    return "default" if tape.default_exit else "charge-off"


def size_words(value: float, weight: Weight) -> str:
    """A tape names no currency, so money is a bare amount."""
    if weight == "count":
        return formats.counted(round(value), "loan")
    return formats.amount(value, "$").replace("$", "")


def rate_or_unknown(value: float) -> str:
    return UNKNOWN if pd.isna(value) else formats.percent(value)


def heat_map(matrix: pd.DataFrame, beneath: pd.DataFrame | None = None) -> HeatMap:
    """Probabilities, with a second line in each known cell if ``beneath`` gives one."""
    text = matrix.map(rate_or_unknown)
    if beneath is not None:
        text = text.mask(matrix.notna(), text + "\n" + beneath)
    return HeatMap(with_state_labels(matrix, short_label), text, x_title="To", y_title="From")
