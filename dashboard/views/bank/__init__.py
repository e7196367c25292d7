"""Can this bank absorb what is coming?"""

from collections.abc import Iterator

from dashboard.analysis import Analysis
from dashboard.blocks import Block


def view(analysis: Analysis) -> Iterator[Block]:
    # The review takes its scenario from the stress page, which takes its sentences from here.
    from dashboard.views.bank.page import blocks

    return blocks(analysis)
