"""The share of charge-offs that comes back.

Recoveries are made on loans charged off in earlier years, so they hardly rise when charge-offs do:
US banks recovered a fifth of their charge-offs in 2006, and a sixteenth in 2009.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimation.periods import QUARTERS_A_YEAR
from estimation.portfolio import Portfolio
from estimation.result import Array
from estimation.stress.strain import TEST_QUARTERS

_WEIGHT_OF_RECENT = 0.75


@dataclass(frozen=True)
class Recoveries:
    """``recent`` is the last year's, as a quarterly share of loans; ``usual`` is the whole
    history's, as a share of charge-offs."""

    recent: float
    usual: float

    @classmethod
    def of(cls, book: Portfolio) -> Recoveries | None:
        """None if they are not reported now, since the charge-offs may then be net already."""
        if book.recoveries is None:
            return None
        shares = {
            "back": book.recoveries / book.loans.shift(),
            "lost": book.rates["charge_off_rate"],
        }
        both = pd.DataFrame(shares).dropna().clip(lower=0)
        recent = both["back"].reindex(book.periods[-QUARTERS_A_YEAR:]).mean()
        if pd.isna(recent):
            return None
        back, lost = both.sum()
        return cls(float(recent), float(min(back / lost, 1)) if lost else 0.0)

    def rate(self, gross_loss: ArrayLike) -> Array:
        """Over nine quarters: a geometric mean of the recent amount and the usual share."""
        if_held = TEST_QUARTERS * self.recent / np.maximum(gross_loss, 1e-12)
        return np.minimum(if_held**_WEIGHT_OF_RECENT * self.usual ** (1 - _WEIGHT_OF_RECENT), 1)
