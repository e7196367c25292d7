"""The banks that the analyst's filters keep, in the analyst's order."""

import pandas as pd

from dashboard.analysis import Analysis
from dashboard.views.watchlist.screens import Screen
from fdic_client.call_reports.names import certificate_in, closeness, name_words
from fdic_client.system.peers import peer_percentiles, size_bands

# Each order's label, and the column that it sorts by.
ORDERS = {
    "score": ("Score", "score"),
    "change": ("Rise in score", "score_change"),
    "percentile": ("Peer percentile", "peer_percentile"),
    "default": ("PD", "pd_one_year"),
    "noncurrent": ("Projected noncurrent", "projected_noncurrent_rate"),
    "charge_offs": ("Projected charge-offs", "projected_charge_off_rate"),
    "texas": ("Texas ratio", "texas_ratio"),
    "size": ("Loans", "loans"),
    "name": ("Name", "name"),
}
SUBSETS = {
    "all": "All banks",
    "worst": "The worst 5%",
    "rising": "Score has risen",
    "listed": "My list",
    "custom": "My custom peers",
    "unscored": "No score",
}


def selected_banks(screen: Screen, analysis: Analysis) -> pd.DataFrame:
    """Ranks and percentiles are the whole system's, whatever the filters."""
    banks = screen.banks
    subsets = {
        "all": pd.Series(True, banks.index),
        "worst": screen.is_worst,
        "rising": banks["score_change"] > 0,
        "listed": banks["cert"].isin(analysis.banks),
        "custom": banks["cert"].isin(analysis.peer_certs),
        "unscored": banks["score"].isna(),
    }
    kept = subsets[analysis.only]
    if analysis.in_states:
        kept &= banks["state"].isin(analysis.in_states)
    if analysis.in_sizes:
        kept &= size_bands(banks).isin(analysis.in_sizes)
    if analysis.find:
        kept &= _matches(banks, analysis.find)
    percentiles = peer_percentiles(banks, analysis.peer_group, analysis.peer_certs)
    banks = banks.assign(peer_percentile=percentiles)[kept]
    if analysis.sort == "name":
        return banks.sort_values("name", key=lambda names: names.str.casefold(), kind="stable")
    order = ORDERS[analysis.sort][1]
    return banks.sort_values(
        order if order in banks else "default_probability", ascending=False, kind="stable"
    )


def _matches(banks: pd.DataFrame, text: str) -> pd.Series:
    numbered = banks["cert"] == certificate_in(text)
    if not (wanted := name_words(text)):
        return numbered
    return numbered | banks["name"].map(lambda name: closeness(wanted, name_words(name)) > 0)
