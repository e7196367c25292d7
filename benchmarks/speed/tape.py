"""Counting ten million loan-months, against a bare DuckDB query and against transitionMatrix;
and reading ABS-EE filings of 200 MB, against a bare pass of the XML parser.
"""

import resource
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from xml.etree.ElementTree import iterparse

import duckdb
import numpy as np
import pandas as pd

from benchmarks.measure import Result, best_seconds
from fdic_client.tapes import read_tape
from fdic_client.tapes.examples import simulated_tape

ROWS = 10_000_000
_MONTHS = 36
_PEER_ROWS = 50_000
_FILING_BYTES = 200_000_000
# A filed auto loan has some 65 fields besides those that are counted.
_OTHER_FIELDS = 65
_BARE = """
SELECT origin, state, count(*), sum(opening) FROM (
    SELECT state, lag(state) OVER history AS origin, lag(balance) OVER history AS opening
    FROM (
        SELECT loan_id, month_end, balance,
               CASE WHEN exit_reason <> '' THEN 4 ELSE least(days_past_due // 30, 3) END AS state
        FROM '{path}'
    )
    WINDOW history AS (PARTITION BY loan_id ORDER BY month_end)
) WHERE origin IS NOT NULL GROUP BY ALL
"""


def run() -> list[Result]:
    loans = simulated_tape(43_000, _MONTHS).head(ROWS // 10)
    peer_rate = _peer_rows_per_second(loans)
    with TemporaryDirectory() as folder:
        tapes = [
            result
            for kind in ("Parquet", "CSV")
            for result in _measure(kind, loans, Path(folder), peer_rate)
        ]
        return [*tapes, *_measure_filings(Path(folder))]


def _measure(kind: str, loans: pd.DataFrame, folder: Path, peer_rate: float) -> list[Result]:
    small, large = (
        _write(loans, copies, folder / f"{copies}.{kind.lower()}") for copies in (1, 10)
    )
    # A fresh process, so that its peak memory is the count's alone.
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        tenth = process.submit(_count, small).result()[0]
        ours, moves, peak = process.submit(_count, large).result()
    if moves != _bare(large):
        raise RuntimeError("The bare query and Rollwatch counted different numbers of moves.")
    bare = best_seconds(lambda: _bare(large), repeats=2)
    name, took, rate = f"10 million loan-months, {kind}", f"{ours:.1f} s", ROWS / ours
    peer = f"transitionMatrix, {peer_rate:,.0f} rows/s"
    return [
        Result(f"{name}: time", took, f"bare DuckDB, {bare:.1f} s", ours / bare, "at most", 3),
        Result(f"{name}: speed", f"{rate:,.0f} rows/s", peer, rate / peer_rate, "at least", 50),
        Result(f"{name}: memory", f"{peak:.2f} GB", "", peak, "at most", 2, "GB"),
        Result(f"{name}: scaling", took, f"1 million, {tenth:.2f} s", ours / tenth, "at most", 13),
    ]


def _write(loans: pd.DataFrame, copies: int, path: Path) -> Path:
    """The same histories under new loan numbers."""
    with duckdb.connect() as database:
        database.register("loans", loans)
        database.execute(
            "COPY (SELECT loan_id + 100000 * copy AS loan_id, month_end::DATE AS month_end, "
            f"days_past_due, balance, exit_reason FROM range({copies}) AS copies(copy), loans) "
            f"TO '{path}'"
        )
    return path


def _measure_filings(folder: Path) -> list[Result]:
    paths = [folder / f"ex102-{month}.xml" for month in (1, 2)]
    assets = min(_write_filing(month, path) for month, path in enumerate(paths, 1))
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        ours, moves, peak = process.submit(_count, paths).result()
    if moves != assets:
        raise RuntimeError("Not every asset in the filings made a move.")
    bare = best_seconds(lambda: list(map(_bare_parse, paths)), repeats=1)
    name = "Two ABS-EE filings of 200 MB"
    return [
        Result(
            f"{name}: time",
            f"{ours:.1f} s",
            f"bare parser, {bare:.1f} s",
            ours / bare,
            "at most",
            3,
        ),
        Result(f"{name}: memory", f"{peak:.2f} GB", "", peak, "at most", 1, "GB"),
    ]


def _write_filing(month: int, path: Path) -> int:
    """A month's exhibit 102 on one line, as some filers send it. Returns the number of assets."""
    others = "".join(
        f"<otherField{n}Amount>12345.{n:08}</otherField{n}Amount>" for n in range(_OTHER_FIELDS)
    )
    assets = written = 0
    with path.open("w") as file:
        file.write('<assetData xmlns="http://www.sec.gov/edgar/document/absee/autoloan/assetdata">')
        while written < _FILING_BYTES:
            assets += 1
            fields = {
                "assetNumber": f"A{assets:09}",
                "reportingPeriodEndingDate": f"{month:02}-28-2024",
                "reportingPeriodActualEndBalanceAmount": f"{20_000 - month + assets % 997}.00",
                "currentDelinquencyStatus": (assets % 40 == 0) * 30 * month,
            }
            own = "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
            written += file.write(f"<assets>{own}{others}</assets>")
        file.write("</assetData>")
    return assets


def _bare_parse(path: Path) -> None:
    for _, element in iterparse(path):
        if element.tag.endswith("}assets"):
            element.clear()


def _count(path: Path | list[Path]) -> tuple[float, int, float]:
    """Seconds, moves counted, and the process's peak memory in GB."""
    tapes: list[Any] = []
    seconds = best_seconds(lambda: tapes.append(read_tape(path).counts), repeats=2)
    return seconds, int(tapes[0].moves["loans"].sum()), _peak_bytes() / 1e9


def _peak_bytes() -> int:
    """On Linux, getrusage would report the parent's peak if that was higher."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def _bare(path: Path) -> int:
    with duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false")
        return sum(row[2] for row in database.execute(_BARE.format(path=path)).fetchall())


def _peer_rows_per_second(loans: pd.DataFrame) -> float:
    """Its cohort estimator, on a sample that is already in memory, coded and sorted."""
    with warnings.catch_warnings(action="ignore"):
        from transitionMatrix.estimators.cohort_estimator import CohortEstimator
        from transitionMatrix.statespaces.statespace import StateSpace

        sample = loans.sort_values(["loan_id", "month_end"]).head(_PEER_ROWS)
        states = np.minimum(sample["days_past_due"] // 30, 3).fillna(4).astype(int)
        times = pd.factorize(sample["month_end"], sort=True)[0]
        coded = pd.DataFrame({"ID": sample["loan_id"], "Time": times, "State": states})
        estimator = CohortEstimator(
            cohort_bounds=list(range(_MONTHS + 1)),
            states=StateSpace([(str(state), str(state)) for state in range(5)]),
            ci={"method": "goodman", "alpha": 0.1},
        )
        return len(coded) / best_seconds(lambda: estimator.fit(coded), repeats=2)
