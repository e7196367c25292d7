"""The states of a book's flow model, and how late each bucket's loans are."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, takewhile

import numpy as np

from estimation.portfolio import RATES, Portfolio
from estimation.result import Array
from estimation.states import CHARGED_OFF, MERGED_STATES, REPAID, days_late, guess_first_noncurrent

# By definition: a noncurrent loan is this many months late.
_MONTHS_TO_NONCURRENT = 3
# Numerical: the greatest age, in months, that is read from a bucket's name.
_OLDEST_MONTHS = 24


@dataclass(frozen=True)
class Layout:
    """Buckets on the book, best first, and the exits from it. Books with one layout share a batch.

    ``first_noncurrent`` is a position in ``buckets``.
    """

    buckets: tuple[str, ...]
    exits: tuple[str, ...]
    first_noncurrent: int
    periods_per_year: int
    category: str

    @classmethod
    def of(cls, book: Portfolio) -> Layout:
        """An exit is a state once its flow is seen. Call reports show no repayment, but have it."""

        def is_seen(flow: object) -> bool:
            return flow is not None and bool(
                np.isfinite(np.asarray(flow, float))[book.usable].any()
            )

        present = {
            CHARGED_OFF: is_seen(book.charge_offs),
            REPAID: book.is_call_report or is_seen(book.repaid),
        }
        merged = book.merged()
        exits = tuple(name for name in present if present[name] and name not in book.states)
        first_noncurrent = merged.states.index(merged.noncurrent_states[0])
        return cls(merged.states, exits, first_noncurrent, book.periods_per_year, book.category)

    @classmethod
    def call_report(cls, category: str) -> Layout:
        return cls(MERGED_STATES, (CHARGED_OFF, REPAID), 2, 4, category)

    @property
    def states(self) -> tuple[str, ...]:
        return self.buckets + self.exits

    @property
    def size(self) -> int:
        """The number of buckets."""
        return len(self.buckets)

    @property
    def has_charge_offs(self) -> bool:
        """If so, charged off is the state after the last bucket."""
        return CHARGED_OFF in self.exits

    @cached_property
    def groups(self) -> Array:
        """(state, rate): 1 where the state counts towards that one of ``RATES``."""
        groups = np.zeros((len(self.states), len(RATES)))
        groups[1 : self.first_noncurrent, 0] = 1
        groups[self.first_noncurrent : self.size, 1] = 1
        groups[self.size : self.size + self.has_charge_offs, 2] = 1
        return groups

    @property
    def names_give_ages(self) -> bool:
        return any(self._stated_months)

    def months_late(self) -> tuple[int, ...]:
        """The age in months at which each bucket starts: from its name, or else from its place."""
        # The guess falls back on the last state, so only a telling name can stop it short of "".
        is_named_noncurrent = guess_first_noncurrent((*self.buckets, "")) != ""
        if self.size == 2 and not (self.names_give_ages or is_named_noncurrent):
            return 0, 1
        starts = [0]
        for place, months in enumerate(self._stated_months, start=1):
            is_late = place == self.first_noncurrent and not months
            starts.append(max(starts[-1] + 1, _MONTHS_TO_NONCURRENT if is_late else months))
        return tuple(starts)

    @cached_property
    def _stated_months(self) -> list[int]:
        """Ages read from names such as "30-59" or "2 months"; 0 for a word like "default"."""
        stated = takewhile(lambda days: days is not None, map(days_late, self.buckets[1:]))
        days = [age or 0 for age in stated]
        if any(later <= earlier for earlier, later in pairwise(days)):
            days = []
        months = [min(round(age / 30), _OLDEST_MONTHS) for age in days]
        return months + [0] * (self.size - 1 - len(months))


def states(book: Portfolio) -> tuple[str, ...]:
    """The states of the matrix that the flow model gives this book."""
    return Layout.of(book).states
