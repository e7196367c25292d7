"""How far each strain moves each of the flow model's multipliers.

Multipliers drift for reasons of their own, such as underwriting and the mix of loans, so changes
are regressed on changes: log multiplier against strain, both averaged over a year, one and two
years apart. No strain may lower a multiplier.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from estimation.flow import MULTIPLIERS
from estimation.macro import pandemic
from estimation.periods import QUARTERS_A_YEAR
from estimation.renamed import former_arguments
from estimation.result import Array
from estimation.stress.strain import JOB_LOSSES, WEAK_GROWTH

LEAST_QUARTERS = 40
Origin = Literal["own", "blend", "industry"]

_SPANS = (4, 8)
# The prior shares an effect among strains that move together, and tempers a short record.
_PRIOR_SD = 0.2
# A lender differs from its industry in all its sensitivities together, and a little in each.
_EXPOSURE_SD, _SEPARATE_SD = 0.3, 0.04
# A share of a multiplier's average, added because a small book's multiplier can be zero.
_FLOOR = 0.05
_LEAST_NOISE = 0.08
_LEAST_CHANGES = 24
# The strain that marks a downturn: unemployment up 1.5 points, or a year of falling output.
_DOWNTURN = {JOB_LOSSES: 0.75, WEAK_GROWTH: 0.0}
_ONSET = 0.75


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """``slopes`` is strain by multiplier: the rise in its logarithm for a step of strain.

    ``covariance`` is (multiplier, strain, strain). ``own_weight`` is the share of the evidence
    that is the book's own; the rest is from the ``industry`` that is named.
    """

    slopes: pd.DataFrame
    covariance: Array
    own_weight: float = 1.0
    industry: str = ""

    @property
    def origin(self) -> Origin:
        return "own" if not self.industry else "blend" if self.own_weight else "industry"

    def lent(self, strains: pd.Index) -> Sensitivities:
        """An industry's sensitivities as a belief about one lender, on the ``strains`` it has.

        Strains are scaled to move about equally in a downturn, so the others share a missing
        one's effect.
        """
        absent = ~self.slopes.index.isin(strains)
        mapping = strains.to_numpy()[:, None] == self.slopes.index.to_numpy()
        mapping = mapping + absent / len(strains)
        slopes = mapping @ self.slopes.to_numpy()
        together = _EXPOSURE_SD**2 * slopes.T[:, :, None] * slopes.T[:, None, :]
        spread = together + _SEPARATE_SD**2 * np.eye(len(strains))
        covariance = mapping @ self.covariance @ mapping.T + spread
        return Sensitivities(
            pd.DataFrame(slopes, strains, MULTIPLIERS), covariance, 0.0, self.industry
        )

    def without_past_due(self) -> Sensitivities:
        """For a book with no past-due state, whose loans become noncurrent in one move."""
        merging = np.array([[0, 0, 0], [1, 1, 0], [0, 0, 1]])
        slopes = (self.slopes @ merging.T).set_axis(MULTIPLIERS, axis=1)
        covariance = np.tensordot(merging, self.covariance, 1)
        covariance[0] = self.covariance[0]
        return Sensitivities(slopes, covariance, self.own_weight, self.industry)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """(draw, strain, multiplier), centred on ``slopes``."""
        shocks = rng.standard_normal((count, *self.slopes.T.shape, 1))
        errors = (np.linalg.cholesky(self.covariance) @ shocks)[..., 0]
        return self.slopes.to_numpy() + errors.swapaxes(1, 2)


@former_arguments(drivers="multipliers")
def fitted_multipliers(
    multipliers: pd.DataFrame, strains: pd.DataFrame, keep_pandemic: bool
) -> pd.DataFrame:
    """The multipliers, blank in the quarters that the fit cannot or must not use."""
    usable = strains.reindex(multipliers.index).notna().all(axis=1)
    if not keep_pandemic:
        usable &= ~pandemic.in_pandemic(multipliers.index)
    return multipliers.where(usable, axis=0)


@former_arguments(drivers="multipliers")
def lack_of_history(multipliers: pd.DataFrame, strains: pd.DataFrame) -> str | None:
    """Why these multipliers cannot show how a book behaves in a downturn; None if they can."""
    quarters = multipliers.dropna(how="all").index
    if len(quarters) < LEAST_QUARTERS:
        return f"has {len(quarters)} usable quarters, and {LEAST_QUARTERS} are needed"
    yearly = strains.rolling(QUARTERS_A_YEAR).mean().reindex(quarters[QUARTERS_A_YEAR - 1 :])
    # A history that opens in a downturn shows only the recovery.
    worsened = yearly.where(yearly - yearly.cummin() >= _ONSET).max()
    if not any(worsened[name] > least for name, least in _DOWNTURN.items() if name in worsened):
        return "has not been seen going into a downturn"
    return None


@former_arguments(drivers="multipliers")
def fit_sensitivities(
    multipliers: pd.DataFrame, strains: pd.DataFrame, prior: Sensitivities | None = None
) -> Sensitivities:
    """The posterior mode, from a prior of no effect or from an industry's."""
    size = strains.shape[1]
    centres = prior.slopes.to_numpy().T if prior else np.zeros((len(MULTIPLIERS), size))
    spreads = (
        prior.covariance
        if prior
        else np.tile(_PRIOR_SD**2 * np.eye(size), (len(MULTIPLIERS), 1, 1))
    )
    causes = _changes(strains.rolling(QUARTERS_A_YEAR).mean().reindex(multipliers.index))
    yearly = (
        multipliers.rolling(QUARTERS_A_YEAR, min_periods=QUARTERS_A_YEAR - 1)
        .mean()
        .where(multipliers.notna())
    )
    # A multiplier that is often zero for a whole year says nothing about proportional changes.
    yearly.loc[:, (yearly == 0).sum() > yearly.count() / 5] = np.nan
    effects = _changes(np.log(yearly + _FLOOR * yearly.mean()))
    found = [_posterior(causes, *parts) for parts in zip(effects.T, centres, spreads, strict=True)]
    slopes = pd.DataFrame(np.array([mode for mode, _ in found]).T, strains.columns, MULTIPLIERS)
    covariance = np.array([spread for _, spread in found])
    if prior is None:
        return Sensitivities(slopes, covariance)
    own_weight = float(1 - covariance.sum() / spreads.sum())
    return Sensitivities(slopes, covariance, round(own_weight, 6), prior.industry)


