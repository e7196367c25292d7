"""Counting moves in DuckDB, from its table ``sightings``: a row for each row of the tape.

The table has ``loan``, ``period`` and ``state`` (positions), ``moment`` (the rank of the row's
date), ``balance``, and ``extra`` (what was paid beyond the schedule).
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from estimation.tape.counts import UNKNOWN, Anomaly
from estimation.tape.states import PAYDOWNS

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

# One bit per period shows a loan's repeats without the cost of a group for every row.
_LOANS = """
CREATE TABLE loans AS
SELECT loan, min(earliest) AS earliest, max(latest) AS latest, min(ended) AS ended,
       sum(repeats) AS repeats, sum(negative) AS negative
FROM (
    SELECT loan, min(period) AS earliest, max(period) AS latest,
           min(CASE WHEN state >= $live THEN period END) AS ended,
           count(*) - bit_count(bit_or(1::UBIGINT << (period & 63)::UBIGINT)) AS repeats,
           count(CASE WHEN balance < 0 THEN 1 END) AS negative
    FROM sightings GROUP BY loan, period >> 6
) GROUP BY loan
"""
_LOAN_TOTALS = """
SELECT count(*) AS loans, sum(repeats) AS repeats, sum(negative) AS negative,
       sum(coalesce(ended, latest) - earliest + 1) AS span,
       count(*) FILTER (ended IS NULL AND latest < $last) AS vanished,
       count(ended) AS ended,
       count(*) FILTER (ended < latest) AS outlived,
       count(*) FILTER (ended = earliest AND ended < latest) AS ended_throughout
FROM loans
"""
_REPEATS = """
CREATE TABLE repeats AS
SELECT rowid AS place, state <> first_value(state) OVER same AS disagrees,
       moment = first_value(moment) OVER same AND first_value(state) OVER same < $live
       AND (disagrees OR balance <> first_value(balance) OVER same) AS clashes
FROM sightings WHERE loan IN (SELECT loan FROM loans WHERE repeats > 0)
WINDOW same AS (
    PARTITION BY loan, period
    ORDER BY state >= $live DESC, state >= 0 DESC, moment DESC, state DESC, balance DESC, extra
)
QUALIFY row_number() OVER same > 1
"""
_DROP_REPEATS = "DELETE FROM sightings WHERE rowid IN (SELECT place FROM repeats)"
_REVIVED = """
SELECT count(DISTINCT loan) FROM sightings JOIN loans USING (loan)
WHERE period > ended AND state >= 0 AND state < $live AND coalesce(balance, 1) > 0
"""
_DROP_AFTER_EXIT = """
DELETE FROM sightings USING (SELECT loan, ended FROM loans WHERE ended < latest) AS gone
WHERE sightings.loan = gone.loan AND period > ended
"""
_HELD = """
SELECT period, state, count(*) AS loans, count(*) - count(balance) AS blank,
       sum(greatest(balance, 0)) AS held, sum(greatest(balance, 0) ** 2) AS held_squares
