"""From the staged ``tape`` to ``sightings``: Python reads each distinct value, SQL the rows."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimation.errors import InputError
from estimation.limits import MAX_PERIODS, require_within
from estimation.periods import periods_per_year
from fdic_client.tables.numbers import is_missing
from fdic_client.tables.table import as_text
from fdic_client.tapes.columns.cells import calendar_of
from fdic_client.tapes.columns.exits import holds_dates
from fdic_client.tapes.columns.headings import period_named
from fdic_client.tapes.columns.wide import split_heading
from fdic_client.tapes.evidence import Histories
from fdic_client.tapes.staging import Stage
from fdic_client.tapes.values.dates import Calendar, is_date, is_numbered, read_calendar

_MOST_COMBINATIONS = 3_000_000
_MOST_VALUES = 50_000
_SAMPLE_ROWS = 200_000


@dataclass(frozen=True)
class Distinct:
    """The combinations of date, status and exit on loans' rows, with how many ``rows`` have each.

    ``values`` is indexed by the ``rowid`` of DuckDB's ``seen``, and has each one's ``period``,
    ``moment`` and ``month``. ``others`` counts the rows that name no loan or no date.
    """

    values: pd.DataFrame
    calendar: Calendar
    others: int


def read_distinct(stage: Stage) -> Distinct:
    database, mapping, keys = stage.database, stage.mapping, _keys(stage)
    database.execute(
        f"CREATE TABLE seen AS SELECT {', '.join(keys)}, count(loan) AS named, count(*) AS total "
        "FROM tape GROUP BY ALL"
    )
    texts = ", ".join(f"coalesce({key}::VARCHAR, '') AS {key}" for key in keys)
    query = f"SELECT rowid AS place, {texts}, named AS rows, total FROM seen LIMIT ?"
    seen = database.execute(query, [_MOST_COMBINATIONS + 1]).df().set_index("place")
    for key in keys:
        codes, values = pd.factorize(seen[key])
        if len(values) > _MOST_VALUES or len(seen) > _MOST_COMBINATIONS:
            role = max(keys, key=lambda key: seen[key].nunique()).split("_")[0]
            raise InputError(
                f"Column '{(mapping[role] or mapping['status'])[0][:40]}' has too many different "
                f"values to be the {role}; choose another."
            )
        seen[key] = np.array([as_text(value) for value in values], dtype=object)[codes]
    if mapping.is_wide:
        seen["date"] = np.array(_heading_dates(stage), dtype=object)[seen["date"].astype(int)]
    loans = seen[_is_loan(seen, stage)]
    if loans.empty:
        raise InputError(
            f"No row of {stage.parts[0].name} has a loan, a date and a status; check the columns."
        )
    skipped = sum(part.notes_skipped for part in stage.parts)
    others = int(seen["total"].sum() - loans["rows"].sum()) + skipped
    loans = loans.assign(back=loans["back"].astype(int) if mapping.looks_back else 0)
    distinct = dated(stage, loans, others, mapping.per_year)
    return replace(distinct, values=_with_exits_reached(distinct.values, stage))


def dated(stage: Stage, values: pd.DataFrame, others: int, per_year: int | None) -> Distinct:
    """The combinations with their periods, at ``per_year`` or else as the dates suggest."""
    mapping = stage.mapping
    position, dates = pd.factorize(values["date"], sort=True)
    if per_year is None and all(map(is_numbered, dates)):
        per_year = period_named(mapping["date"][0]) if mapping["date"] else None
    calendar = read_calendar(
        list(dates),
        (lambda _: "A heading") if mapping.is_wide else (lambda text: stage.where("date", text)),
        per_year,
        mapping.day_first,
    )
    back, periods = values["back"].to_numpy(), calendar.periods
    places = calendar.positions[position] - back
    earlier = -min(int(places.min()), 0)
    require_within(len(periods) + earlier, MAX_PERIODS, "periods")
    first = calendar.first_number
    if first is not None:
        first = (
            first - earlier + int(mapping.dates_opening)
            if mapping["date"] or mapping.is_wide
            else 1
        )
    start = periods[0] - earlier + int(mapping.dates_opening)
    values = values.assign(
        period=places + earlier,
        moment=calendar.ranks[position],
        month=calendar.months[position] - back * (12 // periods_per_year(periods)),
    )
    periods = pd.period_range(start, periods=len(periods) + earlier, name="period")
    return Distinct(values, replace(calendar, periods=periods, first_number=first), others)


def sample_histories(stage: Stage, distinct: Distinct) -> Histories:
    """Every row of some loans, or of all if they are few, as the rows of ``distinct.values``."""
    every = 1 + int(distinct.values["rows"].sum()) // _SAMPLE_ROWS
    balance = "balance" if "balance" in stage.figures else "NULL::DOUBLE"
    found = stage.database.execute(
        f"SELECT hash(loan) AS loan, seen.rowid AS place, {balance} AS balance "
        f"FROM (FROM tape WHERE hash(loan) % {every} = 0 AND loan IS NOT NULL) AS tape "
        f"JOIN seen ON {_matched(stage, 'seen')}"
    ).df()
    rows = found.join(distinct.values, on="place", how="inner").sort_values("back", kind="stable")
    rows = rows[(rows["back"] == 0) | ~rows.duplicated(["loan", "month"])]
    return Histories(rows, rows["loan"], rows["month"], rows["moment"], rows["balance"])


def create_sightings(stage: Stage, decoded: pd.DataFrame, figures: dict[str, str]) -> None:
    """``decoded`` gives each combination's period, moment and state; ``figures`` is SQL by name."""
    database, keys = stage.database, _keys(stage)
    database.register("decoded", decoded[["period", "moment", "state"]].reset_index())
    database.execute(
        f"CREATE TABLE meanings AS SELECT {', '.join(keys)}, period::SMALLINT AS period, "
        "moment::USMALLINT AS moment, state::TINYINT AS state "
        "FROM seen JOIN decoded ON seen.rowid = place"
    )
    back = ", tape.back" if stage.mapping.looks_back else ""
    amounts = ", ".join(f"nullif({sql}, 'NaN'::DOUBLE) AS {name}" for name, sql in figures.items())
    database.execute(
        f"CREATE TABLE sightings AS SELECT loan, period, moment, state, {amounts}{back} "
        f"FROM tape JOIN meanings ON {_matched(stage, 'meanings')} WHERE loan IS NOT NULL"
    )
    unreadable = " OR ".join(f"abs({name}) > 1e100" for name in figures)
    if database.execute(f"FROM sightings WHERE {unreadable} LIMIT 1").fetchall():
        raise stage.refuse_amount(stage.figures)
    if database.execute("FROM duckdb_tables() WHERE table_name = 'tape'").fetchall():
        database.execute("DROP TABLE tape")


