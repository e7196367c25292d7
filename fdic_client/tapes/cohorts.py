"""Rows that are not one for each loan and period, made so: the rating agencies' cohort method.

Each step rewrites DuckDB's ``sightings``, which ``counting`` describes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from estimation.doubts import Doubt
from estimation.limits import require_within
from estimation.periods import quoted
from fdic_client.tapes.columns.mapping import TapeMapping
from fdic_client.tapes.evidence import Histories

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

MAX_CARRIED_ROWS = 200_000_000

_REGULAR = 0.8
# So many actions were due in the silence that ends a file that it must have been cut there.
_MISSED_ACTIONS = 10

# What a later row says of a period yields to the row for that period.
_WITHOUT_HINDSIGHT = """
CREATE OR REPLACE TABLE sightings AS SELECT * EXCLUDE back FROM sightings
QUALIFY back = 0 OR row_number() OVER (PARTITION BY loan, period ORDER BY back, state DESC) = 1
"""
_FIRST_HINDSIGHT = """
DELETE FROM sightings USING (SELECT loan, min(period) AS opened FROM sightings GROUP BY loan) AS own
WHERE sightings.loan = own.loan AND back > 0 AND period > opened
"""
_MOST_CARRIED = """
SELECT coalesce(sum($periods - opened), 0)
FROM (SELECT min(period) AS opened FROM sightings GROUP BY loan)
"""
# A default counts even if the issuer is withdrawn or rated again before the period ends.
_CARRIED = """
CREATE OR REPLACE TABLE sightings AS
WITH ends AS (
    SELECT loan, period, last(state ORDER BY moment, state) AS closing,
           last(balance ORDER BY moment, state) AS balance,
           first(state ORDER BY moment, state) FILTER (
               state >= $live AND NOT list_contains($withdrawals::INTEGER[], state)
           ) AS ending
    FROM sightings WHERE period < $periods GROUP BY loan, period
), spans AS (
    SELECT *, lead(period, 1, $periods) OVER (PARTITION BY loan ORDER BY period) AS until FROM ends
)
SELECT loan, period, 0::USMALLINT AS moment, coalesce(ending, closing) AS state, balance,
       NULL::DOUBLE AS extra
FROM spans WHERE coalesce(ending, closing) >= $live OR closing < 0
UNION ALL
SELECT loan, unnest(range(period, until))::SMALLINT, 1, closing, balance, NULL
FROM spans WHERE closing >= 0 AND closing < $live AND (ending IS NULL OR $rated)
"""
_RATED_AGAIN = """
CREATE OR REPLACE TABLE sightings AS
WITH returns AS (
    SELECT *, state >= 0 AND state < $live AND
           lag(CASE WHEN state >= 0 THEN state END IGNORE NULLS) OVER history >= $live
           AS is_back
    FROM sightings WINDOW history AS (PARTITION BY loan ORDER BY period, moment, state)
)
SELECT * EXCLUDE is_back REPLACE (
    loan::VARCHAR || ' ' || count(*) FILTER (is_back) OVER history AS loan
) FROM returns WINDOW history AS (PARTITION BY loan ORDER BY period, moment, state)
"""


@dataclass(frozen=True)
class Spacing:
    """What the months between a loan's rows show: a period's length, or that rows are actions."""

    per_year: int | None = None
    is_actions: bool = False
    doubts: tuple[Doubt, ...] = ()


def spacing_of(histories: Histories, mapping: TapeMapping, is_graded: bool) -> Spacing:
    """Rows are actions if they come at no steady pace, or only ever with a change of status.

    Loans that each report once a quarter or a year, in months of their own, have that period.
    """
    histories = histories.where(histories.rows["back"] == 0)
    gaps = histories.gaps[histories.gaps > 0]
    is_actions = mapping.rows == "actions"
    if len(gaps) and not is_actions:
        step = int(np.gcd.reduce([*np.diff(np.unique(histories.months)), 12]))
        pairs = histories.pairs(histories.rows["status"])
        is_log = (pairs["before"] != pairs["after"]).mean() > 0.9 and (gaps > step).mean() > 0.3
        for months, slack in ((3, 0), (6, 0), (12, 1)):
            is_steady = (abs(gaps - months) <= slack).mean() >= _REGULAR
            if months > step and is_steady:
                return Spacing(12 // months)
        is_actions = is_log or (gaps == step).mean() < 0.5
    if not is_actions or mapping.rows == "snapshots" or mapping.is_firm_table:
        return Spacing()
    text = (
        f"The rows seem to come only when {quoted(mapping['status'][0])} is set, so each was taken "
        "to stand until the next, or to the file's end; if a row holds only for its own date, say "
        "so (--rows snapshots)."
    )
    is_long = len(histories.months) > 0 and np.ptp(histories.months) >= 12
    doubts = () if mapping.rows else (Doubt(text, "rows"),)
    return Spacing(1 if is_graded and is_long else None, True, doubts)


def is_cut_short(histories: Histories, per_year: int) -> bool:
    """Whether actions stop so long before the last period's end that the file cannot reach it."""
    months = histories.months
    if not len(months) or np.ptp(months) < 2 * 12 // per_year:
        return False
    silent = -months.max() % (12 // per_year)
    return bool((~histories.is_first).sum() / np.ptp(months) * silent >= _MISSED_ACTIONS)


def drop_hindsight(database: DuckDBPyConnection, is_actions: bool) -> None:
    """Keep a row's earlier statuses only for periods that have no row of their own."""
    if is_actions:
        database.execute(_FIRST_HINDSIGHT)
    database.execute(_WITHOUT_HINDSIGHT)


def carry_forward(
    database: DuckDBPyConnection, live: int, periods: int, withdrawals: Sequence[int], rated: bool
) -> int:
    """Give each period the state that stands at its end, and return the number of rows."""
    rows = database.execute(_MOST_CARRIED, {"periods": periods}).fetchall()[0][0]
    require_within(int(rows), MAX_CARRIED_ROWS, "loan-periods once actions are carried forward")
    settings = {"live": live, "periods": periods, "withdrawals": list(withdrawals), "rated": rated}
    database.execute(_CARRIED, settings)
    return int(database.execute("SELECT count(*) FROM sightings").fetchall()[0][0])


def renew_ratings(database: DuckDBPyConnection, live: int) -> None:
    """An issuer that is rated again after a default or a withdrawal starts as a new one."""
    database.execute(_RATED_AGAIN, {"live": live})
