"""A tape's chosen columns as DuckDB's ``tape``: a row per loan and period, whatever the layout."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from estimation.errors import InputError, SourceError
from estimation.limits import MAX_PERIODS
from estimation.periods import quoted
from fdic_client.tapes.columns.mapping import AMOUNTS, TapeMapping
from fdic_client.tapes.files.parts import Part
from fdic_client.tapes.values.amounts import Amounts
from fdic_client.tapes.values.dates import joining_mark

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

MEMORY_LIMIT = "1GB"
# Each thread needs working memory of its own within that limit.
_MOST_THREADS = 4
_SMALL_BYTES = 2**20
# What stands in the loan column of a row that adds up the others.
_TOTALS = ("Total", "TOTAL", "total", "Totals", "Grand Total", "Grand total", "Sum", "Summe")
_FIGURES = (*AMOUNTS, "ebitda", "interest")


@contextmanager
def scratch_database(folder: Path, size: int) -> Iterator[DuckDBPyConnection]:
    """A private database that spills to ``folder``, and never fetches an extension.

    A tape of small ``size`` gets one thread, which adds its balances in the same order every time.
    """
    import duckdb

    settings: dict[str, str | bool | int | float | list[str]] = {
        "memory_limit": MEMORY_LIMIT,
        "threads": 1 if size < _SMALL_BYTES else min(os.cpu_count() or 1, _MOST_THREADS),
        "temp_directory": str(folder / "spill"),
        "preserve_insertion_order": False,
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
    }
    try:
        with duckdb.connect(config=settings) as database:
            database.execute("SET enable_progress_bar = false")
            yield database
    except duckdb.OutOfMemoryException:
        raise SourceError(
            "Counting the tape needs more working space than there is; free some of the disk that "
            "holds temporary files, or split the tape by loan."
        ) from None
    except (duckdb.IOException, duckdb.InvalidInputException, duckdb.ConversionException):
        raise SourceError(
            "The tape could not be read to its end; check that the file is whole and that the disk "
            "has room for temporary files."
        ) from None


class Stage:
    """Creates ``tape``, with ``loan``, ``date``, ``status``, ``exit_0``... and each amount.

    With a column per period, ``date`` is the position of the status column. Where a row holds
    earlier statuses too, each has a row of its own, so many periods ``back`` from its date.
    """

    def __init__(
        self,
        database: DuckDBPyConnection,
        parts: Sequence[Part],
        mapping: TapeMapping,
        folder: Path,
    ) -> None:
        import duckdb

        self.database, self.parts, self.mapping = database, parts, mapping
        self._amounts = Amounts(database, mapping.decimal)
        self.figures = [role for role in _FIGURES if role in mapping.roles and mapping[role]]
        exits = 0 if mapping.is_firm_table else len(mapping["exit"])
        self.exits = [f"exit_{i}" for i in range(min(exits, 1) if mapping.is_wide else exits)]
        # Parquet is quicker to scan twice than to copy.
        self._is_view = all(type(part) is Part for part in parts) and not (
            mapping.is_wide or mapping.looks_back
        )
        self._is_numbered = not self._is_view and all(map(self._numbers_its_loans, parts))
        if self._is_numbered:
            with suppress(duckdb.InvalidInputException):
                self._create(folder, tidy=False)
                return
            self._is_numbered = False
        try:
            self._create(folder, tidy=False)
        except duckdb.InvalidInputException:
            # A footnote, a stray accent or a broken row: the slower reader copes, or names it.
            self._create(folder, tidy=True)

    def where(self, role: str, value: str) -> str:
        """The first cell in a role's columns that holds a value, or failing that the column."""
        return self._cell(self.mapping[role], value) or f"Column '{self.mapping[role][0][:40]}'"

    def refuse_amount(self, roles: Sequence[str]) -> InputError:
        headings = [heading for role in roles for heading in self.mapping[role]]
        advice = "correct it, or leave it empty if the figure is missing."
        for value in self._amounts.unreadable:
            if value not in headings and (cell := self._cell(headings, value)):
                return InputError(f"{cell} holds {quoted(value)}, which is not a number; {advice}")
        return InputError(f"Column '{headings[0][:40]}' holds a value that is no amount; {advice}")

    def _cell(self, headings: Sequence[str], value: str) -> str | None:
        places = (part.where(heading, value) for part in self.parts for heading in headings)
        return next(filter(None, places), None)

    def _create(self, folder: Path, tidy: bool) -> None:
        select = self._wide if self.mapping.is_wide else self._long
        scans = [part.scan(self.database, folder, tidy) for part in self.parts]
        if self._is_numbered:
            scans = list(map(self._with_number, self.parts, scans))
        query = " UNION ALL ".join(map(select, self.parts, scans))
        self.database.execute(f"CREATE {'VIEW' if self._is_view else 'TABLE'} tape AS {query}")

    def _numbers_its_loans(self, part: Part) -> bool:
        """Numbers sort and group faster than text, which is worth a try at reading them."""
        keys = (part.sample[heading] for heading in self.mapping["loan"])
        return any(cells.str.fullmatch(r"[1-9][0-9]{0,17}").all() for cells in keys)

    def _with_number(self, part: Part, scan: str) -> str:
        (cell,) = self._cells(part, "loan")
        return f"(SELECT *, try_cast({cell} AS BIGINT) AS number FROM {scan})"

    def _cells(self, part: Part, role: str) -> list[str]:
        if role in _FIGURES:
            return [self._amounts.sql(part, heading) for heading in self.mapping[role]]
        is_alone = len(self.parts) == 1 and not (self.mapping.is_wide or self.mapping.looks_back)
        cast = "" if is_alone else "::VARCHAR"
        return [part.column(heading) + cast for heading in self.mapping[role]]

    def _figure(self, part: Part, role: str) -> str:
        """What is added back to reach EBITDA is a cost, whatever its sign."""
        first, *added = self._cells(part, role)
        if role == "balance" and self.mapping.masks_balances:
            return f"nullif({first}, 0)"
        return " + ".join([first, *(f"abs({cell})" for cell in added)])

    def _exit_cells(self, part: Part) -> Iterator[str]:
        """An amount becomes a flag. One that may be a part counts only if nothing else is owed."""
        balance = next(iter(self._cells(part, "balance")), "NULL")
        for heading, cell in zip(self.mapping["exit"], self._cells(part, "exit"), strict=True):
            if heading in self.mapping["balance"]:
                yield f"CASE WHEN {balance} = 0 THEN '1' END"
            elif heading in self.mapping.exit_amounts:
                amount = f"nullif(abs({self._amounts.sql(part, heading)}), 'NaN'::DOUBLE)"
                is_part = f"{balance} > 0 AND abs({balance} - {amount}) > {amount} / 100"
                is_part = is_part if self.mapping.exit_amounts[heading] else "false"
                yield f"CASE WHEN {is_part} THEN NULL WHEN {amount} > 0 THEN '1' END"
            else:
                yield cell

    def _loan(self, part: Part) -> str:
        if not self.mapping["loan"]:
            return f"(row_number() OVER ()) * {len(self.parts)} + {self.parts.index(part)}"
        (cell,) = self._cells(part, "loan")
        if self.mapping["loan"][0] in part.numeric and len(self.parts) == 1:
            return cell
        text = f"{cell}::VARCHAR"
        if self._is_numbered:
            # The cast alone would make one loan of 7, 007 and 7.1.
            return (
                f"CASE WHEN number::VARCHAR = {text} THEN number "
                f"WHEN {text} <> '' AND {text} NOT IN {_TOTALS} THEN error('not a number') END"
            )
        is_padded = f"prefix({text}, ' ') OR suffix({text}, ' ') OR {text} = ''"
        return (
            f"CASE WHEN {text} IN {_TOTALS} THEN NULL "
            f"WHEN {is_padded} THEN nullif(trim({text}), '') ELSE {text} END"
        )

    def _long(self, part: Part, scan: str) -> str:
        columns = {
            "loan": self._loan(part),
            "date": self._date(part),
            "status": "0" if self.mapping.is_firm_table else self._cells(part, "status")[0],
            **dict(zip(self.exits, self._exit_cells(part), strict=False)),
            **{role: self._figure(part, role) for role in self.figures},
        }
        if not self.mapping.looks_back:
            return f"SELECT {_aliased(columns)} FROM {scan}"
        columns["status"] = self._newest_first(part)
        unnested = "unnest(status) AS status, unnest(range(len(status))) AS back"
        rows = f"SELECT * EXCLUDE status, {unnested} FROM (SELECT {_aliased(columns)} FROM {scan})"
        own = [*self.exits, *(role for role in self.figures if role != "balance")]
        latest = ", ".join(f"CASE WHEN back = 0 THEN {name} END AS {name}" for name in own)
        replaced = f"REPLACE ({latest})" if own else ""
        return f"SELECT * {replaced} FROM ({rows}) WHERE back = 0 OR trim(status) <> ''"

    def _newest_first(self, part: Part) -> str:
        """The SQL for a list of a row's statuses."""
        (status,), history = self._cells(part, "status"), self.mapping.history
        if history is None:
            return f"[{status}, {self._cells(part, 'previous')[0]}]"
        text = f"trim({status})[:{MAX_PERIODS * 4}]"
        pieces = f"regexp_extract_all({text}, '.{{1,{history.width}}}')"
        if history.separator:
            pieces = f"string_split({text}, chr({ord(history.separator)}))"
        return pieces if history.newest_first else f"list_reverse({pieces})"

    def _date(self, part: Part) -> str:
        cells = self._cells(part, "date")
        if len(cells) < 2:
            return cells[0] if cells else "'0'"
        mark = joining_mark(self.parts[0].sample[self.mapping["date"][1]])
        return f"{cells[0]}::VARCHAR || '{mark}' || {cells[1]}::VARCHAR"

    def _wide(self, part: Part, scan: str) -> str:
        """An empty cell is a period off the book. One exit column dates the first such period."""
        statuses = [f"nullif(trim({cell}), '')" for cell in self._cells(part, "status")]
        places = range(len(statuses))
        series = {"date": [str(place) for place in places], "status": statuses}
        series |= {role: self._cells(part, role) for role in self.figures}
        filled = "status IS NOT NULL"
        if self.exits:
            series["exit_0"] = [f"nullif(trim({cell}), '')" for cell in self._cells(part, "exit")]
            filled += " OR exit_0 IS NOT NULL"
        columns = {"loan": self._loan(part)} | {
            name: f"unnest([{', '.join(cells)}])" if len(cells) > 1 else cells[0]
            for name, cells in series.items()
        }
        if len(series.get("exit_0", ())) != 1:
            return f"SELECT * FROM (SELECT {_aliased(columns)} FROM {scan}) WHERE {filled}"
        seen = (f"CASE WHEN {statuses[place]} IS NOT NULL THEN {place} END" for place in places)
        columns["last_seen"] = f"greatest({', '.join(seen)})"
        dated = "CASE WHEN date = last_seen + 1 THEN exit_0 END AS exit_0"
        unnested = f"SELECT {_aliased(columns)} FROM {scan}"
        rows = f"SELECT * EXCLUDE last_seen REPLACE ({dated}) FROM ({unnested})"
        return f"SELECT * FROM ({rows}) WHERE {filled}"


def _aliased(columns: dict[str, str]) -> str:
    return ", ".join(f"{expression} AS {name}" for name, expression in columns.items())
