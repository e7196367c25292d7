"""Net loss on today's loans as they run off, which is what a CECL allowance is meant to cover."""

import numpy as np

from estimation.bank.credit import Credit
from estimation.bank.loan_types import LOAN_TYPES
from estimation.bank.recent import RecentAccounts
from estimation.flow.arrays import ratio
from estimation.periods import QUARTERS_A_YEAR
from estimation.result import Array

# The forecast holds for two years, and the economy then reverts in a year to its long-run average.
FORECAST_QUARTERS, REVERSION_QUARTERS = 8, 4
# A bank's reported maturities change its loans' lives by this factor at most.
MOST_LIFE_FACTOR = 1.5
# By then the rates have settled, and the rest of the sum has a closed form.
_QUARTERS = 32
_HAS_MATURITY = np.array(list(LOAN_TYPES)) != "credit_card"


def lives(filings: RecentAccounts, credit: Credit, given: tuple[tuple[str, float], ...]) -> Array:
    """(bank, loan type), in years: the usual lives, with the pace of maturing scaled to the loans
    that the bank reports as due within a year."""
    constants = credit.constants
    usual_due = credit.record.loans @ constants.maturing
    due = filings.today("maturing_within_year")
    scale = np.where(due > 0, ratio(due, usual_due, 1.0), 1)[:, None]
    pace = 1 / constants.life - np.log1p(-constants.maturing) * (scale - 1) * _HAS_MATURITY
    usual_pace = 1 / constants.life
    years = 1 / pace.clip(usual_pace / MOST_LIFE_FACTOR, usual_pace * MOST_LIFE_FACTOR)
    for name, life in given:
        years[:, list(LOAN_TYPES).index(name)] = life
    return years


def loss_on_performing(credit: Credit, years: Array) -> Array:
    """(bank, loan type): the lifetime loss on today's performing loans, as a share of them."""
    reverted = (np.arange(_QUARTERS) + 1 - FORECAST_QUARTERS) / REVERSION_QUARTERS
    strain = reverted.clip(0, 1)[:, None] * credit.constants.long_run_strain
    repaid = -np.expm1(-1 / (QUARTERS_A_YEAR * years))
    remaining, loss = 1 - repaid / 2, np.zeros_like(years)
    for default_rate, lgd in zip(*credit.rates(strain), strict=True):
        loss += remaining * default_rate * lgd
        staying = (1 - repaid) * (1 - default_rate)
        remaining = remaining * staying
    # The last quarter's rates hold from then on.
    return loss + remaining * default_rate * lgd / (1 - staying)


def warm_loss(filings: RecentAccounts, credit: Credit, years: Array) -> Array:
    """(bank, loan type): the average yearly net loss rate on record, times the remaining life."""
    constants = credit.constants
    lost = filings.allotted("net_charge_offs", constants.usual_default * constants.usual_lgd)
    held = np.where(np.isfinite(lost), filings.loans, 0).sum(axis=1)
    return QUARTERS_A_YEAR * ratio(np.nansum(lost, axis=1), held, np.nan).clip(min=0) * years
