"""The review in three sentences, which the page, the stress test and the command share."""

import numpy as np
import pandas as pd

from dashboard import formats
from dashboard.formats import rate, two_places, whole_percent
from estimation.bank import Review
from estimation.bank.loan_types import CONSUMER_TYPES, LOAN_TYPES, UNDIVIDED
from estimation.bank.rules import CATEGORIES

# A loan type is in trouble if its unguaranteed noncurrent loans pass both: this share of the type,
# and this share of capital. Consumer loans are priced for more arrears than others.
TROUBLE_RATE, TROUBLE_OF_CAPITAL = 0.01, 0.02
CONSUMER_TROUBLE_RATE = 0.02
_COVER = {
    "short": "falls short of even the low end of",
    "thin": "is below, but within the range of,",
    "covers": "covers",
    "ample": "covers even the high end of",
}


def verdict(review: Review, scenario: str = "") -> list[str]:
    """Where the trouble is, whether the allowance covers it, and whether capital survives."""
    return [
        trouble_sentence(review),
        allowance_sentence(review),
        capital_sentence(review, scenario),
    ]


def has_capital(review: Review) -> bool:
    return pd.notna(review.figures["capital_category"])


def in_words(loan_type: str) -> str:
    label = LOAN_TYPES[loan_type]
    return label[0].lower() + label[1:]


def worst_loan_type(review: Review) -> str | None:
    """The one with the most unguaranteed noncurrent loans, of those in trouble."""
    types = review.loan_types.drop(index=UNDIVIDED, errors="ignore").dropna(
        subset="noncurrent_rate"
    )
    exposed = types["noncurrent_rate"] - types["guaranteed_noncurrent_rate"].fillna(0)
    weight = exposed * types["share_of_capital"].fillna(10 * types["share_of_loans"])
    least = np.where(types.index.isin(CONSUMER_TYPES), CONSUMER_TROUBLE_RATE, TROUBLE_RATE)
    troubled = weight[(exposed >= least) & (weight >= TROUBLE_OF_CAPITAL)]
    return troubled.idxmax() if len(troubled) else None


def trouble_sentence(review: Review) -> str:
    bank, types = review.figures, review.loan_types
    overall = _noncurrent(bank)
    unplaced = "; the source does not say in which loan types" * bool(bank["noncurrent_rate"])
    if UNDIVIDED in types.index:
        return f"{overall}{unplaced}."
    if not review.reports_arrears_by_type:
        riskiest = types.get("stress_loss", types["lifetime_loss"]).idxmax()
        return (
            f"{overall}{unplaced}, {'but' if unplaced else 'and'} the largest risk is in "
            f"{in_words(riskiest)} ({_size(types.loc[riskiest])})."
        )
    if (worst := worst_loan_type(review)) is None:
        costliest = types["expected_loss"].idxmax()
        return (
            f"No loan type is in trouble: {overall}, and the largest expected loss is in "
            f"{in_words(costliest)}."
        )
    row = types.loc[worst]
    return (
        f"The most trouble is in {in_words(worst)} ({_size(row)}), where "
        + _noncurrent(row)
        + f"; across the bank, {rate(bank['noncurrent_rate'])} are" * (len(types) > 1)
        + "."
    )


def allowance_sentence(review: Review) -> str:
    bank = review.figures
    ends = formats.span(bank["lifetime_loss_rate_low"], bank["lifetime_loss_rate_high"], two_places)
    loss = f"the expected lifetime loss of {two_places(bank['lifetime_loss_rate'])} (range {ends})"
    if bank["allowance_cover"] is None:
        return f"No allowance is reported to set against {loss}."
    basis = ""
    if bank["allowance_cover"] in ("short", "thin") and not bank["under_cecl"]:
        verb = "may have been" if bank["under_cecl"] is None else "was"
        basis = f", though it {verb} set before CECL, for incurred losses alone"
    return (
        f"The allowance, {two_places(bank['allowance_rate'])} of loans, "
        f"{_COVER[bank['allowance_cover']]} {loss}{basis}."
    )


def capital_sentence(review: Review, scenario: str) -> str:
    bank = review.figures
    if review.conditions is None:
        if not has_capital(review):
            return "The source gives no capital ratio."
        return (
            f"It is {bank['capital_category'].lower()}, with a leverage ratio of "
            f"{two_places(bank['leverage_ratio'])}; no scenario was run."
        )
    loss = f"Under '{scenario}' it would lose {rate(bank['stress_loss_rate'])} of its loans"
    if not has_capital(review):
        return f"{loss}; the source gives no capital ratio to set against that."
    today, lowest, bad = (
        bank[name] for name in ("capital_category", "stressed_category", "bad_case_category")
    )
    outcome = f"stay {lowest.lower()}" if lowest == today else f"become {lowest.lower()}"
    if CATEGORIES[0] != today != lowest:
        outcome = f"go from {today.lower()} to {lowest.lower()}"
    if lowest == today != CATEGORIES[0]:
        outcome = f"remain {lowest.lower()}, as it is now"
    now, low = (two_places(bank[name]) for name in ("leverage_ratio", "lowest_leverage_ratio"))
    path = f"falling from {now} to {low}" if low != now else f"never below today's {now}"
    if bank["lowest_leverage_ratio"] <= 0 < bank["leverage_ratio"]:
        path = f"of {now} wiped out"
    path = f", its leverage ratio {path}" * pd.notna(bank["leverage_ratio"])
    worse = f"; in a bad case it would be {bad.lower()}" * (bad != lowest)
    return f"{loss} and {outcome}{path}{worse}."


def _size(row: pd.Series) -> str:
    if pd.isna(row["share_of_capital"]):
        return f"{whole_percent(row['share_of_loans'])} of loans"
    return f"{whole_percent(row['share_of_capital'])} of capital"


def _noncurrent(figures: pd.Series | dict[str, float]) -> str:
    whole, covered = figures["noncurrent_rate"], figures["guaranteed_noncurrent_rate"]
    apart = ""
    if covered > 0.1 * whole > 0:
        apart = f" ({rate(whole - covered)} without those under a US guarantee)"
    return f"{rate(whole)} of loans are noncurrent{apart}{_trend(figures)}"


def _trend(figures: pd.Series | dict[str, float]) -> str:
    now, before = figures["noncurrent_rate"], figures["noncurrent_rate_year_ago"]
    if pd.isna(before) or abs(now - before) <= max(0.1 * before, 0.0005):
        return ""
    return f", {'up' if now > before else 'down'} from {rate(before)} a year ago"
