import json
import shutil

import pandas as pd
import pytest

from dashboard.analysis import Analysis
from dashboard.analysis.link import from_link, to_link
from dashboard.blocks import Caution, Chart, Finding, Subject, Table, Text, flattened
from dashboard.charts.interactive import to_plotly
from dashboard.exports.tables import table_html
from dashboard.inputs import catalog, recording_inputs
from dashboard.results import with_book
from dashboard.views import bank, drivers, stress
from dashboard.views.stress import choices
from dashboard.views.stress.running import run_stress
from estimation import InputError, Portfolio
from fdic_client.store import save_upload
from fdic_client.tables import DataFile
from tests.dashboard.pinned.test_released import RELEASED
from tests.estimation.macro.economy import economy
from tests.estimation.stress.books import driven_book

SIMULATED = Analysis(book="sim:all", trials=200)
PINNACLE = Analysis(book="pinnacle", category="farmland", trials=200)
MACRO = economy()


def drawn(analysis, page=stress):
    """The page's blocks, each chart and table having been rendered."""
    blocks = list(flattened(page.view(analysis)))
    for block in blocks:
        if isinstance(block, Chart):
            to_plotly(block.drawing)
        elif isinstance(block, Table):
            table_html(block)
    return blocks


def words(blocks, kinds=Finding | Text | Caution):
    return " ".join(block.text for block in blocks if isinstance(block, kinds))


def loss(analysis):
    return run_stress(analysis).test.stressed.loss_rate


def upload(table, kind="macro"):
    return save_upload(DataFile("own.csv", table.to_csv().encode()), kind)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ROLLWATCH_DATA", str(tmp_path))
    driven_book(MACRO).to_frame().to_csv(tmp_path / "book.csv", index=False)
    MACRO.to_csv(tmp_path / "economy.csv")
    return tmp_path


@pytest.fixture
def industry(data, monkeypatch):
    monkeypatch.setenv("ROLLWATCH_DATA", str(data))
    return Analysis(book="qbp")


@pytest.mark.parametrize("page", [stress, drivers])
def test_the_simulated_system_is_labelled(page):
    blocks = drawn(SIMULATED, page)
    assert isinstance(blocks[0], Subject) and blocks[0].simulated
    assert "%" in words(blocks, Finding)
    assert "pandemic quarters" not in words(blocks)


def test_offline_scenarios_are_stylised_and_in_order_of_harm():
    assert all("stylised" in choices.scenario_label(name) for name in choices.offered(SIMULATED))
    steady, slow, severe = (
        loss(SIMULATED.changed(scenario=name)) for name in ("steady", "low-growth", "recession")
    )
    assert steady < slow < severe
    with pytest.raises(InputError, match="needs the real macro history"):
        loss(SIMULATED.changed(scenario="replay"))


def test_a_real_bank_learns_nothing_from_the_simulated_economy():
    blocks = drawn(PINNACLE)
    assert "the response of US banks" in words(blocks)
    assert "No real macro history is loaded" in words(blocks, Caution)
    assert not blocks[0].simulated


def test_edits_travel_in_the_link_and_change_the_loss():
    edits = [("unemployment_rate", quarter, 15.0) for quarter in range(3, 10)]
    edited = from_link(to_link(SIMULATED.changed(scenario_edits=edits, severity=1.25), "stress"))
    run = run_stress(edited)
    assert run.scenario.endswith("at 1.25 times its severity, as edited")
    assert run.test.stressed.scenario["unemployment_rate"].iloc[2] == 15
    assert loss(SIMULATED) < loss(SIMULATED.changed(severity=1.25)) < loss(edited)


def test_the_reverse_tests_severity_costs_the_buffer():
    severity = run_stress(SIMULATED.changed(buffer=0.1)).test.buffers.at["own", "severity"]
    assert loss(SIMULATED.changed(severity=severity)) == pytest.approx(0.1, rel=0.002)


def test_a_scenario_is_moved_in_the_open_or_refused(folder):
    early = Analysis(end="2018Q4", scenario=upload(MACRO.loc["2008Q1":"2010Q4"]))
    assert "starts in 2008Q1 but the book ends in 2018Q4" in run_stress(early).cautions[0]
    with pytest.raises(InputError, match="must start in 2019Q1"):
        run_stress(early.changed(align_dates=False))


