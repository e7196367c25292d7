"""The constants of the bank model. ``calibration.py`` holds their fitted values."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cache
from typing import Annotated

import numpy as np

from estimation.bank import calibration
from estimation.bank.loan_types import LOAN_TYPES
from estimation.result import Array


@dataclass(frozen=True)
class Parameters:
    """Rates are quarterly. Those of ``calibration.BY_TYPE`` have a value for each loan type, and
    a pair is for a small book and then a large one."""

    usual_default: Annotated[Array, "Usual default rate, in calm years"]
    usual_lgd: Annotated[Array, "Usual LGD"]
    roll: Annotated[Array, "Defaults for each dollar past due"]
    workout: Annotated[Array, "Share of nonaccrual loans that cure, repay or are sold"]
    exit: Annotated[Array, "Share of noncurrent loans that leave, in any way"]
    via_nonaccrual: Annotated[Array, "Share of charge-offs that were in nonaccrual"]
    late_turnover: Annotated[Array, "Defaults that skip nonaccrual, for each dollar 90+ days"]
    usual_nonaccrual_share: Annotated[Array, "Share of defaults that enter nonaccrual"]
    response_small: Annotated[Array, "Exponent on the industry's response, small book"]
    response_large: Annotated[Array, "Exponent on the industry's response, large book"]
    long_run_strain: Annotated[Array, "The industry's response, averaged over 1991-2025"]
    life: Annotated[Array, "Remaining life, in years"]
    maturing: Annotated[Array, "Share of loans that mature within a year"]

    half_credible: Annotated[Array, "Loans, in $ million, at which a book is halfway to large"]
    on_usual: Annotated[Array, "Weight on the loan type's usual default rate"]
    on_recent: Annotated[Array, "Weight on the book's recent default rate"]
    implied_scale: Annotated[Array, "Multiple of implied defaults, for a small book"]
    on_past_due: Annotated[Array, "Weight on the defaults that its past-due loans imply"]
    on_growth: Annotated[Array, "Exponent with which a bank's growth raises its usual default rate"]
    lasting: Annotated[Array, "Weight on the book's own record in its long-run level"]
    lasting_consumer: Annotated[Array, "The same, for consumer loans and those of unstated type"]
    persistence: Annotated[Array, "Share of the gap to the long-run level left after a quarter"]
    multiplying: Annotated[Array, "Exponent with which added strain multiplies today's rate"]
    unforeseen: Annotated[Array, "Share of a rise in the long-run level that is felt at once"]
    lgd_response: Annotated[Array, "Response of the odds of loss, over that of defaults"]
    slowing: Annotated[Array, "Fall in the pace at which noncurrent loans leave, over that rise"]
    lgd_scale: Annotated[Array, "Multiple of the usual LGD's odds"]
    lgd_prior: Annotated[Array, "Weight of the usual LGD, as resolved defaults over loans"]
    at_once: Annotated[Array, "Share of a default's loss that is taken in its first quarter"]
    late_loss: Annotated[Array, "Loss on an accruing 90+ dollar, over that on a nonaccrual one"]
    loss_spread: Annotated[Array, "Spread of losses: log level, slope on log size, and shift"]
    default_spread: Annotated[Array, "The same for defaults"]
    earnings: Annotated[
        Array,
        "Earnings, on: today's; assets; usual loss; nonaccrual; foreclosed; added noncurrent",
    ]

    @classmethod
    @cache
    def fitted(cls) -> Parameters:
        values = calibration.BY_TYPE | calibration.SHARED
        return cls(**{one.name: np.array(values[one.name]) for one in fields(cls)})


def by_type(values: dict[str, float], otherwise: float) -> Array:
    """A value for each loan type."""
    return np.array([values.get(name, otherwise) for name in LOAN_TYPES])
