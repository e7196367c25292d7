"""A drawing as a Plotly figure, for pages and HTML exports."""

import html
import textwrap
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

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
from dashboard.charts.palette import NEUTRAL, translucent
from estimation.periods import as_named

Spec = dict[str, Any]

_DASHES = {"solid": "solid", "dashed": "dash", "dotted": "dot"}
_PERIOD_FORMATS = {"M": "%Y-%m", "Q": "%YQ%q", "Y": "%Y"}
_TICK_FORMATS = {"percent": "~%", "number": ",~r", "hidden": ""}
_HOVER_FORMATS = {"percent": ".3~p", "number": ",.4~r", "hidden": ".3~r"}
_LETTERS_ACROSS, _NARROWEST_CELL, _MOST_UPRIGHT = 60, 8, 7
_TITLE_LETTERS_ACROSS, _Y_TITLE_LETTERS = 80, 10
_ROW_GAP, _NARROW_ROW_GAP = 78, 52
_LINE, _TITLE_LINES_IN_GAP = 16, 3
# Plotly would lay the page out again for each label, to see whether it fits.
_ROOM_FOR_LABELS = {"ticklabeloverflow": "allow"}
_CLEAR, _GRID = "rgba(0,0,0,0)", "rgba(128,128,128,0.2)"
_FONT = {"family": '"Source Sans", sans-serif', "size": 11.5, "color": "#444444"}
_LABEL_GAP = 7
# A curve may run through a guide's label. Canvas is the page's ground, light or dark.
_HALO = {"font": {"shadow": ", ".join(["0 0 2px Canvas"] * 6)}}
# Streamlit hands Plotly each figure and then a copy, which is drawn again if it has a template (as
# Streamlit's theme is) or no revision. So this suits any background, and a page's CSS colours text.
_LOOK: Spec = {
    "datarevision": 1,
    "paper_bgcolor": _CLEAR,
    "plot_bgcolor": _CLEAR,
    "font": _FONT,
    "hoverlabel": {"bgcolor": "white", "bordercolor": _GRID, "font": _FONT, "namelength": -1},
}


def to_plotly(drawing: Drawing) -> go.Figure:
    # Plotly's checks take longer than most estimates; the tests run them on every kind of mark.
    figure = _figure(drawing)
    figure["layout"] |= {"template": {}, "paper_bgcolor": "white"}
    return go.Figure(figure, _validate=False)


class PageFigure(go.Figure):
    """For ``st.plotly_chart``, which asks only for the dictionary. A figure would copy it twice."""

    def __init__(self, drawing: Drawing, narrow: bool = False) -> None:
        self._spec = _figure(drawing, narrow)

    def to_dict(self) -> Spec:
        return self._spec


def _figure(drawing: Drawing, narrow: bool = False) -> Spec:
    """A ``narrow`` plot is for the sidebar, and has no vertical axes to make room for."""
    traces, layout = _heat_map(drawing) if isinstance(drawing, HeatMap) else _plot(drawing, narrow)
    return {"data": traces, "layout": _LOOK | layout}


def as_text(text: object) -> str:
    """Plotly reads tags, and TeX between dollar signs; this leaves only the words."""
    escaped = html.escape(str(text), quote=False)
    return escaped.replace("$", "&#36;").replace("%{", "%&#123;").replace("\n", "<br>")


