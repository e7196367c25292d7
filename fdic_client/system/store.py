"""Whole banking systems in the local store: Parquet parts, queried with DuckDB.

A system is a folder of parts named ``<slot>-<stamp>-<content>.parquet``. A slot is a quarter, or
the whole of a file; a stamp identifies the version of its source; the last is a hash of the part.
Each part appears atomically and there is no index to keep in step, so a load can stop at any
moment and carry on later.
"""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import pandas as pd

from estimation.doubts import Doubt
from estimation.errors import SourceError
from fdic_client import settings
from fdic_client.call_reports.fields import KEYS, quarters_of, report_dates
from fdic_client.categories import categories_among
from fdic_client.store.disk import write_or_spare
from fdic_client.store.spare import spare_of

FORMAT_VERSION = 1
WHOLE_FILE = "all"
# Small enough that a query for a few banks skips most of a file.
_ROWS_PER_GROUP = 50_000
_END_MARK = b"PAR1"


def digest(*values: object) -> str:
    """A short name for these values, safe in a file name."""
    return _hash(repr(values).encode())


def systems_folder() -> Path:
    return settings.home() / "systems" / f"v{FORMAT_VERSION}"


@dataclass(frozen=True)
class Shelf:
    """The folder that holds one source's parts. Those that it cannot take go to a spare one."""

    folder: Path

    def parts(self) -> dict[str, Path]:
        """The newest part in each slot."""
        found = []
        for path in self._named("*-*"):
            try:
                found.append((path.stat().st_mtime_ns, path))
            except FileNotFoundError:
                continue
        return {path.name.partition("-")[0]: path for _, path in sorted(found)}

    def holds(self, slot: object, stamp: str) -> bool:
        """Whether this version is stored and whole. One cut short is simply loaded again."""
        return any(map(_is_whole, self._named(f"{slot}-{stamp}-*")))

    def put(
        self, slot: object, stamp: str, table: pd.DataFrame, doubts: Iterable[Doubt] = ()
    ) -> None:
        """Store a standard table, with any doubts about it, in place of what the slot held."""
        table = table.dropna(axis=1, how="all")
        if texts := [doubt.text for doubt in doubts]:
            table.attrs = {"doubts": texts}
        content = table.to_parquet(index=False, row_group_size=_ROWS_PER_GROUP)
        path = self.folder / f"{slot}-{stamp}-{_hash(content)}.parquet"
        earlier = set(self._named(f"{slot}-*"))
        _discard(earlier - {write_or_spare(path, content)})

    def keep_only(self, slots: Iterable[object]) -> None:
        wanted = set(map(str, slots))
        _discard(path for slot, path in self.parts().items() if slot not in wanted)

    def system(self, source: str, simulated: bool = False) -> "StoredSystem":
        return _opened(self.folder, tuple(_by_name(self.parts().values())), source, simulated)

    def exactly(self, stamps: Mapping[object, str], source: str) -> "StoredSystem":
        """The system of these slots at these stamps, whatever else a read-only store holds."""
        self.keep_only(stamps)
        held = {tuple(part.name.split("-")[:2]): part for part in self._named("*-*")}
        wanted = [(str(slot), stamp) for slot, stamp in stamps.items()]
        if not set(wanted) <= set(held):
            raise SourceError(f"The store was cleared while {source} was loading; try again.")
        return _opened(self.folder, tuple(_by_name(map(held.__getitem__, wanted))), source, False)

    def _named(self, pattern: str) -> list[Path]:
        found: list[Path] = []
        for folder in (self.folder, spare_of(self.folder)):
            with suppress(OSError):
                found += folder.glob(f"{pattern}.parquet")
        return found


