import pytest

from dashboard.analysis import Analysis
from dashboard.blocks import Table, Text
from dashboard.views.data import view
from dashboard.views.data.searching import search_advice
from fdic_client.catalog import Catalog
from tests.fdic_client.call_reports.reports import reports
from tests.stand_in.banks import serving_banks

CARDS = {"LNCRCD": 400, "P3CRCD": 8, "P9CRCD": 4, "NACRCD": 0}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ROLLWATCH_DATA", str(tmp_path))
    reports(quarters=6, NAME="Harbor Bank", RBCT1J=150).to_csv(tmp_path / "new.csv")
    return tmp_path


def page(book):
    return list(view(Analysis().changed(book=book)))


def rows(blocks, title):
    tables = (block for block in blocks if isinstance(block, Table) and block.title == title)
    return next((table.frame.to_numpy().tolist() for table in tables), None)


def test_the_page_says_which_source_gave_what_and_where_they_disagree(folder):
    reports(P3LNLS=[30, 35, 50, 30], **CARDS).to_csv(folder / "old.csv")
    blocks, flows = page("bank:7"), "charge-offs and recoveries"
    assert rows(blocks, "Which source gave what") == [
        ["new.csv", "Total loans and leases", f"Balance and arrears; {flows}", "2020Q1 to 2021Q2"],
        ["new.csv", "The whole bank", "Capital", "2020Q1 to 2021Q2"],
        ["old.csv", "Credit cards", "Balance and arrears", "2020Q1 to 2020Q4"],
    ]
    item = "Total loans and leases, 30-89 days past due (P3LNLS)"
    assert rows(blocks, "Where the sources disagree") == [
        [item, 2, "2020Q3", "new.csv", 30, "old.csv", 50]
    ]


def test_sources_that_agree_say_so_and_a_single_source_says_nothing(folder):
    reports(**CARDS).to_csv(folder / "old.csv")
    assert any("No figure" in block.text for block in page("bank:7") if isinstance(block, Text))
    assert rows(page(Catalog(folder).default_book), "Which source gave what") is None


def advice(catalog, text):
    return search_advice(catalog, catalog.search(text))


def test_a_search_says_what_is_missing_and_how_to_get_it(folder):
    for text in ("wells fargo", "alder bay", "pinnacle"):
        assert "No banks' reports are loaded" in advice(Catalog(), text)
        assert "rollwatch --data" in advice(Catalog(), text)
    assert "among those on file" in advice(Catalog(folder), "wells fargo")
    assert advice(Catalog(folder), "harbor") is None
    with serving_banks(folder / "home"):
        assert advice(Catalog(), "wells fargo").startswith("No bank matches. Try fewer words")
