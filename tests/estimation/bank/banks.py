"""Banks whose reports are easy to follow."""

import pandas as pd

from estimation.bank import Bank, review
from estimation.stress import scenarios
from fdic_client.call_reports.accounts import bank_accounts
from fdic_client.call_reports.books import bank_book
from fdic_client.call_reports.fields import report_dates, standard_table

LAST = pd.Period("2024Q4")
HISTORY = scenarios.calm_history(LAST)
RECESSION = scenarios.severe_recession(HISTORY)


def reports(quarters=12, **changes):
    """Assets of $1 billion, with loans half in construction and half on homes, and no arrears."""
    periods = pd.period_range(end=LAST, periods=quarters)
    fields = {"ASSET": 1e6, "LNLSGR": 8e5, "LNRECONS": 4e5, "LNRERES": 4e5, "LNATRES": 8e3}
    fields |= {"RBCT1J": 9e4, "RBC": 9.8e4, "RWAJT": 7e5, "AVASSETJ": 1e6}
    so_far = {"NIM": 8e3, "NONII": 1e3, "NONIX": 6e3, "NETINC": 2400, "ITAX": 600, "EQCDIV": 1200}
    fields |= {name: amount * periods.quarter for name, amount in so_far.items()}
    for kind in ("LNLS", "RECONS", "RERES"):
        fields |= {f"{item}{kind}": 0.0 for item in ("P3", "P9", "NA", "DR", "CR")}
    table = pd.DataFrame({"CERT": 1, "REPDTE": report_dates(periods), **fields, **changes})
    return standard_table(table)


def bank(**changes):
    table = reports(**changes)
    return Bank(bank_book(table, 1, source="test"), bank_accounts(table))


def stressed(assumptions=None, **changes):
    return review(bank(**changes), history=HISTORY, scenario=RECESSION, assumptions=assumptions)
