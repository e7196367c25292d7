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
    or_refusal,
)
from dashboard.charts import HeatMap, Line, Panel, Plot, state_colours
from dashboard.formats import percent
from dashboard.results import fitted, fitting, subject_of
from dashboard.views import default_risk, generator
from dashboard.views.evidence import evidence_sentence, verdict_labels, verdict_legend
from dashboard.views.wording import absorbed_as, duration, in_sentence, with_state_labels
from estimation import Estimate
from estimation.flow import FlowEstimate
from estimation.states import CHARGED_OFF, state_label

_CURVE_YEARS = 5


def view(analysis: Analysis) -> Iterator[Block]:
    yield subject_of(analysis, analysis.method)
    yield fitting(analysis)
    estimate = fitted(analysis)
    yield Finding(_finding(estimate))
    yield from map(Caution, estimate.cautions)
    yield _heat_map(estimate, analysis.horizon)
    yield Text(evidence_sentence(estimate))
    yield verdict_legend(estimate)
    yield from or_refusal(default_risk.by_state(estimate))
    yield from or_refusal(_default(estimate))
    yield _matrix_table(estimate, analysis.horizon)
    continuous = list(or_refusal(generator.view(estimate)))
    yield Details("The same rates in continuous time", continuous, on_method=True)


def _finding(estimate: Estimate) -> str:
    best = estimate.origins[0]
    arrears = [s for s in estimate.states if s in (*estimate.book.states[1:], "noncurrent")]
    row = estimate.matrix.loc[best]
    lost = row.get(CHARGED_OFF, 0) * (CHARGED_OFF not in arrears)
    moves = (
        f"In an average {estimate.book.period_name}, {percent(row[arrears].sum() + lost)} of "
        f"{in_sentence(best)} loans move to a worse state{' or are charged off' * bool(lost)}"
    )
    if estimate.default_state is None:
        return f"{moves}."
    year = estimate.one_year_default()["probability"]
    chances = [f"{percent(year[state])} from {in_sentence(state)}" for state in year.index]
    shown = chances if len(chances) <= 4 else [chances[0], chances[-1]]
    return (
        f"{moves}; at these rates the probability of {absorbed_as(estimate)} within a year is "
        f"{formats.listed(shown)}."
    )


def _heat_map(estimate: Estimate, horizon: int) -> Chart:
    rows = [state for state in estimate.states if state not in estimate.absorbing]
    matrix = estimate.matrix_over(horizon).loc[rows]
    text = matrix.map(percent)
    caption = "Each row adds up to 100%. Darker is likelier, with even small rates shaded."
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
    end = absorbed_as(estimate)
    meaning = f"Default means {in_sentence(str(estimate.default_state))}. " * (end == "default")
    caption = f"{meaning}The window's average rates are held constant."
    if isinstance(estimate, FlowEstimate):
        caption += " The Overview's figures start from today's conditions instead."
    yield Chart(
        f"Cumulative probability of {end}, by the state that a loan is in today",
        Plot([Panel(lines, x_title="Years ahead")], panel_height=270),
        alt=f"The probability of {end} over {_CURVE_YEARS} years, a line for each state.",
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
    table = pd.DataFrame(columns | {f"Years to {end}": wait["years"]})
    caption = f"Years to {end} is the expected wait of the loans that end that way."
    if len(estimate.absorbing) == 1:
        caption += " In this model no loan is repaid for good, so long horizons overstate it."
    yield Table(
        f"Probability of {end}, and the expected time to it",
        table.rename(index=state_label).rename_axis("From"),
        dict.fromkeys(columns, percent) | {f"Years to {end}": formats.number},
        caption=caption,
    )
