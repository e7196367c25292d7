import numpy as np
import pandas as pd
import pytest

from estimation import InputError, Portfolio
from estimation.portfolio import Note
from estimation.states import CALL_REPORT_STATES, MERGED_STATES, guess_first_noncurrent

FRAME = pd.DataFrame(
    {
        "period": ["2023Q3", "2023Q4", "2024Q1", "2024Q2"],
        "current": [900, 1800, 940, 470],
        "past_due_30_89": [50, 80, 20, 10],
        "past_due_90": [20, 40, 10, 5],
        "nonaccrual": [30, 80, 30, 15],
        "charge_offs": [7, 10, 4, -1],
    }
)
BOOK = Portfolio.from_frame(FRAME)


def test_rates_can_be_counted_by_eye():
    assert BOOK.loans.tolist() == [1000, 2000, 1000, 500]
    expected = [[0.05, 0.05, np.nan], [0.04, 0.06, 0.01], [0.02, 0.04, 0.002], [0.02, 0.04, -0.001]]
    np.testing.assert_allclose(BOOK.rates, expected)
    assert (BOOK.period_name, BOOK.periods_per_year) == ("quarter", 4)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME[::-1],
        FRAME[FRAME.columns[::-1]],
        FRAME.rename(columns=lambda name: name.upper().replace("_", " ")),
        FRAME.set_index("period"),
        FRAME.drop(columns="period").set_axis(pd.date_range("2023-09-30", periods=4, freq="QE")),
        FRAME.convert_dtypes(),
        FRAME.astype(str),
        FRAME.assign(Total=[1000, 2000, 1000, 500], repaid=np.nan),
        BOOK.to_frame(),
    ],
)
def test_the_same_figures_give_the_same_book(frame):
    before = frame.copy()
    book = Portfolio.from_frame(frame)
    pd.testing.assert_frame_equal(book.to_frame(), BOOK.to_frame())
    pd.testing.assert_frame_equal(frame, before)
    assert book.states == CALL_REPORT_STATES


def test_other_states_keep_their_names_and_order():
    book = Portfolio.from_frame(pd.DataFrame({"period": [2023, 2024], "z": 9, "m": 2, 3: 1}))
    assert (book.states, book.is_call_report) == (("z", "m", "3"), False)
    assert (book.past_due_states, book.noncurrent_states) == (("m",), ("3",))


def test_a_missing_period_is_a_gap_and_never_a_zero_or_a_longer_step():
    book = Portfolio.from_frame(FRAME.drop(index=1))
    assert book.stocks.loc["2023Q4"].isna().all()
    assert book.usable.tolist() == [False, False, False, True]
    assert [(note.kind, note.periods) for note in book.notes] == [
        ("missing", (pd.Period("2023Q4"),))
    ]


def test_a_window_keeps_only_its_own_notes_and_left_out_periods():
    merger = pd.Period("2023Q4")
    notes = [Note("merger", "A merger.", (merger,)), Note("scope", "Always true.")]
    book = Portfolio.from_frame(FRAME, left_out=frozenset({merger}), notes=notes)
    assert book.usable.tolist() == [False, False, True, True]
    later = book.between("2024", "2030Q1")
    assert (later.window, later.charge_offs.tolist()) == ("2024Q1 to 2024Q2", [4, -1])
    assert (later.left_out, later.notes) == (frozenset(), (notes[1],))
    assert book.between(None, "31.12.2023").window == "2023Q3 to 2023Q4"


@pytest.mark.parametrize(
    ("start", "end", "cause"),
    [("2024Q2", "2023Q3", "swap"), ("2025Q1", None, "outside"), ("soon", None, "not a period")],
)
def test_a_bad_window_is_refused(start, end, cause):
    with pytest.raises(InputError, match=cause):
        BOOK.between(start, end)


def test_merging_adds_the_two_noncurrent_states():
    merged = BOOK.merged()
    assert merged.states == MERGED_STATES
    assert merged.stocks["noncurrent"].tolist() == [50, 120, 40, 20]
    pd.testing.assert_frame_equal(merged.rates, BOOK.rates)


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (FRAME.drop(columns="period"), "no 'period' column"),
        (FRAME[["period", "current", "charge_offs"]], "number of states is 1"),
        (FRAME[:0], "number of periods is 0"),
        (FRAME.assign(period="2024Q1"), "Row 2 of column 'period' repeats"),
        (FRAME.assign(nonaccrual=[1, 2, -3, 4]), "Row 3 of column 'nonaccrual'.*negative"),
        (FRAME.assign(current=[1, np.inf, 3, 4]), "Row 2 of column 'current'.*not a usable"),
        (FRAME.assign(current=[1, 2, 3, "many"]), "Row 4 of column 'current' holds 'many'"),
        (FRAME.assign(current=np.nan), "'current' has no figures"),
        (FRAME.assign(**dict.fromkeys(CALL_REPORT_STATES, 0)), "a total above zero"),
        (FRAME.rename(columns={"nonaccrual": "current"}), "Two columns are called 'current'"),
        ("book.csv", "use read_portfolio"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(frame, cause):
    with pytest.raises(InputError, match=cause):
        Portfolio.from_frame(frame)


@pytest.mark.parametrize(
    ("states", "first"),
    [
        (["Pass", "Special mention", "Substandard", "Doubtful", "Loss"], "Substandard"),
        (["Stage 1", "Stage 2", "Stage 3", "POCI"], "Stage 3"),
        (["current", "dpd_30_59", "dpd_60_89", "dpd_90_179", "dpd_180"], "dpd_90_179"),
        (["Current", "Under 90 days", "3+ months", "Foreclosed"], "3+ months"),
        (["Sound", "Not impaired", "Impaired", "Gone"], "Impaired"),
        (["A", "B", "C"], "C"),
    ],
)
def test_where_noncurrent_begins(states, first):
    assert guess_first_noncurrent(states) == first


def test_reported_items_are_no_states_and_follow_the_window():
    frame = pd.DataFrame({"period": ["2024Q1", "2024Q2"], "good": [90, 80], "bad": [10, 20]})
    book = Portfolio.from_frame(frame.assign(**{"Nonaccrual additions": [None, 12]}))
    assert book.states == ("good", "bad")
    assert book.between("2024Q2").reported["nonaccrual_additions"].tolist() == [12]
    assert Portfolio.from_frame(book.to_frame()).reported.equals(book.reported)