FROM {rows} GROUP BY ALL
"""
_UNKNOWN = _HELD.format(rows="sightings WHERE state < 0")
# A loan that is there from the start with no status is not new when its status first shows.
_FIRST_SHOWN_LATE = _HELD.format(
    rows="""(
    FROM sightings
    WHERE state >= 0 AND loan IN (SELECT loan FROM sightings WHERE period = 0 AND state < 0)
    QUALIFY period = min(period) OVER (PARTITION BY loan)
) WHERE state < $live"""
)
# A period and a state travel through the window as one number, which halves the work of looking
# back. What a loan that stays has paid down is split as in Hassan, Liu and Nassar's Table 1.
_STEPS = """
WITH looking_back AS (
    SELECT period, state, balance, extra,
           lag(period::INTEGER * 32 + state) OVER history AS previous,
           lag(period::INTEGER * 32 + state, 2) OVER history AS before_that,
           lag(balance) OVER history AS previous_balance
    FROM sightings WHERE state >= 0
    WINDOW history AS (PARTITION BY loan ORDER BY period)
), amounts AS (
    SELECT period, state, previous, {balance} AS amount,
           CASE WHEN (before_that >> 5) + 1 = previous >> 5 THEN before_that & 31 END AS earlier,
           CASE WHEN amount > 0 THEN amount ELSE 0 END AS closing,
           CASE WHEN {previous_balance} > 0 THEN {previous_balance} ELSE 0 END AS opening,
           CASE WHEN state < $live AND amount IS NOT NULL THEN opening - closing ELSE 0 END AS net,
           CASE WHEN net > 0 THEN net ELSE 0 END AS fall,
           CASE WHEN {extra} < 0 THEN 0 WHEN {extra} < fall THEN {extra} ELSE fall END AS early,
           CASE WHEN amount = 0 AND opening > 0 AND state < $live THEN 1
                WHEN {previous_balance} = 0 AND (amount > 0 OR state >= $live) THEN -1
           END AS emptying
    FROM looking_back
)
SELECT period, state, previous, earlier, count(*) AS loans, count(*) - count(amount) AS blank,
       sum(closing) AS held, sum(closing * closing) AS held_squares,
       sum(opening) AS balance, sum(opening * opening) AS squares, sum(fall - net) AS drawn,
       sum(CASE WHEN early > opening / 2 THEN early ELSE 0 END) AS paid_down_over_half,
       sum(CASE WHEN early > opening / 2 THEN 0 ELSE early END) AS paid_down_under_half,
       sum(fall - early) AS scheduled_principal, sum(emptying) AS emptying
