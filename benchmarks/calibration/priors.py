"""The flow model's priors on how noncurrent loans leave, from tuning lenders' reported flows."""

import numpy as np
import pandas as pd

from benchmarks.calibration.usual_rates import WORKOUT_GROUPS, workout_by_group, workout_rates
from benchmarks.samples import TUNING
from benchmarks.whole_banks import Lender, counted_rates, farm_credit
from estimation import Portfolio
from estimation.flow import fit
from estimation.flow.matrix.workouts import visible_falls

_MODULE = '''\
"""Priors learnt from reported flows, as written by ``make refit``."""

# Fitted: quarterly shares of noncurrent loans cured, repaid and charged off; the rise in the
# share repaid with visible falls; and the prior's weight, in loans.
WORKOUTS = {{
{rows}
}}
'''


def fitted_module() -> str:
    farms = pd.DataFrame(map(_farm, farm_credit(TUNING)))
    rates = farms[["cured", "repaid", "charged_off"]]
    cured, repaid, charged_off = np.average(rates, axis=0, weights=farms["quarters"])
    per_fall, least_repaid = np.polyfit(farms["falls"], farms["repaid"], 1)
    banks, by_group = workout_rates(), workout_by_group()
    held = banks[list(WORKOUT_GROUPS)].sum(axis=1)
    # A bank with hardly any nonaccrual loans shows mostly noise.
    between = (banks["left"] / held)[held > held.median()]
    written_off = banks["charged_off"].sum() / held.sum()
    learnt: dict[str, tuple[float, ...]] = {
        "farm": (cured, least_repaid, charged_off, per_fall, _weight(farms["repaid"]))
    }
    for kind, left in {
        "business": by_group["business"],
        "bank": banks["left"].sum() / held.sum(),
    }.items():
        parts = left * np.array([cured, repaid]) / (cured + repaid)
        learnt[kind] = (*parts, written_off, 0, _weight(between))
    rows = (
        f'    "{kind}": ({", ".join(f"{rate:.4f}" for rate in rates)}, {loans:.0f}),'
        for kind, (*rates, loans) in learnt.items()
    )
    return _MODULE.format(rows="\n".join(rows))


def _farm(lender: Lender) -> dict[str, float]:
    history = fit(Portfolio.from_frame(lender.totals)).history
    seen = {"falls": visible_falls(history)[0], "quarters": history.transitions[0]}
    return counted_rates(lender) | seen


def _weight(rates: pd.Series) -> float:
    """The number of loans whose sample would vary as much as these lenders' rates do."""
    return float(rates.mean() * (1 - rates.mean()) / rates.var() - 1)
