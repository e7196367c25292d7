import numpy as np
import openpyxl
import pandas as pd
import pytest

from estimation.errors import InputError
from fdic_client import read_portfolio
from fdic_client.call_reports.workbook import parse_workbook, read_workbook
from fdic_client.categories import CATEGORIES
from tests.fdic_client.call_reports.reports import left_out, noted, values
from tests.fdic_client.call_reports.workbooks import loan_sheet, save_workbook

FILE = "fdic/qbp-time-series-2025q4.xlsx"


def cards(start="2020Q1", **rows):
    return parse_workbook(loan_sheet({"Credit cards": rows}, start), []).book("credit_card")


def test_a_workbook_is_known_by_its_content_and_read_by_label(tmp_path):
    path = save_workbook(tmp_path / "download.bin")
    assert read_portfolio(path).stocks.iloc[0].tolist() == [940, 30, 10, 20]
    assert values(read_portfolio(path, "Credit card").loans) == [200] * 4
    with pytest.raises(InputError, match="industry totals, not single banks"):
        read_portfolio(path, cert=628)


def test_a_sheet_without_loan_types_is_refused():
    with pytest.raises(InputError, match="as the FDIC publishes it"):
        parse_workbook([["Loan Performance"], ["nothing"]], [])


def test_not_available_is_a_gap():
    book = cards(late=[10, "N/A", 10, 10], gross=[4, 4, "N/A", 4])
    assert values(book.loans) == [1000, None, 1000, 1000]
    assert noted(book, "gap") == ["2020Q2", "2020Q3"]


def test_zeros_before_an_item_was_collected_are_missing_and_later_ones_are_true():
    book = cards("1990Q3", early=[0, 0, 30, 0], gross=[0, 4, 0, 4])
    assert values(book.stocks["past_due_30_89"]) == [None, None, 30, 0]
    assert values(book.charge_offs) == [None, 4, 0, 4]
    assert noted(book, "false_zero") == ["1990Q3", "1990Q4"]


def test_negative_charge_offs_count_as_zero():
    book = cards(gross=[4, -1, 4, 4])
    assert values(book.charge_offs) == [4, 0, 4, 4]
    assert noted(book, "negative_flow") == ["2020Q2"]


@pytest.fixture(scope="module")
def workbook(data):
    return read_workbook(data / FILE)


@pytest.fixture(scope="module")
def published_rates(data):
    """Each block's own rows of rates, in order, read by another library."""
    rows = list(openpyxl.load_workbook(data / FILE, read_only=True)["Loan Performance"].values)
    column = next(row for row in rows if "2025Q4" in row).index("2025Q4")

    def figures(label):
        return [row[column] for row in rows if label in map(str.strip, map(str, row[:3]))]

    return figures("30-89 day past due rate"), figures("Noncurrent rate")


def test_every_loan_type_has_the_rates_that_the_fdic_prints_beside_it(workbook, published_rates):
    assert set(workbook.categories) == set(CATEGORIES)
    printed = np.array(list(zip(*published_rates, strict=True)), dtype=float)
    matched = set()
    for category in set(CATEGORIES) - {"consumer"}:
        rates = workbook.book(category).rates.iloc[-1, :2].to_numpy()
        distance = np.abs(printed - rates).sum(axis=1)
        assert np.nanmin(distance) < 1e-6, category
        matched.add(np.nanargmin(distance))
    assert len(matched) == len(CATEGORIES) - 1


@pytest.mark.parametrize(
    ("whole", "parts"),
    [
        ("construction", "residential_construction other_construction"),
        ("residential", "home_equity closed_end_residential"),
        ("closed_end_residential", "first_lien junior_lien"),
        ("commercial_real_estate", "owner_occupied non_owner_occupied"),
        (
            "real_estate",
            "construction farmland residential multifamily commercial_real_estate "
            "foreign_real_estate",
        ),
    ],
)
def test_loan_types_add_up(workbook, whole, parts):
    def loans(category):
        return workbook.book(category).loans["2025Q4"]

    assert sum(map(loans, parts.split())) == pytest.approx(loans(whole), rel=0.002)


def test_every_loan_type_is_whole_from_its_suggested_start(workbook):
    for category in workbook.categories:
        book = workbook.book(category)
        assert book.between(book.suggested_start).loans.notna().all(), category
    total = workbook.book()
    assert (total.window, str(total.suggested_start)) == ("1984Q1 to 2025Q4", "1991Q1")
    assert total.allowance.notna().all() and total.tier1_capital.notna().all()


def test_known_breaks_are_noted(workbook):
    assert left_out(workbook.book("credit_card")) == ["1991Q1", "2010Q1"]
    assert left_out(workbook.book("consumer")) == ["1991Q1", "2010Q1"]
    assert noted(workbook.book(), "break") == ["1990Q1"]
    assert any("GNMA" in note.text and "57%" in note.text for note in workbook.book().notes)
    assert workbook.book("foreign_banks").charge_offs["2017Q1":].isna().all()


def test_an_earlier_issue_of_the_workbook_gives_the_same_earlier_values(workbook):
    blocks = {key: block[:"2018Q2"] for key, block in workbook.blocks.items()}
    earlier = type(workbook)(blocks, workbook.buffers, None, workbook.rebooked)
    for category in workbook.categories:
        then = earlier.book(category).to_frame()
        pd.testing.assert_frame_equal(then, workbook.book(category).to_frame().head(len(then)))
