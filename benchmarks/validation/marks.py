"""Whether the cells marked "data" hold the rates that were counted."""

import warnings
from collections.abc import Iterable

import pandas as pd

from benchmarks import observed_moves
from benchmarks.observed_moves import Observed
from benchmarks.records import table
from benchmarks.varied_books import varied_books
from estimation import METHODS, ConvergenceWarning, EstimationError, estimate
from estimation.reliability import VERDICTS, cell_evidence
from estimation.reliability.cells import DATA, FIXED
from estimation.result import enclosing

_LARGE = 300_000


def marked_rates(books: Iterable[Observed], methods: Iterable[str] = METHODS) -> pd.DataFrame:
    """A row per counted rate and ``method``: its ``mark``, and whether its 90% interval ``held``.

    A rate out of several states takes the mark of the largest.
    """
    rows = []
    for book, rates in books:
        for method in methods:
            try:
                with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                    fit = estimate(book, method)
            except EstimationError:
                continue
            marks = cell_evidence(fit).verdicts
            for rate in filter(None, (counted.among(fit.states) for counted in rates)):
                point = rate.within(fit.matrix.to_numpy(), fit.states)
                low, high = enclosing(point, rate.within(fit.draws, fit.states), 0.9)
                mark = marks.loc[max(rate.weights, key=rate.weights.__getitem__), rate.end]
                rows.append((method, mark, bool(low <= rate.observed <= high)))
    return pd.DataFrame(rows, columns=["method", "mark", "held"])


def report() -> str:
    """The rule was chosen on every other pool and lender, the cards, and seed 0's books."""
    pools, lenders = list(observed_moves.freddie_pools()), list(observed_moves.farm_credit())
    real = {
        "Freddie Mac pools, used in choosing": pools[::2],
        "Freddie Mac pools, held out": pools[1::2],
        "Taiwan cards, used in choosing": list(observed_moves.taiwan_cards()),
        "Farm Credit, used in choosing": lenders[::2],
        "Farm Credit, held out": lenders[1::2],
    }
    simulated: dict[str, list[Observed]] = {
        "Simulated: large new books, constant rates": [],
        "Simulated: other books, constant rates": [],
        "Simulated: cyclical entry": [],
    }
    large, other, cyclical = simulated.values()
    for kind, observed in varied_books(100, seed=1):
        is_large = kind.new and kind.loans > _LARGE
        (cyclical if kind.cyclical else large if is_large else other).append(observed)
    scored = {f"{name} ({len(books)})": marked_rates(books) for name, books in real.items()}
    scored["**All real books (target 80%)**"] = every = pd.concat(scored.values())
    scored |= {f"{name} ({len(books)})": marked_rates(books) for name, books in simulated.items()}
    methods = [f"`{method}`" for method in METHODS]
    by_sample = ([name, *_held(rates, DATA)] for name, rates in scored.items())
    by_mark = ([VERDICTS[mark].label, *_held(every, mark)] for mark in VERDICTS if mark != FIXED)
    return "\n\n".join(
        [
            table(['Rates marked "data" that held, by books', *methods], by_sample),
            table(["Rates that held on the real books, by mark", *methods], by_mark),
        ]
    )


def _held(rates: pd.DataFrame, mark: str) -> list[str]:
    groups = (rates["held"][(rates["mark"] == mark) & (rates["method"] == m)] for m in METHODS)
    return [f"{g.sum()} of {len(g)} ({g.mean():.0%})" if len(g) else "none" for g in groups]
