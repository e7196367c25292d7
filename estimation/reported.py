"""What a lender may report beside its balances, under the names of the plain layout."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# Amounts within a period, or within the several periods since the figure before.
GROSS_FLOWS = {
    "nonaccrual_additions": "Additions to nonaccrual",
    "nonaccrual_cured": "Nonaccrual loans returned to accrual",
    "nonaccrual_repaid": "Nonaccrual loans repaid",
    "nonaccrual_charged_off": "Nonaccrual loans charged off",
    "nonaccrual_sold": "Nonaccrual loans sold",
    "nonaccrual_foreclosed": "Nonaccrual loans foreclosed",
    "nonaccrual_other": "Other changes in nonaccrual loans",
    "accruing_repaid": "Accruing loans repaid",
}
# Parts of the balances, which are no states of their own.
MEMO_BALANCES = {
    "nonaccrual_opening": "Nonaccrual loans at the period's start",
    "guaranteed_past_due": "Guaranteed part of past-due loans",
    "guaranteed_noncurrent": "Guaranteed part of noncurrent loans",
    "maturing_within_year": "Loans maturing within a year",
}
# The whole lender's, within a period.
INCOME = {
    "pre_provision_income": "Income before provisions and tax",
    "net_income": "Net income",
    "dividends": "Dividends",
}
# The whole lender's, at a period's end.
BALANCE_SHEET = {
    "total_assets": "Total assets",
    "risk_weighted_assets": "Risk-weighted assets",
    "total_capital": "Total capital",
}
REPORTED = GROSS_FLOWS | MEMO_BALANCES | INCOME | BALANCE_SHEET


def per_period(flows: NDArray[np.float64], last: pd.Period, year: int) -> NDArray[np.float64]:
    """Gross flows (..., period), ending at ``last``, with each figure shared among its periods.

    A figure covers the periods since the one before if that spacing is regular: it is repeated,
    or it is a calendar's quarter, half or year. Otherwise the periods between are missing.
    """
    length, known = flows.shape[-1], np.isfinite(flows)
    place = np.arange(length)
    far = 2 * length + year
    latest = np.maximum.accumulate(np.where(known, place, -far), axis=-1)
    coming = np.minimum.accumulate(np.where(known, place, far)[..., ::-1], axis=-1)[..., ::-1]
    edge = np.full((*flows.shape[:-1], 1), far)
    previous = np.concatenate([-edge, latest[..., :-1]], axis=-1)
    since = place - previous
    until = np.concatenate([coming[..., 1:], edge], axis=-1) - place
    before = np.take_along_axis(since, previous.clip(min=0), axis=-1)
    span = np.where(previous < 0, until, since)
    on_calendar = (last.ordinal + 2 - length + place) % span == 0
    is_regular = (span == until) | (span == before) | (on_calendar & (until > 1))
    span = np.where(is_regular & (year % span == 0), span, 1)
    source = coming.clip(max=length - 1)
    shared, covers = (np.take_along_axis(a, source, axis=-1) for a in (flows / span, span))
    return np.where(coming - place < covers, shared, np.nan)
