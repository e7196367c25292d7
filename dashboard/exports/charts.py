"""A chart as a file that carries its title, source and window."""

from typing import Literal

from dashboard.blocks import Chart, Subject
from dashboard.charts.interactive import to_plotly

# Plotly's toolbar would otherwise offer to upload the chart's figures to its own service.
_TOOLBAR = {"displaylogo": False, "showSendToCloud": False}


def chart_image(chart: Chart, subject: Subject, kind: Literal["png", "svg"]) -> bytes:
    from dashboard.charts.static import to_image

    return to_image(chart.drawing, kind, _title(chart, subject), _footer(chart, subject))


def chart_html(chart: Chart, subject: Subject) -> bytes:
    """An interactive page that opens with no network."""
    from dashboard.exports.templates import render

    figure = to_plotly(chart.drawing)
    plot = figure.to_html(full_html=False, include_plotlyjs=True, config=_TOOLBAR)
    words = {"title": _title(chart, subject), "footer": _footer(chart, subject)}
    return render("chart.html", chart=chart, plot=plot, **words).encode()


def _title(chart: Chart, subject: Subject) -> str:
    return f"{subject.heading}: {chart.title}"


def _footer(chart: Chart, subject: Subject) -> str:
    return f"{chart.caption} {subject.footer}".strip()
