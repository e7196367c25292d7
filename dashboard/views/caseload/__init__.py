"""What changed at my banks this quarter, and how do they compare?"""

from collections.abc import Iterator

from dashboard.analysis import Analysis
from dashboard.blocks import Block, Caution, Finding, Heading, Text, Working, or_refusal
from dashboard.caseload import Caseload
from dashboard.views.caseload import changes, comparison, standing

SIDE_BY_SIDE = Heading("Side by side")


def view(analysis: Analysis) -> Iterator[Block]:
    yield Working("Reviewing the list")
    caseload = Caseload.of(analysis)
    if caseload.present:
        yield Working("Ranking every bank, which is done once for each quarter")
    told = changes.changes_table(caseload)
    yield standing.subject(caseload)
    yield Finding(changes.finding(caseload))
    yield from map(Caution, caseload.reports.attrs["trouble"])
    yield told
    if not caseload.present:
        return
    yield Working("Running the scenario")
    stressed = standing.under_scenario(caseload)
    if capital := standing.finding(caseload, stressed):
        yield Text(capital)
    yield standing.standing_table(caseload, stressed)
    if notes := " ".join([*stressed.cautions, standing.changed_assumptions(caseload)]).strip():
        yield Text(notes)
    if len(caseload.present) > 1:
        yield SIDE_BY_SIDE
        yield from or_refusal(comparison.blocks(caseload, stressed))
