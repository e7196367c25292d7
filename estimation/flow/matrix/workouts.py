"""How noncurrent loans leave, learnt from lenders that report their flows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from estimation.flow.arrays import ratio
from estimation.flow.history import History
from estimation.flow.layout import Layout
from estimation.flow.matrix.learnt import WORKOUTS
from estimation.result import Array
from estimation.states import CHARGED_OFF, MERGED_STATES, REPAID

_FARM_CREDIT = "Farm Credit associations' reported flows, 2000-2026 (Farm Credit Administration)"
_CALL_REPORTS = (
    "US banks' additions to nonaccrual, 2012-2018 (FFIEC call reports), divided between cures and "
    "repayments as at Farm Credit associations"
)
_KINDS = {
    "farm": ("farm loans", _FARM_CREDIT, "agricultural farmland"),
    "business": (
        "business loans",
        _CALL_REPORTS,
        "commercial_industrial domestic_commercial_industrial foreign_commercial_industrial "
        "construction residential_construction other_construction multifamily "
        "commercial_real_estate owner_occupied non_owner_occupied leases other_leases other",
    ),
    "bank": ("banks' loans", _CALL_REPORTS, "total real_estate"),
}
# Assumed: this share of cures goes back to early arrears, not to current.
_PARTIAL_CURES = 0.1
# Numerical: the cap on visible falls, which keeps the exits' sum below 1.
_MOST_FALLS = 0.6


class Workout(NamedTuple):
    """Quarterly shares of noncurrent loans. ``repaid`` takes in sales and foreclosures. Lenders
    differ as much as samples of this many ``loans`` would. ``per_fall`` adds to ``repaid`` for
    each unit of ``visible_falls``."""

    label: str
    source: str
    cured: float
    repaid: float
    charged_off: float
    per_fall: float
    loans: float

    @classmethod
    def of(cls, layout: Layout) -> Workout | None:
        """None for household loans, and for a book that says neither its type nor, by its
        states, that it is a bank's."""
        for kind, (label, source, categories) in _KINDS.items():
            is_known = kind != "bank" or layout.buckets == MERGED_STATES
            if is_known and layout.category in categories.split():
                return cls(label, source, *WORKOUTS[kind])
        return None

    def rows(self, history: History, household: Array) -> Array:
        """Each book's noncurrent rows. Loans that stay age as in the ``household`` rows."""
        layout, first = history.layout, history.layout.first_noncurrent
        quarterly = np.tile([self.cured, self.repaid, self.charged_off], (len(history.latest), 1))
        quarterly[:, 1] += self.per_fall * visible_falls(history)
        total = quarterly.sum(axis=1, keepdims=True)
        leaving = 1 - (1 - total) ** (4 / layout.periods_per_year)
        cured, *exits = (leaving * quarterly / total).T[..., None]
        staying = household[first:, first : layout.size]
        rows = np.zeros((len(total), *household[first:].shape))
        rows[..., first : layout.size] = (1 - leaving[..., None]) * (
            staying / staying.sum(axis=1, keepdims=True)
        )
        rows[..., 0] += cured * (1 - _PARTIAL_CURES)
        rows[..., first - 1] += cured * _PARTIAL_CURES
        for name, rate in zip((REPAID, CHARGED_OFF), exits, strict=True):
            # An exit that the book does not record looks like a cure.
            rows[..., layout.states.index(name) if name in layout.exits else 0] += rate
        return rows


def visible_falls(history: History) -> Array:
    """Each book's falls in noncurrent loans that charge-offs do not explain, as a quarterly share
    of those loans. At least this much was cured or repaid."""
    layout, first = history.layout, history.layout.first_noncurrent
    opening = history.opening[..., first:].sum(axis=-1)
    kept = history.closing[..., first : layout.size + layout.has_charge_offs].sum(axis=-1)
    share = ratio(np.maximum(opening - kept, 0).sum(axis=1), opening.sum(axis=1))
    return np.minimum(share * layout.periods_per_year / 4, _MOST_FALLS)
