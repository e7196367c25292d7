"""How sure are we of each rate?"""

from collections.abc import Iterator

from dashboard.analysis import Analysis
from dashboard.blocks import Block, Caution, Details, Finding, or_refusal
from dashboard.results import fitted, fitting, subject_of
from dashboard.views.evidence import evidence_sentence, verdict_legend
from dashboard.views.posteriors import tables
from dashboard.views.posteriors.histograms import histograms
from dashboard.views.posteriors.sensitivity import sensitivity


def view(analysis: Analysis) -> Iterator[Block]:
    yield subject_of(analysis, analysis.method)
    yield fitting(analysis)
    estimate = fitted(analysis)
    yield Finding(evidence_sentence(estimate))
    yield from map(Caution, estimate.cautions)
    if estimate.free.to_numpy().any():
        yield histograms(estimate)
        yield verdict_legend(estimate)
        yield tables.intervals(estimate)
        yield from tables.moved_without_narrowing(estimate)
        yield Details("Moments and diagnostics", list(tables.moments_and_diagnostics(estimate)))
    if priors := list(tables.priors(estimate)):
        yield Details("The prior in use", priors)
    if estimate.default_state is not None:
        yield from or_refusal(sensitivity(analysis, estimate))
