"""Forecasts to learn from: what was known at many origins of many books, and what followed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks import samples
from benchmarks.chains import BANK_MATRIX, simulated_book
from estimation import Portfolio
from estimation.backtest import baselines
from estimation.flow.history import History
from estimation.flow.layout import Layout
from estimation.flow.matrix.specification import PriorSpecification
from estimation.flow.model import InitialConditions, Model
from estimation.flow.outlook.flows import Flows, Totals
from estimation.flow.outlook.signals import Signals
from estimation.flow.peers import peer_history
from estimation.result import Array

STEPS = 12
STEADY = "steady simulations"

_BANKS, _SHARE_OF_ORIGINS = 1_200, 0.25
_STEADY_BOOKS = 50
_LEAST_HISTORY = 5


@dataclass(frozen=True)
class ForecastCases:
    """A row per forecast. ``actual`` and ``no_change`` are (case, step, rate); ``scale`` (case,
    rate) is the size of error that is usual for the case, so that no book outweighs the others."""

    initial: InitialConditions
    rows: Array
    actual: Array
    no_change: Array
    scale: Array
    kind: NDArray[np.str_]

    @property
    def flows(self) -> Flows:
        return Flows.of(Layout.call_report("total"), self.rows)

    @classmethod
    def joined(cls, parts: Sequence[ForecastCases]) -> ForecastCases:
        def stacked(records: Iterator[Sequence[Array]]) -> list[Array]:
            return [np.concatenate(column) for column in zip(*records, strict=True)]

        origins = [part.initial for part in parts]
        latest, seasons = stacked((initial.latest, initial.seasons) for initial in origins)
        memory = Totals(*stacked(initial.memory for initial in origins))
        signals = Signals(*stacked(initial.signals for initial in origins))
        rows, actual, no_change, scale = stacked(
            (p.rows, p.actual, p.no_change, p.scale) for p in parts
        )
        kind = np.concatenate([part.kind for part in parts])
        return cls(
            InitialConditions(latest, seasons, memory, signals),
            rows,
            actual,
            no_change,
            scale,
            kind,
        )


def tuning_cases() -> tuple[ForecastCases, ForecastCases]:
    """Cases forecast from each book alone, and cases forecast with peers."""
    alone, with_peers = [], []
    for kind, book, origins, peers in _tuning_books():
        if len(origins):
            alone.append(_cases(kind, book, origins, None))
            if peers is not None:
                with_peers.append(_cases(kind, book, origins, peers))
    return ForecastCases.joined(alone), ForecastCases.joined(with_peers)


def _tuning_books() -> Iterator[tuple[str, Portfolio, NDArray[np.intp], Portfolio | None]]:
    for category in (*samples.LOAN_TYPES[samples.TUNING], *samples.MINOR_LOAN_TYPES):
        book = samples.loan_type(category)
        yield "loan types", book, _origins(book, "1997Q1"), None
    for book in samples.states(samples.TUNING):
        yield "states", book, _origins(book, "2004Q4"), samples.loan_type("total")
    for book in _steady_books():
        yield STEADY, book, _origins(book, str(book.periods[0]))[::3], None
    rng = np.random.default_rng(0)
    groups = cycle(("industry", "state", "size"))
    for number, (cert, book) in enumerate(samples.banks(samples.TUNING, _BANKS).items()):
        # Every fourth bank is seen through a window that starts late, as a short file would be.
        if number % 4 == 0:
            book = book.between(book.periods[rng.integers(len(book.periods))])
        origins = _origins(book, "2005Q1")
        origins = origins[rng.random(len(origins)) < _SHARE_OF_ORIGINS]
        if book.rates["charge_off_rate"].notna().any():
            yield "banks", book, origins, samples.peers(cert, next(groups), book.periods[0].year)


def _steady_books() -> Iterator[Portfolio]:
    """Simulated books with no cycle. Every real one has had one, and without these the fit would
    see a cycle coming in any book whose proportions are unusual."""
    rng = np.random.default_rng(0)
    for _ in range(_STEADY_BOOKS):
        matrix = BANK_MATRIX * rng.uniform(0.3, 1.7, BANK_MATRIX.shape)
        matrix /= matrix.sum(axis=1, keepdims=True)
        yield simulated_book(matrix, 60, rng, loans=int(10 ** rng.uniform(4, 6)))


def _origins(book: Portfolio, first: str) -> NDArray[np.intp]:
    known = (book.loans > 0).to_numpy() & (np.cumsum(book.usable) >= _LEAST_HISTORY)
    return np.flatnonzero((known & (book.periods >= pd.Period(first)))[:-1])


def _cases(
    kind: str, book: Portfolio, origins: NDArray[np.intp], peers: Portfolio | None
) -> ForecastCases:
    layout, rates = Layout.of(book), book.rates.to_numpy()
    group = peer_history(peers, book, layout, origins)
    model = Model.fit(History.of(book, layout, origins), PriorSpecification.of(layout), group)
    actual = baselines.outcomes(rates, origins, STEPS)
    no_change = baselines.no_change(rates, origins, STEPS, 4)
    if kind == "banks":
        # Between weighing every bank alike and weighing each by its level.
        scale = np.sqrt(model.initial.signals.level + np.array([1e-3, 1e-3, 1e-4]))
    else:
        scale = np.tile(np.nanmean(abs(actual - no_change)[:, 3], axis=0), (len(origins), 1))
    kinds = np.full(len(origins), kind)
    return ForecastCases(model.initial, model.posterior.rows, actual, no_change, scale, kinds)
