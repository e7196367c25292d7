"""How far ahead a page looks, and from how many past dates."""

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.results import open_book
from dashboard.ui import widgets
from estimation.limits import MAX_PERIODS


def forecast_control(analysis: Analysis) -> None:
    widgets.segments(
        analysis,
        "forecast_years",
        "Forecast ahead",
        {years: formats.counted(years, "year") for years in (1, 2, 3)},
        help="How far this page's projections reach.",
    )


def matrix_span_control(analysis: Analysis) -> None:
    widgets.number(
        analysis,
        "horizon",
        f"{open_book(analysis).period_name.capitalize()}s ahead",
        help="The length of time that the matrix spans.",
        step=1,
    )


def origins_control(analysis: Analysis) -> None:
    widgets.segments(
        analysis,
        "origins",
        "Dates to compare on",
        {20: "20", 40: "40", MAX_PERIODS: "All"},
        help="How many past dates every estimator is refitted at. More are surer, but slower.",
    )
