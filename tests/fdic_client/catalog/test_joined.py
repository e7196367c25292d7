import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.errors import InputError
from fdic_client import store
from fdic_client.call_reports.fields import standard_table
from fdic_client.catalog import Catalog
from fdic_client.catalog.joining import join_reports
from fdic_client.examples import simulated_system
from fdic_client.tables import DataFile
from tests.fdic_client.call_reports.reports import NA, noted, reports, values
from tests.stand_in.banks import financials, serving_banks
from tests.stand_in.server import DOWN

CARDS = {"LNCRCD": 400, "P3CRCD": 8, "P9CRCD": 4, "NACRCD": 0}


def joined(*tables):
    return join_reports(dict(zip("abc", map(standard_table, tables), strict=False)))


@pytest.fixture
def two_files(tmp_path):
    reports(NAME="HARBOR BANK", CITY="SALEM", STALP="OR", **CARDS).to_csv(tmp_path / "types.csv")
    capital = reports("2019Q1", quarters=9, NAME="Harbor Bank", RBCT1J=150, ASSET=1600)
    capital.to_csv(tmp_path / "capital.csv")
    return tmp_path


def test_loan_types_from_one_source_show_with_capital_from_another(two_files):
    catalog = Catalog(two_files)
    (entry,) = catalog.search("harbor bank")
    assert (entry.id, entry.label) == ("bank:7", "Harbor Bank")
    assert entry.detail == "Salem, OR · assets $1.6m · certificate 7 · 2019-2021"
    assert catalog.entry("bank:7").detail == entry.detail
    cards = catalog.open("bank:7", "credit_card")
    assert (values(cards.loans), values(cards.tier1_capital)) == ([400] * 4, [150] * 4)
    assert cards.source == "capital.csv, types.csv"
    assert catalog.reports("bank:7")["LNCRCD"].count() == 4


def test_a_link_to_one_source_shows_that_source_alone(two_files):
    catalog = Catalog(two_files)
    alone = next(f"{entry.id}:7" for entry in catalog.panels() if "types" in entry.label)
    assert catalog.open(alone, "credit_card").tier1_capital is None
    assert (catalog.join(alone), catalog.joined_id(alone)) == (None, "bank:7")
    assert catalog.system_for("bank:7", "credit_card", pd.Period("2020Q4")) == alone[:-2]


def test_a_joined_link_outlives_one_of_its_sources(two_files):
    (two_files / "capital.csv").unlink()
    assert Catalog(two_files).open("bank:7").source == "types.csv"
    for book in ("bank:8", "bank:0", "bank:all", "bank"):
        with pytest.raises(InputError, match=r"No bank with certificate number 8|has no book"):
            Catalog(two_files).open(book)


def test_a_renamed_bank_is_found_under_either_name(two_files):
    reports("2015Q1", NAME="Old Mill Bank").to_csv(two_files / "old.csv")
    (entry,) = Catalog(two_files).search("old mill")
    assert (entry.id, entry.label) == ("bank:7", "Old Mill Bank")
    assert entry.detail.startswith("Later Harbor Bank · Salem")


def test_simulated_banks_and_uploads_are_never_joined(two_files):
    cert = int(simulated_system().panel["CERT"].iloc[0])
    reports(cert=cert, NAME="Real Bank").to_csv(two_files / "real.csv")
    content = reports(EQ=99).to_csv(index=False).encode()
    upload = store.save_upload(DataFile("mine.csv", content), "panel", {})
    catalog = Catalog(two_files)
    assert "EQ" in catalog.reports(upload) and "EQ" not in catalog.reports("bank:7")
    assert catalog.open(f"bank:{cert}").source == "real.csv"
    assert catalog.search("simulated alder bay")[0].id == f"sim:{cert}"
    for book in (upload, f"sim:{cert}"):
        assert catalog.joined_id(book) == book


