"""The prior on a matrix: each rate's mean before a book is seen, and how firmly it is held."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from estimation.errors import InputError
from estimation.flow.arrays import ratio
from estimation.flow.history import History
from estimation.flow.layout import Layout
from estimation.flow.matrix.sources import loan_type, monthly_chain, steady_shares
from estimation.flow.matrix.workouts import Workout
from estimation.renamed import former_attribute
from estimation.result import Array
from estimation.shares.layout import Mask, Move, allowed_moves, require_strength, stated_rates
from estimation.states import CHARGED_OFF, REPAID

# Assumed: a row out of arrears has this many loans behind it, and this share of it is spread
# evenly, so that no move is ruled out. False is for buckets whose names do not give their ages.
_LOANS_AND_SPREAD = {True: (12.0, 0.04), False: (7.0, 0.08)}
# Assumed: the share of a later bucket's balance that comes straight from current, each year.
_SKIPPING = 0.08
# Assumed: the share of charge-offs, such as bankruptcies, that strike loans which were current.
_SUDDEN_LOSSES = 0.1
# Assumed: gamma shapes, which are one over the square of a rate's relative standard deviation.
_SHAPE_OF_ENTRY, _SHAPE_OF_SKIPPING, _SHAPE_OF_REPAYMENT, _SHAPE_OF_WRITE_OFF = 1.0, 0.5, 9.0, 0.35
# Assumed: the weight of the peers' rates in the prior's mean.
_PEERS_SHARE = 0.5
# Numerical: the least shape, and the least mean of a permitted move.
_LEAST_SHAPE, _LEAST_RATE = 0.25, 1e-12
# Numerical: with more buckets than this, unlikely moves are ruled out, for speed.
_MAX_DENSE_BUCKETS = 8


class GammaPrior(NamedTuple):
    """Independent gamma rates, (book, bucket, state), to be conditioned on rows that sum to one."""

    mean: Array
    shape: Array

    @property
    def variance(self) -> Array:
        return self.mean**2 / self.shape

    def loosened(self, factors: Array) -> GammaPrior:
        """With each book's variances multiplied, in the rows out of arrears."""
        shape = self.shape.copy()
        shape[:, 1:] = np.maximum(shape[:, 1:] / factors[:, None, None], _LEAST_SHAPE)
        return GammaPrior(self.mean, shape)


@dataclass(frozen=True)
class PriorSpecification:
    """The analyst's settings. Arrays are (bucket, state); ``edits`` is NaN where none was made."""

    layout: Layout
    allowed: Mask
    edits: Array
    strength: float

    @classmethod
    def of(
        cls,
        layout: Layout,
        prior_rates: Mapping[Move, float] | None = None,
        prior_strength: float | None = None,
        absorbing: Sequence[str] = (),
        impossible: Sequence[Move] = (),
    ) -> PriorSpecification:
        allowed = allowed_moves(layout.states, absorbing, impossible)
        if not allowed[0, 1:].any():
            raise InputError(
                f"No loan could leave '{layout.buckets[0]}', the best state; allow a move from it."
            )
        edits = stated_rates({} if prior_rates is None else prior_rates, layout.states, allowed)
        allowed, edits = allowed[: layout.size], edits[: layout.size]
        if layout.size > _MAX_DENSE_BUCKETS:
            likely = (observed_rates(layout)[0] > 1e-4) | (
                np.eye(layout.size, len(layout.states)) > 0
            )
            likely[:, layout.size :] = likely[0, 1] = True
            allowed &= likely | (edits > 0) | ~(allowed & likely).any(axis=1, keepdims=True)
        edits = np.where(allowed, edits, np.nan)
        return cls(layout, allowed, edits, require_strength(prior_strength, 1.0))

    def gamma_prior(self, history: History, peers: Array | None = None) -> GammaPrior:
        """Each book's prior. ``peers``' rows, if given, are mixed with the published ones."""
        layout = self.layout
        loans, spread = _LOANS_AND_SPREAD[layout.names_give_ages]
        mean = np.tile(observed_rates(layout)[0], (len(history.latest), 1, 1))
        mean += spread * (self.allowed / self.allowed.sum(axis=1, keepdims=True) - mean)
        weights = np.full((layout.size, 1), loans)
        if workout := Workout.of(layout):
            mean[:, layout.first_noncurrent :] = workout.rows(history, observed_rates(layout)[0])
            weights[layout.first_noncurrent :] = workout.loans
        if peers is not None:
            mean += _PEERS_SHARE * (peers - mean)
        mean[:, 0] = _entry_rates(history)
        mean = self._with_edits(mean)

        shape = weights * mean
        shape[:, 0] = _SHAPE_OF_SKIPPING
        shape[:, 0, :2] = _SHAPE_OF_ENTRY
        if REPAID in layout.exits:
            shape[:, 0, -1] = _SHAPE_OF_REPAYMENT
        if layout.has_charge_offs:
            shape[:, layout.first_noncurrent :, layout.size] = _SHAPE_OF_WRITE_OFF
        return GammaPrior(mean, np.maximum(shape * self.strength, _LEAST_SHAPE))

    gammas = former_attribute("gamma_prior")

    def _with_edits(self, rates: Array) -> Array:
        """The analyst's rates as given; the rest of each row shares what remains."""
        given = np.nan_to_num(self.edits)
        rest = np.where(np.isnan(self.edits), rates + _LEAST_RATE, 0) * self.allowed
        remaining = np.maximum(1 - given.sum(axis=-1, keepdims=True), 0)
        rates = given + remaining * ratio(rest, rest.sum(axis=-1, keepdims=True))
        rates = np.maximum(rates, _LEAST_RATE) * self.allowed
        return rates / rates.sum(axis=-1, keepdims=True)


