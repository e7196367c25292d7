"""How the chosen estimator's past forecasts turned out."""

from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Caution, Chart, Finding, Table, Text, Working
from dashboard.charts import ACCENT, NEUTRAL, RATE_COLOURS, Line, Panel, Plot
from dashboard.results import backtested, open_book, working_on
from dashboard.views.wording import RATE_LABELS, duration
from estimation import METHODS, EstimationError, Portfolio
from estimation.backtest import Backtest

_SCORES: dict[str, tuple[str, formats.Format]] = {
    "forecasts": ("Forecasts", formats.count),
    "mae": ("Average error", formats.percent),
    "no_change_ratio": ("Ratio to no change", formats.ratio),
    "no_change_p": ("p, no change", formats.p_value),
    "autoregression_ratio": ("Ratio to autoregression", formats.ratio),
    "autoregression_p": ("p, autoregression", formats.p_value),
    "coverage": ("Inside 90% range", formats.whole_percent),
}


def track_record(analysis: Analysis) -> Iterator[Block]:
    """The verdict alone, to stand beside a forecast."""
    yield _working("Checking this estimator's past forecasts", analysis, bands=False)
    try:
        result = own_backtest(analysis, bands=False)
    except EstimationError as error:
        yield Text(f"This forecast has no track record. {error}")
        return
    kind = Caution if result.loses_to_no_change else Text
    yield kind(f"Track record. {result.verdict}")


def record(analysis: Analysis) -> Iterator[Block]:
    label = METHODS[analysis.method].label
    yield _working(f"Forecasting from past dates: {label}", analysis, bands=True)
    result = own_backtest(analysis, bands=True)
    yield Finding(f"{label}, from {dates_of(result)}. {result.verdict}")
    yield from failures(result)
    if len(result.headline):
        yield _outcomes_chart(result)
    yield scores_table(f"Forecast errors out of sample: {label}", result.scores, result.book)


def failures(result: Backtest) -> Iterator[Caution]:
    if result.failures:
        origin, reason = next(iter(result.failures.items()))
        yield Caution(
            f"{METHODS[result.method].label} made no forecast from {len(result.failures)} of "
            f"{len(result.origins)} dates. At {origin}: {reason}"
        )


def scores_table(title: str, scores: pd.DataFrame, book: Portfolio) -> Table:
    names = {"rate": "Rate", "horizon": "Ahead", "method": "Estimator"}
    table = (
        scores[list(_SCORES)]
        .rename(columns={name: label for name, (label, _) in _SCORES.items()})
        .rename(index=RATE_LABELS | {name: method.label for name, method in METHODS.items()})
        .rename(index=lambda steps: formats.counted(steps, book.period_name), level="horizon")
        .rename_axis(index=lambda level: names[level])
    )
    return Table(
        title,
        table,
        dict(_SCORES.values()),
        caption="Errors are absolute, as shares of loans; charge-offs are summed over the time "
        "ahead. A ratio below 1 beats the simple forecast, and a p-value (Diebold-Mariano) below "
        "0.1 says that the gap is unlikely to be chance. No change holds today's arrears and last "
        "year's charge-offs; the autoregression extends each rate's own recent values.",
    )


def dates_of(result: Backtest) -> str:
    return formats.counted(len(result.origins), "past date")


def _working(label: str, analysis: Analysis, *, bands: bool) -> Working:
    return working_on(label, open_book(analysis), analysis.method, analysis.origins, draws=bands)


def own_backtest(analysis: Analysis, *, bands: bool) -> Backtest:
    """From every date, if the estimator can do them all at once."""
    most = None if METHODS[analysis.method].rolling else analysis.origins
    return backtested(analysis, analysis.method, most, bands=bands)


def _outcomes_chart(result: Backtest) -> Chart:
    forecasts = result.forecasts.set_index(["rate", "horizon"]).sort_index()
    ahead = duration(result.headline.index[0][1], result.book)
    panels = []
    for rate, horizon in result.headline.index:
        rows = forecasts.loc[[(rate, horizon)]].sort_values("period")
        when = pd.PeriodIndex(rows["period"])
        lines = [
            Line("Forecast", when, rows["forecast"], ACCENT, low=rows["low"], high=rows["high"]),
            Line("No change", when, rows["no_change"], NEUTRAL, style="dotted"),
            Line("What happened", when, rows["actual"], RATE_COLOURS["noncurrent_rate"]),
        ]
        over = f" over {ahead}" if rate == "charge_off_rate" else ""
        panels.append(Panel(lines, title=f"{RATE_LABELS[rate]}{over}, share of loans"))
    return Chart(
        f"Forecasts made {ahead} earlier, beside what happened",
        Plot(panels, columns=len(panels), panel_height=280),
        alt=f"Past forecasts, with their 90% bands, and outcomes. {result.verdict}",
        caption=f"{METHODS[result.method].label}, refitted on the past alone at each of "
        f"{len(result.origins)} dates from {result.origins[0]}. The shading is its 90% band.",
    )
