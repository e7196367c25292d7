"""Which banks should I look at first?"""

from collections.abc import Iterable, Iterator

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Caution, Finding, Refusal, Text, Working
from dashboard.views.watchlist.failures import failures_of, track_record, with_failure_dates
from dashboard.views.watchlist.listing import list_table, share_of_buffer
from dashboard.views.watchlist.screens import Screen, screen_of
from dashboard.views.watchlist.selection import selected_banks
from dashboard.views.watchlist.state_map import state_map
from estimation import RollwatchError
from estimation.errors import first_few
from estimation.screening.peers import FEWEST_PEERS
from fdic_client.call_reports.names import ordinary_capitals
from fdic_client.categories import category_label

_FEWEST_FOR_LOAN_MIX = 30
PEER_GROUPS = {
    "size": "banks in the same size band",
    "state": "banks in the same state",
    "industry": "all banks",
    "custom": "the custom group",
}


def view(analysis: Analysis) -> Iterator[Block]:
    yield Working("Screening every bank")
    screen = screen_of(analysis)
    banks = selected_banks(screen, analysis)
    yield screen.subject
    yield Finding(finding(screen, banks))
    yield Text(disclaimer(screen))
    yield from map(Caution, cautions(screen, analysis))
    try:
        failures = failures_of(analysis, screen)
    except RollwatchError as error:
        record: Iterable[Block] = [Refusal(f"There is no track record. {error}")]
    else:
        banks, record = with_failure_dates(banks, failures, screen), track_record(screen, failures)
    yield list_table(banks, screen, PEER_GROUPS[analysis.peer_group])
    if chart := state_map(screen):
        yield chart
    yield from record


def finding(screen: Screen, banks: pd.DataFrame) -> str:
    """The worst of the banks that the filters keep."""
    ranked, everyone = screen.banks["score"].count(), formats.counted(len(screen.banks), "bank")
    if banks.empty:
        return f"None of the {everyone} that reported for {screen.quarter} matches these filters."
    is_filtered = len(banks) < len(screen.banks)
    if 0 < ranked < len(screen.banks):
        # Ranks are out of the first count, and the list's rows add up to both.
        everyone = f"the {ranked:,} banks with a score (and {len(screen.banks) - ranked:,} without)"
    among = f"the {len(banks):,} selected from {everyone}" if is_filtered else everyone
    scored = banks.dropna(subset="score")
    if scored.empty:
        return f"Of {among} at {screen.quarter}, none has a score; the list says why."
    worst = scored.loc[scored["score"].idxmax()]
    name = ordinary_capitals(worst["name"]) + f" ({worst['state']})" * pd.notna(worst["state"])
    losses = share_of_buffer(worst["score"]).replace(">", "over ")
    weakness = f"whose projected losses, after earnings, are {losses} of its {screen.basis}"
    if worst["buffer"] <= 0:
        weakness = f"which has used up its {screen.basis}"
    short = int((scored["score"] > 1).sum()) if screen.has_capital else 0
    others = f"; {short - 1:,} more banks score above 100%" if short > 2 else ""
    return f"Of {among} at {screen.quarter}, look first at {name}, {weakness}{others}."


def disclaimer(screen: Screen) -> str:
    data = "simulated data" if screen.subject.simulated else "public data"
    return (
        f"This is a screen on {data}, not a supervisory rating. It sees credit losses, earnings "
        "and guarantees. Runs, interest-rate losses and fraud are outside it."
    )


def cautions(screen: Screen, analysis: Analysis) -> Iterator[str]:
    banks = screen.banks
    if screen.category != analysis.category:
        yield (
            f"These reports have no figures for '{category_label(analysis.category)}', so "
            f"'{category_label(screen.category)}' is screened."
        )
    if not screen.has_capital:
        yield (
            "These reports hold no capital, so banks are ranked by projected losses as a share of "
            "their loans, and there is no Texas ratio."
        )
    if 0 < len(screen.scored) < _FEWEST_FOR_LOAN_MIX:
        yield (
            "Part of each score is the loss rate of similar loans at the other banks screened, "
            "which is a rough figure with so few of them."
        )
    if banks["assets"].isna().all() and (analysis.peer_group == "size" or analysis.in_sizes):
        yield "These reports hold no total assets, so size bands go by loans."
    if analysis.peer_group == "custom":
        group = set(analysis.peer_certs)
        missing = sorted(group - set(screen.scored["cert"]))
        if missing or len(group) < FEWEST_PEERS:
            names = screen.banks.set_index("cert")["name"].map(ordinary_capitals)
            lacking = [f"{names.get(cert, 'no report')} (certificate {cert})" for cert in missing]
            yield (
                f"Of the custom group's {formats.counted(len(group), 'bank')}, "
                f"{len(group) - len(missing):,} had a score at {screen.quarter}; percentiles need "
                f"{FEWEST_PEERS}." + f" Left out: {first_few(lacking, 8, '; ')}." * bool(missing)
            )
