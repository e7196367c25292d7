"""How is this book doing, and where is it heading?"""

from collections.abc import Iterator
from itertools import compress

import numpy as np
import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import (
    Block,
    Caution,
    Chart,
    Details,
    Finding,
    Metric,
    Metrics,
    Table,
    or_refusal,
)
from dashboard.charts import RATE_COLOURS, Line, Panel, Plot
from dashboard.formats import percent, span
from dashboard.results import fitted, fitting, open_book, subject_of
from dashboard.views import default_risk, peer_range
from dashboard.views.data.notes import doubts, repairs
from dashboard.views.errors.record import track_record
from dashboard.views.projections import projected_line, with_ends
from dashboard.views.wording import RATE_LABELS, absorbed_as, duration, rate_title
from estimation import Estimate, Portfolio
from estimation.flow import FlowEstimate
from estimation.portfolio import RATES

_YEARS_BESIDE_FORECAST = 6
# A change counts when it passes both: a tenth of the level, and a twentieth of a point.
_RELATIVE_CHANGE, _ABSOLUTE_CHANGE = 0.1, 0.0005


def view(analysis: Analysis) -> Iterator[Block]:
    book = open_book(analysis)
    yield subject_of(analysis, analysis.method)
    yield from or_refusal(_outlook(analysis, book))
    if len(book.periods) > _YEARS_BESIDE_FORECAST * book.periods_per_year:
        yield _history_chart(book)
    for notes in repairs(book):
        yield Details(f"{formats.counted(len(notes.frame), 'note')} on the data", [notes])
    yield from or_refusal(peer_range.view(analysis))


def _outlook(analysis: Analysis, book: Portfolio) -> Iterator[Block]:
    yield fitting(analysis)
    estimate = fitted(analysis)
    forecast = estimate.forecast(analysis.forecast_years * book.periods_per_year)
    yield Finding(_finding(book, forecast))
    yield from map(Caution, estimate.cautions)
    yield from doubts(book)
    yield _forecast_chart(book, forecast)
    yield Metrics(list(_metrics(estimate)))
    yield from or_refusal(default_risk.headline(analysis, estimate))
    yield from track_record(analysis)
    yield Details("The forecast in figures", [_forecast_table(book, forecast)])


def _finding(book: Portfolio, forecast: pd.DataFrame) -> str:
    noncurrent = book.rates["noncurrent_rate"].dropna()
    now, when = noncurrent.iloc[-1], noncurrent.index[-1]
    ahead = forecast.iloc[book.periods_per_year - 1]
    level = f"loans are {percent(now)} of the book at {when}"
    before = noncurrent.get(when - book.periods_per_year)
    if before is None:
        opening = f"Noncurrent {level}"
    else:
        opening = (
            f"{_trend(before, now)}: noncurrent {level}, against {percent(before)} a year earlier"
        )
    return (
        f"{opening}, and are forecast at {percent(ahead['noncurrent_rate'])} by {ahead.name} "
        f"(90% range {span(ahead['noncurrent_rate_low'], ahead['noncurrent_rate_high'])})."
    )


def _trend(before: float, now: float) -> str:
    if abs(now - before) <= max(_RELATIVE_CHANGE * before, _ABSOLUTE_CHANGE):
        return "Steady over the past year"
    return "Worse than a year ago" if now > before else "Better than a year ago"


def _metrics(estimate: Estimate) -> Iterator[Metric]:
    book, year = estimate.book, estimate.book.periods_per_year
    loans = book.loans.dropna()
    yield Metric(
        "Loans",
        formats.amount(loans.iloc[-1], book.unit),
        f"At {loans.index[-1]}",
        "The balance of all loans in the book.",
    )
    is_flow = isinstance(estimate, FlowEstimate)
    if estimate.default_state is not None:
        probability, low, high = estimate.book_default()
        basis = (
            "from today's conditions on, with shocks to come in its range"
            if is_flow
            else "if the Matrix page's rates hold; the range covers doubt about those rates alone"
        )
        yield Metric(
            f"Probability of {absorbed_as(estimate)}, one year",
            percent(probability),
            f"90% range {span(low, high)}",
            f"The chance that a dollar of today's loans ends in {absorbed_as(estimate)} within a "
            f"year, {basis}. This is the figure that the papers call the probability of default.",
        )
    rate, low, high = estimate.charge_offs_ahead(year)
    if pd.notna(rate):
        yield Metric(
            "Charge-offs, next year",
            percent(rate),
            f"90% range {span(low, high)}",
            "Forecast charge-offs as a share of loans, before recoveries and with new lending. "
            "It is the middle outcome, so where losses come in lumps it lies below the "
            "probability of charge-off, which is an average. The range allows for shocks to come.",
        )


def _reported_rates(book: Portfolio) -> list[str]:
    return list(compress(RATES, np.isfinite(book.rates.to_numpy()).any(axis=0)))


def _forecast_chart(book: Portfolio, forecast: pd.DataFrame) -> Chart:
    recent = book.rates.tail(_YEARS_BESIDE_FORECAST * book.periods_per_year)
    panels = []
    for rate in _reported_rates(book):
        past, colour = recent[rate], RATE_COLOURS[rate]
        marks = [
            Line("Reported", past.index, past, colour),
            projected_line("Forecast", past, forecast, colour, "dashed"),
        ]
        panels.append(Panel(marks, title=rate_title(rate, book)))
    ahead = duration(len(forecast), book)
    return Chart(
        f"Arrears and charge-offs as a share of loans, forecast {ahead} ahead",
        Plot(panels, columns=len(panels), panel_height=250, show_legend=False),
        alt=f"Recent rates and their forecasts to {forecast.index[-1]}, with 90% bands.",
        caption="Solid lines are reported. Dashed lines are forecasts, in their 90% bands.",
    )


def _history_chart(book: Portfolio) -> Chart:
    lines = [
        Line(rate_title(rate, book), book.periods, book.rates[rate], RATE_COLOURS[rate])
        for rate in _reported_rates(book)
    ]
    noncurrent = book.rates["noncurrent_rate"].dropna()
    peak = ""
    if len(noncurrent):
        peak = f"Noncurrent loans peaked at {percent(noncurrent.max())} in {noncurrent.idxmax()}."
    return Chart(
        "The whole history, as a share of loans",
        Plot([Panel(lines)], panel_height=260),
        alt=f"Arrears and charge-off rates from {book.window}. {peak}",
        caption=peak,
    )


def _forecast_table(book: Portfolio, forecast: pd.DataFrame) -> Table:
    names = with_ends({rate: RATE_LABELS[rate] for rate in _reported_rates(book)})
    return Table(
        "Forecast rates",
        forecast[list(names)].rename(columns=names).rename_axis(book.period_name.capitalize()),
        percent,
        caption="Shares of loans, with the ends of a 90% range. Charge-offs are each "
        f"{book.period_name}'s, over the loans at its start.",
    )
