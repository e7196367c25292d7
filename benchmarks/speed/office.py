"""A server that a whole office shares: many visitors, a heavy one, and one who keeps reloading."""

import asyncio
import os
import random
import tempfile
import time
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from itertools import cycle, islice
from statistics import fmean

import numpy as np
import psutil

from benchmarks import DATA
from benchmarks.measure import Result
from fdic_client import read_portfolio, store
from fdic_client.catalog import Catalog
from tests.browser.driver import serve
from tests.browser.visitor import processes_of, visiting

_VISITORS, _SECONDS_BETWEEN_CHANGES, _CHANGES_EACH = 50, 30, 3
_RELOADS, _SECONDS_BETWEEN_RELOADS = 10, 2.5
_SECONDS_OF_BACKTEST, _SECONDS_TO_IDLE = 15, 5
_PAGES = (
    "/?book=qbp&from={first}&to={last}",
    "/matrix?book=qbp&from={first}&to={last}",
    "/?book={bank}&from={first}",
    "/bank?book={bank}&severity={severity}",
    "/stress?book={bank}&severity={severity}",
    '/watchlist?in_states=["{state}"]',
)
_STATES = ("GA", "IL", "TX", "CA", "NE", "FL", "MN", "IA")


def run() -> list[Result]:
    load = f"load {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores before the run"
    with _server() as (url, heavy):
        shared = asyncio.run(_shared(url, heavy))
    with _server() as (url, heavy):
        one, _ = asyncio.run(_reloading(url, heavy, 1))
    with _server() as (url, heavy):
        ten, busy = asyncio.run(_reloading(url, heavy, _RELOADS))
    reloads = f"Peak memory over {_RELOADS} reloads of a heavy fit"
    idle = f"Processor use {_SECONDS_TO_IDLE} seconds after that visitor leaves"
    return [
        *shared,
        Result(reloads, f"{ten:,.0f} MB", f"one load, {one:,.0f} MB", ten / one, "at most", 1.3),
        Result(idle, f"{busy:.1%} of a core", load, 100 * busy, "at most", 5, "%"),
    ]


@contextmanager
def _server() -> Iterator[tuple[str, str]]:
    """Its address, and the link to a Bayesian fit on 30 states, whose backtest takes minutes."""
    with tempfile.TemporaryDirectory() as home:
        os.environ["ROLLWATCH_HOME"] = home
        book = store.save_book(read_portfolio(DATA.parent / "inputs" / "thirty-states.csv"))
        with serve(home, "--data", DATA) as url:
            yield url, f"/?book={book}&method=bayes"


def _visitors() -> list[Iterator[str]]:
    """Each visitor's links, on one of six pages. Every change has a new window, scenario or
    filter, and on a bank's page a third of them open a bank that nobody has seen."""
    catalog, chance = Catalog(DATA), random.Random(0)
    panel = catalog.panels()[0].id
    lending = catalog.panel(panel).query("LNLSGR > 0 and REPDTE == REPDTE.max()")["CERT"].tolist()
    banks = (catalog.bank_id(panel, cert) for cert in chance.sample(lending, len(lending)))

    def links(pattern: str) -> Iterator[str]:
        bank = next(banks)
        while True:
            bank = next(banks) if chance.random() < 1 / 3 else bank
            first, last = (
                f"{chance.randrange(*years)}Q{chance.randint(1, 4)}"
                for years in ((2002, 2012), (2016, 2025))
            )
            severity, state = round(chance.uniform(0.5, 1.5), 2), chance.choice(_STATES)
            yield pattern.format(bank=bank, first=first, last=last, severity=severity, state=state)

    return [links(pattern) for pattern in islice(cycle(_PAGES), _VISITORS)]