def test_the_service_comes_first_and_its_absence_is_noted(tmp_path):
    rows = financials().query("CERT == 1").assign(P9LNLS=1, RBCT1J=500)
    (tmp_path / "data").mkdir()
    rows.to_csv(tmp_path / "data/old.csv")
    with serving_banks(tmp_path / "home") as service:
        service.script = [DOWN]
        book = Catalog(tmp_path / "data").open("bank:1")
        assert (book.source, book.stocks["past_due_90"].iloc[-1]) == ("old.csv", 1)
        assert "Nothing is taken from FDIC BankFind" in book.notes[0].text

        catalog = Catalog(tmp_path / "data")
        assert [entry.id for entry in catalog.search("harbor")] == ["bank:1", "fdic:2", "fdic:10"]
        book = catalog.open("bank:1")
        assert (book.stocks["past_due_90"].iloc[-1], book.tier1_capital.iloc[-1]) == (10_800, 500)
        assert noted(book, "merger", "took over") == ["2003Q3"]
        assert set(catalog.join("bank:1").differences["field"]) == {"P9LNLS"}


def test_a_balance_and_its_arrears_come_from_one_source():
    join = joined(reports(LNCRCD=390, P3CRCD=7), reports(quarters=3, **CARDS))
    assert join.table[list(CARDS)].to_numpy()[2].tolist() == [400, 8, 4, 0]
    assert values(join.table[list(CARDS)].iloc[3]) == [390, 7, None, None]
    first = join.differences.iloc[0].tolist()
    assert first == ["LNCRCD", "2020Q1", "b", 400, "a", 390]


def test_arrears_on_all_assets_do_not_fill_in_for_those_on_loans():
    wider = reports(without=["P3LNLS", "P9LNLS", "NALNLS"], P3ASSET=35, P9ASSET=12, NCLNLS=30)
    assert values(joined(reports(quarters=2), wider).table["P3ASSET"]) == [None, None, 35, 35]


@pytest.mark.parametrize("field", ["DRLNLS", "NETINC", "NONII"])
@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ([NA, NA, NA, 90], [10, 20, 30, 40], [10, 20, 30, 40]),
        ([50, 60, 70, NA], [NA, NA, 30, 40], [50, 60, 70, None]),
        ([10, 20, 30, NA], [NA, NA, 30, 40], [10, 20, 30, 40]),
        ([10, 20, NA, NA], [NA, NA, 30, 40], [10, 20, 30, 40]),
        ([50, 60, 70, 80], [10, 20, 30, 40], [50, 60, 70, 80]),
    ],
)
def test_a_year_s_running_totals_are_never_mixed_with_others(field, first, second, expected):
    tables = (reports(without=["DRLNLSQ"], **{field: figures}) for figures in (first, second))
    assert values(joined(*tables).table[field]) == expected


def test_a_source_in_another_unit_is_left_out_with_a_doubt():
    join = joined(reports(), reports(quarters=8, LNLSGR=1_000_000))
    assert len(join.table) == 4
    assert "'LNLSGR' in b is 1,000 times that in a" in join.doubts[0].text


@given(st.lists(st.integers(0, 2), min_size=12, max_size=12))
def test_a_history_dealt_out_by_quarter_joins_into_itself(hands):
    whole = reports(DRLNLS=list(np.arange(12.0) % 4 * 7), EQ=list(np.arange(12.0)), **CARDS)
    join = joined(*(rows for _, rows in whole.groupby(hands)))
    pd.testing.assert_frame_equal(join.table, standard_table(whole), check_like=True)
    assert join.differences.empty


def test_files_of_one_name_are_told_apart_by_their_folders(two_files):
    for folder in ("a", "b"):
        (two_files / folder).mkdir()
        pd.concat([reports(), reports(cert=8)]).to_csv(two_files / folder / "banks.csv")
    labels = list(Catalog(two_files).systems().values())
    assert labels == ["banks.csv (a)", "banks.csv (b)", "Simulated banking system"]


def test_a_real_bank_gains_capital_beside_the_ffiec_s_loan_types(data, tmp_path):
    for file in ("ffiec/ffiec_20191231.zip", "fdic/banks-2001-2023.parquet"):
        (tmp_path / file.rpartition("/")[2]).symlink_to(data / file)
    catalog = Catalog(tmp_path)
    entry = catalog.search("wells fargo bank")[0]
    assert (entry.id, entry.detail[:15]) == ("bank:3511", "Sioux Falls, SD")
    cards = catalog.open(entry.id, "credit_card")
    assert cards.window == "2019Q4 to 2019Q4" and cards.tier1_capital.iloc[0] > 1e8
    assert catalog.open(entry.id).window == "2001Q1 to 2023Q4"
