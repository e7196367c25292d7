import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from estimation import estimate
from estimation.bank.ratios import bank_ratios
from estimation.bank.recent import RecentAccounts
from estimation.caseload import CALM_YEARS_RATE, moves_of, trends_of
from estimation.caseload.surprises import against_forecast
from fdic_client.call_reports.accounts import bank_accounts
from fdic_client.call_reports.books import bank_book
from fdic_client.call_reports.cleaning import clean_panel
from fdic_client.call_reports.fields import standard_table
from tests.fdic_client.system.reports import simulated_reports, steady_bank

QUARTER = pd.Period("2020Q4")
BY_TYPE = {"LNCI": 40_000, "P3CI": 300, "P9CI": 0, "NACI": 300, "LNRECONS": 10_000}
BY_TYPE |= {"P3RECONS": 100, "P9RECONS": 0, "NARECONS": 100}


def moves(ranks=None, since=1, **last):
    """Of a steady bank whose last few quarters have these figures."""
    table = steady_bank(1, 24, NETINCQ=300, **BY_TYPE)
    for name, value in last.items():
        table.loc[table.index[-since:], name] = value
    table = standard_table(table)
    return moves_of(clean_panel(table), bank_accounts(table), QUARTER, ranks)


def kinds(found):
    return list(zip(found["kind"], found["ago"], found["sign"], strict=True))


def test_a_steady_bank_and_a_small_wobble_are_quiet():
    assert moves().empty
    assert moves(NALNLS=1_050, RBCT1J=13_000).empty


def test_a_surprise_names_its_loan_type_once():
    (move,) = moves(NALNLS=3_900, NARECONS=2_600).itertuples()
    assert (move.kind, move.ago, move.sign, move.cause) == ("noncurrent_rate", 1, 1, "construction")
    assert (move.before, move.now, move.amount, move.cause_amount) == (0.01, 0.04, 3_000, 2_500)
    assert move.low < 0.01 < move.high < move.now
    assert move.size == pytest.approx(3_000 / 15_000)


def test_an_older_move_is_against_last_year_and_a_recovery_is_for_the_better():
    assert kinds(moves(since=3, NALNLS=3_900)) == [("noncurrent_rate", 4, 1)]
    assert kinds(moves(NALNLS=0, P9LNLS=0, NACI=0, NARECONS=0)) == [("noncurrent_rate", 1, -1)]


def test_a_new_capital_category_leads():
    found = moves(RBCT1J=6_750)
    assert kinds(found) == [
        ("capital_category", 1, 1),
        ("leverage_ratio", 1, 1),
        ("construction", 1, 1),
    ]
    assert found["now"][1] == 0.045


def test_missing_capital_is_no_move():
    assert moves(RBCT1J=np.nan).empty


def test_a_merger_is_noted_and_not_held_against_a_forecast():
    found = moves(LNLSGR=200_000, ASSET=300_000, RBCT1J=27_000, P3LNLS=4_000, NALNLS=1_900)
    assert kinds(found) == [("jump", 1, 0)]


@pytest.mark.parametrize(
    ("before", "now", "sign"), [(6, 5, 1), (5, 6, -1), (70, 20, 1), (30, 7, 0)]
)
def test_ranks(before, now, sign):
    def ranks(own):
        return pd.Series([own, *(rank for rank in range(1, 101) if rank != own)], range(1, 101))

    assert moves({0: ranks(now), 1: ranks(before)})["sign"].sum() == sign


@pytest.mark.parametrize("ago", [1, 4])
def test_the_band_is_the_one_that_the_overview_drew_at_the_time(ago):
    table, quarter = standard_table(simulated_reports(3, 20020331, 20101231)), pd.Period("2009Q2")
    found = against_forecast(clean_panel(table), quarter, ago)
    for cert in table["CERT"].unique():
        book = bank_book(table, cert, source="test")
        drawn = estimate(book.between(None, quarter - ago)).forecast(8).loc[quarter]
        for rate, rows in found.items():
            expected = [book.rates.at[quarter, rate], *drawn.filter(like=rate)]
            assert rows.loc[cert, ["now", "forecast", "low", "high"]].tolist() == pytest.approx(
                expected, rel=1e-4, abs=1e-9
            )


def test_no_later_report_and_no_other_bank_changes_a_move():
    table, quarter = standard_table(simulated_reports(12, last=20131231)), pd.Period("2012Q2")
    together = moves_of(clean_panel(table), bank_accounts(table), quarter)
    cert = together["cert"].iloc[0]
    known = table[(table["CERT"] == cert) & (table["REPDTE"] <= 20120630)]
    alone = moves_of(clean_panel(known), bank_accounts(known), quarter)
    pd.testing.assert_frame_equal(alone, together[together["cert"] == cert], check_dtype=False)


def test_trends_end_at_the_reviews_ratios():
    accounts = bank_accounts(standard_table(simulated_reports(5)))
    filings = RecentAccounts.of(accounts, pd.Period("2009Q2"))
    for name, trend in trends_of(filings).items():
        np.testing.assert_allclose(trend.iloc[:, -1], bank_ratios(filings)[name])


def test_the_page_states_the_rate_that_was_measured():
    page = Path(__file__).parents[3] / "docs" / "validation" / "flags.md"
    measured = re.search(r"Any move for the worse\*\* \| ([\d.]+)%", page.read_text("utf-8"))
    assert float(measured[1]) / 100 == pytest.approx(CALM_YEARS_RATE, abs=0.015)
