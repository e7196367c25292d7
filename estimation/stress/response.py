"""How a book's multipliers answer added strain.

With m = exp(sensitivity x added strain), a multiplier gains (m - 1) times its normal level for
the book in today's economy. A recession's new defaults come on top of today's, so a book that
happens to be clean is not spared, and one already in trouble is not multiplied again. Where m < 1
the multiplier falls in proportion. Beyond the worst economy on record, m grows in a straight line.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from estimation.flow import FlowEstimate
from estimation.renamed import former_attribute
from estimation.result import Array
from estimation.stress.economy import Economy

# An industry's sensitivities were fitted through a crisis: about this many steps of every strain.
_CRISIS_STEPS = 2.0


@dataclass(frozen=True, eq=False)
class Response:
    """Multipliers ``today`` and on ``average``, with each past quarter's ``weights`` in it.

    ``past`` is those quarters' strain over today's, and ``known`` adds any that an industry saw.
    """

    today: Array
    average: Array
    weights: Array
    past: Array
    known: Array

    @classmethod
    def of(cls, estimate: FlowEstimate, economy: Economy, is_borrowed: bool) -> Response:
        strains = economy.strains.reindex(estimate.book.periods).dropna()
        past = (strains - economy.strain_today).to_numpy()
        crisis = _CRISIS_STEPS - economy.strain_today.to_numpy()
        multipliers = estimate.multipliers.loc[strains.index].to_numpy()
        # A rate on almost no loans is mostly noise, so each quarter counts by the loans exposed.
        opening = estimate.book.rates.shift().loc[
            strains.index, ["past_due_rate", "noncurrent_rate"]
        ]
        exposed = np.column_stack([np.ones(len(past)), opening.fillna(1)])
        weights = exposed * np.isfinite(multipliers) + 1e-12
        weights /= weights.sum(axis=0)
        return cls(
            estimate.future_multipliers(1).to_numpy(),
            (weights * np.nan_to_num(multipliers, nan=1)).sum(axis=0),
            weights,
            past,
            np.vstack([past, crisis]) if is_borrowed else past,
        )

    def multipliers(self, added: Array, slopes: Array) -> Array:
        """(..., quarter, multiplier), from (..., quarter, strain) and (..., strain, multiplier)."""
        past_multiple = (self.weights * np.exp(self.past @ slopes)).sum(axis=-2, keepdims=True)
        normal = self.average / past_multiple
        effect, worst = added @ slopes, (self.known @ slopes).max(axis=-2, keepdims=True)
        multiple = np.exp(np.minimum(effect, worst)) * (1 + np.maximum(effect - worst, 0))
        return self.today * np.minimum(multiple, 1) + normal * np.maximum(multiple - 1, 0)

    drivers = former_attribute("multipliers")
