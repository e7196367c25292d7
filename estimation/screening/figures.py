"""Each bank's own figures as of a quarter: what it reported, and what the flow model projects.

The input is a cleaned panel, a row to a bank and quarter, sorted by both. No bank's figures depend
on another's, so a system can be cut into batches at will.
"""

import numpy as np
import pandas as pd

from estimation.periods import QUARTERS_A_YEAR
from estimation.portfolio import RATES
from estimation.screening.score import MIX
from estimation.states import CURRENT, MERGED_STATES, NONCURRENT, PAST_DUE_30_89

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
        **_projections(stocks, charge_offs, left_out, category),
    )
    return figures.assign(problem=_problems(latest, figures))


def _projections(
    stocks: np.ndarray, charge_offs: np.ndarray, left_out: np.ndarray, category: str
) -> dict[str, np.ndarray]:
    from estimation.flow import forecast_many

    forecasts = forecast_many(
        stocks, charge_offs, QUARTERS_A_YEAR, left_out=left_out, category=category
    )
    rates = dict(zip(RATES, np.moveaxis(forecasts.rates, -1, 0), strict=True))
    return {
        "default_probability": forecasts.default_probability,
        "projected_noncurrent_rate": rates["noncurrent_rate"][:, -1],
        "projected_charge_off_rate": rates["charge_off_rate"].sum(axis=1),
        "converged": forecasts.converged,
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
