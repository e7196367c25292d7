import io
import re

import openpyxl
import pandas as pd
import pytest

from dashboard.analysis import Analysis
from dashboard.analysis.link import from_link, to_link
from dashboard.blocks import Chart, Finding, Refusal, Subject, Table, Text, or_refusal
from dashboard.caseload import Caseload
from dashboard.exports.briefing import briefing_html, briefing_xlsx
from dashboard.inputs import recording_inputs
from dashboard.views.bank import tables
from dashboard.views.bank.page import reviewed
from dashboard.views.bank.verdict import verdict
from dashboard.views.caseload import view
from dashboard.views.caseload.briefing import Briefing
from tests.fdic_client.system.reports import simulated_reports, steady_bank
from tests.stand_in.banks import serving_banks

SMALL = Analysis(list_name="<Plains>", banks=(1, 2, 3, 4, 99))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A quiet bank, one that slumps, one that has not filed, one that is weak, and two peers."""
    banks = [steady_bank(cert, 12, NAME="FIRST STATE BANK") for cert in (1, 2)]
    banks[1].loc[11, ["NALNLS", "RBCT1J"]] = 4_900, 6_750
    banks += [steady_bank(3, 12)[:-1], steady_bank(4, 12, RBCT1J=5_000, NAME="<b>Weak</b>")]
    banks += [steady_bank(cert, 12, NALNLS=100 * cert) for cert in range(5, 12)]
    pd.concat(banks).to_csv(tmp_path / "banks.csv", index=False)
    monkeypatch.setenv("ROLLWATCH_DATA", str(tmp_path))
    return tmp_path


def shown(analysis):
    with recording_inputs():
        return list(or_refusal(view(analysis)))


def first(blocks, kind, title=None):
    return next(b for b in blocks if isinstance(b, kind) and (not title or b.title == title))


def test_what_changed_is_told_worst_first_and_nobody_is_dropped(folder):
    blocks = shown(SMALL)
    assert first(blocks, Finding).text == (
        "At 2020Q4, 1 of the 3 banks with figures moved for the worse: First State Bank (2). "
        "No figures: Bank 3; Certificate 99."
    )
    told = first(blocks, Table, "What changed")
    lines = told.frame[["Certificate", "Flag", "What changed"]].to_numpy().tolist()
    assert [line[:2] for line in lines] == [
        *[[2, "Worse"]] * 3,
        *([3, "Has not filed"], [99, "Not found"], [1, "Quiet"], [4, "Still"]),
    ]
    assert lines[0][2] == "It fell from well capitalised to adequately capitalised in the quarter."
    assert re.fullmatch(
        r"Noncurrent loans rose from 1.00% to 5.00% of loans in the quarter, above last quarter's "
        r"forecast band of 0\.\d\d% to 1\.\d\d%\.",
        next(text for *_, text in lines if text.startswith("Noncurrent")),
    )
    assert lines[-1][2] == "Nothing moved enough to flag, but it is still undercapitalised."
    assert "In calm years" in told.caption
    assert "no cause is named" in told.caption


def test_the_chosen_banks_are_compared_beside_their_peers(folder):
    blocks = shown(SMALL.changed(compare=(4, 1, 3)))
    assert any("no figures for Bank 3" in b.text for b in blocks if isinstance(b, Text))
    peers, *banks = first(blocks, Chart).drawing.panels[1].marks
    assert [line.name for line in banks] == ["<b>Weak</b>", "First State Bank (1)"]
    row = first(blocks, Table, "Ratios at 2020Q4").frame.loc["Noncurrent, over loans"]
    assert row.iloc[2:].tolist() == [peers.low.iloc[-1], peers.y.iloc[-1], peers.high.iloc[-1]]
    assert row["Peers, 10th percentile"] == 0.007


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"banks": ()}, "no banks yet"),
        ({"banks": (98, 99)}, "No source here has any bank"),
        ({"list_source": "nowhere"}, "nowhere"),
    ],
)
def test_a_list_that_cannot_be_opened_says_why(folder, changes, words):
    assert words in first(shown(SMALL.changed(**changes)), Refusal).text


@pytest.mark.parametrize("as_of", ["1990Q1", "2018Q1", "2030Q1"])
def test_any_quarter_gets_an_answer_and_a_pack(folder, as_of):
    analysis = SMALL.changed(as_of=as_of)
    flags = set(first(shown(analysis), Table).frame["Flag"])
    assert not flags & {"Worse", "Quiet"}
    assert as_of.encode() in briefing_html(analysis)


def test_a_pinned_list_keeps_its_figures(folder):
    with recording_inputs() as inputs:
        before = list(view(SMALL))
        pinned = inputs.pinned(SMALL)
    (folder / "banks.csv").unlink()
    after = shown(from_link(to_link(pinned, "caseload")))
    for title in ("What changed", "Where they stand", "Ratios at 2020Q4"):
        pd.testing.assert_frame_equal(*(first(b, Table, title).frame for b in (before, after)))


def assert_as_on_the_banks_own_page(analysis):
    with recording_inputs():
        briefing = Briefing.of(Caseload.of(analysis))
        standing = first(list(view(analysis)), Table, "Where they stand")
    assert len(briefing.reviews) == len(analysis.banks)
    for (cert, review), link in zip(briefing.reviews.items(), standing.links, strict=True):
        with recording_inputs():
            own, scenario, _ = reviewed(from_link(link))
        assert verdict(review, briefing.stressed.scenario) == verdict(own, scenario)
        for table in (tables.loan_types_table, tables.allowance_table, tables.ratios_table):
            pd.testing.assert_frame_equal(table(review).frame, table(own).frame)
        listed = briefing.stressed.figures.loc[cert].dropna()
        shared = listed.filter(own.figures).to_dict()
        assert "lifetime_loss_rate" in shared
        assert ("stress_loss_rate" in shared) == bool(own.conditions)
        assert shared == pytest.approx({name: own.figures[name] for name in shared})


def test_figures_are_those_of_the_bank_review(tmp_path, monkeypatch):
    simulated_reports(8).to_csv(tmp_path / "banks.csv", index=False)
    monkeypatch.setenv("ROLLWATCH_DATA", str(tmp_path))
    settings = {"as_of": "2009Q2", "severity": 1.5, "payout": 0.9, "category": "construction"}
    assert_as_on_the_banks_own_page(Analysis(banks=(900001, 900004), **settings))


def test_figures_of_real_joined_banks_are_those_of_the_bank_review(data, monkeypatch):
    monkeypatch.setenv("ROLLWATCH_DATA", str(data))
    monkeypatch.setattr("dashboard.caseload._ranks", lambda *_: pd.DataFrame())
    assert_as_on_the_banks_own_page(Analysis(banks=(3511, 628, 23737), as_of="2019Q3"))


def test_a_list_opens_from_the_service_with_no_system_loaded(tmp_path):
    with serving_banks(tmp_path):
        analysis = Analysis(banks=(1, 2, 10))
        blocks = shown(analysis)
        assert_as_on_the_banks_own_page(analysis.changed(banks=(1, 2)))
    assert first(blocks, Subject).source == "FDIC BankFind"
    assert "Failed: First Harbor Bank." in first(blocks, Finding).text
    assert "There are no ranks" in first(blocks, Table).caption
    assert "no peers' band" in first(blocks, Chart).caption


def test_the_pack_is_in_plain_words_and_keeps_names_as_text(folder):
    html = briefing_html(SMALL).decode()
    assert html.count('<section class="bank">') == 3
    assert "&lt;b&gt;Weak" in html
    assert "<Plains>" not in html
    assert "banks.csv, 2018Q1 to 2020Q4" in html
    words = re.sub(r"<style>.*?</style>|<[^>]*>", " ", html, flags=re.S).lower()
    assert not re.findall(r"generator|logarithm|posterior|\bnan\b|simulated", words)


def test_a_new_banks_first_loans_get_a_page_and_are_not_called_quiet(folder):
    new = steady_bank(20, 3, NAME="NEW BANK, THE")
    new.loc[:1, ["LNLSGR", "P3LNLS", "P9LNLS", "NALNLS", "DRLNLSQ"]] = 0
    pd.concat([pd.read_csv(folder / "banks.csv"), new]).to_csv(folder / "banks.csv", index=False)
    with recording_inputs():
        (pages,) = Briefing.of(Caseload.of(Analysis(banks=(20,)))).banks()
    assert pages.name == "The New Bank"
    assert ("Note", "There are no loan figures for 2020Q3 to compare with.") in pages.lines
    assert "n/a" not in " ".join(pages.verdict)
    arrears = pages.chart.drawing.panels[0].marks[-1]
    assert (arrears.style, len(arrears.x)) == ("points", 3)


def test_the_packs_workbook_has_every_bank_on_each_sheet(folder):
    book = openpyxl.load_workbook(io.BytesIO(briefing_xlsx(SMALL)))
    assert book.sheetnames[3:] == ["4 Earnings, asset quality and", "5 Method and data"]
    for sheet in book.worksheets[:4]:
        assert "<b>Weak</b>" in [cell.value for cell in sheet["A"]]
        assert sheet["A1"].value.startswith("<Plains>, 5 banks, 2020Q4: ")