def _changes(levels: pd.DataFrame) -> Array:
    """The changes over each span, one span below the other."""
    return np.concatenate([levels.diff(span).to_numpy() for span in _SPANS])


def _posterior(causes: Array, effect: Array, centre: Array, spread: Array) -> tuple[Array, Array]:
    from scipy.optimize import nnls

    known = np.isfinite(effect) & np.isfinite(causes).all(axis=1)
    if known.sum() < _LEAST_CHANGES:
        return centre, spread
    # A steady trend adds to each change in proportion to its span. It is removed, not projected.
    trend = np.repeat(_SPANS, len(effect) // len(_SPANS))[known, None].astype(float)
    table = np.column_stack([causes, effect])[known]
    table -= trend @ np.linalg.lstsq(trend, table)[0]
    x, y = table[:, :-1], table[:, -1]
    # Changes overlap, so each shock is seen once for every quarter of every span.
    noise = max((y - x @ nnls(x, y)[0]).std(), _LEAST_NOISE) * np.sqrt(sum(_SPANS))
    belief = np.linalg.inv(np.linalg.cholesky(spread))
    design = np.vstack([x / noise, belief])
    mode = nnls(design, np.concatenate([y / noise, belief @ centre]))[0]
    return mode, np.linalg.inv(design.T @ design)


# Its former name.
fitted_drivers = fitted_multipliers