async def _shared(url: str, heavy: str) -> list[Result]:
    """Caches go on warming, so each load is compared with the idle server before and after it."""
    visitors = _visitors()
    async with _peak_megabytes(url) as peak:
        await _one_by_one(url, visitors)
        before = await _one_by_one(url, visitors)
        crowd, errors = await _crowd(url, visitors)
    between = await _one_by_one(url, visitors)
    async with visiting(url) as other:
        staying = asyncio.create_task(other.stay(heavy, 600))
        beside = await _one_by_one(url, visitors)
        assert not staying.done(), f"The heavy page ended early: {other.errors}"
        staying.cancel()
    await asyncio.sleep(_SECONDS_TO_IDLE)
    after = await _one_by_one(url, visitors)
    many, changed = f"{_VISITORS} visitors", f"{errors} in {len(crowd)} changes"
    slowest = (float(np.percentile(seconds, 95)) for seconds in (crowd, before + between))
    means = fmean(beside), fmean(between + after)
    return [
        Result(f"{many}: errors", changed, "", errors, "at most", 0, ""),
        _beside_idle(f"{many}: 95th percentile of a change", *slowest, target=3),
        Result(f"{many}: peak memory", f"{peak[0]:,.0f} MB", "", peak[0], "at most", 2_000, "MB"),
        _beside_idle("Mean change beside one heavy visitor", *means, target=1.5),
    ]


def _beside_idle(name: str, busy: float, idle: float, *, target: float) -> Result:
    return Result(
        name, f"{busy:.2f} s", f"idle server, {idle:.2f} s", busy / idle, "at most", target
    )


async def _one_by_one(url: str, visitors: list[Iterator[str]]) -> list[float]:
    async with visiting(url) as visitor:
        seconds = [await visitor.open(next(links)) for links in visitors]
    assert not visitor.errors, visitor.errors
    return seconds


async def _crowd(url: str, visitors: list[Iterator[str]]) -> tuple[list[float], int]:
    """Each visitor starts at a random moment, so that their changes sometimes bunch."""
    chance, began = random.Random(1), time.monotonic()
    seconds: list[float] = []

    async def work(links: Iterator[str]) -> int:
        start = began + chance.uniform(0, _SECONDS_BETWEEN_CHANGES)
        async with visiting(url) as visitor:
            for turn in range(_CHANGES_EACH):
                await asyncio.sleep(start + turn * _SECONDS_BETWEEN_CHANGES - time.monotonic())
                seconds.append(await visitor.open(next(links)))
        return len(visitor.errors)

    errors = await asyncio.gather(*map(work, visitors))
    return seconds, sum(errors)


async def _reloading(url: str, heavy: str, loads: int) -> tuple[float, float]:
    """Peak memory until the fit is drawn and its backtest under way; then the share of a core
    that is still in use after the visitor has left."""
    async with _peak_megabytes(url) as peak:
        for _ in range(loads - 1):
            async with visiting(url) as visitor:
                await visitor.stay(heavy, _SECONDS_BETWEEN_RELOADS)
        async with visiting(url) as visitor:
            await visitor.ask(heavy)
            await visitor.read(until="past forecasts")
            await asyncio.sleep(_SECONDS_OF_BACKTEST)
    await asyncio.sleep(_SECONDS_TO_IDLE)
    before = _total(url, lambda process: sum(process.cpu_times()[:2]))
    await asyncio.sleep(2)
    return peak[0], abs(_total(url, lambda process: sum(process.cpu_times()[:2])) - before) / 2


@asynccontextmanager
async def _peak_megabytes(url: str) -> AsyncIterator[list[float]]:
    """A list that holds the highest resident size so far of the server with its workers."""
    peak = [0.0]

    async def watch() -> None:
        while True:
            peak[0] = max(peak[0], _total(url, lambda process: process.memory_info().rss / 2**20))
            await asyncio.sleep(0.25)

    watching = asyncio.create_task(watch())
    yield peak
    watching.cancel()


def _total(url: str, measure: Callable[[psutil.Process], float]) -> float:
    total = 0.0
    for process in processes_of(url):
        with suppress(psutil.NoSuchProcess):
            total += measure(process)
    return total
