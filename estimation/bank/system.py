"""Every bank under one scenario."""

import pandas as pd

from estimation.bank.assessment import Assessment
from estimation.bank.assumptions import Assumptions
from estimation.bank.conditions import Conditions
from estimation.bank.ratios import bank_ratios
from estimation.bank.recent import RecentAccounts

# The figures that a scenario adds to a screen. They are the whole bank's.
STRESSED = (
    *("stress_loss_rate", "stress_loss_rate_low", "stress_loss_rate_high", "baseline_loss_rate"),
    *("fed_loss_rate", "peak_noncurrent_rate", "lowest_leverage_ratio", "stressed_category"),
    *("chance_below_well_capitalised", "capital_shortfall"),
)


def stress_system(
    accounts: pd.DataFrame, conditions: Conditions, assumptions: Assumptions | None = None
) -> pd.DataFrame:
    """A row for each bank that reported for the quarter before the scenario, by certificate: its
    ratios today, and the stressed figures of its own review. Amounts are $ thousand."""
    filings = RecentAccounts.of(accounts, conditions.response.economy.today)
    banks = Assessment.of(filings, 1e-3, assumptions)
    return bank_ratios(filings).assign(
        insured=filings.latest.get("insured", True),
        bank_class=filings.latest.get("bank_class"),
        baseline_loss_rate=conditions.unstressed(banks).losses().mean,
        **conditions.stressed(banks).figures(),
    )