@lru_cache(maxsize=64)
def observed_rates(layout: Layout) -> tuple[Array, Array]:
    """The monthly chain over one period, summed into the book's buckets; and its steady shares."""
    starts = layout.months_late()
    first_late = min(max(starts[layout.first_noncurrent], 3), 4)
    rungs = max(starts[-1], first_late) + 1
    kind = loan_type(layout.category)
    if not layout.exits:
        # Nothing says that this lender writes loans off at a set age, as banks do.
        kind = replace(kind, months_to_charge_off=None)
    chain = monthly_chain(kind, rungs, first_late, layout.periods_per_year == 12)
    member = np.zeros((rungs + 2, len(layout.states)))
    member[np.arange(rungs), np.searchsorted(starts, np.arange(rungs), side="right") - 1] = 1
    # An exit that the book does not record looks like a cure: a current loan takes its place.
    for rung, name in enumerate((CHARGED_OFF, REPAID), start=rungs):
        member[rung, layout.states.index(name) if name in layout.exits else 0] = 1
    weights = member[:rungs, : layout.size].T * steady_shares(chain)
    steady = weights.sum(axis=1)
    period = np.linalg.matrix_power(chain, 12 // layout.periods_per_year)
    rates = weights @ period[:rungs] @ member / steady[:, None]
    if layout.has_charge_offs:
        rates[0, layout.size] += _SUDDEN_LOSSES * steady @ rates[:, layout.size]
    return rates / rates.sum(axis=1, keepdims=True), steady


def _entry_rates(history: History) -> Array:
    """Published rates out of current describe other borrowers, so each is scaled by the size, in
    this book, of the bucket or exit that it feeds."""
    layout = history.layout
    published, steady = observed_rates(layout)
    usual = steady @ published
    level = ratio(history.closing.sum(axis=1), history.seen.sum(axis=1), usual)
    current = ratio(history.opening[..., :1].sum(axis=1), history.seen[..., :1].sum(axis=1), 1.0)
    rates = published[0] / usual
    rates[2 : layout.size] += _SKIPPING / layout.periods_per_year
    rates = rates * np.maximum(level, 1e-3 * usual) / np.maximum(current, 0.05)
    rates[:, 0] = 0
    rates /= np.maximum(rates.sum(axis=1, keepdims=True) / 0.9, 1)
    rates[:, 0] = 1 - rates.sum(axis=1)
    return rates
