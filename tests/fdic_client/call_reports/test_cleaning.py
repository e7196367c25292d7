import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation.errors import InputError
from fdic_client.call_reports.cleaning import clean_panel
from fdic_client.call_reports.notes import FINDINGS
from fdic_client.reading import read_call_reports
from tests.fdic_client.call_reports.reports import (
    NA,
    book_of,
    left_out,
    noted,
    reports,
    table_of,
    values,
)


def test_clean_reports_need_no_note():
    book = book_of(reports(LNATRES=15, RBCT1J=120))
    assert book.stocks.iloc[0].to_dict() == {
        "current": 940,
        "past_due_30_89": 30,
        "past_due_90": 10,
        "nonaccrual": 20,
    }
    assert (book.allowance.iloc[0], book.tier1_capital.iloc[0]) == (15, 120)
    assert (book.notes, book.unit, book.simulated) == ((), "$ thousand", False)


def test_gross_loans_are_rebuilt_from_net_loans():
    book = book_of(reports(LNLSGR=[1000, NA], LNLSNET=985, LNATRES=15))
    assert values(book.loans) == [1000, 1000]
    assert noted(book, "substitute", "Gross loans") == ["2020Q2"]


def test_arrears_on_loans_come_before_arrears_on_assets():
    book = book_of(reports(P3LNLS=[30, NA], P3ASSET=35))
    assert values(book.stocks["past_due_30_89"]) == [30, 35]
    assert noted(book, "substitute", "all assets") == ["2020Q2"]


def test_nonaccrual_is_noncurrent_less_90_days_and_never_negative():
    book = book_of(reports(without=["P9LNLS", "NALNLS"], P9ASSET=[10, 40], NCLNLS=30))
    assert book.stocks[["past_due_90", "nonaccrual"]].to_numpy().tolist() == [[10, 20], [30, 0]]
    assert noted(book, "substitute", "Nonaccrual") == ["2020Q1", "2020Q2"]
    assert noted(book, "impossible") == ["2020Q2"]


def test_a_quarter_with_only_the_noncurrent_total_is_kept_by_merging_states():
    book = book_of(reports(P9LNLS=[NA, 10], NALNLS=[NA, 20], NCLNLS=[25, 30]))
    assert values(book.stocks["noncurrent"]) == [25, 30]
    assert noted(book, "substitute", "one state") == ["2020Q1"]


def test_zero_30_89_days_is_missing_before_2001_and_true_after():
    book = book_of(reports("2000Q3", P3LNLS=[0, 0, 0, 5]))
    assert values(book.stocks["past_due_30_89"]) == [None, None, 0, 5]
    assert noted(book, "false_zero") == ["2000Q3", "2000Q4"]
    assert str(book.suggested_start) == "2001Q1"


def test_zero_capital_is_missing():
    assert values(book_of(reports(RBCT1J=[0, 90])).tier1_capital) == [None, 90]


@pytest.mark.parametrize("fault", [{"P3LNLS": [30, 971, 30]}, {"NALNLS": [20, -1, 20]}])
def test_impossible_balances_are_missing(fault):
    book = book_of(reports(**fault))
    assert values(book.loans) == [1000, None, 1000]
    assert noted(book, "impossible") == ["2020Q2"]


def test_no_transition_crosses_a_missing_report():
    book = book_of(reports(quarters=5).drop(index=2))
    assert book.usable.tolist() == [False, True, False, False, True]
    assert noted(book, "gap", "Balances") == ["2020Q3"]


def test_quarters_without_loans_hold_no_transition():
    held = [0, 1, 0, 1, 1, 0]
    rows = reports(LNLSGR=[1000 * n for n in held], P3LNLS=held, P9LNLS=0, NALNLS=0, DRLNLSQ=0)
    book = book_of(rows)
    assert (book.window, book.usable.tolist()) == ("2020Q2 to 2021Q1", [False, False, False, True])
    assert noted(book, "gap", "No loans") == ["2020Q3"]
    assert any("after 2021Q1" in note.text for note in book.notes)


@pytest.mark.parametrize(
    ("loans", "assets", "expected"),
    [
        ([1000, 1010, 1400, 1410], [2000, 2000, 2600, 2600], ["2020Q3"]),
        ([1000, 1010, 1400, 1410], [2000, 2000, 2050, 2050], []),
        ([1000, 1010, 1600, 1610], [2000, 2000, 2050, 2050], ["2020Q3"]),
        ([1000, 1010, 600, 610], [2000, 2000, 1500, 1500], ["2020Q3"]),
        ([100, 200, 340, 500], [300, 500, 800, 1100], ["2020Q2"]),
    ],
    ids=["merger", "lending out of cash", "bulk purchase", "sale", "a young bank"],
)
def test_abrupt_changes_are_left_out(loans, assets, expected):
    book = book_of(reports(LNLSGR=loans, ASSET=assets))
    assert left_out(book) == noted(book, "merger") == expected


def test_a_recorded_merger_is_left_out_only_if_large():
    mergers = pd.DataFrame(
        {"period": pd.PeriodIndex(["2020Q2", "2020Q4"], freq="Q"), "name": ["Small", "Large"]}
    )
    book = book_of(reports(LNLSGR=[1000, 1050, 1050, 1260]), mergers=mergers)
    assert left_out(book) == noted(book, "merger", "Large; loans grew 20%") == ["2020Q4"]
    assert noted(book, "merger", "Small; loans grew little") == ["2020Q2"]


