"""Which estimator forecasts best? Does it beat "no change"?"""

from collections.abc import Iterator

from dashboard.analysis import Analysis
from dashboard.blocks import Block, or_refusal
from dashboard.results import subject_of
from dashboard.views.errors.contest import contest
from dashboard.views.errors.fit import fit_errors
from dashboard.views.errors.record import record


def view(analysis: Analysis) -> Iterator[Block]:
    yield subject_of(analysis)
    for part in (record, contest, fit_errors):
        yield from or_refusal(part(analysis))
