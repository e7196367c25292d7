"""Observed roll rates by loan type, and the month-by-month chain that is calibrated to them.

Source: Federal Reserve Bank of New York, Quarterly Report on Household Debt and Credit, 2026Q1
data workbook (Consumer Credit Panel/Equifax), pages 12 to 16. Each figure is a mean over
2003Q1-2026Q1.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from estimation.result import Array

SOURCE = "New York Fed Consumer Credit Panel/Equifax, 2003-2026"

# Observed: the shares of mortgages 30-60 days late that are current, and that are 90+ days late, a
# quarter later (page 16).
QUARTERLY_CURE, QUARTERLY_ROLL = 0.376, 0.191
# Assumed: monthly data show this many times the cures that quarterly rates imply, since a loan
# that cures and falls behind again within a quarter looks as if it had never moved.
_RELAPSE = 1.7
# Assumed: the power of a loan type's odds of rolling, over mortgages', that tilts its early rates.
_TYPE_TILT = 0.25


@dataclass(frozen=True)
class LoanType:
    """Yearly shares of balances.

    Observed: ``newly_late`` (page 13), ``newly_noncurrent`` (page 14) and the ``noncurrent`` stock
    (page 12). Assumed: ``repaid``, and ``months_to_charge_off`` from 90 days late, for the types
    that banks write off at a set age while credit bureaus go on listing them.
    """

    label: str
    newly_late: float
    newly_noncurrent: float
    noncurrent: float
    repaid: float
    months_to_charge_off: float | None = None
    observed: bool = True

    @property
    def odds_of_rolling(self) -> float:
        return self.newly_noncurrent / (self.newly_late - self.newly_noncurrent)


# Residential loans. The first three are observed, and the rest assumed.
MORTGAGES = LoanType("mortgages", 0.0514, 0.0233, 0.0258, repaid=0.15)
# Home equity lines. The first three are observed, and the rest assumed.
_HOME_EQUITY = LoanType("home equity lines", 0.0301, 0.0138, 0.0185, repaid=0.2)
# Auto loans. The first three are observed, and the rest assumed.
_AUTO = LoanType("auto loans", 0.0753, 0.0222, 0.0383, repaid=0.4, months_to_charge_off=2)
# Credit cards. The first three are observed, and the rest assumed.
_CARDS = LoanType("credit cards", 0.0797, 0.0589, 0.0957, repaid=0.5, months_to_charge_off=3)
# Other consumer loans. The first three are observed, and the rest assumed.
_CONSUMER = LoanType("other consumer loans", 0.0775, 0.0473, 0.079, 0.4, months_to_charge_off=2)
# All household debt, for every other type. The first three are observed, and the rest assumed.
_HOUSEHOLD = LoanType("all household debt", 0.0577, 0.0298, 0.0375, 0.25, observed=False)

_BY_CATEGORY = {
    "residential": MORTGAGES,
    "home_equity": _HOME_EQUITY,
    "auto": _AUTO,
    "credit_card": _CARDS,
    "other_consumer": _CONSUMER,
}


def loan_type(category: str) -> LoanType:
    """A category's own observed rates; household debt stands in for those that have none."""
    return _BY_CATEGORY.get(category, _HOUSEHOLD)


def monthly_chain(kind: LoanType, rungs: int, first_late: int, seen_monthly: bool) -> Array:
    """Moves among 0, 1, ... ``rungs - 1`` months late, then charged off and repaid.

    Early cures and rolls are those that give the observed quarterly rates for mortgages, tilted by
    the type's own odds of reaching 90 days. Late loans leave at their inflow over their stock.
    """
    cure, roll = _mortgage_cure_and_roll()
    tilt = (kind.odds_of_rolling / MORTGAGES.odds_of_rolling) ** _TYPE_TILT
    cure, roll = cure / tilt, roll * tilt
    if not seen_monthly:
        return _chain(kind, rungs, first_late, cure, roll)
    turnover = (_RELAPSE * cure + roll) / (cure + roll)
    relapsing = replace(kind, newly_late=kind.newly_late * turnover)
    return _chain(relapsing, rungs, first_late, _RELAPSE * cure, roll)


def steady_shares(chain: Array) -> Array:
    """The shares at which a book settles when new, current loans replace those that leave."""
    staying = chain[:-2, :-2]
    stock = np.linalg.solve(np.eye(len(staying)) - staying.T, np.eye(len(staying))[0])
    return stock / stock.sum()


@cache
def _mortgage_cure_and_roll() -> tuple[float, float]:
    cure, roll = 0.2, 0.1
    for _ in range(40):
        chain = _chain(MORTGAGES, 4, 3, cure, roll)
        early = steady_shares(chain)[1:3]
        quarter_later = early @ np.linalg.matrix_power(chain, 3)[1:3] / early.sum()
        cure *= QUARTERLY_CURE / quarter_later[0]
        roll *= QUARTERLY_ROLL / quarter_later[3]
    return cure, roll


def _chain(kind: LoanType, rungs: int, first_late: int, cure: float, roll: float) -> Array:
    charged_off, repaid = rungs, rungs + 1
    chain = np.zeros((rungs + 2, rungs + 2))
    chain[0, 1] = kind.newly_late / 12
    chain[0, repaid] = kind.repaid / 12
    leaving = kind.newly_noncurrent / kind.noncurrent / 12
    for rung in range(1, rungs):
        chain[rung, repaid] = 0.01
        if rung == 1:
            chain[rung, [0, 2]] = cure, roll
        elif rung < first_late:
            # Assumed: a second missed payment doubles the roll, and half of cures are partial.
            chain[rung, [0, rung - 1, rung + 1]] = cure / 2, cure / 2, 2 * roll
        else:
            # Assumed: where no age is set, half of those that leave are charged off.
            months = kind.months_to_charge_off
            chain[rung, [0, rung - 1]] = leaving * 0.3, leaving * 0.1
            chain[rung, charged_off] = 1 / months if months else leaving / 2
            if rung + 1 < rungs:
                chain[rung, rung + 1] = 0.6 * (1 - chain[rung].sum())
    return chain + np.diag(1 - chain.sum(axis=1))
