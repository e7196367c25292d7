"""Charge-offs on today's loans, with no new lending, as shares of those loans."""

from collections.abc import Callable

import numpy as np

from estimation.flow.arrays import ratio
from estimation.flow.matrix.sources import loan_type
from estimation.flow.model import Model
from estimation.flow.outlook.flows import Flows
from estimation.flow.outlook.multipliers import returned
from estimation.portfolio import RATES
from estimation.result import Array
from estimation.states import REPAID

# Assumed: the years after which a lifetime loss stops counting.
LONGEST_LIFE_YEARS = 30


def expected_losses(model: Model, years: int) -> Array:
    """Each book's mean loss over those years. For a lumpy book it lies well above the median."""
    return _losses(model, model.flows, years, model.initial.mean_over_shocks)


def simulated_losses(model: Model, years: int, paths: int, seed: int) -> Array:
    """The first book's loss on each path, with that path's own matrix and shocks."""
    initial = model.initial

    def shock(rates: Array) -> Array:
        # The long-run average that the multipliers return to already holds the shocks' upward skew.
        typical = rates.mean(axis=0, keepdims=True)
        unskewed = ratio(typical, initial.mean_over_shocks(typical), 1.0)
        return initial.with_shocks(rates, seed) * unskewed ** returned(rates.shape[1], initial.year)

    return _losses(model, model.drawn_flows(0, seed, paths), years, shock)


def _losses(model: Model, flows: Flows, years: int, shock: Callable[[Array], Array]) -> Array:
    layout, initial = flows.layout, model.initial
    # A book that does not report repayments is repaid at the pace assumed for its loan type.
    pace = 0 if REPAID in layout.exits else loan_type(layout.category).repaid
    multipliers = initial.multipliers(flows, years * initial.year)
    balances, charge_offs = flows.run_off(
        initial.latest, multipliers, 1 - np.exp(-pace / initial.year)
    )

    rates = np.zeros((*balances.shape, len(RATES)))
    rates[..., -1] = central = ratio(charge_offs, balances)
    realised = shock(rates)[..., -1] * flows.driven[..., layout.size].any()
    # A loan that a shock has written off early cannot be written off again.
    balances[:, 1:] *= np.cumprod(ratio(1 - realised, 1 - central), axis=1)[:, :-1]
    return np.minimum((balances * realised).sum(axis=1), 1)
