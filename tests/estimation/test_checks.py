import numpy as np
import pandas as pd
import pytest

from benchmarks.varied_books import varied_books
from estimation import Portfolio

TIME = np.arange(12)
MIX = np.random.default_rng(0).uniform(0.9, 1.1, (12, 4)) * [0.96, 0.025, 0.015, 0.002]


def frame(loans=10_000 * 1.01**TIME, freq="Q", names=("current", "30-89", "90+"), **changes):
    figures = pd.DataFrame(MIX * loans[:, None], columns=[*names, "charge_offs"])
    return figures.assign(period=pd.period_range("2010", periods=12, freq=freq), **changes)


@pytest.mark.parametrize(
    "table",
    [
        frame(),
        frame(100 * 1.8**TIME),
        frame(100 + 5_000.0 * TIME),
        frame(10_000 * 0.55**TIME),
        frame(11_010 - 1_000.0 * TIME),
        frame(10_000 * np.tile([1, 1.4, 1.5, 0.95], 3)),
        frame(10_000 * np.where(TIME > 5, 1.25, 1), "Y"),
        frame(10_000 * np.where(TIME > 5, 0.5, 1), repaid=np.where(TIME == 6, 5_000, 50)),
        frame(names=("good", "weak", "bad")),
        frame(names=("s0", "s1", "s2")),
        frame(names=("AAA", "BBB", "D"), freq="Y").rename(columns={"AAA": "A"}),
    ],
)
def test_an_ordinary_book_has_no_doubt_and_loses_no_period(table):
    book = Portfolio.from_frame(table)
    assert (book.doubts, book.left_out) == ((), set())


def test_simulated_chains_lose_nothing_and_are_doubted_only_for_their_names():
    for kind, (book, _) in varied_books(40, 1):
        assert not book.left_out and book.charge_offs.count() == len(book.periods) - 1
        assert not (kind.familiar_names and book.doubts)


def test_a_closed_chain_shows_its_own_order():
    matrix = np.array([[0.8, 0.18, 0.02], [0.1, 0.5, 0.4], [0, 0, 1]])
    shares = [np.linalg.matrix_power(matrix, step)[0] for step in range(40)]
    table = pd.DataFrame(shares, columns=["kiv", "pon", "zed"]).assign(period=range(1980, 2020))
    assert Portfolio.from_frame(table).doubts == ()
    assert Portfolio.from_frame(table[["period", "kiv", "zed", "pon"]]).doubts


@pytest.mark.parametrize(
    ("table", "setting", "quote"),
    [
        (frame(charge_offs=25_000), "charge_off_scale", "divided by 1,000"),
        (frame(charge_offs=1_500), "charge_off_scale", "far above"),
        (frame(charge_offs=0.02), "charge_off_scale", "next to nothing"),
        (frame(charge_offs=20 * (TIME + 1)), "flows", "running total"),
        (frame(repaid=500_000), "repaid", "'repaid'"),
        (
            frame(10_000 * np.where(TIME > 5, 1e-3, 1)),
            "jumps",
            "2011Q3), most likely by a change of unit",
        ),
        (frame(10_000 * np.where(TIME > 5, 1.4, 1)), "jumps", "at 2011Q3"),
        (frame(10_000 * np.where(TIME > 5, 0.5, 1)), "jumps", "at 2011Q3"),
        (frame(**{"90+": 150}), "states", "'90+' has the same balance"),
        (frame(**{"90+": 900_000 + TIME}), "states", "never under 99%"),
        (
            frame(current=900_000 + TIME, **{"30-89": 1.15 + TIME / 99}),
            "states",
            "as a ratio would",
        ),
        (frame(names=("current", "90+", "30-89")), "states", "'30-89' belongs earlier"),
        (frame(rating=TIME + 5), "states", "'rating'"),
        (frame(**{"90+": np.where(TIME % 3, np.nan, 150 + TIME)}), "", "missing for '90+'"),
    ],
)
def test_a_doubt_quotes_its_cause_until_it_is_settled(table, setting, quote):
    doubts = Portfolio.from_frame(table).doubts
    assert any(quote in doubt.text and doubt.setting == setting for doubt in doubts)
    settled = Portfolio.from_frame(table, settled=[setting])
    assert setting not in [doubt.setting for doubt in settled.doubts]


def test_one_period_in_another_unit_costs_both_its_moves():
    book = Portfolio.from_frame(frame(10_000 * np.where(TIME == 5, 1e3, 1)))
    assert sorted(map(str, book.left_out)) == ["2011Q2", "2011Q3"]
    assert book.between("2011Q3").doubts == ()


def test_one_impossible_charge_off_is_missing():
    book = Portfolio.from_frame(frame(charge_offs=np.where(TIME == 4, 90_000, 20)))
    assert book.charge_offs.isna().tolist() == list(TIME == 4)
    assert [note.periods for note in book.notes] == [(pd.Period("2011Q1"),)]


def test_a_slightly_negative_balance_is_zero_with_a_note():
    book = Portfolio.from_frame(frame(**{"90+": np.where(TIME == 4, -1, 150 + TIME)}))
    assert book.stocks.loc["2011Q1", "90+"] == 0
    assert [note.periods for note in book.notes] == [(pd.Period("2011Q1"),)]
