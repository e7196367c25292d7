import json
import shutil

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis import Analysis
from dashboard.cli import main
from dashboard.views.stress.running import run_stress
from estimation import InputError
from estimation.stress import scenarios
from fdic_client.macro import read_macro, read_scenario
from fdic_client.store.encoding import decode, encode
from fdic_client.tables import DataFile
from tests.estimation.macro.economy import economy

HOMES = "house_price_index"
HISTORY = economy()
RECESSION = scenarios.severe_recession(HISTORY)
SEVERE = "2026_Final_Supervisory_Severely_Adverse_Domestic.csv"
BASELINE = "2026_Final_Supervisory_Baseline_Domestic.csv"
FED_HISTORY = "2026_Final_Historic_Domestic.csv"


def as_file(*parts, extra=""):
    rows = pd.concat([rows.assign(Scenario=name) for name, rows in parts]).reset_index()
    text = rows.set_index("Scenario").to_csv() + extra
    return DataFile("scenario.csv", text.encode())


def times(table, factor):
    return table.assign(**{HOMES: table[HOMES] * factor})


def checked(scenario):
    return scenarios.checked(scenario, HISTORY, list(HISTORY))


@pytest.mark.parametrize("factor", [0.3, 0.9, 1.1, 40])
def test_an_actual_row_puts_a_scenario_exactly_on_the_history_s_base(factor):
    file = as_file(("Actual", times(HISTORY.tail(1), factor)), ("Bad", times(RECESSION, factor)))
    path = checked(checked(read_scenario(file)))
    np.testing.assert_allclose(path, checked(RECESSION))
    assert scenarios.rebasing_caution(path) is None


def test_without_one_the_first_quarter_is_assumed_and_said_to_be():
    scenario = read_scenario(as_file(("Bad", times(RECESSION, 3))))
    path = checked(decode(*encode(scenario)))
    np.testing.assert_allclose(path, checked(RECESSION), rtol=0.002)
    for derived in (path, scenarios.scaled(path, checked(RECESSION), 2)):
        assert "base than the history for 'House prices'" in scenarios.rebasing_caution(derived)


def test_a_sudden_fall_and_a_column_scaled_by_hand_are_left_alone():
    crash = times(RECESSION, 0.7)
    np.testing.assert_allclose(checked(read_scenario(as_file(("Bad", crash)))), checked(crash))
    file = as_file(("Actual", times(HISTORY.tail(1), 3)), ("Bad", times(RECESSION, 3)))
    np.testing.assert_allclose(checked(times(read_scenario(file), 1 / 3)), checked(RECESSION))


def test_rates_of_change_are_not_taken_for_an_index():
    with pytest.raises(InputError, match="different indices"):
        checked(read_scenario(as_file(("Bad", RECESSION.assign(**{HOMES: 3.0})))))


@pytest.mark.parametrize(
    "row", ["Total,,9,9,9,9", ",Average,9,9,9,9", "Bad,Total (13 quarters),9,9,9,9", "Peak,,9,,,9"]
)
def test_a_row_of_totals_is_no_scenario_and_no_quarter(row):
    scenario = read_scenario(as_file(("Bad", RECESSION), extra=row))
    np.testing.assert_allclose(scenario[list(RECESSION)], RECESSION)
    assert len(read_macro(as_file(("Actual", HISTORY), extra=row))) == len(HISTORY)


def test_one_name_spelt_in_two_ways_is_one_scenario():
    assert len(read_scenario(as_file(("Bad", RECESSION[:4]), ("BAD.", RECESSION[4:])))) == 13


@pytest.fixture
def on_fred_s_base(data, tmp_path):
    """The Fed's history, with prices at the levels of FRED's indices."""
    history = read_macro(data / "fed" / FED_HISTORY)
    names = {"unemployment_rate": "UNRATE", "real_gdp_growth": "A191RL1Q225SBEA"}
    table = history[list(names)].rename(columns=names)
    table["USSTHPI"] = 2.2 * history[HOMES]
    table["BOGZ1FL075035503Q"] = 1100 * history["commercial_property_price_index"]
    table.to_timestamp().rename_axis("observation_date").to_csv(tmp_path / "fred.csv")
    return tmp_path / "fred.csv"


@pytest.mark.parametrize(
    ("beside", "error"), [([FED_HISTORY], 1e-9), ([BASELINE], 0.01), ([], 0.03)]
)
def test_the_command_gives_the_fed_s_loss_on_fred_s_base(
    data, on_fred_s_base, capsys, beside, error
):
    def loss(history, scenario):
        book = data / "fdic/qbp-time-series-2025q4.xlsx"
        arguments = ["stress", book, "--history", history, "--scenario", scenario, "--json"]
        assert main(list(map(str, arguments))) == 0
        return json.loads(capsys.readouterr().out)["loss_rate"]

    for name in (SEVERE, *beside):
        shutil.copy(data / "fed" / name, on_fred_s_base.parent)
    expected = loss(data / "fed" / FED_HISTORY, data / "fed" / SEVERE)
    assert loss(on_fred_s_base, on_fred_s_base.parent / SEVERE) == pytest.approx(
        expected, rel=error
    )


def test_the_page_runs_the_fed_s_scenario_on_fred_s_own_downloads(data, monkeypatch):
    monkeypatch.setenv("ROLLWATCH_DATA", str(data))
    scenario = f"file~{SEVERE.removesuffix('.csv')}"
    test = run_stress(Analysis().changed(book="qbp", macro="fred-files", scenario=scenario)).test
    fall = test.stressed.scenario[HOMES].min() / test.model.economy.history[HOMES].iloc[-1]
    published = read_scenario(data / "fed" / SEVERE)[HOMES].min()
    assert fall == pytest.approx(published / read_macro(data / "fed" / FED_HISTORY)[HOMES].iloc[-1])
