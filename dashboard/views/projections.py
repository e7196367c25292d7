"""Projected rates in charts and tables. A band's ends are the columns ``_low`` and ``_high``."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from dashboard.charts import Line
from dashboard.charts.drawing import LineStyle

_ENDS = {"": "", "_low": ", low", "_high": ", high"}


def projected_line(
    name: str, past: pd.Series, ahead: pd.DataFrame, colour: str, style: LineStyle = "solid"
) -> Line:
    """The column of ``ahead`` that is named as ``past`` is, with its band if it has one.

    It starts at the last reported point, so that the two lines join.
    """
    last = past.to_numpy(float)[-1:]
    point, *band = (
        np.append(last, ahead[column]) for end in _ENDS if (column := f"{past.name}{end}") in ahead
    )
    low, high = band or (None, None)
    return Line(
        name, past.index[-1:].append(ahead.index), point, colour, low=low, high=high, style=style
    )


def with_ends(labels: Mapping[str, str]) -> dict[str, str]:
    """Headings for these columns, each followed by its band's ends."""
    return {
        f"{name}{end}": f"{label}{words}"
        for name, label in labels.items()
        for end, words in _ENDS.items()
    }
