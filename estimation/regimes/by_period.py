"""One matrix per period by minimum cross-entropy, the extension that Stokes and Gloy propose.

Each period's matrix is the window's, tilted to deliver that period's totals. With covariates z the
tilts are Λ'z, and the totals are met only on average against each covariate.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.errors import EstimationError
from estimation.regimes.tilting import TransitionTotals
from estimation.result import Array, Estimate

PERIODS_PER_COVARIATE = 5


@dataclass(frozen=True, eq=False)
class PeriodMatrices:
    """``matrices`` is (period, from, to), and NaN where no transition was used.

    ``effects`` has a row per covariate and a column per reported state: the change in the log-odds
    of moving there, for one standard deviation more of the covariate.
    """

    periods: pd.PeriodIndex
    states: tuple[str, ...]
    matrices: Array
    effects: pd.DataFrame
    converged: bool

    def rate(self, origin: str, *ends: str) -> pd.Series:
        """The share of ``origin`` that moves to any of ``ends``, by period."""
        columns = [self.states.index(end) for end in ends]
        return pd.Series(self.matrices[:, self.states.index(origin), columns].sum(1), self.periods)


def matrices_by_period(
    estimate: Estimate, covariates: pd.DataFrame | None = None
) -> PeriodMatrices:
    """Around the estimate's matrix. ``covariates`` has a row for each of the book's periods."""
    totals, matrix = TransitionTotals.of(estimate), estimate.matrix.to_numpy()
    if covariates is None:
        each = np.eye(len(totals.arrivals))
        weights, design, names = each[:, None], np.ones((len(each), 1, 1)), []
    else:
        totals = totals.subset(covariates.iloc[totals.arrivals].notna().all(axis=1).to_numpy())
        design = _design(covariates.iloc[totals.arrivals])[None]
        weights, names = np.eye(len(totals.arrivals))[None], list(covariates)
    dual = totals.dual(matrix, estimate.allowed.to_numpy(), weights, design)
    tilts, converged = dual.minimise()
    matrices = np.full((len(estimate.book.periods), *matrix.shape), np.nan)
    matrices[totals.arrivals] = dual.matrices(tilts)[0].reshape(-1, *matrix.shape)
    effects = pd.DataFrame(tilts[0, 1:], names, estimate.matrix.columns[totals.reported])
    return PeriodMatrices(estimate.book.periods, estimate.states, matrices, effects, converged)


def _design(covariates: pd.DataFrame) -> Array:
    count, width = covariates.shape
    if count < PERIODS_PER_COVARIATE * (width + 1):
        raise EstimationError(
            f"The book and the macro variables share {count} usable periods, and it takes "
            f"{PERIODS_PER_COVARIATE * (width + 1)}; choose fewer variables or a longer window."
        )
    scores = ((covariates - covariates.mean()) / covariates.std()).fillna(0).to_numpy()
    design = np.column_stack([np.ones(count), scores])
    if np.linalg.matrix_rank(design, tol=1e-6) <= width:
        raise EstimationError(
            "A macro variable is constant in this window, or repeats the others; remove it."
        )
    return design
