"""The share of charge-offs that comes back.

Recoveries are made on loans charged off in earlier years, so they hardly rise when charge-offs do:
US banks recovered a fifth of their charge-offs in 2006, and a sixteenth in 2009.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimation.errors import InputError
from estimation.periods import QUARTERS_A_YEAR
from estimation.portfolio import Portfolio
from estimation.result import Array
from estimation.stress.strain import TEST_QUARTERS

_WEIGHT_OF_RECENT = 0.75
_HIGHEST_RATE = 0.9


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

    def rate_behind(self, net_loss: Array) -> Array:
        """The same, for the gross loss that leaves this net one."""
        gross = np.geomspace(1e-7, 1, 400)
        rates = np.minimum(self.rate(gross), _HIGHEST_RATE)
        return np.interp(net_loss, gross * (1 - rates), rates)


def given_recovery(rate: float) -> float:
    """An analyst's recovery rate, or a refusal."""
    if not 0 <= rate <= 1:
        raise InputError(f"The recovery rate must be a fraction from 0 to 1, not {rate:g}.")
    return rate
