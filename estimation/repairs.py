"""The rules that clean a book, which call reports and users' own books share."""

import pandas as pd

# Growth within one quarter that lending alone rarely explains.
MERGER_LOAN_GROWTH = 0.25
MERGER_ASSET_GROWTH = 0.15
ABRUPT_GROWTH = 0.5
ABRUPT_FALL = -1 / 3

# A quarter's charge-offs average about 0.15% of loans. A negative figure beyond this share of
# loans says nothing about the true one, whereas a smaller one says that it was near zero.
LARGEST_CORRECTION = 0.0025


def abrupt_changes(
    all_loans: pd.Series, assets: pd.Series, loans: pd.Series, follows: pd.Series
) -> dict[str, pd.Series]:
    """Likely mergers and sales, judged on the whole bank where the table shows it."""

    def growth_of(values: pd.Series) -> pd.Series:
        return (values / values.shift().where(follows & (values.shift() > 0))) - 1

    bank_growth = growth_of(all_loans).fillna(growth_of(assets))
    growth = bank_growth.fillna(growth_of(loans))
    bank_jumped = (bank_growth > MERGER_LOAN_GROWTH) & ~(growth_of(assets) < MERGER_ASSET_GROWTH)
    # A young bank grows this fast quarter after quarter; a merger stands out from the last one.
    gathering_pace = ~(growth < 2 * growth.shift().where(follows)) | (
        growth.shift(2).where(follows & follows.shift(fill_value=False)) < MERGER_ASSET_GROWTH
    )
    merger = (bank_jumped | (growth > ABRUPT_GROWTH)) & gathering_pace
    sale = (growth < ABRUPT_FALL) & (loans > 0)
    return {
        "growth": growth,
        "type_growth": growth_of(loans),
        "likely_merger": merger,
        "likely_sale": sale,
        "merger": merger | sale,
    }


def repair_charge_offs(charge_offs: pd.Series, loans: pd.Series) -> dict[str, pd.Series]:
    """Charge-offs with small negatives as zero and implausible values as missing."""
    implausible = (charge_offs < -LARGEST_CORRECTION * loans) | (charge_offs > loans)
    return {
        "charge_offs": charge_offs.clip(lower=0).mask(implausible),
        "negative_flow": (charge_offs < 0) & ~implausible,
        "implausible_flow": implausible,
    }
