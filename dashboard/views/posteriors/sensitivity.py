"""How the one-year probability of charge-off moves with the analyst's choices."""

from collections.abc import Iterator

import pandas as pd

from dashboard.analysis import Analysis
from dashboard.blocks import Block, Caution, Heading, Table, Text
from dashboard.cache import cached
from dashboard.formats import percent, span
from dashboard.progress import report_steps
from dashboard.results import options_for, working_on
from dashboard.views.wording import in_sentence
from estimation import Estimate
from estimation.reliability import default_sensitivity
from estimation.reliability.variations import variations

_refitted = cached(8)(default_sensitivity)


def sensitivity(analysis: Analysis, estimate: Estimate) -> Iterator[Block]:
    yield Heading("How much do our choices matter?")
    options = options_for(analysis, estimate.book, estimate.method)
    label = "Refitting with other priors, supports and windows"
    count = len(variations(estimate, options))
    yield working_on(label, estimate.book, estimate.method, count, draws=False)
    refits = _refitted(estimate, options, report_steps)
    yield Text(_sentence(refits["probability"].dropna()))
    names = {"probability": "Whole book"} | {s: f"From {in_sentence(s)}" for s in estimate.origins}
    yield Table(
        "One-year probability of charge-off, changing one choice at a time",
        refits[list(names)].rename(columns=names).rename_axis(["Choice", "Change"]),
        percent,
        caption="The whole book's figure is for today's mix of loans, at average rates.",
    )
    for (_, change), problem in refits["problem"].items():
        if problem:
            yield Caution(f"{change}: {problem}")


def _sentence(probabilities: pd.Series) -> str:
    chosen, others = probabilities.iloc[0], probabilities.iloc[1:]
    opening = f"At average rates, the one-year probability of charge-off is {percent(chosen)}"
    if others.empty:
        return f"{opening}; no other choice could be fitted."
    kind, _ = (others - chosen).abs().idxmax()
    return (
        f"{opening}, and {span(probabilities.min(), probabilities.max())} across the changes "
        f"below. The {kind.lower()} moves it most."
    )
