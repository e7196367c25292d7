"""How large is the pool this lender draws on?"""

from collections.abc import Iterator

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
    Text,
    or_refusal,
)
from dashboard.charts import ACCENT, NEUTRAL, Bars, Line, Marker, Panel, Plot
from dashboard.formats import amount, percent
from dashboard.results import fitted, open_book, subject_of, working_on
from dashboard.views.wording import PRESET_LABELS, with_state_labels
from estimation.entropy import EntropyEstimate
from estimation.states import state_label

METHOD = "entropy"
# Weights this close to their prior, in total variation, have learnt next to nothing.
_BARELY_MOVED = 0.1
_AT_THE_BOUND = 1.001
# The profile and the other preset cost about as much as this many fits.
_FITS = 3


def view(analysis: Analysis) -> Iterator[Block]:
    yield subject_of(analysis, METHOD)
    yield working_on("Searching for the pool's size", open_book(analysis), METHOD, draws=False)
    estimate = _fitted(analysis)
    yield Finding(_finding(estimate))
    if analysis.method != METHOD:
        yield Text("Only the cross-entropy estimator has a pool, so this page uses that one.")
    yield from map(Caution, estimate.cautions)
    yield _metrics(estimate)
    yield _distribution_chart(estimate)
    yield working_on("Trying other sizes and supports", estimate.book, METHOD, _FITS, draws=False)
    yield _profile_chart(estimate)
    yield from or_refusal(_presets_compared(analysis))
    yield Details("Weights, entropies and supports", list(_tables(estimate)))


def _fitted(analysis: Analysis) -> EntropyEstimate:
    estimate = fitted(analysis, METHOD)
    assert isinstance(estimate, EntropyEstimate)
    return estimate


def _finding(estimate: EntropyEstimate) -> str:
    weights, unit = estimate.pool_distribution, estimate.book.unit
    moved = (weights["posterior"] - weights["prior"]).abs().sum() / 2
    assumed = amount(float(weights["prior"] @ weights.index), unit)
    if estimate.pool_size <= _AT_THE_BOUND * estimate.least_pool:
        trust = "that is its lower bound, so the data give no sign of funds beyond those lent"
    elif moved < _BARELY_MOVED:
        trust = f"that is mostly the prior, which is centred on {assumed}"
    else:
        trust = f"the prior is centred on {assumed}"
    return (
        "The pool, all that this lender has lent or could lend, is estimated at "
        f"{amount(estimate.pool_size, unit)}; {trust}."
    )


def _metrics(estimate: EntropyEstimate) -> Metrics:
    book = estimate.book
    loans = book.loans.dropna()
    scale = "0 is certain, 1 is no information"
    return Metrics(
        [
            Metric(
                "Pool size",
                amount(estimate.pool_size, book.unit),
                f"At least {amount(estimate.least_pool, book.unit)}",
                "The mean of the weights below. It cannot be less than the largest total of loans "
                "and cumulative charge-offs in the window.",
            ),
            Metric(
                "Share lent",
                percent(loans.iloc[-1] / estimate.pool_size),
                f"At {loans.index[-1]}",
                "Loans outstanding over the size of the pool.",
            ),
            Metric(
                "Entropy of the pool",
                f"{estimate.pool_entropy:.3f}",
                scale,
                "Normalised entropy: how evenly the weight is spread over the possible sizes.",
            ),
            Metric(
                "Entropy of the matrix",
                f"{estimate.system_entropy:.3f}",
                scale,
                "The same measure, averaged over the estimated transition rates.",
            ),
        ]
    )


def _sizes(estimate: EntropyEstimate) -> list[str]:
    names = [amount(size, estimate.book.unit) for size in estimate.pool_support]
    # Points that round to one name must still be told apart.
    return names if len(set(names)) == len(names) else [f"{s:,.10g}" for s in estimate.pool_support]


def _distribution_chart(estimate: EntropyEstimate) -> Chart:
    weights, sizes = estimate.pool_distribution, _sizes(estimate)
    bars = [
        Bars("Prior", sizes, weights["prior"], NEUTRAL, opacity=0.6),
        Bars("Posterior", sizes, weights["posterior"], ACCENT),
    ]
    return Chart(
        "Probability of each pool size, before and after the data",
        Plot([Panel(bars, x_title="Pool size")], panel_height=260),
        alt=f"Prior and posterior weights on {len(sizes)} sizes, from {sizes[0]} to {sizes[-1]}.",
    )


def _profile_chart(estimate: EntropyEstimate) -> Chart:
    profile, least = estimate.pool_profile, estimate.least_pool
    marks: list[Line | Marker] = [
        Line("Cross-entropy", profile.index / least, profile - np.nanmin(profile)),
        Marker(estimate.pool_size / least, "Estimate"),
    ]
    x_title = f"Pool size, as a multiple of {amount(least, estimate.book.unit)}"
    panel = Panel(marks, x_title=x_title, y_title="Extra cross-entropy", y_axis="number")
    caption = (
        "Cross-entropy is the distance from the priors that the data force. Sizes within about 2 "
        "of the lowest point fit nearly as well."
    )
    if profile.isna().any():
        caption += " Where there is no curve, no matrix fits within the supports."
    return Chart(
        "How much worse other pool sizes fit",
        Plot([panel], panel_height=240),
        alt="Cross-entropy against pool size, lowest at the estimate.",
        caption=caption,
    )


def _presets_compared(analysis: Analysis) -> Iterator[Block]:
    rows = {}
    for preset, label in PRESET_LABELS.items():
        estimate = _fitted(analysis.changed(preset=preset, error_support=(), error_prior=()))
        rows[label] = {"Pool size": estimate.pool_size}
        if estimate.default_state is not None:
            year = estimate.default_probability(estimate.book.periods_per_year).iloc[-1]
            rows[label] |= {f"From {state_label(s)}": value for s, value in year.items()}
    table, unit = pd.DataFrame(rows).T.rename_axis("Supports"), estimate.book.unit
    size = f"Pool size ({unit})"
    yield Table(
        "Pool size and one-year probability of charge-off under each set of supports",
        table.rename(columns={"Pool size": size}),
        dict.fromkeys(table, percent) | {size: formats.rounded},
        caption="The paper's preset allows errors as large as the whole pool, so the data barely "
        "move the rates from arrears: its probabilities of charge-off are the prior's.",
    )


def _tables(estimate: EntropyEstimate) -> Iterator[Block]:
    size = f"Size ({estimate.book.unit})"
    weights = estimate.pool_distribution.rename(columns=str.capitalize).rename_axis(size)
    yield Table("Weights on the pool's support", weights, percent)
    yield Table(
        "Normalised entropy of each transition rate",
        with_state_labels(estimate.cell_entropy.where(estimate.free)),
        lambda value: f"{value:.3f}" if pd.notna(value) else formats.MISSING,
        caption="A rate that is fixed has none.",
    )
    errors = estimate.error_support.rename(index=state_label, columns=lambda i: f"Point {i + 1}")
    yield Table("Error support, as shares of the pool", errors.rename_axis("State"), percent)
