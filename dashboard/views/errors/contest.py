"""Every estimator's forecasts from the same past dates."""

from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Caution, Chart, Details, Finding, Heading, Table, Text
from dashboard.charts import RATE_COLOURS, Bars, Level, Panel, Plot
from dashboard.results import backtested, open_book, working_on
from dashboard.views.errors.record import dates_of, failures, own_backtest, scores_table
from dashboard.views.wording import RATE_LABELS, duration
from estimation import METHODS, RollwatchError
from estimation.backtest import Backtest, compare, origins

_SUBJECTS = {"noncurrent_rate": "noncurrent loans", "charge_off_rate": "charge-offs"}


def contest(analysis: Analysis) -> Iterator[Block]:
    book = open_book(analysis)
    try:
        dates = origins(book, max_origins=analysis.origins)
    except RollwatchError:
        return  # The chosen estimator's record has already said why.
    yield Heading("How do the estimators compare out of sample?")
    results: list[Backtest] = []
    cautions: list[Caution] = []
    for number, (name, method) in enumerate(METHODS.items(), start=1):
        label = f"{method.label} ({number} of {len(METHODS)}): {len(dates)} past dates"
        yield working_on(label, book, name, len(dates))
        try:
            results.append(backtested(analysis, name, analysis.origins))
            cautions += failures(results[-1])
        except RollwatchError as error:
            cautions.append(Caution(f"{method.label} is left out. {error}"))
    if results:
        yield from _standings(analysis, results)
    yield from cautions


def _standings(analysis: Analysis, results: list[Backtest]) -> Iterator[Block]:
    scores, book = compare(results), results[0].book
    judged = scores[scores.index.droplevel("method").isin(results[0].headline.index)]
    ratios = judged["no_change_ratio"].droplevel("horizon").unstack("rate", sort=False)
    ratios = ratios.dropna(axis=1, how="all").rename(index=lambda name: METHODS[name].label)
    if not ratios.empty:
        ahead = duration(judged.index[0][-1], book)
        yield Finding(_finding(ratios, ahead))
        yield _ratio_chart(ratios, ahead, int(judged["forecasts"].max()))
        if (chosen := METHODS[analysis.method].label) in ratios.index:
            yield from _reconciled(
                own_backtest(analysis, bands=True), ratios.loc[chosen], results[0]
            )
    verdicts = {METHODS[result.method].label: result.verdict for result in results}
    yield Table(
        "Verdicts",
        pd.Series(verdicts, name=f"Verdict, from {dates_of(results[0])}")
        .rename_axis("Estimator")
        .to_frame(),
    )
    by_rate = scores.reorder_levels(["rate", "horizon", "method"])
    by_rate = by_rate.sort_index(level=["rate", "horizon"], sort_remaining=False)
    table = scores_table("Forecast errors out of sample: every estimator", by_rate, book)
    yield Details("Every estimator at every horizon", [table])


def _reconciled(own: Backtest, ratios: pd.Series, shared: Backtest) -> Iterator[Text]:
    """Why the chosen estimator's gain here is not the one at the top of the page."""
    if len(own.origins) == len(shared.origins):
        return
    fuller = own.headline["no_change_ratio"].droplevel("horizon")
    pairs = (
        f"{formats.ratio(ratio)} here and {formats.ratio(fuller[rate])} there for {_SUBJECTS[rate]}"
        for rate, ratio in ratios.items()
        if rate in fuller.index
    )
    yield Text(
        f"This comparison uses {len(shared.origins)} of the {dates_of(own)} behind the record at "
        "the top of the page, because the other estimators must be refitted at each. So the "
        f'{METHODS[own.method].label.lower()}\'s error over that of "no change" is '
        f"{', and '.join(pairs)}. The record at the top is the better guide to its gain."
    )


def _finding(ratios: pd.DataFrame, ahead: str) -> str:
    winners = {
        _SUBJECTS[rate]: (
            column.idxmin() if column.min() < 1 else 'none, since "no change" beats them all'
        )
        for rate, column in ratios.items()
    }
    if len(best := set(winners.values())) == 1:
        return f"The best estimator {ahead} ahead, for {formats.listed(winners)}: {best.pop()}."
    each = (f"for {subject}, {winner}" for subject, winner in winners.items())
    return f"The best estimator {ahead} ahead: {'; '.join(each)}."


def _ratio_chart(ratios: pd.DataFrame, ahead: str, count: int) -> Chart:
    marks: list[Bars | Level] = [
        Bars(RATE_LABELS[rate], ratios.index, column, RATE_COLOURS[rate])
        for rate, column in ratios.items()
    ]
    return Chart(
        f'Average error {ahead} ahead, over that of "no change"',
        Plot([Panel([*marks, Level(1)], y_axis="number")], panel_height=240),
        alt=_finding(ratios, ahead),
        caption=f'Lower is better, and the dotted line is "no change". All are scored on the same '
        f"{formats.counted(count, 'forecast')}.",
    )
