"""What becomes of a book under one scenario."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.portfolio import RATES
from estimation.renamed import former_arguments, former_attribute
from estimation.result import Array, Paths, tails
from estimation.stress.strain import TEST_QUARTERS

_NONCURRENT, _CHARGE_OFFS = RATES.index("noncurrent_rate"), RATES.index("charge_off_rate")


@former_arguments(drivers="multipliers")
@dataclass(frozen=True, eq=False)
class Outcome:
    """``multipliers`` has a row a quarter: transition rates over their long-run values.

    Loans are held level, so each quarter's charge-off rate is also a share of today's loans.
    """

    scenario: pd.DataFrame
    multipliers: pd.DataFrame
    paths: Paths
    recovery_rate: float

    drivers = former_attribute("multipliers")

    @property
    def loss_rate(self) -> float:
        """Nine quarters' charge-offs, net of recoveries, over today's loans. NaN if the book
        reports no charge-offs."""
        return (1 - self.recovery_rate) * self.gross_loss_rate

    @property
    def gross_loss_rate(self) -> float:
        return float(gross_loss(self.paths.point))

    @property
    def peak_noncurrent_rate(self) -> float:
        """The highest in the nine quarters."""
        return float(_peak(self.paths.point))

    @property
    def peak_quarter(self) -> pd.Period:
        return self.scenario.index[self.paths.point[:TEST_QUARTERS, _NONCURRENT].argmax()]

    def loss_interval(self, level: float = 0.9) -> tuple[float, float]:
        losses = (1 - self.recovery_rate) * gross_loss(self.paths.simulated)
        low, high = _ends(self.loss_rate, losses, level)
        return float(low), float(high)

    def peak_interval(self, level: float = 0.9) -> tuple[float, float]:
        low, high = _ends(self.peak_noncurrent_rate, _peak(self.paths.simulated), level)
        return float(low), float(high)

    def rates(self, level: float = 0.9) -> pd.DataFrame:
        """By quarter: ``RATES`` and the ``loss_rate`` so far, with ``_low`` and ``_high``."""
        point, simulated = (
            np.concatenate([rates, self._loss_so_far(rates)[..., None]], axis=-1)
            for rates in (self.paths.point, self.paths.simulated)
        )
        low, high = _ends(point, simulated, level)
        columns = {
            f"{name}{end}": values[:, place]
            for place, name in enumerate((*RATES, "loss_rate"))
            for end, values in (("", point), ("_low", low), ("_high", high))
        }
        return pd.DataFrame(columns, self.scenario.index)

    def _loss_so_far(self, rates: Array) -> Array:
        return (1 - self.recovery_rate) * np.minimum(rates[..., _CHARGE_OFFS].cumsum(axis=-1), 1)


def gross_loss(rates: Array) -> Array:
    """Nine quarters' charge-offs, of (..., quarter, rate). No book loses more than it has today."""
    return np.minimum(rates[..., :TEST_QUARTERS, _CHARGE_OFFS].sum(-1), 1)


def _peak(rates: Array) -> Array:
    return rates[..., :TEST_QUARTERS, _NONCURRENT].max(axis=-1)


def _ends(point: Array | float, simulated: Array, level: float) -> tuple[Array, Array]:
    low, high = np.quantile(simulated, tails(level), axis=0)
    return np.minimum(low, point), np.maximum(high, point)
