"""Adding cleaned banks into one history, without counting what is missing as zero."""

import numpy as np
import pandas as pd

from estimation.states import CALL_REPORT_STATES, CURRENT, NONCURRENT
from fdic_client.call_reports.memoranda import MEMORANDA

# The least share of the group's loans that the banks reporting an item must hold.
STOCK_COVERAGE = 0.9
FLOW_COVERAGE = 0.5
# A finding is noted on the sum when it touches banks with this share of the loans.
MATERIAL = 0.01
MEMBERSHIP_JUMP = 1.2

_INHERITED = (
    "loans_rebuilt",
    "asset_arrears",
    "nonaccrual_derived",
    "small_bank_fields",
    "false_zero",
    "differenced",
    "net_for_gross",
    "negative_flow",
)


def sum_banks(panel: pd.DataFrame) -> pd.DataFrame:
    """Totals by period over the rows of a cleaned panel, with the findings that matter to them.

    Stocks are summed over the banks whose balances are complete. A bank without a usable flow is
    given the others' rate, since leaving it at zero would understate the group's losses.
    """
    position, periods = pd.factorize(panel["period"], sort=True)
    complete = panel[CURRENT].notna()

    def total(values: pd.Series, rows: pd.Series) -> pd.Series:
        weights = values.where(rows & values.notna(), 0.0)
        return pd.Series(np.bincount(position, weights, len(periods)), periods.rename("period"))

    reported = total(panel["loans"], panel["loans"].notna())
    loans = total(panel["loans"], complete)
    enough = loans >= STOCK_COVERAGE * reported

    def share(rows: pd.Series) -> pd.Series:
        return total(panel["loans"], complete & rows) / loans

    history = pd.DataFrame({"loans": loans.where(enough, reported)})
    history["all_loans"] = total(panel["all_loans"], panel["all_loans"].notna())
    for state in (*CALL_REPORT_STATES, NONCURRENT):
        whole = share(panel[state].isna()) == 0
        history[state] = total(panel[state], complete).where(enough & whole)
    for name in ("allowance", "tier1_capital", *panel.columns.intersection(MEMORANDA)):
        covered = share(panel[name].notna()) >= STOCK_COVERAGE
        history[name] = total(panel[name], complete).where(covered)

    # After a merger, a year-to-date figure may take in the whole year of the bank bought.
    trusted = ~(panel["likely_merger"] & panel["differenced"])
    for name in ("recoveries", "charge_offs"):
        coverage = share(trusted & panel[name].notna())
        scaled = total(panel[name], complete & trusted) / coverage
        history[name] = scaled.where(coverage >= FLOW_COVERAGE)
    history["flow_scaled"] = coverage.between(FLOW_COVERAGE, 1 - MATERIAL)

    for name in panel.columns.intersection(_INHERITED):
        history[name] = total(panel["loans"], panel[name]) > MATERIAL * reported
    history["banks_dropped"] = enough & (loans < reported)
    return history


def membership_changes(history: pd.DataFrame) -> pd.Series:
    """Periods in which a group's loans moved too far for the same banks to be behind them."""
    size = history["all_loans"].where(history["all_loans"] > 0, history["loans"])
    ratio = size / size.shift()
    return (ratio > MEMBERSHIP_JUMP) | (ratio < 1 / MEMBERSHIP_JUMP)