def _keys(stage: Stage) -> list[str]:
    return ["date", "status", *stage.exits, *["back"] * stage.mapping.looks_back]


def _matched(stage: Stage, table: str) -> str:
    return " AND ".join(f"tape.{key} IS NOT DISTINCT FROM {table}.{key}" for key in _keys(stage))


def _with_exits_reached(values: pd.DataFrame, stage: Stage) -> pd.DataFrame:
    """A column that dates the exit becomes a flag, set from that month on."""
    for column, heading in zip(stage.exits, stage.mapping["exit"], strict=False):
        cells = values[column].rename(heading)
        if holds_dates(cells) and (found := calendar_of(cells)):
            reached = np.zeros(len(cells), dtype=bool)
            reached[found[0]] = found[1].months <= values["month"][found[0]]
            values = values.assign(**{column: np.where(reached, "1", "").astype(object)})
    return values


def _heading_dates(stage: Stage) -> list[str]:
    """Each status column's date. Columns whose headings have none count in the order given."""
    headings, given = stage.mapping["status"], stage.mapping.dates
    splits = [split_heading(heading) for heading in headings]
    dates = [
        given.get(heading, split[1] if split else "")
        for heading, split in zip(headings, splits, strict=True)
    ]
    if all(map(is_date, dates)):
        return dates
    numbers = [int(date) for date in dates if date.isdigit()]
    is_ascending = len(numbers) == len(dates) and (np.diff(numbers) > 0).all()
    return dates if is_ascending else [str(place + 1) for place in range(len(dates))]


def _is_loan(seen: pd.DataFrame, stage: Stage) -> pd.Series:
    """Not a blank row, a total, a footnote or the headings again. A garbled date is kept."""
    dates, mapping = seen["date"].unique(), stage.mapping
    dated = seen["date"].isin([text for text in dates if is_date(text) or is_numbered(text)])
    blank = seen["date"].isin([text for text in dates if is_missing(text)])
    is_heading = seen["date"].isin(mapping["date"]) | seen["status"].isin(mapping["status"])
    says_nothing = (seen[["status", *stage.exits]] == "").all(axis=1)
    return (seen["rows"] > 0) & ~is_heading & (dated | ~(blank | says_nothing))