@dataclass(frozen=True)
class StoredSystem:
    """One version of a system: every bank's reports, under the API's field names."""

    folder: Path
    parts: tuple[Path, ...]
    source: str
    simulated: bool = False

    @cached_property
    def fields(self) -> tuple[str, ...]:
        return tuple(self._query("SELECT * FROM {reports} LIMIT 0").columns)

    @cached_property
    def doubts(self) -> tuple[Doubt, ...]:
        """What reading the source could not confirm, such as that a saved reply is whole."""
        wholes = (part for part in self.parts if part.name.startswith(WHOLE_FILE))
        with self._reading():
            notes = [pd.read_parquet(part, columns=["CERT"]).attrs for part in wholes]
        return tuple(Doubt(text) for note in notes for text in note.get("doubts", ()))

    @cached_property
    def categories(self) -> tuple[str, ...]:
        return categories_among(self.fields)

    @cached_property
    def filers(self) -> pd.Series:
        """The number of reports in each quarter, oldest first."""
        counts = self._query("SELECT REPDTE, count(*) AS n FROM {reports} GROUP BY 1 ORDER BY 1")
        return pd.Series(counts["n"].to_numpy(), quarters_of(counts["REPDTE"]))

    @property
    def quarters(self) -> pd.PeriodIndex:
        return self.filers.index

    def version(self, through: pd.Period) -> str:
        """Changes when a report up to that quarter may have, but not when a later one arrives."""
        names, last = [part.stem.split("-") for part in self.parts], _date(through)
        return digest([name[-1] for name in names if name[0] == WHOLE_FILE or int(name[0]) <= last])

    def certificates(self, quarter: pd.Period) -> list[int]:
        """The banks that reported for a quarter, in order."""
        sql = "SELECT CERT FROM {reports} WHERE REPDTE = $date ORDER BY CERT"
        return self._query(sql, date=_date(quarter))["CERT"].tolist()

    def table(
        self,
        fields: Sequence[str] | None = None,
        cert: int | Sequence[int] | None = None,
        through: pd.Period | None = None,
        since: pd.Period | None = None,
    ) -> pd.DataFrame:
        """A standard table: those of ``fields`` that are held, for one bank, several or all."""
        names = [name for name in self.fields if fields is None or name in (*KEYS, *fields)]
        conditions = ["true"]
        values: dict[str, object] = {}
        if cert is not None:
            certs = [int(one) for one in (cert if isinstance(cert, Sequence) else [cert])]
            conditions.append("CERT BETWEEN $low AND $high AND CERT IN (SELECT unnest($certs))")
            values |= {"low": min(certs), "high": max(certs), "certs": certs}
        if through is not None:
            conditions.append("REPDTE <= $last")
            values["last"] = _date(through)
        if since is not None:
            conditions.append("REPDTE >= $first")
            values["first"] = _date(since)
        columns = ", ".join(f'"{name}"' for name in names)
        where = " AND ".join(conditions)
        return self._query(
            f"SELECT {columns} FROM {{reports}} WHERE {where} ORDER BY CERT, REPDTE", **values
        )

    def _query(self, sql: str, **values: object) -> pd.DataFrame:
        import duckdb

        reports = "read_parquet($parts, union_by_name = true, hive_partitioning = false)"
        values["parts"] = [str(part) for part in self.parts]
        with (
            self._reading(duckdb.Error),
            duckdb.connect(config={"autoinstall_known_extensions": False}) as connection,
        ):
            connection.execute("SET enable_progress_bar = false")
            result = connection.sql(sql.format(reports=reports), params=values)
            return result.to_arrow_table().to_pandas()

    @contextmanager
    def _reading(self, damage: type[Exception] = ValueError) -> Iterator[None]:
        try:
            yield
        except (damage, OSError):
            for part in self.parts:
                _discard_if_damaged(part)
            raise SourceError(
                f"The stored copy of {self.source} was damaged, or replaced while it was being "
                "read; try again, and whatever is missing will be loaded anew."
            ) from None


# A part's name changes with its content, so what a system has worked out stays true.
_opened = lru_cache(maxsize=16)(StoredSystem)


def _by_name(parts: Iterable[Path]) -> list[Path]:
    return sorted(parts, key=lambda part: part.name)


def _discard(parts: Iterable[Path]) -> None:
    for part in parts:
        with suppress(OSError):
            part.unlink()


def _hash(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=10).hexdigest()


def _is_whole(part: Path) -> bool:
    try:
        with part.open("rb") as stream:
            stream.seek(-len(_END_MARK), os.SEEK_END)
            return stream.read() == _END_MARK
    except OSError:
        return False


def _discard_if_damaged(part: Path) -> None:
    with suppress(OSError):
        if not part.stem.endswith(_hash(part.read_bytes())):
            part.unlink()


def _date(quarter: pd.Period) -> int:
    return int(report_dates(pd.PeriodIndex([quarter]))[0])
