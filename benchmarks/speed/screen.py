"""Screening a whole system, beside a loop of cvxpy GLS fits on a sample of the same banks."""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from benchmarks import DATA
from benchmarks.measure import Result, best_seconds
from benchmarks.whole_banks import macro_history
from estimation import Portfolio, RollwatchError
from estimation.bank.conditions import Conditions
from estimation.shares.least_squares import iterate_gls
from estimation.shares.transitions import jones_model
from fdic_client.call_reports.books import bank_book
from fdic_client.macro import read_scenario
from fdic_client.system.loading import load_system
from fdic_client.system.screens import run_screen, stored_screen, stressed_screen

BANKS, SAMPLE, AS_OF = 4_300, 40, pd.Period("2023Q4")

T = TypeVar("T")


def run() -> list[Result]:
    with tempfile.TemporaryDirectory() as folder:
        system, tenfold = Path(folder, "system.parquet"), Path(folder, "tenfold.parquet")
        _alone(_write_system, system, BANKS)
        _alone(_write_system, tenfold, 10 * BANKS)
        loading, seconds, peak = _alone(_load_and_screen, system)
        _, tenfold_seconds, _ = _alone(_load_and_screen, tenfold)
        stressing, stress_peak = _alone(_stress, system)
        stored_screen(load_system(system), AS_OF)
        reopening = best_seconds(lambda: stored_screen(load_system(system), AS_OF))
        loop = BANKS * _seconds_per_gls_fit(system)
    ours, name = f"{seconds:.1f} s", f"Screen {BANKS:,} banks"
    return [
        Result(name, ours, f"{loop:,.0f} s, cvxpy GLS loop", loop / seconds, "at least", 50),
        Result(
            "The same, loading the file first",
            f"{loading:.1f} s + {ours}",
            "",
            loading + seconds,
            "at most",
            20,
            "s",
        ),
        Result("Peak memory of both", f"{peak:.2f} GB", "", peak, "at most", 2, "GB"),
        Result(
            f"Stress {BANKS:,} banks",
            f"{stressing:.1f} s",
            f"{ours}, screening",
            stressing / seconds,
            "at most",
            3,
        ),
        Result("Its peak memory", f"{stress_peak:.2f} GB", "", stress_peak, "at most", 2, "GB"),
        Result(
            f"Screen {10 * BANKS:,} banks",
            f"{tenfold_seconds:.1f} s",
            f"{ours}, {BANKS:,} banks",
            tenfold_seconds / seconds,
            "at most",
            12,
        ),
        Result(
            "Reopen a stored screen",
            f"{1000 * reopening:.0f} ms",
            f"{ours}, screening",
            seconds / reopening,
            "at least",
            20,
        ),
    ]


def _alone(work: Callable[..., T], *arguments: object) -> T:
    """In a fresh process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def _write_system(path: Path, banks: int) -> None:
    """The panel's surviving banks with their whole histories, repeated under new certificates."""
    panel = pd.read_parquet(DATA / "fdic" / "banks-2001-2023.parquet")
    survivors = panel["CERT"][panel["REPDTE"] == panel["REPDTE"].max()]
    panel = panel[panel["CERT"].isin(survivors)].sort_values(["CERT", "REPDTE"])
    number = pd.factorize(panel["CERT"])[0] + 1
    copies = [
        panel.assign(CERT=number + first)[number + first <= banks]
        for first in range(0, banks, len(survivors))
    ]
    pd.concat(copies).to_parquet(path, index=False)


def _load_and_screen(path: Path) -> tuple[float, float, float]:
    """Seconds to load and to screen, and the peak memory in gigabytes."""
    start = time.perf_counter()
    system = load_system(path)
    loading = time.perf_counter() - start
    # Imports would flatter the ratio of the larger system to the smaller.
    run_screen(system, system.quarters[0])
    seconds = best_seconds(lambda: run_screen(system, AS_OF), repeats=1)
    return loading, seconds, _peak_gigabytes()


def _stress(path: Path) -> tuple[float, float]:
    """Seconds to screen the banks and stress them too, and the peak memory in gigabytes."""
    system, scenario = load_system(path), read_scenario(next(DATA.glob("fed/*Severely*")))
    conditions = Conditions.of(AS_OF, macro_history(), scenario)
    run_screen(system, system.quarters[0])
    seconds = best_seconds(
        lambda: (run_screen(system, AS_OF), stressed_screen(system, conditions)), repeats=1
    )
    return seconds, _peak_gigabytes()


def _peak_gigabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def _seconds_per_gls_fit(path: Path) -> float:
    """The fit alone, for one quarter: no reading, cleaning or forecasting is counted."""
    system, times = load_system(path), []
    for cert in (np.random.default_rng(0).permutation(BANKS) + 1).tolist():
        with suppress(RollwatchError):
            times.append(_time_gls_fit(bank_book(system.table(cert=cert), cert, source="sample")))
        if len(times) > SAMPLE:
            break
    return float(np.mean(times[1:]))


def _time_gls_fit(book: Portfolio) -> float:
    from estimation.shares.convex import solve_with_cvxpy

    data, allowed = jones_model(book, (), (), True)
    solve = partial(solve_with_cvxpy, data.opening, data.closing, allowed)
    return best_seconds(lambda: iterate_gls(data.opening, lambda weights, _: solve(weights)), 1)
