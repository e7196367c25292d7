"""The few ratios whose path tells a bank's story, quarter by quarter."""

import numpy as np
import pandas as pd

from estimation.bank.accounts import column
from estimation.bank.recent import QUARTERS_USED, RecentAccounts
from estimation.flow.arrays import ratio
from estimation.periods import QUARTERS_A_YEAR
from estimation.result import Array

TRENDS = ("past_due_rate", "noncurrent_rate", "net_charge_off_rate", "leverage_ratio")
TREND_QUARTERS = QUARTERS_USED - QUARTERS_A_YEAR


def trends_of(filings: RecentAccounts) -> dict[str, pd.DataFrame]:
    """Each of ``TRENDS`` as ``bank_ratios`` defines it: a row per bank, a column per quarter."""

    def either(name: str, other: str) -> Array:
        first = filings.history(name)
        return np.where(np.isnan(first), filings.history(other), first)

    def over_a_year(values: Array) -> Array:
        summed = np.where(is_known, values, 0)
        return sum(np.roll(summed, ago, axis=1) for ago in range(1, QUARTERS_A_YEAR)) + summed

    loans, early, late, lost = (
        filings.history(column("total", item))
        for item in ("loans", "past_due", "noncurrent", "net_charge_offs")
    )
    is_known = np.isfinite(lost + loans)
    parts = (
        (early, loans),
        (late, loans),
        (QUARTERS_A_YEAR * over_a_year(lost), over_a_year(loans)),
        (either("tier1_capital", "equity"), either("leverage_assets", "total_assets")),
    )
    quarters = pd.period_range(end=filings.period, periods=TREND_QUARTERS, name="period")
    return {
        name: pd.DataFrame(
            ratio(*part, np.nan)[:, -len(quarters) :], filings.latest.index, quarters
        )
        for name, part in zip(TRENDS, parts, strict=True)
    }
