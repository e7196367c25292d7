"""What a chart shows, apart from how it is drawn. All text is plain text.

An ``x`` is a PeriodIndex, numbers, or category names; the marks of one panel use the same kind.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from dashboard.charts.palette import ACCENT, DIVERGING, NEUTRAL, SEQUENTIAL
from estimation.periods import as_named

Axis = Literal["percent", "number"]
LineStyle = Literal["solid", "dashed", "dotted", "points"]


@dataclass(frozen=True)
class Line:
    """A series, with a band where ``low`` and ``high`` are given. NaN leaves a gap."""

    name: str
    x: ArrayLike
    y: ArrayLike
    colour: str = ACCENT
    _: KW_ONLY
    low: ArrayLike | None = None
    high: ArrayLike | None = None
    style: LineStyle = "solid"


@dataclass(frozen=True)
class Bars:
    """Bars, with whiskers where ``low`` and ``high`` are given.

    Over categories, several sets stand side by side; over numbers they overlap, as histograms do.
    For a waterfall, each rises from its own ``base``, with its own colour and text.
    """

    name: str
    x: ArrayLike
    y: ArrayLike
    colour: str = ACCENT
    _: KW_ONLY
    low: ArrayLike | None = None
    high: ArrayLike | None = None
    opacity: float = 1.0
    base: ArrayLike | None = None
    colours: Sequence[str] = ()
    texts: Sequence[str] = ()


@dataclass(frozen=True)
class Marker:
    """A vertical line, such as a break date."""

    x: Any
    label: str = ""
    colour: str = NEUTRAL


@dataclass(frozen=True)
class Level:
    """A horizontal line, such as a buffer."""

    y: float
    label: str = ""
    colour: str = NEUTRAL


@dataclass(frozen=True)
class Shade:
    """A stretch of the horizontal axis, such as the pandemic."""

    start: Any
    end: Any
    label: str = ""


@dataclass(frozen=True)
class Panel:
    """One pair of axes. ``x_axis`` matters only where x is numbers."""

    marks: Sequence[Line | Bars | Marker | Level | Shade]
    _: KW_ONLY
    title: str = ""
    x_title: str = ""
    y_title: str = ""
    x_axis: Axis = "number"
    y_axis: Axis | Literal["hidden"] = "percent"
    from_zero: bool = True

    @property
    def series(self) -> list[Line | Bars]:
        return [mark for mark in self.marks if isinstance(mark, Line | Bars)]

    @property
    def periods(self) -> pd.PeriodIndex | None:
        """Every period from the first drawn to the last, where x is time."""
        indexes = [pd.Index(mark.x) for mark in self.series]
        times = [as_named(x) for x in indexes if isinstance(x, pd.PeriodIndex) and len(x)]
        if not times:
            return None
        drawn = np.concatenate([one.asi8 for one in times])
        whole = np.arange(drawn.min(), drawn.max() + 1)
        return pd.PeriodIndex.from_ordinals(whole, freq=times[0].freq)

    @property
    def categories(self) -> list[str]:
        """The names along x, in order, where x is names."""
        untimed = (mark.x for mark in self.series if not isinstance(mark.x, pd.PeriodIndex))
        names = (x for places in untimed for x in pd.Index(places) if isinstance(x, str))
        return list(dict.fromkeys(names))


@dataclass(frozen=True)
class Plot:
    """Panels in a grid, under one legend."""

    panels: Sequence[Panel]
    columns: int = 1
    panel_height: int = 320
    show_legend: bool = True

    @property
    def rows(self) -> int:
        return -(-len(self.panels) // self.columns)

    @property
    def legend(self) -> dict[str, Line | Bars]:
        """A sample mark for each series name; empty if there is nothing to tell apart."""
        named = [mark for panel in self.panels for mark in panel.series if mark.name]
        samples: dict[str, Line | Bars] = {}
        for mark in named:
            samples.setdefault(mark.name, mark)
        is_needed = self.show_legend and any(len(panel.series) > 1 for panel in self.panels)
        return samples if is_needed else {}


@dataclass(frozen=True)
class HeatMap:
    """Labelled cells. ``text`` is shaped like ``values``; NaN values are left uncoloured.

    The ``probability`` scale is logarithmic, so that 0.1% shows beside 99%. The ``diverging`` one
    has full colour at ``reach``, or else at the largest cell. Without ``axes`` the row and column
    names are hidden, as on a tile map.
    """

    values: pd.DataFrame
    text: pd.DataFrame
    _: KW_ONLY
    scale: Literal["probability", "sequential", "diverging"] = "probability"
    reach: float | None = None
    x_title: str = ""
    y_title: str = ""
    axes: bool = True

    @property
    def colours(self) -> tuple[str, ...]:
        return DIVERGING if self.scale == "diverging" else SEQUENTIAL

    @property
    def shades(self) -> NDArray[np.float64]:
        """Each cell's place on the colour scale, from 0 to 1."""
        values = self.values.to_numpy(dtype=float)
        if self.scale == "probability":
            return np.log10(np.clip(values, 1e-4, 1)) / 4 + 1
        known = values[np.isfinite(values)]
        if self.scale == "diverging":
            reach = self.reach or np.abs(known).max(initial=0) or 1
            return np.clip(0.5 + values / (2 * reach), 0, 1)
        return (values - known.min()) / (np.ptp(known) or 1) if known.size else values

    @property
    def text_colours(self) -> NDArray[np.str_]:
        shades = self.shades
        is_dark = np.abs(shades - 0.5) > 0.39 if self.scale == "diverging" else shades > 0.66
        return np.where(np.isnan(shades), NEUTRAL, np.where(is_dark, "#ffffff", "#10151c"))

    @property
    def lines(self) -> int:
        """The most in any cell."""
        return 1 + max(str(cell).count("\n") for cell in self.text.to_numpy().flat)

    @property
    def height(self) -> int:
        return (70 if self.axes else 10) + len(self.values) * (26 + 17 * self.lines)


Drawing = Plot | HeatMap


def months_between_ticks(periods: pd.PeriodIndex, most: int) -> int:
    """A round spacing that puts at most ``most`` ticks on a time axis."""
    period_months = {"M": 1, "Q": 3}.get(periods.freqstr[0], 12)
    months = len(periods) * period_months
    spacings = [step for step in (1, 3, 6, 12, 24, 60, 120, 240, 600) if step >= period_months]
    return next((step for step in spacings if months / step <= most), 6_000)