FROM amounts GROUP BY ALL ORDER BY ALL
"""


@dataclass(frozen=True)
class Tally:
    """``holdings`` and ``moves`` as ``TapeCounts`` describes them, and what was irregular.

    ``ended_throughout`` is the share of ended loans that go on after an exit on their first row.
    ``clashes`` counts rows that repeat a loan's date with other figures. Of the loans, so many
    have ``ended``, so many of those are ``revived``, and so many others are ``emptied`` for good.
    """

    holdings: pd.DataFrame
    moves: pd.DataFrame
    loans: int
    ended_throughout: float
    anomalies: tuple[Anomaly, ...]
    clashes: int = 0
    ended: int = 0
    revived: int = 0
    emptied: int = 0


def tally(database: DuckDBPyConnection, live: int, periods: int, amounts: Collection[str]) -> Tally:
    """Set aside repeats and rows after an exit, then count every loan's moves.

    ``amounts`` says which of ``balance`` and ``extra`` the tape has.
    """
    database.execute(_LOANS, {"live": live})
    totals = database.execute(_LOAN_TOTALS, {"last": periods - 1}).df().iloc[0].astype(int)
    disagreeing = clashes = after_exit = revived = 0
    if totals["repeats"]:
        database.execute(_REPEATS, {"live": live})
        disagreeing = _number(database, "SELECT count(*) FILTER (disagrees) FROM repeats")
        clashes = _number(database, "SELECT count(*) FILTER (clashes) FROM repeats")
        database.execute(_DROP_REPEATS)
    if totals["outlived"]:
        revived = _number(database, _REVIVED, live=live)
        after_exit = _number(database, _DROP_AFTER_EXIT)
    unknown = database.execute(_UNKNOWN).df()
    steps = database.execute(_steps_query(amounts), {"live": live}).df()
    is_first = steps["previous"].isna()
    shown_late = database.execute(_FIRST_SHOWN_LATE, {"live": live}).df()
    holdings = _holdings(steps[steps["state"] < live], unknown, shown_late)
    moves = _moves(steps[~is_first])
    late_exits = moves[(moves["interval"] > 1) & (moves["target"] >= live)]
    found = {
        "duplicates": totals["repeats"],
        "conflicting_duplicates": disagreeing,
        "missing_periods": totals["span"] - steps["loans"].sum() - unknown["loans"].sum(),
        "unknown_status": unknown["loans"].sum(),
        "vanished": totals["vanished"],
        "after_exit": after_exit,
        "exit_after_gap": late_exits["loans"].sum(),
        "only_exit": steps.loc[is_first & (steps["state"] >= live), "loans"].sum(),
        "blank_balances": holdings["blank"].sum() if "balance" in amounts else 0,
        "negative_balances": totals["negative"],
    }
    return Tally(
        holdings,
        moves,
        int(totals["loans"]),
        totals["ended_throughout"] / max(totals["ended"], 1),
        tuple(anomaly(kind, count) for kind, count in found.items()),
        clashes,
        int(totals["ended"]),
        revived,
        int(steps["emptying"].sum()),
    )


_ANOMALIES = {
    "not_loans": ("Rows without a loan or a date", "Left out."),
    "duplicates": (
        "Duplicate rows for a loan and period",
        "One is kept: an exit, else the latest, else the worst.",
    ),
    "conflicting_duplicates": (
        "Duplicates that disagree on the state",
        "Included in the duplicates above.",
    ),
    "missing_periods": (
        "Periods missing within a loan's history",
        "A move across a gap is left out of the one-period matrix.",
    ),
    "unknown_status": ("Rows with no status and no exit", "Treated as a missing period."),
    "vanished": (
        "Loans that vanish without an exit",
        "Counted until last seen; no exit is assumed.",
    ),
    "after_exit": ("Rows after a loan's exit", "Left out; the first exit stands."),
    "exit_after_gap": (
        "Exits that follow a gap",
        "Left out of the one-period matrix; the likelihood generator uses them.",
    ),
    "only_exit": ("Loans with no known state before their exit", "They make no move."),
    "blank_balances": ("Rows of open loans with no balance", "Counted by number only."),
    "negative_balances": ("Rows with a negative balance", "Counted by number only."),
}


def anomaly(kind: str, count: int) -> Anomaly:
    label, treatment = _ANOMALIES[kind]
    return Anomaly(kind, label, int(count), treatment)


def _steps_query(amounts: Collection[str]) -> str:
    """An amount that the tape lacks becomes a constant, so that it is neither sorted nor summed."""
    needs = {"balance": "balance", "previous_balance": "balance", "extra": "extra"}
    return _STEPS.format_map(
        {name: name if need in amounts else "NULL::DOUBLE" for name, need in needs.items()}
    )


def _number(database: DuckDBPyConnection, query: str, **values: int) -> int:
    return int(database.execute(query, values).fetchall()[0][0])


def _holdings(steps: pd.DataFrame, unknown: pd.DataFrame, shown_late: pd.DataFrame) -> pd.DataFrame:
    figures = ["loans", "blank", "held", "held_squares"]
    parts = [
        steps.assign(new=steps["previous"].isna() & (steps["period"] > 0)),
        unknown.assign(new=False),
        shown_late.assign(new=False),
        shown_late.assign(new=True, **-shown_late[figures]),
    ]
    rows = pd.concat([part for part in parts if len(part)] or parts)
    sums = rows.groupby(["period", "state", "new"], as_index=False)[figures].sum()
    sums = sums[sums["loans"] > 0].reset_index(drop=True)
    named = sums.rename(columns={"held": "balance", "held_squares": "squares"})
    return named.astype({"period": int, "state": int})


def _moves(steps: pd.DataFrame) -> pd.DataFrame:
    previous, period = steps["previous"].astype(int), steps["period"].astype(int)
    positions = {
        "period": period,
        "interval": period - previous // 32,
        "origin": previous % 32,
        "target": steps["state"].astype(int),
        "earlier": steps["earlier"].fillna(UNKNOWN).astype(int),
    }
    sums = steps[["loans", "balance", "squares", "drawn", *PAYDOWNS]]
    return pd.concat([pd.DataFrame(positions), sums], axis=1).reset_index(drop=True)
