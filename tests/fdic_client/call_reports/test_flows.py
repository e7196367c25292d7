import pytest

from tests.fdic_client.call_reports.reports import NA, book_of, noted, reports, values


def year_to_date(start="2020Q1", **fields):
    return reports(start, without=["DRLNLSQ"], **fields)


def test_year_to_date_is_differenced_within_each_year():
    book = book_of(year_to_date(DRLNLS=[1, 3, 6, 10, 2, 7], CRLNLS=[0, 1, 1, 3, 1, 1]))
    assert values(book.charge_offs) == [1, 2, 3, 4, 2, 5]
    assert values(book.recoveries) == [0, 1, 0, 2, 1, 0]
    assert len(noted(book, "year_to_date")) == 6


def test_a_history_that_starts_in_mid_year_has_no_first_flow():
    book = book_of(year_to_date("2020Q3", DRLNLS=[6, 10, 2]))
    assert values(book.charge_offs) == [None, 4, 2]
    assert noted(book, "gap", "Charge-offs") == ["2020Q3"]


def test_two_quarters_are_never_counted_as_one():
    book = book_of(year_to_date(DRLNLS=[1, 3, 6, 10]).drop(index=1))
    assert values(book.charge_offs) == [1, None, None, 4]


def test_the_fdic_s_quarterly_figure_comes_before_a_difference():
    book = book_of(reports(DRLNLS=[1, 3, 9], DRLNLSQ=[1, NA, 4]))
    assert values(book.charge_offs) == [1, 2, 4]
    assert noted(book, "year_to_date") == ["2020Q2"]


def test_net_stands_in_for_gross_only_where_gross_is_missing():
    book = book_of(reports(DRLNLSQ=[5, NA, 6], NTLNLSQ=[4, 3, 4]))
    assert values(book.charge_offs) == [5, 3, 6]
    assert values(book.recoveries) == [1, None, 2]
    assert noted(book, "net_for_gross") == ["2020Q2"]


def test_gross_is_net_plus_recoveries():
    book = book_of(reports(DRLNLSQ=NA, NTLNLSQ=[4, 3], CRLNLSQ=[1, 2]))
    assert values(book.charge_offs) == [5, 5]
    assert noted(book, "net_for_gross") == []


def test_gross_and_net_year_to_date_are_not_differenced_against_each_other():
    book = book_of(year_to_date(DRLNLS=[NA, 9, 12], NTLNLS=[2, 5, 7]))
    assert values(book.charge_offs) == [2, 3, 3]


def test_a_small_negative_is_zero_and_a_wild_figure_is_missing():
    book = book_of(reports(DRLNLSQ=[2, -2, -3, 1001, 0]))
    assert values(book.charge_offs) == [2, 0, None, None, 0]
    assert noted(book, "negative_flow", "count as zero") == ["2020Q2"]
    assert noted(book, "negative_flow", "missing") == ["2020Q3", "2020Q4"]


def thrift(start="2008Q1", **changes):
    """With arrears of 60 and an allowance of 10, its third quarter's loss cannot be on loans."""
    fields = {"BKCLASS": "SB", "LNATRES": 10, "DRLNLSQ": NA, "NTLNLSQ": [2, 70, 71, 3]}
    return book_of(reports(start, **fields | changes))


def test_a_thrift_s_write_down_of_securities_is_no_loan_loss():
    assert values(thrift().charge_offs) == [2, 70, None, 3]
    assert noted(thrift(), "impossible", "securities") == ["2008Q3"]
    assert noted(thrift(), "gap") == []


@pytest.mark.parametrize(
    "changes",
    [{"BKCLASS": "NM"}, {"start": "2012Q1"}, {"DRLNLSQ": [2, 70, 71, 3]}, {"LNLSGR": 7200}],
    ids=["a bank", "on call reports", "reported gross", "under 1% of loans"],
)
def test_any_other_sudden_loss_stands(changes):
    assert values(thrift(**changes).charge_offs) == [2, 70, 71, 3]


def test_a_table_with_no_flows_gives_none_rather_than_zeros():
    assert book_of(reports(without=["DRLNLSQ"])).charge_offs is None
