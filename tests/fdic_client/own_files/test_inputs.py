"""Invented files in the shapes that real lenders' books have, each with its right answer."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dashboard.cli import main
from estimation import InputError, Portfolio, estimate
from estimation.states import CALL_REPORT_STATES
from fdic_client import read_portfolio
from fdic_client.own_files import TEMPLATES, ColumnMapping, read_own_file, template
from tests.fdic_client.own_files.saved import as_text, grid

BOOKS = Path(__file__).parents[2] / "inputs" / "books"


def book_in(name, *options):
    mapping = ColumnMapping.from_options(options) if options else None
    return read_portfolio(BOOKS / f"{name}.csv", mapping=mapping)


def settings_doubted(book):
    return {doubt.setting for doubt in book.doubts}


@pytest.mark.parametrize(
    ("name", "balances", "noncurrent"),
    [
        ("current-repayment", [9200, 500, 270, 100], 2),
        ("par-nested", [9600, 220, 155, 275], 1),
        ("bad-loans-not-noncurrent", [9450, 70, 310, 215], 2),
        ("five-class-chinese", [9450, 320, 100, 85, 35], 3),
        ("stages-in-words", [9050, 745, 250], 1),
        ("fiscal-years", [9450, 220, 260, 50], 3),
        ("ageing-with-nonaccrual", [40100, 945, 335, 625], 1),
        ("seriously-delinquent", [9548, 188, 69, 161], 1),
        ("run-off", [0, 0, 0, 0], 2),
        ("card-trust", [98200, 600, 400, 310, 260, 230, 0], 4),
        ("card-metrics", [47750, 2250], 1),
        ("credit-union", [97900, 1200, 600, 220, 80], 2),
        ("ageing-from-day-one", [95300, 1900, 700, 600, 550, 500, 450], 3),
        ("delinquency-percentages", [5362560, 83790, 61446, 78204], 1),
    ],
)
def test_a_book_is_read_rightly_and_with_no_doubt(name, balances, noncurrent):
    book = book_in(name)
    np.testing.assert_allclose(book.stocks.iloc[-1], balances)
    assert (len(book.noncurrent_states), book.doubts, book.left_out) == (noncurrent, (), set())
    assert book.repaid is None


@pytest.mark.parametrize(
    ("name", "quote", "options", "rates"),
    [
        ("ratios-beside-amounts", "'30-89 Days Past Due'", [], [0.0115, 0.011]),
        ("classified-half-yearly", "'SS'", [], [0.03, 0.09]),
        ("risk-levels", "'H'", ["noncurrent=E"], [0.63, 0.07]),
        (
            "cooperative",
            "NO DEVENGA",
            ["noncurrent=CARTERA QUE NO DEVENGA INTERESES"],
            [np.nan, 0.08],
        ),
    ],
)
def test_a_guess_is_doubted_by_name(name, quote, options, rates):
    assert any(quote in doubt.text and "--map" in doubt.text for doubt in book_in(name).doubts)
    np.testing.assert_allclose(book_in(name, *options).rates.iloc[-1, :2], rates)


def test_two_unrelated_rates_are_no_book():
    with pytest.raises(InputError, match=r"'DRALACBS' and 'CORALACBS'.*rates"):
        book_in("two-rates")


def test_fiscal_years():
    assert (book_in("fiscal-years").window, book_in("fiscal-years").periods_per_year) == (
        "2018 to 2023",
        1,
    )


def test_numbered_periods_give_their_matrix_and_ask_their_length():
    book = book_in("numbered-periods")
    assert (len(book.periods), settings_doubted(book)) == (6, {"period_length"})
    np.testing.assert_allclose(estimate(book, "ols").matrix.iloc[0], [0.8, 0.16, 0.04], atol=0.01)
    yearly = book_in("numbered-periods", "period_length=year")
    assert (yearly.periods_per_year, yearly.doubts) == (1, ())


@pytest.mark.parametrize(
    ("name", "quote", "answer"),
    [
        (
            "charge-offs-in-dollars",
            "whole book in one quarter, so their units differ",
            "charge_off_scale=0.001",
        ),
        ("unit-changes-midway", "times at 2022Q3", "jumps=left-out"),
        ("merger-last-quarter", "at 2024Q4), most likely by a merger", "jumps=left-out"),
    ],
)
def test_a_fault_is_named_and_not_learnt_from(name, quote, answer):
    book, settled = book_in(name), book_in(name, answer)
    assert [quote in doubt.text for doubt in book.doubts] == [True]
    assert Portfolio.from_frame(pd.read_csv(BOOKS / f"{name}.csv")).left_out == book.left_out
    assert (settled.doubts, settled.left_out) == ((), book.left_out)
    pd.testing.assert_frame_equal(settled.rates, book.rates)
    unaltered = pd.read_csv(BOOKS / "charge-offs-in-dollars.csv").eval(
        "charge_offs = charge_offs / 1000"
    )
    found, right = (estimate(b).one_year_default() for b in (book, Portfolio.from_frame(unaltered)))
    np.testing.assert_allclose(found.iloc[:, 0], right.iloc[:, 0], rtol=0.05)


def test_a_jump_that_is_said_to_be_ordinary_is_used():
    book = book_in("merger-last-quarter", "jumps=ordinary")
    assert (book.doubts, book.left_out) == ((), set())


@pytest.mark.parametrize(
    "command", [["estimate"], ["estimate", "--json"], ["preview"], ["preview", "--csv"]]
)
def test_commands_print_doubts_on_standard_error(command, capsys):
    assert main([*command, str(BOOKS / "merger-last-quarter.csv")]) == 0
    printed = capsys.readouterr()
    assert printed.err.count("Doubt: The book's size jumps") == 1
    if "--json" in command:
        assert "2024Q4" in json.loads(printed.out)["doubts"][0]


def test_a_zipped_book(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(BOOKS / "par-nested.csv", "books/par-nested.csv")
    assert read_portfolio(tmp_path / "book.zip").stocks.equals(book_in("par-nested").stocks)


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_template_raises_no_doubt(name):
    assert read_own_file(as_text(grid(template(name)))).doubts == ()


def test_a_published_workbook_raises_no_doubt(data):
    assert read_portfolio(data / "loans" / "nyfed-household-debt-2026q1.xlsx").doubts == ()


@pytest.mark.parametrize("dropped", [[], ["lender", "name", "state"]])
def test_a_farm_lenders_rows_give_four_states_and_its_flows(whole_bank, tmp_path, dropped):
    lenders = pd.read_parquet(whole_bank / "farm-credit.parquet")
    rows = lenders[lenders["lender"] == lenders["lender"][lenders["past_due_90"].idxmin()]]
    rows.drop(columns=dropped).to_csv(tmp_path / "lender.csv", index=False)
    book = read_portfolio(tmp_path / "lender.csv", "agricultural")
    assert (book.states, book.category) == (CALL_REPORT_STATES, "agricultural")
    assert sorted(book.reported) == sorted(rows.columns[10:])
    np.testing.assert_array_equal(book.reported.dropna(), rows[book.reported.columns].dropna())
    assert any("slightly below zero" in note.text for note in book.notes)
