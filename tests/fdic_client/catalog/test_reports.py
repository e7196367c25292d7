import pandas as pd
import pytest

from fdic_client.api import BankFind, paging
from fdic_client.call_reports.books import totals_book
from fdic_client.call_reports.groups import GROUPS
from fdic_client.catalog import Catalog
from tests.stand_in.banks import financials, serving_banks


@pytest.fixture
def service(tmp_path):
    with serving_banks(tmp_path / "home") as service:
        yield service


def test_a_file_gives_a_bank_s_rows_or_a_group_s_members(folder):
    catalog = Catalog(folder)
    source = catalog.panels()[0].id
    assert catalog.reports(f"{source}:3")["CERT"].tolist() == [3] * 3
    assert set(catalog.reports(f"{source}:TX")["CERT"]) == {2, 4}
    assert len(catalog.reports(source)) == 15
    assert set(catalog.reports("sim:900001")["CERT"]) == {900001}


def test_the_workbook_and_own_books_have_no_reports(folder):
    catalog = Catalog(folder)
    own = next(entry.id for entry in catalog.featured() if entry.label == "own")
    assert (catalog.reports("qbp"), catalog.reports(own)) == (None, None)


def test_the_service_gives_a_group_s_sums_without_false_zeros(service):
    sums = Catalog().reports("fdic:OR").set_index("REPDTE")
    rows = financials().query("STALP == 'OR'").groupby("REPDTE").sum(min_count=1)
    assert set(sums["CERT"]) == {0}
    assert sums["LNCI"].tolist() == rows["LNCI"].tolist()
    assert sums["P3LNLS"].first_valid_index() == 20010331
    assert {"RBCT1J", "NETINC", "LNAUTO"}.isdisjoint(sums)


@pytest.mark.parametrize("category", ["total", "commercial_industrial"])
def test_those_sums_make_the_group_s_books(service, category):
    catalog = Catalog()
    book = totals_book(catalog.reports("fdic:OR"), category, GROUPS["OR"], source="")
    expected = catalog.open("fdic:OR", category)
    pd.testing.assert_frame_equal(book.stocks, expected.stocks)


def test_more_fields_than_an_address_holds_are_fetched_in_parts(service, monkeypatch):
    whole = BankFind(use_copies=False).reports(1)
    monkeypatch.setattr(paging, "FIELDS_PER_REQUEST", 100)
    pd.testing.assert_frame_equal(Catalog().reports("fdic:1"), whole)
    assert len(service.requests) > 3
