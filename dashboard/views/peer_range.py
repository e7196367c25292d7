"""A bank's figures beside its peers' range, from the watch list's screen of its system."""

import math
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Chart, Heading, Table, Text, Working
from dashboard.cache import cached
from dashboard.charts import NEUTRAL, RATE_COLOURS, Line, Panel, Plot
from dashboard.inputs import catalog, input_data
from dashboard.results import book_id, fitted, open_book
from dashboard.views.watchlist import PEER_GROUPS, disclaimer
from dashboard.views.watchlist.listing import FIGURES, percentile, share_of_buffer
from dashboard.views.watchlist.screens import Screen, screen_of, system_of
from dashboard.views.wording import rate_title
from estimation import METHODS, Portfolio, RollwatchError
from estimation.screening.peers import FEWEST_OTHERS, peer_range, percentile_among
from fdic_client.catalog import BookEntry
from fdic_client.catalog.source import JOINED
from fdic_client.store import is_upload
from fdic_client.system.offered import SERVICE, offered_systems
from fdic_client.system.peers import peer_history, peers_of
from fdic_client.system.service import service_system
from fdic_client.system.store import StoredSystem

_YEARS_SHOWN = 6
_PROJECTED = ("projected_noncurrent_rate", "projected_charge_off_rate")
_ROWS = {
    "past_due_rate": "30-89 days past due",
    "noncurrent_rate": "Noncurrent",
    "charge_off_rate": "Charge-offs, past year",
    "default_probability": "Probability of charge-off, one year",
    **{name: FIGURES[name][0] for name in (*_PROJECTED, "texas_ratio", "score")},
}


def screened_bank(analysis: Analysis) -> BookEntry | None:
    """The book, if it is one bank among the many of a system that this server can screen."""
    try:
        entry = catalog().entry(book_id(analysis))
        if entry.cert is None:
            return None
        if is_upload(entry.source):
            return entry if catalog().panel(entry.id)["CERT"].nunique() > 1 else None
    except RollwatchError:
        return None
    return entry if entry.source in (JOINED, *offered_systems(catalog())) else None


def view(analysis: Analysis) -> Iterator[Block]:
    entry = screened_bank(analysis)
    if entry is None or entry.cert is None:
        return
    book = open_book(analysis)
    quarter = book.periods[-1]
    system = catalog().system_for(entry.id, book.category, quarter)
    if system not in offered_systems(catalog()) and not is_upload(system):
        return
    yield Heading("Against its peers")
    stored = service_system(book.category) if system == SERVICE else None
    if system == SERVICE and not (stored and quarter in stored.quarters):
        yield Text(
            f"To see its peers' range, load every bank for {quarter} on the Watch list page."
        )
        return
    yield Working("Screening its peers")
    listed = analysis.changed(system=system, as_of=str(quarter))
    screen = screen_of(listed)
    own = screen.banks[screen.banks["cert"] == entry.cert]
    if own.empty:
        yield Text(f"This bank has no report for {quarter} to compare; choose another last period.")
        return
    peers = peers_of(screen.banks, entry.cert, analysis.peer_group, analysis.peer_certs)
    group = PEER_GROUPS[analysis.peer_group]
    yield Text(_standing(own, peers, screen, group))
    if len(peers) >= FEWEST_OTHERS:
        yield _history_chart(book, _history(listed, entry, peers, quarter), group)
        table = _range_table(own, peers, screen)
        yield replace(table, caption=f"{table.caption} {_difference(analysis, own)}".strip())


