import pandas as pd
import pytest

from dashboard.analysis import Analysis
from dashboard.blocks import Finding, Subject, Table, Text
from dashboard.views import bank
from dashboard.views.bank.page import reviewed
from dashboard.views.bank.tables import concentration_sentence
from dashboard.views.bank.verdict import trouble_sentence
from estimation.bank import Bank, review
from fdic_client import read_bank
from fdic_client.call_reports.accounts import bank_accounts
from fdic_client.call_reports.books import bank_book
from fdic_client.categories import CALL_REPORT_ITEMS
from tests.dashboard.views.test_stress import drawn, words
from tests.estimation.bank import banks
from tests.stand_in.server import serving


@pytest.mark.parametrize("book", ["sim:900005", "sim:all", "pinnacle"])
def test_a_bank_a_total_and_a_bare_book_each_get_a_verdict(book):
    blocks = drawn(
        Analysis(book=book, category="farmland" if book == "pinnacle" else "total"), bank
    )
    assert all(word in words(blocks, Finding) for word in ("noncurrent", "allowance", "would lose"))
    assert next(b for b in blocks if isinstance(b, Subject)).simulated == (book != "pinnacle")
    assert ("No capital" in words(blocks, Text)) == (book == "pinnacle")


def test_each_row_opens_its_own_book():
    table = next(b for b in drawn(Analysis(book="sim:900005"), bank) if isinstance(b, Table))
    links = dict(zip(table.frame.index, table.links, strict=True))
    assert "category=construction" in links["Construction and land"]
    assert "category=total" in links["All loans"]


def test_the_service_and_a_file_give_one_review(tmp_path):
    reports = banks.reports(NALNLS=8e3, NARECONS=8e3).assign(NAME="First Bank", STALP="OR")
    reports = reports.drop(columns=list(CALL_REPORT_ITEMS), errors="ignore")
    reports.to_csv(tmp_path / "bank.csv", index=False)
    expected = review(read_bank(tmp_path / "bank.csv")).figures
    with serving(reports, home=tmp_path):
        found = reviewed(Analysis(book="fdic:1")).review.figures
    for name in ("pd_one_year", "lifetime_loss_rate", "total_capital_ratio", "return_on_assets"):
        assert pd.notna(found[name]) and found[name] == pytest.approx(expected[name]), name


def test_a_concentration_above_the_guidance_in_size_alone_says_so():
    steady = review(banks.bank(quarters=16, LNRECONS=0, LNRENRES=4e5))
    assert "above 300% of capital, but has grown less" in concentration_sentence(steady)


def test_a_bank_with_no_arrears_is_not_asked_where_they_are():
    totals = banks.reports().filter(regex="^(?!(P3|P9|NA)RE)")
    found = review(Bank(bank_book(totals, 1, source="test"), bank_accounts(totals)))
    assert "noncurrent, and the largest risk is in" in trouble_sentence(found)


def test_guaranteed_arrears_are_set_apart_and_are_no_trouble():
    late = {"P9LNLS": 8e4, "P9RERES": 8e4}
    assert "most trouble is in 1-4 family" in trouble_sentence(review(banks.bank(**late)))
    said = trouble_sentence(review(banks.bank(**late, P9GTYGNM=7.8e4, NAGTYGNM=0)))
    assert "No loan type is in trouble: 10.0% of loans are noncurrent (0.25% without" in said
