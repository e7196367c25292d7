"""The matrix period by period, and whether one matrix can describe the whole tape."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dashboard import formats
from dashboard.blocks import Block, Chart, Details, Table, Text
from dashboard.charts import Level, Line, Panel, Plot
from dashboard.charts.palette import ACCENT, NEUTRAL
from dashboard.views.tape.wording import move_label, rate_or_unknown, short_label
from dashboard.views.wording import with_state_labels
from estimation.result import Array
from estimation.tape.anderson_goodman import ChiSquare, first_order, homogeneity, zero_order
from estimation.tape.counts import TapeCounts, Weight
from estimation.tape.matrix import period_matrices, smoothed, tape_matrix
from estimation.tape.states import tape_label

_SIGNIFICANCE = 0.05
_MOST_PANELS = 6


def view(tape: TapeCounts, weight: Weight, smoothing: float) -> Iterator[Block]:
    period, live = tape.period_name, list(tape.live)
    steady, memory = homogeneity(tape.by_period()), first_order(tape.triples())
    yield Text(f"{_steadiness(steady, period)} {_memory(memory, period)}")
    matrices = period_matrices(tape, weight)
    averages = smoothed(matrices, smoothing)
    if panels := _panels(tape, weight, matrices, averages):
        yield Chart(
            f"The commonest moves, {period} by {period}",
            Plot(panels, columns=min(3, len(panels)), panel_height=220),
            alt=f"Each {period}'s rate for the commonest moves, with its smoothed value.",
            caption=f"Smoothing gives the newest {period} a weight of {smoothing:.0%}. The level "
            "line is the rate over the whole tape.",
        )
    latest = pd.DataFrame(averages[-1], tape.states, tape.states).loc[live]
    yield Table(
        f"Smoothed matrix at {tape.period_label(-1)}",
        with_state_labels(latest, short_label),
        rate_or_unknown,
    )
    yield _tests_table(tape, steady, memory)
    yield Details(f"Every {period}'s matrix", [_period_table(tape, matrices, averages)])


def _is_rejected(test: ChiSquare) -> bool | None:
    return None if test.p_value is None else test.p_value < _SIGNIFICANCE


def _steadiness(test: ChiSquare, period: str) -> str:
    return {
        None: f"There are too few moves to tell whether rates change from {period} to {period}.",
        True: f"Rates differ between {period}s by more than chance, so one matrix is an average.",
        False: f"Rates differ between {period}s by no more than chance would give.",
    }[_is_rejected(test)]


def _memory(test: ChiSquare, period: str) -> str:
    return {
        None: "There are too few to tell whether a loan's past matters.",
        True: f"Where a loan stood a {period} before matters too, so projections from today's "
        "state alone are rough.",
        False: f"Given today's state, where a loan stood a {period} before adds nothing.",
    }[_is_rejected(test)]


def _panels(tape: TapeCounts, weight: Weight, matrices: Array, averages: Array) -> list[Panel]:
    counts, overall = tape.counts().to_numpy(copy=True), tape_matrix(tape, weight).to_numpy()
    np.fill_diagonal(counts, 0)
    if tape.loss_exit in tape.exits:
        # However rare, the main road to a loss is always shown.
        losses = counts[:, tape.states.get_loc(tape.loss_exit)]
        losses[losses.argmax()] *= counts.sum()
    commonest = np.argsort(-counts, axis=None, kind="stable")[: np.count_nonzero(counts)]
    panels, times = [], tape.times[1:]
    for origin, target in sorted(divmod(cell, len(counts)) for cell in commonest[:_MOST_PANELS]):
        marks: list[Line | Level] = [
            Line("Counted", times, matrices[:, origin, target], NEUTRAL, style="points"),
            Line("Smoothed", times, averages[:, origin, target], ACCENT),
            Level(overall[origin, target]),
        ]
        panels.append(Panel(marks, title=move_label(tape.states[origin], tape.states[target])))
    return panels


def _tests_table(tape: TapeCounts, steady: ChiSquare, memory: ChiSquare) -> Table:
    tests = {
        f"The matrix is the same in every {tape.period_name}": steady,
        "Only today's state matters (first order)": memory,
        "Not even today's state matters (order zero)": zero_order(tape.counts().to_numpy()),
    }
    verdicts = {None: "Cannot be tested", True: "Rejected", False: "Not rejected"}
    rows = [
        (name, verdicts[_is_rejected(test)], test.statistic, test.degrees_of_freedom, test.p_value)
        for name, test in tests.items()
    ]
    names = ["Assumption", "At the 5% level", "Chi-square", "Degrees of freedom", "p-value"]
    frame = pd.DataFrame(rows, columns=names).astype({"p-value": float})
    frame["Chi-square"] = frame["Chi-square"].where(frame["p-value"].notna())
    return Table(
        "Anderson-Goodman tests",
        frame,
        {"Chi-square": formats.number, "p-value": formats.p_value},
        caption="Always by number of loans, with rare moves pooled. On a very large tape even a "
        "trivial difference is rejected, so judge its size from the chart.",
    )


def _period_table(tape: TapeCounts, matrices: Array, averages: Array) -> Table:
    labels, live = tape.states.map(tape_label), len(tape.live)
    levels = [tape.times[1:].astype(str), labels[:live], labels]
    rates = pd.DataFrame(
        {"Counted": matrices[:, :live].ravel(), "Smoothed": averages[:, :live].ravel()},
        pd.MultiIndex.from_product(levels, names=["Period", "From", "To"]),
    )
    return Table(f"Rates by {tape.period_name} of arrival", rates, formats.percent)
