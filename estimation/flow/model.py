"""The flow model fitted to a batch of histories."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from estimation.flow.history import History
from estimation.flow.matrix.likelihood import balance_likelihood
from estimation.flow.matrix.posterior import Posterior, prior_loosening
from estimation.flow.matrix.specification import GammaPrior, PriorSpecification
from estimation.flow.outlook.calibration import MULTIPLIER_COEFFICIENTS, SPREAD_COEFFICIENTS
from estimation.flow.outlook.flows import Flows, Totals
from estimation.flow.outlook.multipliers import multiplier_ends, multiplier_paths
from estimation.flow.outlook.shocks import mean_shocked, shocked
from estimation.flow.outlook.signals import Signals
from estimation.renamed import former_arguments, former_attribute
from estimation.result import Array

# Numerical: the simulated paths behind a band.
PATHS = 1_000
# Assumed: the mean over shocks is taken as if the history had at least this many transitions.
SEASONED = 60


@dataclass(frozen=True)
class InitialConditions:
    """All that a forecast takes from the past, apart from the matrix. Arrays have a row a book."""

    latest: Array
    seasons: Array
    memory: Totals
    signals: Signals

    @classmethod
    def of(cls, history: History, peers: History | None = None) -> InitialConditions:
        memory = Totals.of(history).remembered(history.layout.periods_per_year)
        return cls(history.latest, history.seasons, memory, Signals.of(history, peers))

    def one(self, book: int) -> InitialConditions:
        row = slice(book, book + 1)
        memory = Totals(*(part[row] for part in self.memory))
        signals = Signals(*(part[row] for part in self.signals))
        return InitialConditions(self.latest[row], self.seasons[row], memory, signals)

    @property
    def year(self) -> int:
        return self.seasons.shape[1]

    def multipliers(self, flows: Flows, steps: int) -> Array:
        """Their forecast: (book, step, multiplier). They are read afresh against each matrix, so
        every drawn matrix agrees with the flows that were seen."""
        readings = flows.readings(self.memory, self.latest)
        ends = multiplier_ends(readings, self.signals, MULTIPLIER_COEFFICIENTS)
        return multiplier_paths(ends, readings[:, -1], steps, self.year)

    @former_arguments(drivers="multipliers")
    def project(self, flows: Flows, multipliers: Array) -> Array:
        """Rates (book, step, rate) under those multipliers, with the season put back."""
        seasons = self.seasons[:, np.arange(1, multipliers.shape[1] + 1) % self.year]
        return _within_the_book(flows.run(self.latest, multipliers) * seasons)

    def forecast(self, flows: Flows, steps: int) -> Array:
        return self.project(flows, self.multipliers(flows, steps))

    def with_shocks(self, rates: Array, seed: int) -> Array:
        return _within_the_book(shocked(rates, self.signals, self.year, SPREAD_COEFFICIENTS, seed))

    def mean_over_shocks(self, rates: Array) -> Array:
        """A short history widens the bands. Were that let into the mean, which the upper tail
        drives, the same bank would look riskier in a source that starts later."""
        seasoned = self.signals._replace(transitions=self.signals.transitions.clip(SEASONED))
        return mean_shocked(rates, seasoned, self.year, SPREAD_COEFFICIENTS)

    drivers = former_attribute("multipliers")


@former_arguments(belief="specification", origin="initial")
@dataclass(frozen=True)
class Model:
    """Each book's prior, posterior and place in the cycle. ``loosening`` is the multiple of the
    stated variances that the prior was given."""

    specification: PriorSpecification
    prior: GammaPrior
    posterior: Posterior
    loosening: Array
    initial: InitialConditions

    @classmethod
    @former_arguments(belief="specification")
    def fit(
        cls, history: History, specification: PriorSpecification, peers: History | None = None
    ) -> Model:
        """``peers`` has a row for each book: its peers' history up to the same origin."""
        borrowed = (
            None if peers is None else _matrix(peers, PriorSpecification.of(peers.layout))[1].rows
        )
        return cls(
            specification,
            *_matrix(history, specification, borrowed),
            InitialConditions.of(history, peers),
        )

    @property
    def flows(self) -> Flows:
        return Flows.of(self.specification.layout, self.posterior.rows)

    def forecast(self, steps: int) -> Array:
        """Point forecasts: (book, step, rate)."""
        return self.initial.forecast(self.flows, steps)

    def drawn_flows(self, book: int, seed: int, count: int = PATHS) -> Flows:
        rows = self.posterior.draw(book, count, np.random.default_rng([seed, 3]))
        return Flows.of(self.specification.layout, rows)

    def simulate(self, book: int, steps: int, seed: int) -> Array:
        """One book's paths (path, step, rate), each with its own matrix and shocks."""
        initial = self.initial.one(book)
        return initial.with_shocks(initial.forecast(self.drawn_flows(book, seed), steps), seed)

    belief, origin = former_attribute("specification"), former_attribute("initial")


def _matrix(
    history: History, specification: PriorSpecification, peers: Array | None = None
) -> tuple[GammaPrior, Posterior, Array]:
    stated = specification.gamma_prior(history, peers)
    likelihood = balance_likelihood(history, stated)
    if history.gross is not None:
        likelihood += history.gross.likelihood(history.layout, stated.mean)
    # An analyst who has strengthened the prior is not overruled.
    freedom = history.maturity * (specification.strength <= 1)
    loosening = 1 + freedom * (prior_loosening(stated, specification.allowed, likelihood) - 1)
    prior = stated.loosened(loosening)
    return prior, Posterior.of(prior, specification.allowed, likelihood), loosening


def _within_the_book(rates: Array) -> Array:
    """Past-due and noncurrent loans together cannot exceed the book, nor can charge-offs."""
    rates = np.minimum(rates, 1)
    rates[..., 0] = np.minimum(rates[..., 0], 1 - rates[..., 1])
    return rates


# Its former name.
Origin = InitialConditions
