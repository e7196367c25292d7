"""The break date, the growth lag, the regimes' series and the covariates."""

from contextlib import suppress

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.results import open_book
from dashboard.ui import widgets
from dashboard.ui.controls.horizons import forecast_control
from dashboard.views.macro_data import macro_history
from estimation import RollwatchError
from estimation.macro.terms import MAX_LAG, Term
from estimation.macro.variables import variable

_USUAL_TRANSFORM = {"index": "growth", "growth": "average", "rate": "level"}


def regime_controls(analysis: Analysis) -> None:
    dates: list[str] = []
    terms = [Term.parse(text) for text in analysis.covariates]
    with suppress(RollwatchError):
        dates = [str(period) for period in open_book(analysis).periods[1:-1]]
        terms += [
            Term(name, _USUAL_TRANSFORM[variable(name).kind], lag=1)
            for name in macro_history(analysis)
        ]
    widgets.select(
        analysis,
        "break_date",
        "Break date",
        {None: "Search for it"} | {date: date for date in dates},
        help="The last period of the old behaviour, such as that before a new lending policy.",
    )
    widgets.select(
        analysis,
        "growth_lag",
        "Lag of growth",
        {None: "The best fitting"}
        | {lag: formats.counted(lag, "quarter") for lag in range(MAX_LAG + 1)},
        help="How long GDP growth takes to show in this book.",
    )
    widgets.select(
        analysis,
        "regimes_of",
        "Regimes found in",
        {None: "Automatic", "growth": "GDP growth", "arrears": "The book's noncurrent rate"},
        help="Automatic uses GDP growth where it belongs with the book and had a slump in the "
        "window, and otherwise the book's own noncurrent rate.",
    )
    forecast_control(analysis)
    widgets.several(
        analysis,
        "covariates",
        "Macro covariates",
        {str(term): term.label for term in terms},
        help="Adds, to the chart of rates through time, the rates that these variables explain.",
    )
