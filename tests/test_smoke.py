"""One use of each library that Rollwatch needs. `make lowest` runs it on their oldest versions."""

import json

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.cli import main
from dashboard.site import ROOT
from fdic_client.api import BankFind
from fdic_client.examples import simulated_system
from fdic_client.tables import DataFile, read_table
from fdic_client.tapes.examples import simulated_tape
from tests.stand_in.banks import serving_banks
from tests.stand_in.server import DOWN

PINNACLE = "book=pinnacle&category=farmland"


@pytest.fixture
def run(capsys):
    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        return capsys.readouterr().out

    return run


def test_a_template_is_written_and_estimated(run, tmp_path):
    run("template", tmp_path / "book.xlsx")
    for method in ("flow", "gls", "bayes"):
        assert json.loads(run("estimate", tmp_path / "book.xlsx", "--method", method, "--json"))


def test_a_wrong_option_is_refused_without_a_traceback(run):
    assert run("estimate", "--nothing", status=2) == ""


def test_a_tape_is_counted(run, tmp_path):
    simulated_tape().to_parquet(tmp_path / "tape.parquet")
    assert "Transition matrix" in run("tape", tmp_path / "tape.parquet")


def test_banks_are_screened(run, tmp_path):
    panel = simulated_system().panel
    panel[panel["CERT"] < panel["CERT"].min() + 12].to_parquet(tmp_path / "banks.parquet")
    assert len(run("screen", tmp_path / "banks.parquet", "--csv").splitlines()) > 6


def test_a_report_has_its_charts(run, tmp_path):
    run("report", f"/matrix?v=1&{PINNACLE}", "--output", tmp_path / "report.html")
    assert "Pinnacle Bank" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_first_page_is_drawn():
    app = AppTest.from_file(ROOT / "app.py", default_timeout=300)
    app.query_params.update(dict(pair.split("=") for pair in PINNACLE.split("&")))
    app.run()
    assert not (app.exception or app.error) and app.get("plotly_chart")


def test_a_code_page_is_recognised():
    text = "период,стандартные кредиты,сомнительные кредиты\n2024Q1,90,10\n2024Q2,91,9\n"
    assert read_table(DataFile("a.csv", text.encode("cp1251"))).columns[0] == "период"


def test_a_request_is_retried(tmp_path):
    with serving_banks(tmp_path) as service:
        service.script = [DOWN]
        assert BankFind().bank_book(2).name == "Harbor Savings Bank"


@pytest.mark.filterwarnings("ignore:Maximum Likelihood")
def test_statsmodels_loads_beside_these_versions_of_pandas_and_scipy():
    from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

    rates = simulated_system().macro["unemployment_rate"].to_numpy()
    assert MarkovRegression(rates, 2).fit(maxiter=5, disp=False).params.size == 5