def _standing(own: pd.DataFrame, peers: pd.DataFrame, screen: Screen, group: str) -> str:
    bank = own.iloc[0]
    sentences = [bank["reason"], bank["data_note"]]
    if pd.notna(bank["score"]):
        worse = int((peers["score"] < bank["score"]).sum())
        beaten = "all" if worse == len(peers) > 1 else f"{worse:,}"
        among = f", with a worse score than {beaten} of its {formats.counted(len(peers), 'peer')}"
        sentences.insert(
            0,
            f"At {screen.quarter} it ranks {bank['rank']:,} of the {len(screen.scored):,} banks "
            f"scored on the watch list{f'{among} ({group})' if len(peers) else ''}.",
        )
    if len(peers) < FEWEST_OTHERS:
        sentences.append("It has too few peers for a range; choose a wider peer group.")
    return " ".join(filter(None, sentences))


def _history(
    listed: Analysis, entry: BookEntry, peers: pd.DataFrame, quarter: pd.Period
) -> pd.DataFrame:
    certs, category = peers["cert"].tolist(), listed.category
    role = f"peer-range {entry.id} {quarter} {category} {listed.peer_group} {listed.peer_certs}"
    return input_data(listed, role, lambda: _ranges(system_of(listed), certs, quarter, category))


@cached(16)
def _ranges(system: StoredSystem, certs: list[int], last: pd.Period, category: str) -> pd.DataFrame:
    quarters = pd.period_range(end=last, periods=4 * _YEARS_SHOWN)
    return peer_history(system, certs, quarters, category)


def _history_chart(book: Portfolio, ranges: pd.DataFrame, group: str) -> Chart:
    panels = []
    for name, colour in RATE_COLOURS.items():
        own = book.rates[name].reindex(ranges.index)
        low, median, high = (ranges[f"{name}{end}"] for end in ("_low", "", "_high"))
        if own.notna().any():
            peers = Line("Peers' median", own.index, median, NEUTRAL, low=low, high=high)
            marks = [peers, Line("This bank", own.index, own, colour)]
            panels.append(Panel(marks, title=rate_title(name, book)))
    return Chart(
        "The bank and its peers, as a share of loans",
        Plot(panels, columns=len(panels), panel_height=230, show_legend=False),
        alt="The bank's arrears and charge-off rates over its peers' median and range.",
        caption=f"The coloured line is this bank. Grey is the median of its peers ({group} at "
        f"{ranges.index[-1]}), in a band that holds eight in ten of them.",
    )


def _range_table(own: pd.DataFrame, peers: pd.DataFrame, screen: Screen) -> Table:
    rows = {}
    for name, ends in peer_range(peers[list(_ROWS)]).iterrows():
        if own[name].notna().any() or ends.notna().any():
            standing = percentile_among(own[name], peers[name])
            rows[_ROWS[name]] = [own[name].iloc[0], *ends, standing.iloc[0]]
    columns = ["This bank", "Peers, 10th percentile", "Peers, median", "Peers, 90th percentile"]
    return Table(
        f"Peers' range at {screen.quarter}",
        pd.DataFrame.from_dict(rows, "index", columns=[*columns, "Its percentile"]),
        dict.fromkeys(columns, share_of_buffer) | {"Its percentile": percentile},
        caption=f"Shares of loans, except the Texas ratio and the score, which is projected losses "
        f"less earnings as a share of {screen.basis}. {disclaimer(screen)}",
    )


def _difference(analysis: Analysis, own: pd.DataFrame) -> str:
    """Why the list's projections are not the ones at the top of the page, where they are not."""
    listed = own["default_probability"].iloc[0]
    if pd.isna(listed):
        return ""
    try:
        on_page = fitted(analysis).book_default()["probability"]
    except RollwatchError:
        return (
            "The estimator above gives this book no probability of charge-off. The watch list "
            "projects every bank all the same, filling what a history lacks from built-in priors."
        )
    if math.isclose(on_page, listed, rel_tol=1e-3, abs_tol=1e-7):
        return ""
    return (
        "These projections differ from those above, because the watch list treats every bank "
        f"alike: it uses the {METHODS['flow'].label.lower()} with its built-in priors, on the "
        "whole stored history, and finds mergers from jumps in loans alone."
    )
