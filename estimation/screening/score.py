"""The score: projected losses over the allowance and capital that must absorb them.

    score = (losses - earnings) / (allowance + tier 1)

The losses are on its own loans (a year's charge-offs and the loss on the loans then noncurrent), on
foreclosed property, on its loan mix (the same again on the performing loans, at the rate that such
loans are costing banks in general), from operations, from a recession, from swings in earnings, and
from a one-off event.

No weight is fitted on failures, though the form was chosen with them in view.
"""

import numpy as np
import pandas as pd

from estimation.stress.strain import TEST_QUARTERS

# The share of a noncurrent loan or a foreclosed property that is lost in the end.
SEVERITY = 0.5
# Capital is taken as no less than this share of assets, so an insolvent bank has a finite score.
LEAST_BUFFER = 0.001
# One ruined bank must not set the loss rate of a whole loan type.
HIGHEST_LOSS_RATE = 0.3
# Each loan type starts from the average rate, with the weight of this many banks.
PRIOR_BANKS = 1.0
# The share of nine quarters' pre-provision earnings that is counted on; and the largest share of
# the losses that they can offset, so that a thin buffer always counts against a bank.
EARNINGS_COUNTED, MOST_OFFSET = 0.6, 0.9
# In $ thousand: one bad loan or mishap, which can ruin a very small bank and no other. Chosen on
# the tuning banks' distress.
ONE_OFF_LOSS = 250

PARTS = ("own_loans", "foreclosed_property", "loan_mix", "operating_losses")
LOSSES = (*PARTS, "recession", "earnings_swing", "one_off_loss")
ALL_PARTS = (*LOSSES, "earnings")
# What a score is a share of. Data with no capital at all can still be ranked, by loss rate.
CAPITAL_BASIS, LOAN_BASIS = "allowance and capital", "loans"
MIX = "mix_"
OTHER_LOANS = "other"


def score_banks(figures: pd.DataFrame, whole_bank: bool = True) -> pd.DataFrame:
    """One quarter's score and ``ALL_PARTS`` for each row of ``bank_figures``; NaN with a problem.

    Only the loans belong to a loan type, so the other parts count only for the ``whole_bank``.
    The Texas ratio is always the whole bank's, and infinite with no buffer left.
    """
    buffer = figures["capital"] + figures["allowance"].fillna(0)
    size = figures["assets"].fillna(figures["all_loans"])
    floored = buffer.clip(lower=LEAST_BUFFER * size).where(lambda amount: amount > 0)
    has_capital = figures["capital"].notna().any()
    base = floored if has_capital else figures["all_loans"].fillna(figures["loans"])
    scored = (figures["problem"] == "") & base.notna()
    foreclosed = figures["foreclosed"].fillna(0).clip(lower=0)
    troubled = figures["all_noncurrent"] + foreclosed

    def reported(name: str) -> pd.Series:
        return figures.reindex(columns=[name])[name].fillna(0)

    loss_rate = figures["projected_charge_off_rate"] + SEVERITY * figures[
        "projected_noncurrent_rate"
    ] * (1 - reported("guaranteed_share"))
    shares = loan_shares(figures[scored])
    by_type = shares * loss_rates_by_type(shares, loss_rate[scored])
    performing = figures["loans"] * (1 - figures["noncurrent_rate"])
    losses = (
        loss_rate * figures["loans"],
        SEVERITY * foreclosed * whole_bank,
        by_type.sum(axis=1) * performing,
        (-figures["operating_income"]).fillna(0).clip(lower=0) * whole_bank,
        reported("recession_loss_rate") * figures["loans"],
        np.sqrt(TEST_QUARTERS) * reported("earnings_sd") * whole_bank,
        reported("one_off_amount") * (whole_bank and has_capital),
    )
    earned = EARNINGS_COUNTED * TEST_QUARTERS * reported("quarterly_earnings") * whole_bank
    amounts = (*losses, 0 - earned.clip(0, MOST_OFFSET * sum(losses)))
    parts = pd.DataFrame(dict(zip(ALL_PARTS, amounts, strict=True))).div(base, axis=0)[scored]
    riskiest = by_type.idxmax(axis=1).astype("str")
    riskiest_share = shares.to_numpy()[np.arange(len(shares)), by_type.to_numpy().argmax(axis=1)]
    return parts.reindex(figures.index).assign(
        score=parts.sum(axis=1, skipna=False),
        score_basis=CAPITAL_BASIS if has_capital else LOAN_BASIS,
        buffer=buffer,
        texas_ratio=(troubled / buffer).mask((buffer <= 0) & troubled.notna(), np.inf),
        riskiest_type=riskiest,
        riskiest_exposure=(figures["loans"] / base)[scored] * riskiest_share,
    )


def loan_shares(figures: pd.DataFrame) -> pd.DataFrame:
    """Each bank's loans by type, adding to one. What is not reported by type is "other"."""
    amounts = figures.filter(like=MIX).dropna(axis=1, how="all").fillna(0).clip(lower=0)
    amounts = amounts.rename(columns=lambda name: name.removeprefix(MIX))
    amounts[OTHER_LOANS] = (figures["loans"] - amounts.sum(axis=1)).clip(lower=0)
    return amounts.div(amounts.sum(axis=1), axis=0)


def loss_rates_by_type(shares: pd.DataFrame, loss_rate: pd.Series) -> pd.Series:
    """What each loan type is costing banks now: their loss rates regressed on their loan mix.

    Non-negative least squares, a bank to a row. It needs arrears for total loans only.
    """
    from scipy.optimize import nnls

    if shares.empty:
        return pd.Series(np.nan, shares.columns)
    capped = loss_rate.clip(upper=HIGHEST_LOSS_RATE).to_numpy()
    prior = np.sqrt(PRIOR_BANKS) * np.eye(shares.shape[1])
    design = np.vstack([shares.to_numpy(), prior])
    target = np.concatenate([capped, prior.sum(axis=1) * capped.mean()])
    return pd.Series(nnls(design, target)[0], shares.columns)
