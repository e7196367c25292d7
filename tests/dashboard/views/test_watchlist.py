import pandas as pd
import pytest

from dashboard.analysis import Analysis
from dashboard.blocks import Caution, Chart, Finding, Refusal, Subject, Table, Text
from dashboard.exports.report import build_report, report_html, report_xlsx
from dashboard.inputs import recording_inputs
from dashboard.views.watchlist import view
from dashboard.views.watchlist.listing import change_in_score, share_of_buffer
from dashboard.views.watchlist.state_map import TILES
from fdic_client.call_reports.groups import US_STATES
from fdic_client.store import save_upload
from fdic_client.tables import DataFile
from tests.fdic_client.system.reports import steady_bank

NAMES = {3: "First Prairie Bank, N.A.", 12: "<b>Zenith</b> Savings"}


@pytest.fixture(scope="module")
def reports():
    """Twelve banks, each worse than the last, and one that cannot be scored."""
    banks = [
        steady_bank(
            n,
            NAME=NAMES.get(n, f"Bank {n}"),
            NALNLS=1_000 * n,
            STALP="NE" if n % 2 else "GA",
            ASSET=150_000 if n > 2 else 1_500_000,
        )
        for n in range(1, 13)
    ]
    return pd.concat([*banks, steady_bank(13, NALNLS=-1)])


@pytest.fixture(scope="module")
def folder(reports, tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    reports.to_csv(folder / "banks.csv", index=False)
    steady_bank(99).to_csv(folder / "one bank.csv", index=False)
    failures = "Cert,Closing Date\n50,2001-01-05\n12,2020-11-06\n4,2021-05-07\n13,2021-06-04\n"
    (folder / "failed.csv").write_text(f"{failures}60,2025-01-03\n")
    return folder


@pytest.fixture(autouse=True)
def _data_folder(folder, monkeypatch):
    monkeypatch.setenv("ROLLWATCH_DATA", str(folder))


def blocks_of(kind, **settings):
    return [block for block in view(Analysis(**settings)) if isinstance(block, kind)]


def texts(**settings):
    return " ".join(block.text for block in blocks_of(Finding | Text | Caution, **settings))


def listed(**settings):
    return blocks_of(Table, **settings)[0].frame.set_index("Certificate")


def test_the_page_opens_with_the_worst_bank_and_says_what_it_is_not():
    assert (
        "12 banks with a score (and 1 without) at 2020Q4, look first at <b>Zenith</b> Savings (GA)"
        in texts()
    )
    assert "selected from the 12 banks with a score (and 1 without)" in texts(find="zenith")
    assert "a screen on public data, not a supervisory rating" in texts()
    assert listed().index.tolist() == [*range(12, 0, -1), 13]


@pytest.mark.parametrize(
    ("settings", "certs"),
    [
        ({"in_states": ("Nebraska",)}, [11, 9, 7, 5, 3, 1, 13]),
        ({"in_sizes": ("1bnto10bn",)}, [2, 1]),
        ({"in_sizes": ("1bnto10bn",), "in_states": ("GA",)}, [2]),
        ({"find": "prairie first"}, [3]),
        ({"find": "cert 7"}, [7]),
        ({"find": "(.*"}, []),
        ({"only": "worst"}, [12]),
        ({"only": "unscored"}, [13]),
        ({"only": "custom", "peer_certs": (2, 5)}, [5, 2]),
        ({"only": "custom", "peer_certs": (3, 4, 5), "sort": "name"}, [4, 5, 3]),
    ],
)
def test_filters_keep_the_right_banks_and_their_ranks(settings, certs):
    banks = listed(**settings)
    assert banks.index.tolist() == certs
    assert banks["Rank"].equals(listed()["Rank"][certs])


def test_the_percentile_follows_the_peer_group():
    assert listed().loc[7, "Peer percentile"] == pytest.approx(100 * 4 / 9)
    assert listed(peer_group="state").loc[7, "Peer percentile"] == 60
    assert "percentiles need 5" in texts(peer_group="custom", peer_certs=(1, 2))


def test_the_map_has_every_state_once_and_counts_the_worst_banks():
    assert sorted(tile for tile in TILES.to_numpy().flat if tile != "..") == sorted(US_STATES)
    labels = set(blocks_of(Chart)[0].drawing.text.to_numpy().flat)
    assert {"GA\n1 of 6", "NE\n0 of 6", "TX"} <= labels


def test_the_track_record_counts_failures_after_the_quarter_only():
    assert "3 banks of the whole list failed from 2020Q3 to 2022Q2" in texts(as_of="2020Q2")
    assert "(1 bank) held 1 of them, against 1 for the Texas ratio" in texts(as_of="2020Q2")
    assert "1 had no score" in texts(as_of="2020Q2")
    failed = blocks_of(Table)[1].frame
    assert failed[["Certificate", "Failed on"]].to_numpy().tolist() == [
        [4, "2021-05-07"],
        [13, "2021-06-04"],
    ]
    assert listed()["Failed on"].dropna().to_dict() == {4: "2021-05-07", 13: "2021-06-04"}


def test_a_deleted_list_of_failures_costs_the_track_record_alone():
    gone = f"upload:{'0' * 32}"
    assert len(listed(failures=gone)) == 13
    assert "no track record" in blocks_of(Refusal, failures=gone)[0].text


def test_an_uploaded_list_of_failures_comes_first_and_its_reach_is_stated():
    upload = save_upload(DataFile("mine.csv", b"Cert,Closing Date\n7,2021-02-05\n"), "failures")
    assert "mine.csv run from February 2021 to February 2021" in texts(failures=upload)


def test_a_loan_type_that_the_banks_lack_falls_back_and_says_so():
    assert "no figures for 'Farmland'" in texts(category="farmland")


def test_the_simulated_system_is_labelled():
    assert blocks_of(Subject, system="sim:all", as_of="2003Q4")[0].simulated
    assert "a screen on simulated data" in texts(system="sim", as_of="2003Q4")


def test_a_pinned_list_outlives_its_source(monkeypatch):
    with recording_inputs() as inputs:
        expected = listed()
        pinned = inputs.pinned(Analysis())
    monkeypatch.delenv("ROLLWATCH_DATA")
    pd.testing.assert_frame_equal(listed(pin=pinned.pin), expected)
    assert blocks_of(Subject, pin=pinned.pin)[0].source == "banks.csv"


def test_the_report_holds_the_list_with_names_as_plain_text():
    report = build_report(Analysis(as_of="2020Q2"), "watchlist")
    assert b"&lt;b&gt;Zenith" in report_html(report)
    assert report_xlsx(report).startswith(b"PK")


def test_ratios_to_a_vanishing_buffer_are_not_shown_as_precise():
    shown = map(share_of_buffer, (0.0042, 0.456, 37.0, float("inf"), float("nan")))
    assert list(shown) == ["0.42%", "46%", ">1,000%", "no buffer", "n/a"]
    assert list(map(change_in_score, (-0.0001, 0.25, -40))) == ["+0.0", "+25", "<-1,000"]
