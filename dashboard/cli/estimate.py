"""``rollwatch estimate``."""

from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from dashboard import formats
from dashboard.analysis.model import ModelSettings, own_options
from dashboard.cli.output import about_book, print_cautions, print_doubts, print_json
from dashboard.cli.preview import MapOption, read_book
from dashboard.cli.review import with_settings
from estimation import Estimate
from estimation.registry import DEFAULT_METHOD, METHODS

_SETTING_HELP = "Any estimator setting as a link spells it, such as preset=paper. Repeatable."


def command(
    file: Annotated[Path, typer.Argument(help="A workbook, a table of banks, or your own file.")],
    cert: Annotated[int | None, typer.Option(help="The bank's FDIC certificate number.")] = None,
    category: Annotated[str, typer.Option(help="The loan type.")] = "total",
    start: Annotated[str | None, typer.Option("--from", help="The first period.")] = None,
    end: Annotated[str | None, typer.Option("--to", help="The last period.")] = None,
    method: Annotated[str, typer.Option(help=f"One of {', '.join(METHODS)}.")] = DEFAULT_METHOD,
    setting: Annotated[list[str] | None, typer.Option("--set", help=_SETTING_HELP)] = None,
    corrections: MapOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Estimate a book's transition matrix, probabilities of charge-off and forecast."""
    from dashboard.results import estimate_of, in_window, slowness

    known = [*(name for name in ModelSettings.model_fields if name != "peers"), "forecast_years"]
    known += own_options(method) if method in METHODS else ()
    analysis = with_settings(setting or [], known, method=method).changed(start=start, end=end)
    book = in_window(read_book(file, category, cert, corrections), analysis.start, analysis.end)
    print_doubts(book.doubts)
    if warning := slowness(book, analysis.method):
        print_cautions([warning])
    estimate = estimate_of(book, analysis)
    forecast = estimate.forecast(analysis.forecast_years * book.periods_per_year)
    if as_json:
        print_json(_payload(estimate, forecast))
    else:
        _print_tables(estimate, forecast)
        print_cautions(estimate.cautions)


def _payload(estimate: Estimate, forecast: pd.DataFrame) -> dict[str, Any]:
    book, (low, high) = estimate.book, estimate.interval()
    has_default = estimate.default_state is not None
    return {
        **about_book(book),
        "method": estimate.method,
        "converged": estimate.converged,
        "states": estimate.states,
        "matrix": estimate.matrix.to_numpy(),
        "matrix_low": low.to_numpy(),
        "matrix_high": high.to_numpy(),
        "one_year_default": estimate.one_year_default().to_dict("index") if has_default else None,
        "pool_size": getattr(estimate, "pool_size", None),
        "forecast": forecast.reset_index().to_dict("records"),
        "diagnostics": estimate.diagnostics,
        "cautions": estimate.cautions,
        "notes": [note.text for note in book.notes],
    }


def _print_tables(estimate: Estimate, forecast: pd.DataFrame) -> None:
    from dashboard.results import describe
    from dashboard.views.wording import RATE_LABELS, with_state_labels

    book = estimate.book
    tables = {f"Transition matrix over one {book.period_name}": with_state_labels(estimate.matrix)}
    if estimate.default_state is not None:
        default = with_state_labels(estimate.one_year_default())
        tables["One-year probability of charge-off, with its 90% range"] = default
    rates = forecast.filter(RATE_LABELS).dropna(axis=1, how="all")
    tables["Forecast, as shares of loans"] = rates.rename(columns=RATE_LABELS)
    print(describe(book, estimate.method).footer)
    for title, table in tables.items():
        print(f"\n{title}\n{table.map(formats.percent).to_string(index_names=False)}")
    if (pool := getattr(estimate, "pool_size", None)) is not None:
        print(f"\nPool size: {formats.amount(pool, book.unit)}")
    for note in book.notes:
        print(f"\nNote: {note.text}")
