"""The moves that matter: a surprise in arrears or losses, and a change in a bank's standing.

The thresholds are set by judgement, and none is fitted.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from estimation.bank.accounts import column
from estimation.bank.loan_types import LOAN_TYPES, NAMED_TYPES
from estimation.bank.ratios import bank_ratios, capital_base
from estimation.bank.recent import RecentAccounts
from estimation.bank.rules import CATEGORIES
from estimation.caseload.surprises import against_forecast
from estimation.periods import QUARTERS_A_YEAR
from estimation.screening.track_record import top_count

# The share of banks with a move for the worse in a quarter of calm years: docs/validation/flags.md.
CALM_YEARS_RATE = 0.21

QUARTER, YEAR = 1, QUARTERS_A_YEAR
KINDS = (
    *("noncurrent_rate", "past_due_rate", "charge_off_rate", "net_loss", "leverage_ratio"),
    *("capital_category", "construction", "property", "rank", "jump"),
)
COLUMNS = (
    *("cert", "kind", "ago", "sign", "size", "before", "now", "forecast", "low", "high"),
    *("amount", "cause", "cause_amount"),
)
# A rate outside its forecast band counts if it moved by this share of loans.
LEAST_MOVE = {
    ("noncurrent_rate", QUARTER): 0.0025,
    ("noncurrent_rate", YEAR): 0.005,
    ("past_due_rate", QUARTER): 0.005,
    ("charge_off_rate", QUARTER): 0.00125,
}
# Noncurrent loans that move by this share of loans count even within a wide band.
LARGE_MOVE = {QUARTER: 0.01, YEAR: 0.015}
# A quarter's net loss counts from this share of capital.
LEAST_LOSS = 0.02
# The leverage ratio counts if it moves this far, and is or was below the second figure.
LEVERAGE_MOVE, AMPLE_LEVERAGE = 0.01, 0.10
# A rank counts on entering or leaving the worst 5%, or on passing this share of all banks into
# the worst fifth.
RANK_CLIMB, WORST_FIFTH = 0.4, 0.2
# Moves are ordered by size, as a share of capital. These have no amount, and a new category leads.
SIZES = {"capital_category": np.inf, "construction": 0.05, "property": 0.05, "rank": 0.05}
# For that order alone, where a source has no capital.
USUAL_CAPITAL_TO_LOANS = 0.15
# A year's move adds nothing to the quarter's unless it is this many times as large.
_MORE_THAN_THE_QUARTER = 1.5
_ITEMS = {
    "noncurrent_rate": "noncurrent",
    "past_due_rate": "past_due",
    "charge_off_rate": "net_charge_offs",
}


def moves_of(
    panel: pd.DataFrame,
    accounts: pd.DataFrame,
    quarter: pd.Period,
    ranks: Mapping[int, pd.Series] | None = None,
) -> pd.DataFrame:
    """A row of ``COLUMNS`` for each move that matters, each bank's largest first.

    Args:
        panel: The banks' cleaned reports on all loans, with their whole histories.
        accounts: The same banks' accounts.
        quarter: The quarter to judge. No later report is used.
        ranks: Every scored bank's rank on the watch list, by quarters ago: 0, 1 and 4.

    Returns:
        ``ago`` is 1 or 4 quarters. ``sign`` is 1 for the worse, -1 for the better and 0 for
        neither. For a rate, ``cause`` is the loan type with most of the ``amount``, if known.
    """
    filings = RecentAccounts.of(accounts, quarter)
    today = bank_ratios(filings)
    capital = pd.Series(capital_base(filings), today.index)
    capital = capital.fillna(USUAL_CAPITAL_TO_LOANS * today["loans"])
    capital = capital.clip(lower=LEAST_LOSS * today["loans"])
    found = list(_own_quarter(filings, capital))
    for ago in (QUARTER, YEAR):
        before = bank_ratios(RecentAccounts.of(accounts, quarter - ago)).reindex(today.index)
        moves = [*_rates(panel, filings, capital, ago), *_standing(today, before)]
        if ranks and 0 in ranks and ago in ranks:
            moves.append(_rank(ranks[0], ranks[ago], today.index))
        found += [move.assign(ago=ago) for move in moves]
    table = pd.concat(found).rename_axis("cert").reset_index().reindex(columns=list(COLUMNS))
    table["size"] = table["size"].fillna(table["kind"].map(SIZES)).astype(float)
    table = table[table["cert"].isin(today.index[today["noncurrent_rate"].notna()])]
    return _without_repeats(table).sort_values(
        ["cert", "size", "sign"], ascending=[True, False, False], ignore_index=True
    )


def _rates(
    panel: pd.DataFrame, filings: RecentAccounts, capital: pd.Series, ago: int
) -> Iterator[pd.DataFrame]:
    loans = filings.today(column("total", "loans"))
    for kind, rate in against_forecast(panel, filings.period, ago).items():
        if (least := LEAST_MOVE.get((kind, ago))) is None:
            continue
        rate = rate.reindex(capital.index)
        change = rate["now"] - rate["forecast" if kind == "charge_off_rate" else "before"]
        sign = ((rate["now"] > rate["high"]) & (change >= least)).astype(int)
        if kind == "noncurrent_rate":
            sign -= (rate["now"] < rate["low"]) & (change <= -least)
            sign = sign.mask(change.abs() >= LARGE_MOVE[ago], np.sign(change))
        cause = _cause(filings, _ITEMS[kind], ago, sign.to_numpy())
        move = rate.assign(kind=kind, sign=sign, size=change.abs() * loans / capital, **cause)
        yield move[sign != 0]


def _cause(filings: RecentAccounts, item: str, ago: int, sign: np.ndarray) -> dict[str, np.ndarray]:
    """The change in an item, or for a flow its amount, and the loan type that added most to it."""
    whole, by_type = filings.history(column("total", item)), filings.reported(item)
    is_stock = item != "net_charge_offs"
    amount, parts = (
        values[:, -1] - values[:, -1 - ago] if is_stock else values[:, -1]
        for values in (whole, by_type)
    )
    pushing = np.nan_to_num(parts * sign[:, None])
    most = pushing.argmax(axis=1)
    is_divided = np.isfinite(parts[:, : len(NAMED_TYPES)]).any(axis=1)
    # A rate that moved because the loans did has no such cause.
    is_known = is_divided & (pushing.max(axis=1) > 0) & (amount * sign > 0)
    return {
        "amount": amount,
        "cause": np.array([*LOAN_TYPES, None], object)[np.where(is_known, most, -1)],
        "cause_amount": np.where(is_known, parts[np.arange(len(parts)), most], np.nan),
    }


def _own_quarter(filings: RecentAccounts, capital: pd.Series) -> Iterator[pd.DataFrame]:
    income = filings.today("net_income")
    move = pd.DataFrame({"size": -income / capital, "amount": income, "ago": QUARTER})
    yield move.assign(kind="net_loss", sign=1)[move["size"] >= LEAST_LOSS]
    before, now = filings.history(column("total", "loans"))[:, -2:].T
    jump = move.assign(kind="jump", sign=0, size=0.0, amount=now - before, before=before, now=now)
    yield jump[filings.today("is_jump") == 1]


def _standing(today: pd.DataFrame, before: pd.DataFrame) -> Iterator[pd.DataFrame]:
    def moved(kind: str, name: str, worsening: pd.Series, **more: pd.Series) -> pd.DataFrame:
        move = pd.DataFrame({"before": before[name], "now": today[name], **more})
        sign = np.sign(worsening.fillna(0)).astype(int)
        return move.assign(kind=kind, sign=sign)[sign != 0]

    now, then = today["leverage_ratio"], before["leverage_ratio"]
    counts = ((then - now).abs() >= LEVERAGE_MOVE) & (np.minimum(now, then) < AMPLE_LEVERAGE)
    size = ((then - now).abs() / np.maximum(now, then).abs()).clip(upper=1)
    yield moved("leverage_ratio", "leverage_ratio", (then - now).where(counts), size=size)

    steps = {name: step for step, name in enumerate(CATEGORIES)}
    today, before = (t.assign(step=t["capital_category"].map(steps)) for t in (today, before))
    yield moved("capital_category", "step", (today["step"] - before["step"]).astype(float))

    is_alike = today["property_is_upper_bound"] == before["property_is_upper_bound"]
    has_growth = (today["property_growth"] + before["property_growth"]).notna()
    for kind, is_comparable in {"construction": True, "property": is_alike & has_growth}.items():
        name, flag = f"{kind}_to_capital", f"{kind}_flag"
        crossing = today[flag].astype(float) - before[flag].astype(float)
        yield moved(
            kind, name, crossing.where(is_comparable & (today[name] + before[name]).notna())
        )


def _rank(now: pd.Series, before: pd.Series, certs: pd.Index) -> pd.DataFrame:
    """``low`` is the last rank within the worst 5%, and ``high`` the number of banks ranked."""
    move = pd.DataFrame({"before": before, "now": now}, dtype=float).reindex(certs).dropna()
    worst = top_count(len(now))
    sign = (move["now"] <= worst).astype(int) - (move["before"] <= top_count(len(before)))
    place = move["now"] / len(now)
    has_climbed = (move["before"] / len(before) - place >= RANK_CLIMB) & (place <= WORST_FIFTH)
    sign = sign.mask(has_climbed, 1)
    return move.assign(kind="rank", sign=sign, low=worst, high=len(now))[sign != 0]


def _without_repeats(moves: pd.DataFrame) -> pd.DataFrame:
    """A year's move is left out where the quarter's tells the same story."""
    in_quarter = moves["size"].where(moves["ago"] == QUARTER)
    told = in_quarter.groupby([moves[name] for name in ("cert", "kind", "sign")]).transform("max")
    return moves[(moves["ago"] == QUARTER) | ~(moves["size"] <= _MORE_THAN_THE_QUARTER * told)]
