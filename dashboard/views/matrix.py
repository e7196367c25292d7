"""How do loans move, and how likely is default?"""

from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import (
    Block,
    Caution,
    Chart,
    Details,
    Finding,
    Table,
    Text,
    Working,
    or_refusal,
)
from dashboard.charts import HeatMap, Line, Panel, Plot, state_colours
from dashboard.formats import percent
from dashboard.results import fitted, subject_of
from dashboard.views import generator
from dashboard.views.evidence import evidence_sentence, verdict_labels, verdict_legend
from dashboard.views.wording import duration, in_sentence, with_state_labels
from estimation import METHODS, Estimate
from estimation.flow import FlowEstimate
from estimation.states import state_label

_CURVE_YEARS = 5


def view(analysis: Analysis) -> Iterator[Block]:
    yield subject_of(analysis, analysis.method)
    yield Working(f"Fitting: {METHODS[analysis.method].label}")
    estimate = fitted(analysis)
    yield Finding(_finding(estimate))
    yield from map(Caution, estimate.cautions)
    yield _heat_map(estimate, analysis.horizon)
    yield Text(evidence_sentence(estimate))
    yield verdict_legend(estimate)
    yield from or_refusal(_default(estimate))
    yield _matrix_table(estimate, analysis.horizon)
    yield Details("The same rates in continuous time", list(or_refusal(generator.view(estimate))))


def _finding(estimate: Estimate) -> str:
    best = estimate.origins[0]
    arrears = [s for s in estimate.states if s in (*estimate.book.states[1:], "noncurrent")]
    slipping = estimate.matrix.loc[best, arrears].sum()
    moves = (
        f"In an average {estimate.book.period_name}, {percent(slipping)} of {in_sentence(best)} "
        "loans move to a worse state"
    )
    if estimate.default_state is None:
        return f"{moves}."
    year = estimate.one_year_default()["probability"]
    chances = [f"{percent(year[state])} from {in_sentence(state)}" for state in year.index]
    shown = chances if len(chances) <= 4 else [chances[0], chances[-1]]
    return f"{moves}; at these rates the one-year default probability is {formats.listed(shown)}."


def _heat_map(estimate: Estimate, horizon: int) -> Chart:
    rows = [state for state in estimate.states if state not in estimate.absorbing]
    matrix = estimate.matrix_over(horizon).loc[rows]
    text = matrix.map(percent)
    caption = "Each row adds up to 100%. Colour is on a log scale, so that small rates show."
    if horizon == 1:
        verdicts = verdict_labels(estimate).loc[rows]
        text = (text + "\n" + verdicts).where(estimate.allowed.loc[rows], "ruled out")
        matrix = matrix.where(estimate.allowed.loc[rows])
        caption += " Under each rate is what determines it."
    length = duration(horizon, estimate.book)
    return Chart(
        f"Where a dollar of loans stands after {length}",
        HeatMap(with_state_labels(matrix), text, x_title="To", y_title="From"),
        alt=f"The transition matrix over {length}. A table below has the same figures.",
        caption=caption,
    )


def _matrix_table(estimate: Estimate, horizon: int) -> Table:
    return Table(
        f"Transition matrix over {duration(horizon, estimate.book)}",
        with_state_labels(estimate.matrix_over(horizon)),
        percent,
        caption="The Posteriors page gives each rate's 90% range.",
    )


def _default(estimate: Estimate) -> Iterator[Block]:
    year = estimate.book.periods_per_year
    curves = estimate.default_probability(_CURVE_YEARS * year)
    colours = state_colours(estimate.states)
    lines = [
        Line(state_label(state), [0, *curves.index / year], [0, *curves[state]], colours[state])
        for state in curves
    ]
    default = in_sentence(str(estimate.default_state))
    caption = f"Default means {default}. The window's average rates are held constant."
    if isinstance(estimate, FlowEstimate):
        caption += " The Overview's figures start from today's conditions instead."
    yield Chart(
        "Cumulative default probability, by the state that a loan is in today",
        Plot([Panel(lines, x_title="Years ahead")], panel_height=270),
        alt=f"The probability of default over {_CURVE_YEARS} years, a line for each state.",
        caption=caption,
    )
    one_year, wait = estimate.one_year_default(), estimate.time_to_default()
    columns = {
        "Within 1 year": one_year["probability"],
        "90% low": one_year["low"],
        "90% high": one_year["high"],
        "Within 3 years": curves.loc[3 * year],
        "Within 5 years": curves.loc[5 * year],
        "Ever": wait["probability"],
    }
    table = pd.DataFrame(columns | {"Years to default": wait["years"]})
    caption = "Years to default is the expected wait of the loans that do default."
    if len(estimate.absorbing) == 1:
        caption += " In this model no loan is repaid for good, so long horizons overstate default."
    yield Table(
        "Default probability and expected time to default",
        table.rename(index=state_label).rename_axis("From"),
        dict.fromkeys(columns, percent) | {"Years to default": formats.number},
        caption=caption,
    )
