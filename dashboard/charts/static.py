"""A drawing as PNG or SVG. Matplotlib does this because Plotly's own export needs a browser."""

import io
import textwrap
import threading
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dashboard.charts.drawing import (
    Bars,
    Drawing,
    HeatMap,
    Level,
    Line,
    Marker,
    Panel,
    Plot,
    Shade,
    months_between_ticks,
)
from dashboard.charts.palette import NEUTRAL
from estimation.periods import as_named

_WIDTH_INCHES = 10
_PIXELS_PER_INCH = 96
_STYLE: dict[Any, Any] = {
    "font.size": 10,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "rollwatch",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": NEUTRAL,
    "axes.axisbelow": True,
}
_LINE_STYLES = {"solid": "-", "dashed": "--", "dotted": ":", "points": "o"}
_TICKS = {"percent": lambda v, _: f"{100 * v:.6g}%", "number": lambda v, _: f"{v:,.10g}"}
# A curve may run through a guide's label.
_GUIDE_TEXT: dict[str, Any] = {"size": 9, "bbox": {"fc": "white", "alpha": 0.7, "lw": 0, "pad": 0}}
# Matplotlib's settings are global, and each visitor has a thread.
_ONE_AT_A_TIME = threading.Lock()


def to_image(
    drawing: Drawing, kind: Literal["png", "svg"], title: str = "", footer: str = ""
) -> bytes:
    title, footer = textwrap.fill(title, 90), textwrap.fill(footer, 150)
    pixels = drawing.height if isinstance(drawing, HeatMap) else drawing.rows * drawing.panel_height
    pixels += 30 + 24 * len(title.splitlines()) + 16 * len(footer.splitlines())
    with _ONE_AT_A_TIME, mpl.rc_context(_STYLE):
        figure = Figure((_WIDTH_INCHES, pixels / _PIXELS_PER_INCH), layout="constrained")
        if title:
            figure.suptitle(title, x=0.005, ha="left", size=13, weight="bold")
        if footer:
            figure.supxlabel(footer, x=0.005, ha="left", size=8, color="#555555")
        if isinstance(drawing, HeatMap):
            _heat_map(figure.subplots(), drawing)
        else:
            _plot(figure, drawing)
        image = io.BytesIO()
        figure.savefig(
            image, format=kind, dpi=180, metadata={"Date": None} if kind == "svg" else {}
        )
    return image.getvalue()


def _plot(figure: Figure, plot: Plot) -> None:
    canvas = figure.add_subfigure(figure.add_gridspec()[0])
    handles: dict[str, Any] = {}
    for index, panel in enumerate(plot.panels):
        axes = canvas.add_subplot(plot.rows, plot.columns, index + 1)
        for mark in panel.marks:
            if isinstance(mark, Line | Bars):
                draw = (
                    _line(axes, mark, panel) if isinstance(mark, Line) else _bars(axes, mark, panel)
                )
                handles.setdefault(mark.name, draw)
            else:
                _guide(axes, mark, panel)
        _label_axes(axes, panel, plot.columns)
    if names := list(plot.legend):
        samples = [handles[name] for name in names]
        canvas.legend(samples, names, loc="outside lower left", ncols=4, frameon=False)


def _positions(values: Any, panel: Panel) -> np.ndarray:
    index = pd.Index(values)
    if isinstance(index, pd.PeriodIndex):
        return as_named(index).asfreq("M", "start").asi8.astype(float)
    if categories := panel.categories:
        return np.array([categories.index(value) for value in index], dtype=float)
    return index.to_numpy(dtype=float)


def _line(axes: Axes, line: Line, panel: Panel) -> Any:
    x = _positions(line.x, panel)
    if line.low is not None and line.high is not None:
        low, high = np.asarray(line.low, float), np.asarray(line.high, float)
        axes.fill_between(x, low, high, color=line.colour, alpha=0.22, linewidth=0)
    style = _LINE_STYLES[line.style if len(x) > 1 else "points"]
    return axes.plot(x, np.asarray(line.y, float), style, color=line.colour, markersize=4)[0]


