import io
import json

import pandas as pd
import pytest

from dashboard.cli import main
from tests.fdic_client.own_files.saved import as_text
from tests.fdic_client.tapes.sample import AMOUNTS, COUNTS, STATES, grid, lines


@pytest.fixture
def run(tmp_path, capsys):
    def run(file, *flags, status=0):
        (tmp_path / "tape.csv").write_bytes(file.content)
        assert main(["tape", str(tmp_path / "tape.csv"), *flags]) == status
        return capsys.readouterr()

    return run


def test_json_gives_states_and_a_square_matrix_by_count_or_balance(run):
    printed = run(as_text(grid()), "--json")
    result = json.loads(printed.out)
    assert (result["states"], result["counts"][:4], printed.err) == (STATES, COUNTS, "")
    assert result["matrix"][0] == pytest.approx([3 / 6, 2 / 6, 0, 0, 1 / 6, 0])
    assert result["matrix"][5] == [0, 0, 0, 0, 0, 1]
    result = json.loads(run(as_text(grid()), "--json", "--weight", "balance").out)
    assert result["matrix"][1] == pytest.approx([x / sum(AMOUNTS[1]) for x in AMOUNTS[1]])


def test_an_unseen_state_is_unknown_and_irregularities_are_reported(run):
    file = lines("loan,date,dpd|a,2024-01,0|a,2024-01,0|a,2024-02,30")
    result = json.loads(run(file, "--json", "--generator", "em").out)
    assert result["matrix"][1] == result["generator"]["matrix"][1] == [None] * 4
    assert result["anomalies"]["duplicates"] == 1
    text = run(file).out
    assert "unknown" in text and "Duplicate rows for a loan and period: 1." in text


def test_csv_ties_out_and_defuses_formulas(run):
    file = lines("x,when,y|a,2024-01,=SUM(A1)|a,2024-02,good|b,2024-01,=SUM(A1)|b,2024-02,good")
    flags = ("--csv", "--column", "loan=x", "--column", "status=3", "--unit", "labels")
    ledger = pd.read_csv(io.StringIO(run(file, *flags).out))
    assert ledger[["from_state", "loans"]].to_numpy().tolist() == [["'=SUM(A1)", 2]]


def test_firms_are_weighted_by_interest_unless_told_otherwise(run):
    file = lines("firm,year,ebitda,interest|a,2020,9,3|a,2021,4,3|b,2020,9,1|b,2021,9,1")
    assert json.loads(run(file, "--json").out)["matrix"][0] == [0.25, 0.75, 0, 0]
    assert json.loads(run(file, "--json", "--weight", "count").out)["matrix"][0] == [0.5, 0.5, 0, 0]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--weight", "balance"], "no balances"),
        (["--weight", "size"], "--weight"),
        (["--column", "loan"], "loan=ID"),
        (["--column", "colour=dpd"], "no role 'colour'"),
        (["--column", "loan=account"], "no column 'account'"),
        (["--csv"], "either"),
        (["absent.csv"], "absent.csv does not exist"),
    ],
)
def test_bad_input_is_one_line_on_standard_error(run, flags, cause):
    printed = run(lines("loan,date,dpd|a,2024-01,0|a,2024-02,0"), "--json", *flags, status=2)
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert cause in printed.err


@pytest.mark.parametrize("form", [["--json"], ["--csv"], []])
def test_doubts_go_to_standard_error_until_they_are_settled(run, form):
    file = lines("id,month,status|a,2024-01,0|a,2024-02,0|a,2024-03,C|a,2024-04,C")
    printed = run(file, *form)
    assert printed.err.startswith("Doubt: 'C' in column 'status'")
    if form == ["--json"]:
        assert [f"Doubt: {text}\n" for text in json.loads(printed.out)["doubts"]] == [printed.err]
    assert "Doubt" not in run(file, *form, "--code", "C=repaid").err


def test_only_a_ratings_default_is_called_default(run):
    assert "Probability of charge-off within a year" in run(as_text(grid())).out
    rated = lines("id,year,rating|a,2020,B|a,2021,Default|b,2020,B|b,2021,B")
    text = run(rated, "--order", "B", "--rows", "snapshots").out
    assert "Probability of default within a year" in text and "Charged off" not in text
    assert json.loads(run(rated, "--json").out)["one_year_default"] == {"B": 0.5}