def test_a_small_merger_is_large_for_the_loan_type_that_it_doubles():
    mergers = pd.DataFrame({"period": [pd.Period("2020Q2")], "name": ["Card Bank"]})
    rows = reports(LNLSGR=[1000, 1050], LNCRCD=[50, 100], P3CRCD=1, P9CRCD=1, NACRCD=0)
    assert left_out(book_of(rows, "credit_card", mergers=mergers)) == ["2020Q2"]
    assert left_out(book_of(rows, mergers=mergers)) == []


@pytest.mark.parametrize(("balance", "expected"), [(170, ["2010Q1"]), (105, [])])
def test_the_card_break_is_left_out_where_it_shows(balance, expected):
    rows = reports("2009Q4", LNCRCD=[100, balance], P3CRCD=1, P9CRCD=1, NACRCD=0)
    book = book_of(rows, "credit_card")
    assert left_out(book) == noted(book, "break") == expected


def test_other_consumer_loans_are_the_remainder_and_break_when_auto_leaves():
    arrears = {"P3CONOTH": 1, "P9CONOTH": 1, "NACONOTH": 0}
    rows = reports("2010Q4", LNCON=300, LNCRCD=100, LNAUTO=[NA, 80, 80], LNCONOTH=5, **arrears)
    book = book_of(rows, "other_consumer")
    assert values(book.loans) == [200, 120, 120]
    assert left_out(book) == noted(book, "break") == ["2011Q1"]


def test_a_small_bank_s_farm_fields_are_used_but_never_added():
    main = {"LNAG": 100, "P3AG": [NA, 7], "P9AG": [NA, 0], "NAAG": [NA, 0]}
    book = book_of(reports(**main, P3AGSM=[4, 7], P9AGSM=0, NAAGSM=0), "agricultural")
    assert values(book.stocks["past_due_30_89"]) == [4, 7]
    assert "2020Q1" in noted(book, "substitute", "without foreign offices")


def test_zeros_are_missing_where_a_small_bank_need_not_report_farm_arrears():
    zeros = dict.fromkeys(("P3AGSM", "P9AGSM", "NAAGSM", "DRAGSMQ"), 0)
    table = reports(LNLSGR=1000, ASSET=[2000, 2000, 400_000], LNAG=[60, 50, 50], **zeros)
    book = book_of(table, "agricultural")
    assert book.stocks["nonaccrual"].isna().tolist() == [False, True, False]
    assert book.charge_offs.isna().tolist() == [False, True, False]
    assert noted(book, "false_zero", "need not report") == ["2020Q2"]


def test_all_other_loans_hold_the_farm_and_state_loans_whose_arrears_they_count():
    arrears = {"P3OTHLN": 0, "P9OTHLN": 0, "NAOTHLN": 91}
    table = reports(LNOTHER=100, LNMUNI=50, LNAG=850, FORM31=[0, 1], **arrears)
    assert values(book_of(table, "other").loans) == [1000, 150]


def test_half_yearly_additions_to_nonaccrual_do_not_count_a_quarter_twice():
    table = reports(C410=[10, 25, 0, 40]).assign(REPDTE=[20180331, 20180630, 20180930, 20181231])
    additions = book_of(table).reported["nonaccrual_additions"]
    assert additions.fillna(-1).tolist() == [10, 15, -1, 40]


def test_a_foreign_branch_is_pointed_out():
    assert "foreign bank's branch" in book_of(reports(BKCLASS="OI")).notes[0].text


def test_a_loan_type_that_is_absent_is_refused_with_those_present():
    with pytest.raises(InputError, match=r"no figures for the loan type 'auto'.*from: total"):
        book_of(reports(), "auto")


def test_one_bank_s_rows_are_not_another_s_past():
    first = reports("2020Q1", DRLNLS=[1, 2], without=["DRLNLSQ"])
    second = reports("2020Q3", cert=8, LNLSGR=5000, DRLNLS=[9, 12], without=["DRLNLSQ"])
    panel = clean_panel(table_of(first, second))
    assert values(panel["charge_offs"]) == [1, 1, None, 3]
    assert not panel["left_out"].any()


def test_every_finding_in_a_panel_has_its_note():
    flags = set(clean_panel(table_of(reports())).select_dtypes(bool))
    assert flags - set(FINDINGS) == {"insured", "follows", "merger", "left_out"}


@settings(max_examples=20)
@given(st.integers(0, 2**32 - 1), st.integers(2, 11))
def test_later_reports_never_change_a_book_s_earlier_values(seed, kept):
    rng = np.random.default_rng(seed)

    def messy(low, high):
        return np.where(rng.random(12) < 0.15, NA, rng.integers(low, high, 12)).tolist()

    fields = {name: messy(-2, 60) for name in ("P3LNLS", "P9LNLS", "NALNLS", "NCLNLS", "DRLNLS")}
    rows = reports("2005Q2", LNLSGR=messy(500, 1500), NTLNLS=messy(0, 9), DRLNLSQ=NA, **fields)
    rows.loc[0, ["LNLSGR", "P3LNLS", "P9LNLS", "NALNLS", "DRLNLSQ"]] = [1000, 30, 10, 20, 2]
    early = book_of(rows.head(kept))
    later = book_of(rows).between(None, early.periods[-1])
    assert later.usable.tolist() == early.usable.tolist()
    pd.testing.assert_frame_equal(later.rates, early.rates)
    pd.testing.assert_series_equal(later.charge_offs, early.charge_offs)


def test_the_real_panel_cleans_alike_with_and_without_its_later_years(data):
    table = read_call_reports(data / "fdic/banks-2001-2023.parquet")
    known = table["REPDTE"] <= 20110930
    whole = clean_panel(table)
    pd.testing.assert_frame_equal(whole[known], clean_panel(table[known]))
    assert not (whole[["current", "nonaccrual", "charge_offs"]] < 0).any(axis=None)
