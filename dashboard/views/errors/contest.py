"""Every estimator's forecasts from the same past dates."""

from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Caution, Chart, Details, Finding, Heading, Table, Working
from dashboard.charts import RATE_COLOURS, Bars, Level, Panel, Plot
from dashboard.results import backtested, open_book
from dashboard.views.errors.record import failures, scores_table
from dashboard.views.wording import RATE_LABELS, duration
from estimation import METHODS, RollwatchError
from estimation.backtest import Backtest, compare, origins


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
        yield Working(f"{method.label} ({number} of {len(METHODS)}): {len(dates)} past dates")
        try:
            results.append(backtested(analysis, name, analysis.origins))
            cautions += failures(results[-1])
        except RollwatchError as error:
            cautions.append(Caution(f"{method.label} is left out. {error}"))
    if results:
        yield from _standings(results)
    yield from cautions


def _standings(results: list[Backtest]) -> Iterator[Block]:
    scores, book = compare(results), results[0].book
    judged = scores[scores.index.droplevel("method").isin(results[0].headline.index)]
    ratios = judged["no_change_ratio"].droplevel("horizon").unstack("rate", sort=False)
    ratios = ratios.dropna(axis=1, how="all").rename(index=lambda name: METHODS[name].label)
    if not ratios.empty:
        ahead = duration(judged.index[0][-1], book)
        yield Finding(_finding(ratios, ahead))
        yield _ratio_chart(ratios, ahead, int(judged["forecasts"].max()))
    verdicts = {METHODS[result.method].label: result.verdict for result in results}
    yield Table(
        "Verdicts",
        pd.Series(verdicts, name="Verdict").rename_axis("Estimator").to_frame(),
        caption=f"From {formats.counted(len(results[0].origins), 'past date')}. The record at the "
        "top of the page can differ, since a quick estimator is tried at every date.",
    )
    by_rate = scores.reorder_levels(["rate", "horizon", "method"])
    by_rate = by_rate.sort_index(level=["rate", "horizon"], sort_remaining=False)
    table = scores_table("Forecast errors out of sample: every estimator", by_rate, book)
    yield Details("Every estimator at every horizon", [table])


def _finding(ratios: pd.DataFrame, ahead: str) -> str:
    winners = {
        "charge-offs" if rate == "charge_off_rate" else "noncurrent loans": (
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
