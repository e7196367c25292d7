"""Each rate's interval, moments and prior."""

from collections.abc import Iterator, Mapping

import pandas as pd

from dashboard import formats
from dashboard.blocks import Block, Table, Text
from dashboard.formats import percent
from dashboard.views.evidence import evidence_of, verdict_labels
from dashboard.views.wording import in_sentence
from estimation import Estimate
from estimation.bayes import BayesEstimate
from estimation.flow import FlowEstimate
from estimation.reliability.cells import LEAST_DATA_WEIGHT, NOTABLE_SHIFT
from estimation.states import state_label


def intervals(estimate: Estimate) -> Table:
    low, high = estimate.interval()
    rates = {"Estimate": estimate.matrix, "90% low": low, "90% high": high}
    rates["Standard error"] = estimate.standard_errors
    marks = {"Comes from": verdict_labels(estimate)}
    caption = ""
    if estimate.prior_draws is not None:
        rates["Prior mean"] = estimate.labelled(estimate.prior_draws.mean(axis=0))
        evidence = evidence_of(estimate)
        marks = {"Data's weight": evidence.data_weight, "Shift": evidence.shift} | marks
        caption = (
            "The data's weight is the share of the prior's variance that they remove. The shift is "
            "how far they move its mean, in the prior's standard deviations. "
        )
    return Table(
        f"Transition rates per {estimate.book.period_name}, with their uncertainty",
        _by_move(estimate, rates | marks),
        dict.fromkeys(rates, percent) | {"Data's weight": formats.whole_percent, "Shift": _signed},
        caption=f"{caption}A standard error means little for a rate on a bound.",
    )


def _signed(shift: float) -> str:
    return f"{shift:+.1f}" if round(shift, 1) else "0.0"


def moved_without_narrowing(estimate: Estimate) -> Iterator[Text]:
    """Why a rate can be far from its prior although the data's weight is low."""
    evidence, prior = evidence_of(estimate), estimate.prior_draws
    shifts = evidence.shift.where(evidence.data_weight < LEAST_DATA_WEIGHT).stack().dropna().abs()
    if prior is None or not (shifts >= NOTABLE_SHIFT).any():
        return
    move = shifts.idxmax()
    before = estimate.labelled(prior.mean(axis=0)).loc[move]
    yield Text(
        f"The data move the rate from {in_sentence(move[0])} to {in_sentence(move[1])} from "
        f"{percent(before)} to {percent(estimate.matrix.loc[move])}, yet their weight is "
        f"{formats.whole_percent(evidence.data_weight.loc[move])}. The weight counts only "
        "narrowing: the totals pull this rate away from its prior without pinning it down."
    )


def moments_and_diagnostics(estimate: Estimate) -> Iterator[Block]:
    rates = {"mean": "Mean", "median": "Median", "sd": "Standard deviation"}
    rates |= {"hpd_low": "HPD low", "hpd_high": "HPD high"}
    shapes = {"skew": "Skew", "kurtosis": "Kurtosis"}
    summary = estimate.summary()
    columns = {label: summary[name].unstack() for name, label in (rates | shapes).items()}
    shown: dict[str, formats.Format] = dict.fromkeys(rates.values(), percent)
    shown |= dict.fromkeys(shapes.values(), formats.ratio)
    caption = "HPD is the shortest interval that holds 90% of the draws. A normal has kurtosis 3."
    if isinstance(estimate, BayesEstimate):
        columns |= {"R-hat": estimate.r_hat, "Effective draws": estimate.effective_draws}
        shown |= {"R-hat": "{:.3f}".format, "Effective draws": formats.count}
        caption += " R-hat is near 1 when the sampler's chains agree."
    yield Table("Moments of the draws", _by_move(estimate, columns), shown, caption=caption)
    figures = {"Converged": estimate.converged, **estimate.diagnostics}
    yield Table("About the fit", pd.Series(figures, name="Value").rename_axis("Measure").to_frame())


def priors(estimate: Estimate) -> Iterator[Block]:
    if isinstance(estimate, FlowEstimate):
        prior = estimate.prior
        rates = {"Rate": prior.rates, "Standard deviation": prior.sd}
        yield Text(prior.note)
        yield Table(
            f"Prior rates per {estimate.book.period_name}, and their sources",
            _by_move(estimate, rates | {"Source": prior.sources}),
            dict.fromkeys(rates, percent),
            caption="To change a rate or the prior's strength, open Priors in the sidebar.",
        )


def _by_move(estimate: Estimate, matrices: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each estimated cell, and a column for each matrix."""
    free = estimate.free.stack()
    moves = free.index[free]
    table = pd.DataFrame({name: cells.stack().reindex(moves) for name, cells in matrices.items()})
    return table.rename(index=state_label).rename_axis(["From", "To"])
