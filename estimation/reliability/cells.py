"""Whether each cell of a matrix comes from the data, the model, the prior or a bound."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.reliability.identification import identified_cells
from estimation.result import Array, Estimate
from estimation.shares.layout import Mask
from estimation.shares.projection import ShareEstimate
from estimation.states import POOL

DATA, NET, PRIOR, BOUND, WEAK, FIXED = "data", "net", "prior", "bound", "weak", "fixed"
MODEL = "model"

LEAST_DATA_WEIGHT = 0.5
# In prior standard deviations: a rate this far from its prior is the data's, or not the prior's.
LEAST_SHIFT, NOTABLE_SHIFT = 2.0, 1.0
# A normal cut off at its own peak has its mean this many standard deviations from the cut.
PILED_UP = (2 / (np.pi - 2)) ** 0.5
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Verdict:
    """A mark as a page shows it, and the sentences that explain it."""

    label: str
    meaning: str


#: Each mark by its key in ``CellEvidence.verdicts``.
VERDICTS = {
    DATA: Verdict(
        "data",
        "The lender reports this move, or its totals narrow the rate in a way that does not "
        "depend on taking rates to be constant, or they pass the tests of constant rates.",
    ),
    MODEL: Verdict(
        "rests on the model",
        "The fit puts the rate here, but only through the model's assumptions, such as rates "
        "that never change. The same totals could come from a rate well outside its interval.",
    ),
    NET: Verdict(
        "net only",
        "The fit fixes the rate only because a cure rate beside it is held at zero. Totals show "
        "new arrears less cures, so both moves are understated, and staying put is overstated.",
    ),
    PRIOR: Verdict("mostly prior", "The data neither narrow the prior much nor move it far."),
    BOUND: Verdict(
        "on a bound",
        "The rate is 0% or 100%, or its draws pile up there. The rule that rates are "
        "probabilities holds it in place, so its interval says little.",
    ),
    WEAK: Verdict(
        "undetermined", "The estimator has no prior, and the data leave the rate wide open."
    ),
    FIXED: Verdict("fixed", "The move is ruled out, or is the only one allowed from its state."),
}


@dataclass(frozen=True, eq=False)
class CellEvidence:
    """Tables shaped like the matrix; the measures are NaN for a fixed cell.

    ``verdicts`` holds keys of ``VERDICTS``. ``data_weight`` is 1 - posterior variance / prior
    variance, at least zero: for normal distributions, the weight of the data in the mean.
    ``shift`` is the move from the prior mean, in prior standard deviations. With no prior, the
    weight is measured against a flat one, and there is no shift.
    """

    verdicts: pd.DataFrame
    data_weight: pd.DataFrame
    shift: pd.DataFrame

    @property
    def counts(self) -> dict[str, int]:
        """How many estimated cells have each verdict that occurs."""
        cells = self.verdicts.to_numpy()
        found = {verdict: int((cells == verdict).sum()) for verdict in VERDICTS}
        return {verdict: count for verdict, count in found.items() if count and verdict != FIXED}

    @property
    def prior_rows(self) -> tuple[str, ...]:
        """The states whose every estimated move is mostly prior."""
        is_prior = self.verdicts == PRIOR
        only_prior = is_prior.any(axis=1) & (is_prior | (self.verdicts == FIXED)).all(axis=1)
        return tuple(self.verdicts.index[only_prior])


def cell_evidence(estimate: Estimate) -> CellEvidence:
    """Say what determines each cell: the data, the model's assumptions, the prior or a bound.

    ``estimate`` is any estimator's result. Its draws are set against its prior's; a constant
    matrix must also agree with the accounting bounds or with a chain that passes its tests.
    Returns a ``CellEvidence``. The rule is Rollwatch's own: see docs/methods/marks.md.
    """
    free, point = estimate.free.to_numpy(bool), estimate.matrix.to_numpy()
    mean, variance = estimate.draws.mean(axis=0), estimate.draws.var(axis=0)
    prior = estimate.prior_draws
    prior_variance = _flat_variance(free) if prior is None else prior.var(axis=0)
    prior_variance = np.maximum(prior_variance, 1e-30)
    weight = np.clip(1 - variance / prior_variance, 0, 1)
    prior_mean = np.nan if prior is None else prior.mean(axis=0)
    shift = (mean - prior_mean) / np.sqrt(prior_variance)

    at_bound = np.minimum(point, 1 - point) < _ROUNDING
    piles_up = np.minimum(mean, 1 - mean) < PILED_UP * np.sqrt(variance)
    # A skewed prior piles up by itself, and losing its tail says little about the rate.
    is_only_trimmed = piles_up & (mean < 0.5) & (mean > prior_mean / 2)
    is_informed = ((weight >= LEAST_DATA_WEIGHT) & ~is_only_trimmed) | (abs(shift) >= LEAST_SHIFT)
    at_zero = free & (at_bound | (is_informed & piles_up)) & (point < 0.5)
    # The flow model lets entry drift, so what narrows its draws has already allowed for that.
    is_vouched_for = identified_cells(estimate) if isinstance(estimate, ShareEstimate) else free
    rules = [
        (~free, FIXED),
        (_reported(estimate), DATA),
        (at_bound, BOUND),
        (~is_informed & (abs(shift) >= NOTABLE_SHIFT), MODEL),
        (~is_informed, WEAK if prior is None else PRIOR),
        (piles_up, BOUND),
        (_net_of_cures(estimate.states, at_zero), NET),
        (~is_vouched_for, MODEL),
    ]
    verdicts = np.select([cells for cells, _ in rules], [mark for _, mark in rules], DATA)
    return CellEvidence(
        estimate.labelled(verdicts),
        estimate.labelled(np.where(free, weight, np.nan)),
        estimate.labelled(np.where(free, shift, np.nan)),
    )


def _reported(estimate: Estimate) -> Mask:
    """The moves that the book's own gross flows observe."""
    moves, states = estimate.reported_moves, estimate.states
    return np.array([[(origin, end) in moves for end in states] for origin in states])


def _flat_variance(free: Mask) -> Array:
    """Of a cell whose row is uniform over its k moves: (k - 1) / k²(k + 1)."""
    moves = np.maximum(free.sum(axis=1, keepdims=True), 1)
    return free * (moves - 1) / (moves**2 * (moves + 1))


def _net_of_cures(states: tuple[str, ...], at_zero: Mask) -> Mask:
    """The cells that absorb a cure held at zero: the opposite move, and staying in arrears."""
    cures = np.tril(at_zero, -1) & (np.array(states) != POOL)[:, None]
    return cures.T | np.diag(cures.any(axis=1))
