"""The list itself, as a table."""

import math
from functools import lru_cache

import pandas as pd

from dashboard import formats
from dashboard.blocks import Table
from dashboard.formats import percentile, rate
from dashboard.views.watchlist.screens import Screen
from fdic_client.call_reports.names import ordinary_capitals

_written = lru_cache(maxsize=20_000)(ordinary_capitals)
LIST_TITLE = "Watch list"
# Beyond this, a ratio to capital says only that the capital is all but gone.
_LARGEST_SHOWN = 10


def share_of_buffer(value: float) -> str:
    """A score or a Texas ratio."""
    if value > _LARGEST_SHOWN:
        return "no buffer" if math.isinf(value) else f">{_LARGEST_SHOWN:,.0%}"
    return f"{value:.0%}" if value >= 0.1 else rate(value)


def change_in_score(value: float) -> str:
    if pd.isna(value):
        return formats.MISSING
    if abs(value) > _LARGEST_SHOWN:
        return f"{'>+' if value > 0 else '<-'}{100 * _LARGEST_SHOWN:,}"
    decimals = 0 if abs(value) >= 0.1 else 1
    return f"{round(100 * value, decimals) + 0.0:+.{decimals}f}"


FIGURES: dict[str, tuple[str, formats.Format]] = {
    "score": ("Score", share_of_buffer),
    "score_change": ("Change in the quarter", change_in_score),
    "peer_percentile": ("Peer percentile", percentile),
    "pd_one_year": ("PD, one year", rate),
    "projected_noncurrent_rate": ("Noncurrent in a year", rate),
    "projected_charge_off_rate": ("Charge-offs, next year", rate),
    "texas_ratio": ("Texas ratio", share_of_buffer),
}
PART_LABELS = {
    "own_loans": "Own loans",
    "foreclosed_property": "Foreclosed",
    "loan_mix": "Loan mix",
    "operating_losses": "Operating losses",
    "recession": "Recession",
    "earnings_swing": "Swings in earnings",
    "one_off_loss": "One-off loss",
    "earnings": "Earnings",
}
_COLUMNS = {
    "rank": "Rank",
    "cert": "Certificate",
    "name": "Bank",
    "state": "State",
    "loans": "Loans, $ thousand",
    **{column: label for column, (label, _) in FIGURES.items()},
    "leverage_ratio": "Leverage ratio",
    **PART_LABELS,
    "reason": "Main reason",
    "data_note": "Data note",
    "failed_on": "Failed on",
}


def list_table(banks: pd.DataFrame, screen: Screen, peers: str) -> Table:
    shown: dict[str, formats.Format] = {"Certificate": str, _COLUMNS["loans"]: formats.count}
    shown |= dict.fromkeys([*PART_LABELS.values(), _COLUMNS["leverage_ratio"]], rate)
    # A list that was pinned before banks had a PD lacks that column, and some parts.
    banks = banks.reindex(columns=banks.columns.union(list(FIGURES), sort=False))
    return Table(
        LIST_TITLE,
        banks.assign(name=banks["name"].map(_written))
        .filter(_COLUMNS)
        .rename(columns=_COLUMNS)
        .reset_index(drop=True),
        shown | dict(FIGURES.values()),
        caption=f"Rank 1 is the worst of the {len(screen.scored):,} banks with a score. "
        f"The score is projected losses less earnings, as a share of {screen.basis}; its "
        "parts stand under each bank. Its change is in "
        f"percentage points since {screen.quarter - 1}. The percentile is the share of {peers} "
        "with a lower score. The PD is that of the bank's loans, not of the "
        "bank, and the projections are shares of loans. The Texas ratio is noncurrent loans "
        "and foreclosed property over allowance and tier 1 capital.",
    )
