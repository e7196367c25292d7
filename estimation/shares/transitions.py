"""A book's usable transitions, as the two sides of the relation closing = opening @ P + error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.errors import EstimationError
from estimation.portfolio import Portfolio
from estimation.result import Array
from estimation.shares.layout import (
    EXIT_FLOWS,
    LEAST_TRANSITIONS,
    Mask,
    Move,
    allowed_moves,
    exit_states,
)
from estimation.states import POOL, state_label

_NO_LENDING = 1e-4


@dataclass(frozen=True, eq=False)
class Transitions:
    """Amounts in each state before and after each transition: (transition, state).

    The book's own states come first, then its exits, cumulated from the window's first period
    (Jones, footnote 12). ``arrivals`` gives each transition's closing period as a position in the
    book, and ``latest`` the amounts in the last period that has balances.
    """

    book: Portfolio
    states: tuple[str, ...]
    before: Array
    after: Array
    arrivals: NDArray[np.intp]
    latest: Array
    growth_adjustment: bool = True

    @classmethod
    def of(
        cls, book: Portfolio, exits: Sequence[str], growth_adjustment: bool = True
    ) -> Transitions:
        """The transitions that are observed, real, and have a figure for each of ``exits``."""
        flows = [book.series[EXIT_FLOWS[state]].to_numpy(float) for state in exits]
        usable = book.usable & ~np.isnan(flows).any(axis=0)
        arrivals = np.flatnonzero(usable)
        require_transitions(book, len(arrivals), LEAST_TRANSITIONS)
        # A missing flow's own transition is left out; later ones need only the flows' differences.
        amounts = np.column_stack([book.stocks.to_numpy(float), *map(np.nancumsum, flows)])
        amounts[:, len(book.states) :] -= np.minimum(amounts[:, len(book.states) :].min(axis=0), 0)
        latest = amounts[np.flatnonzero(book.loans.to_numpy() > 0)[-1]]
        before, after = amounts[arrivals - 1], amounts[arrivals]
        return cls(book, (*book.states, *exits), before, after, arrivals, latest, growth_adjustment)

    def __len__(self) -> int:
        return len(self.arrivals)

    @property
    def periods(self) -> pd.PeriodIndex:
        return self.book.periods[self.arrivals]

    @cached_property
    def loans(self) -> Array:
        """Opening loans, as a column."""
        return self.before[:, : len(self.book.states)].sum(axis=1, keepdims=True)

    @cached_property
    def lending(self) -> Array:
        """The growth of loans and exits together, over opening loans: a column."""
        changes = (self.after - self.before)[:, np.array(self.states) != POOL]
        return changes.sum(axis=1, keepdims=True) / self.loans

    @property
    def is_closed(self) -> bool:
        """Whether nothing is lent, and nothing leaves but by the exits."""
        return bool(np.abs(self.lending).max() < _NO_LENDING)

    @cached_property
    def opening(self) -> Array:
        return self.before / self.before.sum(axis=1, keepdims=True)

    @cached_property
    def closing(self) -> Array:
        """Closing shares. The growth adjustment (Jones, A17) takes new lending out of the best
        state and divides by the opening total."""
        if not self.growth_adjustment:
            return self.after / self.after.sum(axis=1, keepdims=True)
        seasoned = self.after.copy()
        seasoned[:, :1] -= self.lending * self.loans
        return seasoned / self.before.sum(axis=1, keepdims=True)

    def residuals(self, matrix: Array) -> Array:
        return self.closing - self.opening @ matrix

    def with_pool(self, size: float) -> Transitions:
        """A closed system of that size, whose last state holds all that is not lent."""

        def completed(amounts: Array) -> Array:
            unlent = np.maximum(size - amounts.sum(axis=-1, keepdims=True), 0)
            return np.concatenate([amounts, unlent], axis=-1)

        before, after, latest = map(completed, (self.before, self.after, self.latest))
        states = (*self.states, POOL)
        return Transitions(self.book, states, before, after, self.arrivals, latest, False)

    def subset(self, keep: Mask) -> Transitions:
        return replace(
            self, before=self.before[keep], after=self.after[keep], arrivals=self.arrivals[keep]
        )

    def require_occupied(self, allowed: Mask) -> None:
        """Refuse a state whose moves are to be estimated although it never holds a loan."""
        empty = (allowed.sum(axis=1) > 1) & ~(self.before > 0).any(axis=0)
        if empty.any():
            state = state_label(self.states[empty.argmax()])
            raise EstimationError(
                f"The state '{state}' is always empty in {self.book.window}, so moves out of it "
                "cannot be estimated; widen the window, leave the state out, or use the flow model."
            )

    def require_identified(self, allowed: Mask, spare: int = 0) -> None:
        """Refuse data that fit many matrices equally well, or lack ``spare`` extra transitions."""
        estimated = allowed.sum(axis=1) > 1
        require_transitions(self.book, len(self), estimated.sum() + spare)
        self.require_occupied(allowed)
        regressors = self.opening[:, estimated]
        regressors = regressors / np.linalg.norm(regressors, axis=0)
        if np.linalg.matrix_rank(regressors, tol=1e-7) < estimated.sum():
            raise EstimationError(
                f"The states' shares are constant or move in step in {self.book.window}, so their "
                "moves cannot be told apart; widen the window or use the flow model."
            )


def jones_model(
    book: Portfolio,
    absorbing: Sequence[str] = (),
    impossible: Sequence[Move] = (),
    growth_adjustment: bool = True,
) -> tuple[Transitions, Mask]:
    """Jones's states (90+ merged with nonaccrual, then the exits) and their allowed moves."""
    transitions = Transitions.of(book.merged(), exit_states(book), growth_adjustment)
    return transitions, allowed_moves(transitions.states, absorbing, impossible)


def require_transitions(book: Portfolio, count: int, least: int) -> None:
    if count < least:
        period = book.period_name
        raise EstimationError(
            f"There are too few periods: {book.window} has {count} usable {period}-to-{period} "
            f"transition{'' if count == 1 else 's'} and this estimate needs at least {least}, so "
            "choose a longer window."
        )
