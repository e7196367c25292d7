import io

import pandas as pd
import pytest

from dashboard.cli import main
from tests.fdic_client.system.reports import simulated_reports, steady_bank, write_small_zip
from tests.stand_in.server import serving


@pytest.fixture
def file(tmp_path):
    banks = [steady_bank(n, NALNLS=1_000 * n, STALP="GA" if n % 2 else "NE") for n in range(1, 7)]
    odd = steady_bank(7, NAME="=SUM(A1)", NALNLS=-1)
    pd.concat([*banks, odd]).to_csv(tmp_path / "banks.csv", index=False)
    return tmp_path / "banks.csv"


def screened(capsys, *arguments):
    assert main(["screen", *map(str, arguments), "--csv"]) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out))


def test_csv_lists_every_bank_worst_first_with_rates_as_fractions(file, capsys):
    banks = screened(capsys, file, "--as-of", "2020Q3")
    assert banks["cert"].tolist() == [6, 5, 4, 3, 2, 1, 7]
    assert banks["score"].iloc[:6].is_monotonic_decreasing and pd.isna(banks["score"][6])
    assert banks.loc[0, ["period", "peer_percentile"]].tolist() == ["2020Q3", 100]
    assert banks.loc[0, "noncurrent_rate"] == pytest.approx(0.061)
    assert banks.loc[0, "texas_ratio"] == pytest.approx(6_100 / 15_000)
    assert banks.loc[6, "name"] == "'=SUM(A1)"


def test_the_first_releases_columns_keep_their_places(file, capsys):
    names = list(screened(capsys, file))
    assert [names.index(name) for name in ("score", "reason", "peer_percentile")] == [5, 23, 25]


def test_filters_keep_the_whole_systems_ranks(file, capsys):
    banks = screened(capsys, file, "--state", "ga", "--top", "2", "--peers", "1,2,3,4,6")
    assert banks[["cert", "rank", "peer_percentile"]].to_numpy().tolist() == [
        [5, 2, 80],
        [3, 4, 50],
    ]


def test_the_text_gives_reasons_the_track_record_and_the_warning(file, tmp_path, capsys):
    (failures := tmp_path / "failed.csv").write_text("Cert,Closing Date\n6,2021-05-07\n")
    assert main(["screen", str(file), "--failures", str(failures)]) == 0
    text = capsys.readouterr().out
    assert "look first at Bank 6 (NE)" in text
    assert "6.1% of loans are noncurrent" in text
    assert "not a supervisory rating" in text
    assert "1 bank of the whole list failed from 2021Q1 to 2022Q4" in text
    assert screened(capsys, file, "--failures", failures)["failed_on"][0] == "2021-05-07"


def test_bulk_zips_without_capital_are_ranked_by_loss_rate(tmp_path, capsys):
    write_small_zip(tmp_path / "2018.zip")
    bank = screened(capsys, tmp_path).iloc[0]
    assert (bank["cert"], bank["score_basis"]) == (101, "loans")
    assert 0 < bank["score"] < 1


def test_the_service_is_loaded_then_screened_offline(tmp_path, capsys, monkeypatch):
    with serving(simulated_reports(5), tmp_path), monkeypatch.context() as patch:
        online = screened(capsys, "--api", "--since", "2009Q3")
        patch.setenv("ROLLWATCH_OFFLINE", "1")
        pd.testing.assert_frame_equal(screened(capsys, "--api"), online)
    assert online["period"].tolist() == ["2009Q4"] * 5


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--as-of", "1999Q1"], "no reports for 1999Q1"),
        (["--as-of", "soon"], "soon"),
        (["--category", "auto"], "choose from: total"),
        (["--peers", "friends"], "friends"),
        (["--api"], "either"),
        (["--again"], "with --api"),
    ],
)
def test_bad_input_is_one_sentence_and_status_two(file, capsys, arguments, cause):
    assert main(["screen", str(file), *arguments]) == 2
    output = capsys.readouterr()
    assert output.out == "" and output.err.count("\n") == 1 and cause in output.err
