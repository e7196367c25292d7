"""The flow model fitted to a batch of histories."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from estimation.flow.history import History
from estimation.flow.matrix.belief import Belief, Gammas
from estimation.flow.matrix.evidence import weigh_evidence
from estimation.flow.matrix.posterior import Posterior, prior_loosening
from estimation.flow.outlook.calibration import DRIVER_COEFFICIENTS, SPREAD_COEFFICIENTS
from estimation.flow.outlook.drivers import driver_ends, driver_paths
from estimation.flow.outlook.flows import Flows, Totals
from estimation.flow.outlook.shocks import mean_shocked, shocked
from estimation.flow.outlook.signals import Signals
from estimation.result import Array

PATHS = 1_000
# Transitions: the length of history at which the mean over shocks is taken.
SEASONED = 60


@dataclass(frozen=True)
class Origin:
    """All that a forecast takes from the past, apart from the matrix. Arrays have a row a book."""

    latest: Array
    seasons: Array
    memory: Totals
    signals: Signals

    @classmethod
    def of(cls, history: History, peers: History | None = None) -> Origin:
        memory = Totals.of(history).remembered(history.layout.periods_per_year)
        return cls(history.latest, history.seasons, memory, Signals.of(history, peers))

    def one(self, book: int) -> Origin:
        row = slice(book, book + 1)
        memory = Totals(*(part[row] for part in self.memory))
        signals = Signals(*(part[row] for part in self.signals))
        return Origin(self.latest[row], self.seasons[row], memory, signals)

    @property
    def year(self) -> int:
        return self.seasons.shape[1]

    def drivers(self, flows: Flows, steps: int) -> Array:
        """Forecast drivers (book, step, driver). They are read afresh against each matrix, so
        every drawn matrix agrees with the flows that were seen."""
        readings = flows.readings(self.memory, self.latest)
        ends = driver_ends(readings, self.signals, DRIVER_COEFFICIENTS)
        return driver_paths(ends, readings[:, -1], steps, self.year)

    def project(self, flows: Flows, drivers: Array) -> Array:
        """Rates (book, step, rate) under those drivers, with the season put back."""
        seasons = self.seasons[:, np.arange(1, drivers.shape[1] + 1) % self.year]
        return _within_the_book(flows.run(self.latest, drivers) * seasons)

    def forecast(self, flows: Flows, steps: int) -> Array:
        return self.project(flows, self.drivers(flows, steps))

    def with_shocks(self, rates: Array, seed: int) -> Array:
        return _within_the_book(shocked(rates, self.signals, self.year, SPREAD_COEFFICIENTS, seed))

    def mean_over_shocks(self, rates: Array) -> Array:
        """A short history widens the bands. Were that let into the mean, which the upper tail
        drives, the same bank would look riskier in a source that starts later."""
        seasoned = self.signals._replace(transitions=self.signals.transitions.clip(SEASONED))
        return mean_shocked(rates, seasoned, self.year, SPREAD_COEFFICIENTS)


@dataclass(frozen=True)
class Model:
    """Each book's prior, posterior and place in the cycle. ``loosening`` is the multiple of the
    belief's variances that the prior was given."""

    belief: Belief
    prior: Gammas
    posterior: Posterior
    loosening: Array
    origin: Origin

    @classmethod
    def fit(cls, history: History, belief: Belief, peers: History | None = None) -> Model:
        """``peers`` has a row for each book: its peers' history up to the same origin."""
        borrowed = None if peers is None else _matrix(peers, Belief.of(peers.layout))[1].rows
        return cls(belief, *_matrix(history, belief, borrowed), Origin.of(history, peers))

    @property
    def flows(self) -> Flows:
        return Flows.of(self.belief.layout, self.posterior.rows)

    def forecast(self, steps: int) -> Array:
        """Point forecasts: (book, step, rate)."""
        return self.origin.forecast(self.flows, steps)

    def drawn_flows(self, book: int, seed: int, count: int = PATHS) -> Flows:
        rows = self.posterior.draw(book, count, np.random.default_rng([seed, 3]))
        return Flows.of(self.belief.layout, rows)

    def simulate(self, book: int, steps: int, seed: int) -> Array:
        """One book's paths (path, step, rate), each with its own matrix and shocks."""
        origin = self.origin.one(book)
        return origin.with_shocks(origin.forecast(self.drawn_flows(book, seed), steps), seed)


def _matrix(
    history: History, belief: Belief, peers: Array | None = None
) -> tuple[Gammas, Posterior, Array]:
    stated = belief.gammas(history, peers)
    evidence = weigh_evidence(history, stated)
    if history.gross is not None:
        evidence += history.gross.evidence(history.layout, stated.mean)
    # An analyst who has strengthened the prior is not overruled.
    freedom = history.maturity * (belief.strength <= 1)
    loosening = 1 + freedom * (prior_loosening(stated, belief.allowed, evidence) - 1)
    prior = stated.loosened(loosening)
    return prior, Posterior.of(prior, belief.allowed, evidence), loosening


def _within_the_book(rates: Array) -> Array:
    """Past-due and noncurrent loans together cannot exceed the book, nor can charge-offs."""
    rates = np.minimum(rates, 1)
    rates[..., 0] = np.minimum(rates[..., 0], 1 - rates[..., 1])
    return rates