def _plot(plot: Plot, narrow: bool) -> tuple[list[Spec], Spec]:
    traces: list[Spec] = []
    titles = [_panel_title(panel, plot.columns) for panel in plot.panels]
    lines = [len(title.splitlines()) for title in titles]
    more_gap = _LINE * max(max(lines[plot.columns :], default=0) - _TITLE_LINES_IN_GAP, 0)
    row_gap = (_NARROW_ROW_GAP if narrow else _ROW_GAP) + more_gap
    area = plot.rows * plot.panel_height + (plot.rows - 1) * more_gap
    unlisted = set(plot.legend)
    layout: Spec = {
        "height": area + 50,
        # Room for dates and percentages, since fitting a margin makes Plotly draw twice.
        "margin": {"l": 8, "r": 8, "b": 28} if narrow else {"l": 48, "r": 24, "b": 28},
        "showlegend": bool(unlisted),
        "legend": {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"},
        "hovermode": "x unified",
        "barmode": "group" if any(panel.categories for panel in plot.panels) else "overlay",
        "bargap": 0.25 if any(panel.categories for panel in plot.panels) else 0.04,
        "shapes": [],
        "annotations": [],
    }
    top = 12 + _LINE * max(lines[: plot.columns]) + (26 if unlisted else 0)
    layout["margin"] |= {"t": top, "pad": _LABEL_GAP}
    for index, panel in enumerate(plot.panels):
        suffix = str(index + 1) if index else ""
        x, y = f"x{suffix}", f"y{suffix}"
        row, column = divmod(index, plot.columns)
        across = _domain(column, plot.columns, _column_gap(plot))
        down = _domain(plot.rows - 1 - row, plot.rows, row_gap / area)
        layout[f"xaxis{suffix}"] = {**_x_axis(panel, plot.columns), "domain": across, "anchor": y}
        if narrow:
            layout[f"xaxis{suffix}"] |= {"nticks": 5, "tickangle": 0, "tickfont": {"size": 10}}
        layout[f"yaxis{suffix}"] = {**_y_axis(panel), "domain": down, "anchor": x}
        if panel.title:
            place = {"x": 0, "xref": f"{x} domain", "y": 1, "yref": f"{y} domain"}
            title = f"<b>{as_text(titles[index])}</b>"
            layout["annotations"].append(_label(title, place, "bottom"))
        for mark in panel.marks:
            if isinstance(mark, Line | Bars):
                drawn = _line(mark) if isinstance(mark, Line) else [_bars(mark)]
                drawn[-1]["showlegend"] = mark.name in unlisted
                unlisted.discard(mark.name)
                shared = {"xaxis": x, "yaxis": y, "legendgroup": as_text(mark.name)}
                traces += [trace | shared for trace in drawn]
            else:
                _add_guide(layout, mark, x, y)
    return traces, layout


def _panel_title(panel: Panel, columns: int) -> str:
    """Wrapped to fit a tablet's width, since Plotly lets it run into the next panel's."""
    letters = (_TITLE_LETTERS_ACROSS - _Y_TITLE_LETTERS * bool(panel.y_title)) // columns
    lines = (
        line.replace("→ ", "→\n")
        if len(line) > letters and "→" in line
        else _wrapped(line, letters)
        for line in panel.title.splitlines()
    )
    return "\n".join(lines)


def _column_gap(plot: Plot) -> float:
    """Room between columns for their y axes, as a share of the width."""
    if any(panel.y_title for panel in plot.panels):
        return 0.11
    return 0.04 if all(panel.y_axis == "hidden" for panel in plot.panels) else 0.085


def _domain(position: int, parts: int, gap: float) -> list[float]:
    size = (1 - gap * (parts - 1)) / parts
    start = position * (size + gap)
    return [start, min(start + size, 1)]


def _x_axis(panel: Panel, columns: int) -> Spec:
    axis: Spec = {"automargin": bool(panel.x_title or panel.categories), **_title(panel.x_title)}
    axis |= {"showgrid": False, "zeroline": False, "spikecolor": NEUTRAL, "spikethickness": 1}
    if (periods := panel.periods) is not None:
        months = months_between_ticks(periods, most=10 if columns == 1 else 5)
        exact = _PERIOD_FORMATS[periods.freqstr[0]]
        ticks = {"dtick": f"M{months}", "tickformat": "%Y" if months >= 12 else exact}
        if months >= 12:
            ticks |= _ROOM_FOR_LABELS
        return axis | ticks | {"type": "date", "hoverformat": exact, "tickangle": 0}
    if panel.categories:
        return axis | {"type": "category"}
    level = {"nticks": 10 if columns == 1 else 5 if columns < 4 else 4, "tickangle": 0}
    return axis | _number_formats(panel.x_axis) | level


def _y_axis(panel: Panel) -> Spec:
    return _number_formats(panel.y_axis) | {
        **_title(panel.y_title),
        **_ROOM_FOR_LABELS,
        "automargin": bool(panel.y_title) or panel.y_axis == "number",
        "visible": panel.y_axis != "hidden",
        "rangemode": "tozero" if panel.from_zero else "normal",
        "gridcolor": _GRID,
        "zerolinecolor": _GRID,
    }


def _title(text: str) -> Spec:
    """An empty title would still take up room."""
    return {"title": {"text": as_text(text), "font": {"size": 13}, "standoff": 18}} if text else {}


def _number_formats(kind: str) -> Spec:
    return {"tickformat": _TICK_FORMATS[kind], "hoverformat": _HOVER_FORMATS[kind]}


def _positions(values: Any) -> list[Any]:
    index = pd.Index(values)
    if isinstance(index, pd.PeriodIndex):
        return as_named(index).asfreq("D", "start").asi8.astype("M8[D]").astype(str).tolist()
    return [as_text(value) if isinstance(value, str) else value for value in index.tolist()]


def _numbers(values: Any) -> np.ndarray:
    return np.asarray(values, dtype=float)


def _line(line: Line) -> list[Spec]:
    x, y = _positions(line.x), _numbers(line.y)
    trace: Spec = {"type": "scatter", "name": as_text(line.name), "x": x, "y": y}
    if line.style == "points" or len(x) == 1:
        trace |= {"mode": "markers", "marker": {"color": line.colour, "size": 7}}
    else:
        style = {"color": line.colour, "width": 2.2, "dash": _DASHES[line.style]}
        trace |= {"mode": "lines", "line": style}
    if line.low is None or line.high is None:
        return [trace]
    low, high = _numbers(line.low), _numbers(line.high)
    known = np.flatnonzero(np.isfinite(low + high))
    band = {
        "type": "scatter",
        "x": [x[i] for i in (*known, *known[::-1])],
        "y": np.concatenate([high[known], low[known][::-1]]),
        "mode": "none",
        "fill": "toself",
        "fillcolor": translucent(line.colour, 0.22),
        "hoverinfo": "skip",
        "showlegend": False,
    }
    return [band, trace]


def _bars(bars: Bars) -> Spec:
    y = _numbers(bars.y)
    trace: Spec = {"type": "bar", "name": as_text(bars.name), "x": _positions(bars.x), "y": y}
    trace["marker"] = {
        "color": list(bars.colours) or bars.colour,
        "opacity": bars.opacity,
        "line": {"width": 0},
    }
    if bars.base is not None:
        trace |= {"base": _numbers(bars.base), "hoverinfo": "skip", "cliponaxis": False}
        trace |= {"text": list(map(as_text, bars.texts)), "textposition": "outside"}
    if bars.low is not None and bars.high is not None:
        reach = {"array": _numbers(bars.high) - y, "arrayminus": y - _numbers(bars.low)}
        trace["error_y"] = {"type": "data", "symmetric": False, "color": NEUTRAL, **reach}
    return trace


def _add_guide(layout: Spec, guide: Marker | Level | Shade, x: str, y: str) -> None:
    if isinstance(guide, Level):
        place = {"xref": f"{x} domain", "yref": y}
        shape: Spec = {"x0": 0, "x1": 1, "y0": guide.y, "y1": guide.y}
    else:
        ends = [guide.start, guide.end] if isinstance(guide, Shade) else [guide.x, guide.x]
        start, end = _positions(ends)
        place = {"xref": x, "yref": f"{y} domain"}
        shape = {"x0": start, "x1": end, "y0": 0, "y1": 1}
    if isinstance(guide, Shade):
        fill = translucent(NEUTRAL, 0.18)
        style = {"type": "rect", "fillcolor": fill, "line": {"width": 0}, "layer": "below"}
    else:
        style = {"type": "line", "line": {"color": guide.colour, "width": 1.5, "dash": "dot"}}
    layout["shapes"].append(place | shape | style)
    if guide.label:
        corner = place | {"x": shape["x0"], "y": shape["y1"]}
        anchor = "bottom" if isinstance(guide, Level) else "top"
        layout["annotations"].append(_label(as_text(guide.label), corner, anchor) | _HALO)


def _label(text: str, place: Spec, anchor: str) -> Spec:
    aligned = {"align": "left", "xanchor": "left", "yanchor": anchor}
    return {"text": text, "showarrow": False, **aligned, **place}


def _heat_map(cells: HeatMap) -> tuple[list[Spec], Spec]:
    rows, columns = cells.values.shape
    # Words are wrapped to fit a tablet's width, since Plotly lets them run into the next cell.
    letters = max(_NARROWEST_CELL, _LETTERS_ACROSS // columns)
    texts = [_cell_text(str(text), letters) for text in cells.text.to_numpy().flat]
    more_lines = max(text.count("<br>") for text in texts) - cells.lines + 1
    stops = np.linspace(0, 1, len(cells.colours)).tolist()
    colouring = {
        "type": "heatmap",
        "z": cells.shades,
        "zmin": 0,
        "zmax": 1,
        "colorscale": list(zip(stops, cells.colours, strict=True)),
        "showscale": False,
        "xgap": 3,
        "ygap": 3,
        "hoverinfo": "skip",
    }
    labels = {
        "type": "scatter",
        "mode": "text",
        "x": np.tile(np.arange(columns), rows),
        "y": np.repeat(np.arange(rows), columns),
        "text": texts,
        "textfont": {"color": cells.text_colours.ravel().tolist(), "size": 14 - columns // 4},
        "hoverinfo": "text",
    }

    def axis(names: pd.Index, title: str, ends: list[float], width: int) -> Spec:
        return {
            "tickvals": list(range(len(names))),
            "ticktext": [as_text(_wrapped(str(name), width)) for name in names],
            **_title(title),
            "range": ends,
            "visible": cells.axes,
            "automargin": True,
            "fixedrange": True,
            "showgrid": False,
            "ticks": "",
            "zeroline": False,
        }

    top: Spec = {"side": "top"} | ({"tickangle": 0} if columns <= _MOST_UPRIGHT else {})
    layout = {
        "height": cells.height + 12 * more_lines * rows + 20 * cells.axes,
        "margin": {"l": 10, "r": 10, "t": 10, "b": 4, "pad": _LABEL_GAP},
        "showlegend": False,
        "xaxis": axis(cells.values.columns, cells.x_title, [-0.5, columns - 0.5], letters) | top,
        "yaxis": axis(cells.values.index, cells.y_title, [rows - 0.5, -0.5], 14),
    }
    return [colouring, labels], layout


def _cell_text(text: str, letters: int) -> str:
    """A figure, over any words about it in smaller type."""
    figure, _, words = text.partition("\n")
    if not words:
        return as_text(figure)
    small = as_text(_wrapped(words, letters))
    return f'{as_text(_wrapped(figure, letters))}<br><span style="font-size:11px">{small}</span>'


def _wrapped(text: str, letters: int) -> str:
    return textwrap.fill(text, letters, break_long_words=False, break_on_hyphens=False)
