"""What each part of the flow model is worth: how far its errors rise with that part taken out."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks import observed_moves, samples
from benchmarks.observed_moves import Observed
from benchmarks.records import record, table
from benchmarks.samples import HELD_OUT, TUNING
from benchmarks.validation.flow_parts import MATRIX, OUTLOOK, PEERS, SHOCKS, Part
from benchmarks.varied_books import varied_books
from estimation import Portfolio, estimate
from estimation.flow.matrix.specification import observed_rates
from estimation.result import enclosing

_BANKS, _SIMULATED, _BOOKS_WITH_BANDS = 100, 100, 35
_ORIGINS, _ORIGINS_WITH_BANDS = 20, 14
_LEVEL = 0.9
_SHORT_WINDOW = 3
_COVERAGE = "Coverage: "


@cache
def _totals(half: str) -> dict[str, Portfolio]:
    types = {key: samples.loan_type(key) for key in samples.LOAN_TYPES[half]}
    return types | {book.name: book for book in samples.states(half)}


@cache
def _banks(half: str) -> dict[int, Portfolio]:
    return samples.banks(half, _BANKS, reported_in=2006)


@cache
def _simulated(half: str) -> list[Observed]:
    return [observed for _, observed in varied_books(_SIMULATED, seed=int(half == HELD_OUT))]


@cache
def _short(half: str) -> list[Observed]:
    return [(book.between(book.periods[-_SHORT_WINDOW]), moves) for book, moves in _simulated(half)]


@cache
def _industry(half: str) -> list[Observed]:
    """There is only one, and it was in view when the constants were chosen."""
    return list(observed_moves.simulated_industry()) if half == TUNING else []


@cache
def _counted(half: str) -> list[Observed]:
    """The cards were in view when the prior was chosen, so they count as tuning books."""
    chosen = slice(half == HELD_OUT, None, 2)
    pools, lenders = list(observed_moves.freddie_pools()), list(observed_moves.farm_credit())
    cards = list(observed_moves.taiwan_cards()) if half == TUNING else []
    return [*pools[chosen], *lenders[chosen], *cards]


def _interval_score(actual: pd.Series, low: pd.Series, high: pd.Series) -> pd.Series:
    """An interval's width plus a penalty for a miss, least on average for an honest interval."""
    missed = (low - actual).clip(lower=0) + (actual - high).clip(lower=0)
    return high - low + 2 / (1 - _LEVEL) * missed


def _typical(forecasts: pd.DataFrame, errors: pd.Series, *, pooled: bool) -> float:
    """The geometric mean, over rates and horizons, of the summed errors. Unless they are
    ``pooled``, each book's are first divided by its mean outcome."""
    keys = [forecasts["rate"], forecasts["horizon"]]
    if not pooled:
        level = forecasts["actual"].groupby([*keys, forecasts["book"]]).transform("mean")
        errors = errors / level.where(level > 0)
    return float(np.exp(np.log(errors.groupby(keys).sum()).mean()))


def _point_error(books: Mapping[Any, Portfolio], first: Any, pooled: bool, **options: Any) -> float:
    made = record(books, first, bands=False, max_origins=_ORIGINS, **options)
    return _typical(made, (made["forecast"] - made["actual"]).abs(), pooled=pooled)


def _band_scores(books: Mapping[Any, Portfolio], pooled: bool) -> tuple[float, float]:
    """The bands' interval score, and their coverage."""
    some = dict(list(books.items())[:_BOOKS_WITH_BANDS])
    made = record(some, "2005Q4", max_origins=_ORIGINS_WITH_BANDS)
    actual, low, high = made["actual"], made["low"], made["high"]
    score = _typical(made, _interval_score(actual, low, high), pooled=pooled)
    return score, actual.between(low, high).mean()


def _rate_scores(books: list[Observed]) -> tuple[float, float]:
    """The rates' mean error, and their intervals' coverage."""
    rows = []
    for book, counted in books:
        fit = estimate(book, draws=400)
        for rate in filter(None, (one.among(fit.states) for one in counted)):
            point = rate.within(fit.matrix.to_numpy(), fit.states)
            low, high = enclosing(point, rate.within(fit.draws, fit.states), _LEVEL)
            rows.append((abs(point - rate.observed), low <= rate.observed <= high))
    error, coverage = np.mean(rows, axis=0) if rows else (np.nan, np.nan)
    return error, coverage


def _columns(what: str, scores: Mapping[str, tuple[float, float]]) -> dict[str, float]:
    errors = {f"{what}: {name}": error for name, (error, _) in scores.items()}
    return errors | {f"{_COVERAGE}{name}": coverage for name, (_, coverage) in scores.items()}


def rates(half: str) -> dict[str, float]:
    books = {"real": _counted, "industry": _industry, "varied": _simulated, "short": _short}
    return _columns("Error", {name: _rate_scores(of(half)) for name, of in books.items()})


def forecasts(half: str) -> dict[str, float]:
    simulated = {number: book for number, (book, _) in enumerate(_simulated(half)[:40])}
    return {
        "Error: totals": _point_error(_totals(half), "2005Q4", False),
        "Error: banks": _point_error(_banks(half), "2005Q4", True),
        "Error: varied": _point_error(simulated, None, False),
    }


def bands(half: str) -> dict[str, float]:
    totals, banks = _band_scores(_totals(half), False), _band_scores(_banks(half), True)
    return _columns("Score", {"totals": totals, "banks": banks})


def with_peers(half: str) -> dict[str, float]:
    peers = samples.loan_type("total")
    return {"Error: banks": _point_error(_banks(half), "2005Q4", True, peers=peers)}


Measure = Callable[[str], dict[str, float]]
STUDIES: dict[str, tuple[dict[str, Part], Measure]] = {
    "Rates, without": (MATRIX, rates),
    "Forecasts, without": (OUTLOOK, forecasts),
    "Bands, without": (SHOCKS, bands),
    "Forecasts with the industry as peers, without": (PEERS, with_peers),
}


@contextmanager
def without(part: Part) -> Iterator[None]:
    with ExitStack() as stack:
        for name, stand_in in part.items():
            stack.enter_context(patch(f"estimation.flow.{name}", stand_in))
        stack.callback(observed_rates.cache_clear)
        observed_rates.cache_clear()
        yield


def worth(parts: dict[str, Part], measure: Measure, half: str) -> pd.DataFrame:
    """A row per part: without it, the relative rise in each error and the fall in each coverage."""

    def figures(part: Part) -> pd.Series:
        with without(part):
            return pd.Series(measure(half))

    whole, each = figures({}), pd.DataFrame({name: figures(part) for name, part in parts.items()}).T
    lost = (whole - each).filter(like=_COVERAGE)
    return (each / whole - 1).assign(**lost)


def report() -> str:
    tables = []
    for title, study in STUDIES.items():
        tuning, held_out = (worth(*study, half).map(_percent) for half in (TUNING, HELD_OUT))
        both = (tuning + " / " + held_out).replace(" / nan", "", regex=True)
        tables.append(table([title, *both], both.itertuples()))
    return "\n\n".join(tables)


def _percent(share: float) -> str:
    return f"{100 * share:z.1f}"
