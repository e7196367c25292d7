"""Each bank's own figures as of a quarter: what it reported, and what the flow model projects.

The input is a cleaned panel, a row to a bank and quarter, sorted by both, with the columns of
its accounts beside it. No bank's figures depend
on another's, so a system can be cut into batches at will.
"""

from typing import Any

import numpy as np
import pandas as pd

from estimation.periods import QUARTERS_A_YEAR
from estimation.portfolio import RATES
from estimation.reported import per_period
from estimation.screening.score import MIX, ONE_OFF_LOSS
from estimation.states import CURRENT, MERGED_STATES, NONCURRENT, PAST_DUE_30_89, PAST_DUE_90

_CARRIED = (
    "name",
    "state",
    "assets",
    "loans",
    "all_loans",
    "all_noncurrent",
    "allowance",
    "foreclosed",
    "merger",
)
# The figures that are the bank review's own.
REVIEWED = (
    *("city", "pd_one_year", "nonaccrual_inflow_rate", "lgd", "expected_loss_rate"),
    *("lifetime_loss_rate", "allowance_rate", "guaranteed_noncurrent_rate"),
    *("leverage_ratio", "capital_category", "pre_provision_return"),
)
EARNINGS_QUARTERS = 12


def bank_figures(panel: pd.DataFrame, as_of: pd.Period, category: str = "total") -> pd.DataFrame:
    """A row for each bank that reported for ``as_of``, by certificate, from no later row."""
    age = as_of.ordinal - panel["period"].array.asi8
    latest = panel[age == 0].set_index("cert")
    known = (age >= 0) & panel["cert"].isin(latest.index).to_numpy()
    bank = latest.index.get_indexer(panel["cert"][known])
    length = max(age[known].max(initial=0), QUARTERS_A_YEAR) + 1

    def history(column: str) -> np.ndarray:
        values = np.full((len(latest), length), np.nan)
        values[bank, length - 1 - age[known]] = panel[column].to_numpy(float)[known]
        return values

    stocks = np.stack([history(state) for state in MERGED_STATES], axis=-1)
    charge_offs, left_out = history("charge_offs"), history("left_out") == 1
    loans = stocks.sum(axis=-1)
    loans[~(loans > 0)] = np.nan
    moved = np.isfinite(loans[:, 1:] + loans[:, :-1]) & ~left_out[:, 1:]
    recent_rates = (charge_offs[:, 1:] / loans[:, :-1])[:, -QUARTERS_A_YEAR:]
    recent_income = panel[known & (age < QUARTERS_A_YEAR)].groupby("cert")["operating_income"]

    gross = {}
    if category == "total" and "nonaccrual_additions" in panel:
        additions = per_period(history("nonaccrual_additions"), as_of, QUARTERS_A_YEAR)
        gross = {"additions": additions, "late": history(PAST_DUE_90)}

    figures = latest[[*_CARRIED, *latest.filter(like=MIX)]].assign(
        capital=latest["tier1_capital"].fillna(latest["equity"]),
        capital_is_equity=latest["tier1_capital"].isna() & latest["equity"].notna(),
        past_due_rate=latest[PAST_DUE_30_89] / loans[:, -1],
        noncurrent_rate=latest[NONCURRENT] / loans[:, -1],
        noncurrent_rate_year_ago=stocks[:, -1 - QUARTERS_A_YEAR, -1]
        / loans[:, -1 - QUARTERS_A_YEAR],
        charge_off_rate=np.where(moved[:, -QUARTERS_A_YEAR:], recent_rates, np.nan).sum(axis=1),
        # The middle quarter, so that one write-down of goodwill is not taken for a way of life.
        operating_income=QUARTERS_A_YEAR * recent_income.median().reindex(latest.index),
        transitions=moved.sum(axis=1),
        reports_charge_offs=np.isfinite(charge_offs).any(axis=1),
        **_projections(stocks, charge_offs, left_out, category, gross),
        **_reviewed(panel, as_of, category),
    )
    return figures.assign(problem=_problems(latest, figures))


def _projections(
    stocks: np.ndarray,
    charge_offs: np.ndarray,
    left_out: np.ndarray,
    category: str,
    gross: dict[str, np.ndarray],
) -> dict[str, np.ndarray]:
    from estimation.flow import forecast_many

    forecasts = forecast_many(
        stocks, charge_offs, QUARTERS_A_YEAR, left_out=left_out, category=category, **gross
    )
    rates = dict(zip(RATES, np.moveaxis(forecasts.rates, -1, 0), strict=True))
    return {
        "default_probability": forecasts.default_probability,
        "projected_noncurrent_rate": rates["noncurrent_rate"][:, -1],
        "projected_charge_off_rate": rates["charge_off_rate"].sum(axis=1),
        "converged": forecasts.converged,
    }


def _reviewed(panel: pd.DataFrame, as_of: pd.Period, category: str) -> dict[str, Any]:
    """From the engine of the bank review. A category that is no row there has no PD or LGD, and
    takes the rates of the loan type that holds it, or else the whole bank's."""
    from estimation.bank import Assessment
    from estimation.bank.conditions import stylised_recession
    from estimation.bank.loan_types import LOAN_TYPES, NAMED_TYPES, nearest_type
    from estimation.bank.ratios import bank_ratios
    from estimation.bank.recent import RecentAccounts
    from estimation.flow.arrays import ratio

    filings, kind = RecentAccounts.of(panel, as_of), nearest_type(category)
    banks, by_type = Assessment.of(filings, 1e-3), kind in NAMED_TYPES

    def chosen(values: np.ndarray) -> np.ndarray:
        return values[:, list(LOAN_TYPES).index(kind)] if by_type else values

    record, recession = banks.credit.record, stylised_recession()
    calm, severe = (
        run(banks).losses(by_type).mean for run in (recession.unstressed, recession.stressed)
    )
    noncurrent, exposed = (
        chosen(banks.summed(banks.loans * rate, by_type))
        for rate in (1 - record.performing, record.nonaccrual + record.late - record.guaranteed)
    )
    is_row = 1 if category in ("total", *NAMED_TYPES) else np.nan
    modelled = {name: is_row * chosen(one) for name, one in banks.figures(by_type).items()}
    income = pd.DataFrame(filings.history("pre_provision_income")[:, -EARNINGS_QUARTERS:])
    return {
        **bank_ratios(filings).assign(**modelled)[list(REVIEWED)],
        "guaranteed_share": 1 - ratio(exposed, noncurrent, 1.0),
        "recession_loss_rate": chosen(severe - calm),
        "quarterly_earnings": banks.position.earnings,
        "earnings_sd": income.std(axis=1).to_numpy(),
        "one_off_amount": ONE_OFF_LOSS,
    }


def _problems(latest: pd.DataFrame, figures: pd.DataFrame) -> np.ndarray:
    """Why a bank cannot be scored: the first of these that applies, or an empty string."""
    projected = figures["projected_noncurrent_rate"] + figures["projected_charge_off_rate"]
    problems = {
        "uninsured": ~latest["insured"],
        "inconsistent": latest["impossible"],
        "no_loans": latest["no_loans"],
        "no_balances": latest[CURRENT].isna(),
        "no_projection": ~np.isfinite(projected),
    }
    return np.select(list(problems.values()), list(problems), "")
