"""The FFIEC's files in all their layouts, against the filings themselves and the UBPR."""

import pandas as pd
import pytest

from benchmarks.validation.ubpr import agreement
from benchmarks.whole_banks import CALL_REPORTS, reports
from fdic_client.call_reports.cleaning import clean_panel
from fdic_client.categories import API_FIELDS, available_categories

pytestmark = pytest.mark.usefixtures("whole_bank")


def test_arrears_exceed_a_balance_only_where_the_bank_filed_that():
    table = reports(CALL_REPORTS)
    categories = available_categories(table)
    assert {"other", "agricultural", "other_consumer"} <= set(categories)
    for category in categories:
        wrong = table[clean_panel(table, category)["impossible"]]
        # A farm balance and its arrears are single items of the filing.
        assert len(wrong) <= (category == "agricultural"), category
        balance, *arrears = API_FIELDS[category].names[:4]
        assert (wrong[arrears].sum(axis=1) > wrong[balance]).all()


def test_every_quarter_has_its_capital():
    known = reports(CALL_REPORTS).groupby("REPDTE")[["RBCT1J", "AVASSETJ"]].agg(pd.Series.count)
    assert known.div(reports(CALL_REPORTS).groupby("REPDTE").size(), axis=0).min(axis=None) == 1


def test_ratios_with_the_ubprs_definition_match_it():
    shares = agreement()
    assert shares[["leverage_ratio", "noncurrent_rate", "allowance_rate"]].min() >= 0.95
