"""What is usual for each loan type: moments of the tuning banks' call reports."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear

from benchmarks.samples import TUNING
from benchmarks.whole_banks import CALL_REPORTS, accounts
from estimation.bank.loan_types import CONSUMER_TYPES, LOAN_TYPES
from estimation.bank.parameters import Parameters, by_type
from estimation.bank.recent import RecentAccounts
from estimation.flow.arrays import ratio
from estimation.result import Array

# The six years to this quarter were calm, and in most of them additions were reported quarterly.
CALM_TO, QUARTERLY_TO = pd.Period("2019Q4"), pd.Period("2018Q1")
# In $ thousand. Smaller banks often leave additions at zero while their nonaccrual loans rise.
LEAST_LOANS = 50_000
WORKOUT_GROUPS = {
    "business": (
        *("construction", "commercial_real_estate", "multifamily"),
        *("commercial_industrial", "other"),
    ),
    "farm": ("farmland", "agricultural"),
    "household": ("residential", *CONSUMER_TYPES),
}
# Assumed, as banks report neither. Cards are charged off at 180 days, and other consumer loans at
# 120, mostly while still accruing.
VIA_NONACCRUAL = by_type({"credit_card": 0.1, "auto": 0.3, "other_consumer": 0.3}, 0.8)
LATE_TURNOVER = by_type({"credit_card": 0.3, "auto": 0.5, "other_consumer": 0.5}, 0.4)
# Assumed: the share of loans that amortise or prepay in a year, beside those that mature.
PAID_EARLY = by_type({"construction": 0.15, "auto": 0.45, "other_consumer": 0.25}, 0.15)
# Assumed: a card balance has no maturity, and lasts this many years. Undrawn lines are left out.
CARD_LIFE = 1.75

_EVEN = np.ones(len(LOAN_TYPES))


def workout_rates() -> pd.DataFrame:
    """A row per tuning bank: the nonaccrual loans of each of ``WORKOUT_GROUPS`` summed over its
    quarters, and the amount that ``left`` nonaccrual without a charge-off. All are over loans."""
    filings = RecentAccounts.of(accounts(CALL_REPORTS, TUNING), QUARTERLY_TO)
    nonaccrual = filings.allotted("noncurrent", _EVEN) - filings.allotted("late", _EVEN)
    charged = filings.allotted("net_charge_offs", _EVEN).clip(min=0) @ VIA_NONACCRUAL
    left = (filings.additions - charged)[:, 1:] - np.diff(nonaccrual.sum(axis=-1))
    loans = filings.loans.sum(axis=-1)[:, :-1]
    seen = filings.follows[:, 1:] & np.isfinite(left) & (loans > LEAST_LOANS)
    members = {name: np.isin(list(LOAN_TYPES), types) for name, types in WORKOUT_GROUPS.items()}
    amounts = {name: nonaccrual[:, :-1] @ member for name, member in members.items()}
    amounts |= {"left": left, "charged_off": charged[:, 1:]}
    sums = {name: np.where(seen, one / loans, 0).sum(axis=1) for name, one in amounts.items()}
    return pd.DataFrame(sums)[seen.sum(axis=1) >= 8]


def workout_by_group() -> dict[str, float]:
    """The share of nonaccrual loans that leave each quarter without a charge-off."""
    banks = workout_rates()
    held = banks[list(WORKOUT_GROUPS)]
    weights = 1 / np.sqrt(held.sum(axis=1) + 0.02)
    fit = lsq_linear(held.mul(weights, axis=0), banks["left"] * weights, (0, 1))
    return dict(zip(WORKOUT_GROUPS, fit.x, strict=True))


def usual_rates() -> Parameters:
    """The constants that are moments. The others are NaN."""
    by_group = workout_by_group()
    workout = by_type({t: by_group[g] for g, types in WORKOUT_GROUPS.items() for t in types}, 0)
    filings = RecentAccounts.of(accounts(CALL_REPORTS, TUNING), CALM_TO)
    noncurrent = filings.allotted("noncurrent", _EVEN)
    gnma, guaranteed = filings.guaranteed("noncurrent", noncurrent)
    total = filings.loans.sum(axis=-1, keepdims=True)
    # Each bank counts once, save that a giant's cards count for more than a small bank's few.
    weights = np.where(total > LEAST_LOANS, 1 / np.sqrt(total), 0)

    def mean(amounts: Array) -> Array:
        sums = np.nansum(amounts * weights, axis=(0, 1))
        sums[-1] = sums.sum()
        return sums

    loans = mean(filings.loans)
    late = mean((filings.allotted("late", _EVEN) - gnma).clip(min=0))
    stock, lost = mean(noncurrent - gnma), filings.allotted("net_charge_offs", _EVEN)
    charged = mean(lost.clip(min=0))
    workout[-1] = np.average(workout[:-1], weights=(stock - late)[:-1])
    via = np.append(VIA_NONACCRUAL[:-1], np.average(VIA_NONACCRUAL[:-1], weights=charged[:-1]))
    added = workout * (stock - late) + via * charged
    defaults = added + LATE_TURNOVER * late + (1 - via) * charged
    maturing = _maturing(filings)
    life = 1 / (PAID_EARLY - np.log1p(-maturing))
    life[list(LOAN_TYPES).index("credit_card")] = CARD_LIFE
    life[-1], maturing[-1] = (np.average(one[:-1], weights=loans[:-1]) for one in (life, maturing))
    unknown = Parameters(**{one.name: np.array(np.nan) for one in fields(Parameters)})
    return replace(
        unknown,
        usual_default=defaults / loans,
        # Recoveries from the crisis offset these years' losses, so only net losses are counted.
        usual_lgd=charged / defaults / (1 - mean(guaranteed) / stock),
        roll=defaults / mean(filings.allotted("past_due", _EVEN)),
        workout=workout,
        exit=np.minimum(defaults / stock, 0.9),
        via_nonaccrual=via,
        late_turnover=LATE_TURNOVER,
        usual_nonaccrual_share=added / defaults,
        life=life,
        maturing=maturing,
    )


def _maturing(filings: RecentAccounts) -> Array:
    """The share of each type that matures within a year, from banks' totals and their mix."""
    loans = filings.loans[:, -1]
    shares = ratio(loans, loans.sum(axis=-1, keepdims=True))
    maturing = ratio(filings.today("maturing_within_year"), loans.sum(axis=-1), np.nan)
    known = np.isfinite(maturing)
    return np.append(lsq_linear(shares[known, :-1], maturing[known], (0.01, 0.9)).x, 0)
