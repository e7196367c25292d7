import io
import json

import pandas as pd
import pytest

from dashboard.analysis import Analysis
from dashboard.cli import main
from dashboard.views.bank.page import reviewed
from estimation.stress import scenarios
from fdic_client.examples import simulated_system

CERT, QUARTER = 900005, "2010Q4"
PROMISED = [
    *("pd_one_year", "nonaccrual_inflow_rate", "lgd", "lifetime_loss_rate", "allowance_rate"),
    *("leverage_ratio", "stress_loss_rate", "lowest_leverage_ratio"),
]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, system = tmp_path_factory.mktemp("review"), simulated_system()
    system.panel[system.panel["CERT"] <= 900012].to_parquet(folder / "banks.parquet")
    system.macro.to_csv(folder / "history.csv")
    scenarios.severe_recession(system.macro.loc[:QUARTER]).to_csv(folder / "scenario.csv")
    macro = ["--history", folder / "history.csv", "--scenario", folder / "scenario.csv"]
    return [folder / "banks.parquet", *macro]


def run(capsys, *arguments):
    assert main(list(map(str, arguments))) == 0, capsys.readouterr().err
    return capsys.readouterr().out


def test_review_screen_stress_and_page_give_one_figure(files, capsys):
    bank = json.loads(run(capsys, "review", *files, "--cert", CERT, "--as-of", QUARTER, "--json"))
    listed = pd.read_csv(io.StringIO(run(capsys, "screen", *files, "--as-of", QUARTER, "--csv")))
    page = reviewed(Analysis(book=f"sim:{CERT}", end=QUARTER)).review.figures
    for name in PROMISED:
        assert listed.set_index("cert").at[CERT, name] == pytest.approx(bank[name]), name
        assert page[name] == pytest.approx(bank[name]), name
    assert bank["doubts"] == [] and len(bank["verdict"]) == 3
    types = {row["category"]: row for row in bank["loan_types"]}
    for category, row in {"total": bank, "construction": types["construction"]}.items():
        chosen = ["--cert", CERT, "--to", QUARTER, "--category", category, "--json"]
        test = json.loads(run(capsys, "stress", *files, *chosen))
        for name in ("loss_rate", "loss_rate_high"):
            assert test[name] == pytest.approx(row[f"stress_{name}"])


def test_the_text_names_the_bank_and_what_the_total_lacks(files, capsys):
    text = run(capsys, "review", *files, "--set", "payout=0")
    assert "sum of those in the data" in text and "Capital path under the scenario" in text


def test_peers_have_every_ratio_that_the_bank_has(files, capsys):
    text = run(capsys, "review", files[0], "--cert", CERT, "--as-of", QUARTER)
    assert "n/a" not in next(line for line in text.splitlines() if "Growth of loans" in line)
    page = reviewed(Analysis(book=f"sim:{CERT}", end=QUARTER)).review
    assert pd.notna(page.peers.typical("loan_growth"))


def test_a_scenario_without_its_history_is_refused(files, capsys):
    assert main(["review", str(files[0]), "--scenario", str(files[-1])]) == 2
    assert "--history" in capsys.readouterr().err


def test_the_industrys_lifetime_loss_is_near_its_allowance(data, capsys):
    industry = json.loads(
        run(capsys, "review", data / "fdic/qbp-time-series-2025q4.xlsx", "--json")
    )
    assert industry["allowance_rate"] == pytest.approx(222_401 / 13_477_526)
    assert 0.6 < industry["lifetime_loss_rate"] / industry["allowance_rate"] < 1.5
    assert "stress_loss_rate" not in industry and len(industry["loan_types"]) == 11