def test_a_history_that_lags_the_book_is_carried_on_to_it(folder):
    MACRO.loc[:"2019Q2"].to_csv(folder / "economy.csv")
    run = run_stress(Analysis())
    assert "macro history ends in 2019Q2" in run.cautions[0]
    assert str(run.test.stressed.scenario.index[0]) == "2020Q1"


def test_a_pinned_link_survives_revised_macro_data_and_new_fed_files(folder, monkeypatch):
    analysis = with_book(Analysis())
    with recording_inputs() as inputs:
        before, pinned = loss(analysis), inputs.pinned(analysis)
    economy(seed=1).to_csv(folder / "economy.csv")
    assert loss(analysis) != before
    folder = shutil.copytree(folder, folder.with_name("after-a-restart"))
    monkeypatch.setenv("ROLLWATCH_DATA", str(folder))
    economy(seed=2).to_csv(folder / "2020 Historic Domestic.csv")
    later = economy(seed=2, end="2023Q1").loc["2020":]
    later.to_csv(folder / "2020 Supervisory Severely Adverse Domestic.csv")
    assert run_stress(Analysis()).scenario == "Fed 2020 severely adverse"
    with recording_inputs():
        assert loss(pinned) == before


def test_a_book_without_charge_offs_shows_its_arrears(folder):
    Portfolio(driven_book(MACRO).stocks).to_frame().to_csv(folder / "book.csv", index=False)
    assert "noncurrent loans would peak" in words(drawn(Analysis()), Finding)


def test_the_feds_scenario_is_the_default_on_real_data(industry):
    blocks = drawn(industry.changed(category="commercial_real_estate"))
    assert "severely adverse', this book (commercial real estate)" in words(blocks, Finding)
    assert "Federal Reserve's 2026" in words(blocks) and "8.8%" in words(blocks)
    assert "(2020Q1 to 2021Q4) are left out" in words(drawn(industry.changed(sensitivities="own")))
    types = next(
        b.frame for b in drawn(industry) if isinstance(b, Table) and "by loan type" in b.title
    )
    assert types["Share of these loans"].idxmax() == "Credit cards"
    assert (types["Share of these loans"] > types["At baseline"]).all()


def test_freds_downloads_serve_as_a_history(industry):
    run = run_stress(industry.changed(macro="fred-files", scenario="replay"))
    assert run.test.stressed.loss_rate > 1.3 * run.test.baseline.loss_rate
    assert any("commercial property prices" in caution for caution in run.cautions)


def test_the_2026_scenarios_give_believable_losses(industry):
    test = run_stress(industry).test
    assert 0.008 < test.baseline.loss_rate < 0.025
    assert 0.035 < test.stressed.loss_rate < 0.09
    assert 0.035 < test.stressed.peak_noncurrent_rate < 0.09


@pytest.mark.parametrize("page", [stress, bank])
def test_an_export_names_its_scenario(page):
    edits = [("unemployment_rate", 3, 15.0)]
    for analysis in (SIMULATED, PINNACLE, SIMULATED.changed(scenario_edits=edits, severity=1.25)):
        subject = next(block for block in page.view(analysis) if isinstance(block, Subject))
        assert f"Scenario: {run_stress(analysis).scenario}." in subject.footer


def test_banks_stressed_one_by_one_carry_their_files_doubts(tmp_path, monkeypatch):
    rows = json.loads(
        pd.read_csv(RELEASED / "data" / "simulated-banks.csv").to_json(orient="records")
    )
    reply = {"meta": {"total": 9_999}, "data": [{"data": row} for row in rows]}
    (tmp_path / "reply.json").write_text(json.dumps(reply))
    monkeypatch.setenv("ROLLWATCH_DATA", str(tmp_path))
    blocks = drawn(Analysis(book=f"{catalog().panels()[0].id}:all"))
    (banks,) = (b for b in blocks if isinstance(b, Subject) and b.title.startswith("Banks in"))
    assert "of 9,999 rows" in banks.doubts[0].text
