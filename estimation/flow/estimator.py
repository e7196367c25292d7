"""The flow model for one book."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimation.errors import EstimationError, InputError
from estimation.flow.history import FEW_TRANSITIONS, History, in_batches
from estimation.flow.layout import Layout
from estimation.flow.losses import LONGEST_LIFE_YEARS, expected_losses, simulated_losses
from estimation.flow.matrix.posterior import Posterior
from estimation.flow.matrix.prior import Prior, square, with_exit_rows
from estimation.flow.matrix.specification import PriorSpecification
from estimation.flow.model import PATHS, InitialConditions, Model
from estimation.flow.outlook.flows import MULTIPLIERS, Totals
from estimation.flow.peers import peer_history
from estimation.limits import MAX_HORIZON, require_within
from estimation.portfolio import RATES, Portfolio
from estimation.renamed import former_arguments, former_attribute
from estimation.result import Array, Estimate, Paths, enclosing, tails
from estimation.shares.layout import Move
from estimation.shares.resampling import require_sampling
from estimation.shares.transitions import require_transitions

# Assumed: a book with fewer transitions is refused.
LEAST_TRANSITIONS = 2
# Numerical: the simulated paths behind a lifetime loss.
_LIFETIME_PATHS = 300
# Assumed: the lumpiness from which the diagnostics call a rate lumpy. It changes no result.
_LUMPY = 0.6
# Derived: beyond this loosening, a book is more likely than not to be unlike the prior's sources.
_AT_ODDS = 2.5


@dataclass(frozen=True, eq=False, kw_only=True)
class FlowEstimate(Estimate):
    """``matrix`` holds the window's long-run rates. Forecasts move three of its flows, the
    ``MULTIPLIERS``, with the cycle, and their point is the median outcome."""

    peers: Portfolio | None
    history: History
    model: Model
    draw_count: int
    seed: int

    @cached_property
    def prior(self) -> Prior:
        peers = None if self.peers is None else self.peers.name
        return Prior.of(self.model.specification, self.model.prior, peers)

    @cached_property
    def reported_moves(self) -> frozenset[Move]:
        gross = self.history.gross
        return frozenset() if gross is None else gross.moves(self.history.layout)

    @cached_property
    def draws(self) -> Array:
        return self._drawn(self.model.posterior, 0)

    @cached_property
    def prior_draws(self) -> Array:
        return self._drawn(
            Posterior.of(self.model.prior, self.model.specification.allowed, None), 1
        )

    @cached_property
    def fitted(self) -> pd.DataFrame:
        """With the whole window's matrix, and the multipliers as forecast a period before."""
        book, layout, flows = self.book, self.history.layout, self.model.flows
        rates = np.full((len(book.periods), len(RATES)), np.nan)
        for origins in in_batches(np.flatnonzero(book.usable) - 1, layout):
            peers = peer_history(self.peers, book, layout, origins)
            initial = InitialConditions.of(History.of(book, layout, origins), peers)
            rates[origins + 1] = initial.forecast(flows, 1)[:, 0]
        return pd.DataFrame(rates, book.periods, RATES)

    @cached_property
    def multipliers(self) -> pd.DataFrame:
        """Each period's flows as multiples of the matrix's, seasonally adjusted; NaN where there
        was no transition, and 0 where a bucket emptied faster than the matrix allows."""
        values = self.model.flows.multipliers_in(Totals.of(self.history))[0]
        arrivals = self.book.periods[1 : len(values) + 1]
        return pd.DataFrame(np.maximum(values, 0), arrivals, MULTIPLIERS).reindex(self.book.periods)

    def future_multipliers(self, horizon: int) -> pd.DataFrame:
        """The multipliers behind ``forecast``."""
        require_within(horizon, MAX_HORIZON, "periods to forecast")
        future = pd.period_range(self.book.periods[-1] + 1, periods=horizon, name="period")
        return pd.DataFrame(
            self._expected_multipliers(horizon)[self._unreported :], future, MULTIPLIERS
        )

    @former_arguments(drivers="multipliers")
    def project(self, multipliers: ArrayLike) -> Array:
        """``RATES`` in the coming periods if the multipliers take these values; NaN stands for 1.

        They are (period, multiplier) or (path, period, multiplier), and the result is shaped alike.
        """
        given = np.asarray(multipliers, float)
        if given.ndim not in (2, 3) or given.shape[-1] != len(MULTIPLIERS) or not given.size:
            raise InputError(
                f"Give a row of multipliers for each period: {', '.join(MULTIPLIERS)}."
            )
        if (given < 0).any() or np.isinf(given).any():
            raise InputError("A flow's multiplier must be finite and not negative.")
        paths = np.nan_to_num(given, nan=1).reshape(-1, *given.shape[-2:])
        missed = np.tile(self._expected_multipliers(0), (len(paths), 1, 1))
        rates = self.model.initial.project(self.model.flows, np.hstack([missed, paths]))
        return rates[:, self._unreported :].reshape(given.shape)

    def paths(self, horizon: int) -> Paths:
        missed, steps = self._unreported, horizon + self._unreported
        simulated = self.model.simulate(0, steps, self.seed)
        return Paths(self.model.forecast(steps)[0, missed:], simulated[:, missed:])

    def book_default(self, level: float = 0.9) -> pd.Series:
        """The ``probability``, with ``low`` and ``high``, that a unit of today's loans is charged
        off within a year. It is the mean over shocks around the forecast multipliers, whereas
        ``default_of(book)`` is the figure at the matrix's long-run rates."""
        if not self.history.layout.has_charge_offs:
            return super().book_default(level)
        point = expected_losses(self.model, 1)[0]
        low, high = enclosing(point, simulated_losses(self.model, 1, PATHS, self.seed), level)
        return pd.Series({"probability": point, "low": float(low), "high": float(high)})

    def lifetime_loss(self, level: float = 0.9) -> pd.Series:
        """Gross charge-offs on today's loans until they run off, as a share of those loans: the
        median ``loss_rate`` over simulated paths, with ``low`` and ``high``."""
        if not self.history.layout.has_charge_offs:
            raise EstimationError(
                "This book reports no charge-offs, so it has no lifetime loss; add a charge_offs "
                "column."
            )
        losses = simulated_losses(self.model, LONGEST_LIFE_YEARS, _LIFETIME_PATHS, self.seed)
        return pd.Series(np.quantile(losses, [0.5, *tails(level)]), ["loss_rate", "low", "high"])

    drivers = former_attribute("multipliers")
    future_drivers = former_attribute("future_multipliers")

    @property
    def _unreported(self) -> int:
        """The periods after the last report, which a forecast has to cross first."""
        return len(self.book.periods) - self.history.rates.shape[1]

    def _expected_multipliers(self, horizon: int) -> Array:
        return self.model.initial.multipliers(self.model.flows, horizon + self._unreported)[0]

    def _drawn(self, distribution: Posterior, stream: int) -> Array:
        rng = np.random.default_rng([self.seed, stream])
        return with_exit_rows(distribution.draw(0, self.draw_count, rng))


