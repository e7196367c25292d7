import pandas as pd
import pytest

from dashboard.cli import main
from fdic_client.store.lists import BankList, save_list
from tests.fdic_client.system.reports import steady_bank


@pytest.fixture(autouse=True)
def _banks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROLLWATCH_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("ROLLWATCH_DATA", "")
    pd.concat([steady_bank(1), steady_bank(2)[:-1]]).to_csv("banks.csv", index=False)
    (tmp_path / "notes.csv").write_text("a,b\n1,2\n")
    save_list(BankList("Plains", (1, 2)), "ana@example.org")


def test_a_saved_list_gives_a_pack_named_after_it_and_its_quarter(tmp_path, capsys):
    assert main(["brief", "banks.csv", "--list", "plains", "--user", "ana@example.org"]) == 0
    printed = capsys.readouterr()
    assert printed.out == "plains-2-banks-2020q4-briefing.html\n"
    assert "Bank 2: Its last report is for 2020Q3" in printed.err
    assert "Plains: briefing for 2020Q4" in (tmp_path / printed.out.strip()).read_text("utf-8")


def test_certificates_give_a_workbook_with_the_assumptions():
    options = ["--cert", "1,2", "--as-of", "2020Q2", "--set", "payout=0", "-o", "pack.xlsx"]
    assert main(["brief", "--data", ".", *options]) == 0
    sheets = pd.read_excel("pack.xlsx", sheet_name=None, header=3, index_col=0, engine="calamine")
    assert sheets["2 Where they stand"]["Leverage ratio"].to_dict() == {
        "Bank 1": 0.09,
        "Bank 2": 0.09,
    }
    assert "payout 0" in sheets["5 Method and data"].at["Assumptions", "Note"]


def test_a_scenario_in_files_is_used(data, tmp_path):
    history, scenario = (next(data.glob(f"fed/*{name}*")) for name in ("Historic", "Baseline"))
    files = ["--history", str(history), "--scenario", str(scenario)]
    assert main(["brief", "banks.csv", "--cert", "1", *files, "-o", "pack.html"]) == 0
    assert "Under &#39;Fed 2026 baseline&#39;" in (tmp_path / "pack.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("banks.csv", "Say which banks"),
        ("banks.csv --list Hills --user ana@example.org", "choose from 'Plains'"),
        ("banks.csv --cert one", "banks cannot be"),
        ("banks.csv --cert 99", "No source here"),
        ("banks.csv --cert 1 --as-of 2030Q1", "end at 2020Q4"),
        ("banks.csv --cert 1 -o pack.pdf", "prints to PDF"),
        ("notes.csv --cert 1", "notes.csv holds no banks' reports"),
    ],
)
def test_bad_input_gets_its_cause_and_no_file(arguments, cause, tmp_path, capsys):
    assert main(["brief", *arguments.split()]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.glob("*.html"))
