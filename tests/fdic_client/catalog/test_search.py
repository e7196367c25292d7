import pandas as pd
import pytest

from estimation.errors import InputError, SourceError
from fdic_client.catalog import Catalog
from tests.fdic_client.call_reports.reports import reports


def found(catalog, text, **options):
    return [entry.id.partition(":")[2] or entry.id for entry in catalog.search(text, **options)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("harbor", ["4", "2", "1", "3"]),
        ("HARBOR BANK", ["1", "3", "2"]),
        ("old mill", ["1"]),
        ("safeharbor", ["4"]),
        ("Safe Harbor Trust, National Association", ["4"]),
        ("#3", ["3"]),
        ("harbor NE", ["3"]),
        ("harbor, Oregon", ["1"]),
        ("bank of texas", ["2"]),
        ("Texas", ["TX", "2", "4"]),
        ("banks in texas", ["TX"]),
        ("or", ["OR", "1"]),
        ("savings banks", []),
        ("under $100 million", ["under100m"]),
        ("pinnacle", ["pinnacle"]),
        ("  ", []),
        ("(*[", []),
    ],
)
def test_what_a_search_finds_and_in_what_order(folder, text, expected):
    assert found(Catalog(folder), text) == expected


def test_a_state_narrows_a_search(folder):
    assert found(Catalog(folder), "harbor", state="texas") == ["4", "2"]
    with pytest.raises(InputError, match="not a US state"):
        Catalog(folder).search("harbor", state="Bavaria")


def test_every_bank_and_total_comes_once(folder):
    (folder / "copy.csv").write_bytes((folder / "banks.csv").read_bytes())
    assert found(Catalog(folder), "harbor") == ["4", "2", "1", "3"]
    assert found(Catalog(folder), "texas").count("TX") == 1


def test_namesakes_are_told_apart_by_place_size_and_years(tmp_path):
    banks = [
        reports(cert=1, NAME="FIRST STATE BANK", CITY="MCALLEN", STALP="TX", ASSET=2_345_678),
        reports(cert=2, NAME="FIRST STATE BANK", STALP="NE", quarters=6, start="2019Q3"),
    ]
    pd.concat(banks).to_csv(tmp_path / "banks.csv")
    entries = Catalog(tmp_path).search("first state")
    assert [entry.label for entry in entries] == ["First State Bank"] * 2
    assert [entry.detail for entry in entries] == [
        "McAllen, TX · assets $2.35bn · certificate 1 · 2020",
        "NE · loans $1m · certificate 2 · 2019-2020",
    ]


def test_simulated_banks_are_found_when_no_real_one_is_and_say_so(folder):
    entries = Catalog(folder).search("maple harbor")
    assert [(entry.label, entry.simulated) for entry in entries] == [
        ("Simulated Maple Harbor Bank", True)
    ]


def test_peers_are_simulated_only_for_simulated_banks(folder):
    catalog = Catalog(folder)
    bank = catalog.search("old mill")[0].id
    assert catalog.peers(bank, "total", "industry").name == "All FDIC-insured institutions"
    with pytest.raises(SourceError, match="No source here has totals for 'Banks based in Oregon'"):
        catalog.peers(bank, "total", "state")
    for group in ("industry", "state", "size"):
        assert catalog.peers("sim:900001", "total", group).simulated


def test_real_banks_are_found_by_name_open_or_failed(data):
    catalog = Catalog(data)
    assert catalog.search("JP Morgan Chase Bank")[0].cert == 628
    failed = catalog.search("silicon valley bank")[0]
    assert (failed.cert, str(catalog.open(failed.id).periods[-1])) == (24735, "2022Q4")
    assert catalog.peers(failed.id, "total", "state").name.startswith("Banks based in California")
