"""What the aggregate estimators make of a tape's totals, beside the moves that were counted."""

import warnings
from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.blocks import Block, Chart, Details, Table, Text, Working
from dashboard.cache import cached
from dashboard.charts import Bars, Panel, Plot
from dashboard.charts.palette import NEUTRAL, SERIES
from dashboard.progress import report_progress
from dashboard.views.tape.wording import move_label
from estimation import METHODS, Portfolio, RollwatchError, estimate
from estimation.errors import ConvergenceWarning, EstimationError
from estimation.states import CHARGED_OFF
from estimation.tape.counts import TapeCounts, Weight
from estimation.tape.coverage import ABSORBING_BANDS, Coverage
from estimation.tape.intensities import TapeFlows
from estimation.tape.states import tape_label
from estimation.tape.totals import Comparison, collapse, compare

_MOST_BARS = 6


def book_of(counts: TapeCounts | Coverage, weight: Weight) -> tuple[Portfolio, tuple[str, ...]]:
    """The totals as a book, and the states that an estimator should let nothing leave."""
    if isinstance(counts, Coverage):
        return counts.plain_book, ABSORBING_BANDS
    return collapse(counts, weight), ()


def view(counts: TapeCounts | Coverage, weight: Weight, seed: int) -> Iterator[Block]:
    yield Working("Running every estimator on the totals")
    found, refusals = _comparisons(counts, weight, seed)
    best = min(found, key=lambda method: found[method].mean_error)
    yield Text(
        "A bank reports only totals, in which new arrears and cures offset each other. Given "
        f"just this tape's totals, the estimator that comes closest is {METHODS[best].label}, "
        f"{100 * found[best].mean_error:.1f} percentage points from the counted rates on average."
    )
    yield _chart(found)
    yield _scores(found, refusals)
    rates = {METHODS[method].label: one.moves["estimated"] for method, one in found.items()}
    table = pd.DataFrame({"Counted": found[best].moves["counted"], **rates})
    labelled = table.rename(index=tape_label).rename_axis(["From", "To"])
    book = book_of(counts, weight)[0]
    title = f"Counted and estimated rates per {book.period_name}"
    yield Details("Every move, counted and estimated", [Table(title, labelled, formats.percent)])
    yield Details("The totals", [_totals_table(book)])


@cached(8)
def _comparisons(
    counts: TapeCounts | Coverage, weight: Weight, seed: int
) -> tuple[dict[str, Comparison], dict[str, str]]:
    """Each estimator with its own defaults: a prior taken from this tape would beg the question."""
    book, absorbing = book_of(counts, weight)
    if isinstance(counts, Coverage):
        counted = counts.matrix()
    else:
        counted = TapeFlows(counts, weight).matrix().rename(columns={counts.loss_exit: CHARGED_OFF})
    found, refusals = {}, {}
    for done, (name, method) in enumerate(METHODS.items()):
        report_progress(done / len(METHODS))
        settings = {"seed": seed, "absorbing": absorbing}
        options = {option: settings[option] for option in method.options if settings.get(option)}
        try:
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                found[name] = compare(counted, estimate(book, name, **options))
        except RollwatchError as error:
            refusals[name] = str(error)
    if not found:
        raise EstimationError(next(iter(refusals.values())))
    return found, refusals


def _chart(found: dict[str, Comparison]) -> Chart:
    counted = next(iter(found.values())).moves["counted"]
    # The largest move out of each state, and then the largest of the rest.
    rank = counted.groupby(level="from", sort=False).rank(ascending=False, method="first")
    chosen = rank.sort_values(kind="stable").index[:_MOST_BARS]
    colours = dict(zip(METHODS, SERIES, strict=False))
    panels = []
    for move in counted.index[counted.index.isin(chosen)]:
        bars = [Bars("Counted", [" "], [counted[move]], NEUTRAL)]
        for method, comparison in found.items():
            rate, low, high = (
                [comparison.moves.at[move, end]] for end in ("estimated", "low", "high")
            )
            bars.append(
                Bars(METHODS[method].label, [" "], rate, colours[method], low=low, high=high)
            )
        panels.append(Panel(bars, title=move_label(*move)))
    return Chart(
        "Counted rates beside estimates from totals alone",
        Plot(panels, columns=min(3, len(panels)), panel_height=200),
        alt="For the largest moves, the counted rate and each estimator's. A table has them all.",
        caption="Whiskers are each estimator's own 90% range.",
    )


def _scores(found: dict[str, Comparison], refusals: dict[str, str]) -> Table:
    rows = [
        {
            "Estimator": METHODS[method].label + ("" if one.converged else " (did not converge)"),
            "Mean error, percentage points": 100 * one.mean_error,
            "Counted rates inside its 90% range": f"{one.covered} of {len(one.moves)}",
        }
        for method, one in found.items()
    ]
    missing = [
        f"{METHODS[method].label} gave no estimate. {why}" for method, why in refusals.items()
    ]
    return Table(
        "How close each estimator comes",
        pd.DataFrame(rows),
        formats.ratio,
        caption=" ".join(["Over every move seen between states, or into charge-off.", *missing]),
    )


def _totals_table(book: Portfolio) -> Table:
    names = {"period": "Period", "charge_offs": "Charge-offs"}
    frame = book.to_frame().rename(columns=lambda name: names.get(name) or tape_label(name))
    notes = " ".join(note.text for note in book.notes)
    return Table("Totals by period", frame, formats.number, caption=notes)