def _bars(axes: Axes, bars: Bars, panel: Panel) -> Any:
    x, y = _positions(bars.x, panel), np.asarray(bars.y, float)
    if panel.categories:
        sets = [id(mark) for mark in panel.series if isinstance(mark, Bars)]
        width = 0.75 / len(sets)
        x = x + (sets.index(id(bars)) - (len(sets) - 1) / 2) * width
    else:
        width = 0.96 * float(np.abs(np.diff(x)).min()) if len(x) > 1 else 1.0
    if bars.low is not None and bars.high is not None:
        axes.vlines(x, np.asarray(bars.low, float), np.asarray(bars.high, float), color="#444444")
    base = 0 if bars.base is None else np.asarray(bars.base, float)
    drawn = axes.bar(x, y, width, base, color=list(bars.colours) or bars.colour, alpha=bars.opacity)
    if bars.texts:
        axes.bar_label(drawn, bars.texts, size=9)
    return drawn


def _guide(axes: Axes, guide: Marker | Level | Shade, panel: Panel) -> None:
    if isinstance(guide, Level):
        axes.axhline(guide.y, color=guide.colour, linestyle=":")
        place = axes.get_yaxis_transform()
        axes.text(0.005, guide.y, guide.label, transform=place, va="bottom", **_GUIDE_TEXT)
        return
    if isinstance(guide, Shade):
        start, end = _positions([guide.start, guide.end], panel)
        axes.axvspan(start, end, color=NEUTRAL, alpha=0.18, linewidth=0)
    else:
        (start,) = _positions([guide.x], panel)
        axes.axvline(start, color=guide.colour, linestyle=":")
    place = axes.get_xaxis_transform()
    axes.text(start, 1, f" {guide.label}", transform=place, va="top", **_GUIDE_TEXT)


def _label_axes(axes: Axes, panel: Panel, columns: int) -> None:
    title = "\n".join(textwrap.fill(line, 116 // columns) for line in panel.title.splitlines())
    axes.set_title(title, loc="left", size=9.5 if columns < 4 else 8.5, weight="bold")
    axes.set(xlabel=panel.x_title, ylabel=panel.y_title)
    if (periods := panel.periods) is not None:
        spacing = months_between_ticks(periods, most={1: 10, 2: 5, 3: 5}.get(columns, 3))
        months = _positions(periods, panel)
        is_tick = (months + 1970 * 12) % spacing == 0
        ticks = periods[is_tick]
        axes.set_xticks(months[is_tick], (ticks.year if spacing >= 12 else ticks).astype(str))
    elif names := panel.categories:
        width = max(8, 110 // (columns * len(names)))
        axes.set_xticks(range(len(names)), [textwrap.fill(name, width) for name in names], size=9)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(9 if columns == 1 else 3, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(FuncFormatter(_TICKS[panel.x_axis]))
    if panel.y_axis == "hidden":
        axes.set_yticks([])
        axes.spines["left"].set_visible(False)
    else:
        axes.yaxis.set_major_formatter(FuncFormatter(_TICKS[panel.y_axis]))
        axes.grid(axis="y", color="#e4e6ea")
    if panel.from_zero and axes.dataLim.y0 >= 0:
        axes.set_ylim(bottom=0)


def _heat_map(axes: Axes, cells: HeatMap) -> None:
    rows, columns = cells.values.shape
    colours = LinearSegmentedColormap.from_list("cells", cells.colours)
    axes.pcolormesh(cells.shades, cmap=colours, vmin=0, vmax=1, edgecolors="white", linewidth=2)
    axes.invert_yaxis()
    size = 10 - columns // 5
    for (row, column), colour in np.ndenumerate(cells.text_colours):
        text = str(cells.text.iat[row, column])
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=colour, size=size)
    headings = [textwrap.fill(str(name), max(6, 85 // columns)) for name in cells.values.columns]
    axes.set_xticks(np.arange(columns) + 0.5, headings)
    axes.set_yticks(np.arange(rows) + 0.5, cells.values.index.astype(str))
    axes.set(xlabel=cells.x_title, ylabel=cells.y_title, frame_on=False)
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.tick_params(length=0)
    if not cells.axes:
        axes.set_axis_off()