def fit(
    book: Portfolio,
    prior_rates: Mapping[Move, float] | None = None,
    prior_strength: float = 1.0,
    peers: Portfolio | None = None,
    absorbing: Sequence[str] = (),
    impossible: Sequence[Move] = (),
    draws: int = 2_000,
    seed: int = 0,
) -> FlowEstimate:
    """The flow model of an open book.

    ``prior_rates`` replace built-in ones, by (from, to); ``prior_strength`` multiplies the prior's
    weight. ``peers`` are the totals of similar lenders, whose roll rates and trends are borrowed.
    """
    require_sampling(seed, draws)
    layout = Layout.of(book)
    specification = PriorSpecification.of(
        layout, prior_rates, prior_strength, absorbing, impossible
    )
    require_transitions(book, int(book.usable.sum()), LEAST_TRANSITIONS)
    last = np.flatnonzero(book.loans.to_numpy() > 0)[-1:]
    history, group = History.of(book, layout, last), peer_history(peers, book, layout, last)
    model = Model.fit(history, specification, group)
    return FlowEstimate(
        method="flow",
        book=book,
        matrix=square(layout, model.posterior.rows[0]),
        allowed=square(layout, specification.allowed.astype(float)) > 0,
        converged=bool(model.posterior.converged[0]),
        cautions=tuple(_cautions(book, history, group, model)),
        diagnostics=_diagnostics(history, model),
        peers=peers,
        history=history,
        model=model,
        draw_count=draws,
        seed=seed,
    )


def built_in_prior(book: Portfolio) -> Prior:
    """The prior that ``fit`` starts from for this book when the analyst sets nothing."""
    specification = PriorSpecification.of(Layout.of(book))
    last = np.flatnonzero(book.loans.to_numpy() > 0).max(initial=0, keepdims=True)
    return Prior.of(
        specification, specification.gamma_prior(History.of(book, specification.layout, last))
    )


def _cautions(
    book: Portfolio, history: History, peers: History | None, model: Model
) -> Iterator[str]:
    count, layout = history.transitions[0], history.layout
    last = book.periods[history.rates.shape[1] - 1]
    if not model.posterior.converged[0]:
        yield "The search for the matrix stopped short of its peak; try a stronger prior."
    if count < FEW_TRANSITIONS:
        yield f"Only {count} transitions were seen, so the figures rest mostly on the prior."
    if model.loosening[0] > _AT_ODDS:
        yield "The totals are at odds with the prior's roll rates, so it was given less weight."
    if last < book.periods[-1]:
        yield f"No balances are reported after {last}, so forecasts start from there."
    if not np.nansum(history.rates) > 0:
        yield "No loan fell behind in this window, so its own past understates this book's risk."
    if layout.has_charge_offs and np.isnan(history.rates[0, -layout.periods_per_year :, -1]).all():
        yield "No charge-offs are on record for the last year, so earlier ones set their pace."
    if book.charge_offs is not None and not layout.has_charge_offs:
        yield "Charge-offs are missing, so loans that were written off count as cured or repaid."
    if peers is not None and np.isnan(peers.latest).any():
        yield f"The peers have no figures for {last}, so their trend is not used."


def _diagnostics(history: History, model: Model) -> dict[str, float | int | str]:
    names = np.array(["past due", "noncurrent", "charge-offs"])
    seasonal = (history.seasons[0] != 1).any(axis=0)
    lumpy = (model.initial.signals.lumpiness[0] > _LUMPY) & history.layout.groups.any(axis=0)
    return {
        "Transitions used": int(history.transitions[0]),
        "Share of the prior's weight kept": f"{1 / model.loosening[0]:.0%}",
        "Seasonal rates": ", ".join(names[seasonal]) or "none",
        "Lumpy rates": ", ".join(names[lumpy]) or "none",
    }
