"""Where headings say little, the figures decide, and what they leave open is doubted."""

import numpy as np
import pandas as pd
import pytest

from fdic_client.own_files import ColumnMapping, preview, read_own_file
from tests.fdic_client.own_files.saved import CLEAN, STATES, as_text, as_xlsx, grid, lines, read


def book_of(**columns):
    """Six quarters in which each column wanders about its figure, and ends on it."""
    wander = np.random.default_rng(0).uniform(0.95, 1.05, (6, len(columns)))
    wander[-1] = 1
    figures = pd.DataFrame(wander * list(columns.values()), columns=list(columns)).round()
    return pd.concat([CLEAN[["period"]], figures.astype(int)], axis=1)


def doubted(book):
    return {doubt.setting: doubt.text for doubt in book.doubts}


def test_a_total_shows_that_buckets_are_nested():
    frame = book_of(**{"Current": 9400, "Mora 30": 600, "Mora 60": 400, "Mora 90": 250})
    book = read(frame.assign(Total=frame["Current"] + frame["Mora 30"]))
    assert (book.stocks.iloc[-1].tolist(), book.doubts) == ([9400, 200, 150, 250], ())


def test_nesting_that_no_total_shows_is_doubted_and_can_be_settled():
    frame = book_of(**{"Loans": 10_000, "CeR 30": 600, "CeR 90": 250})
    assert "'CeR 30' is never less than 'CeR 90'" in doubted(read(frame))["buckets"]
    for buckets, balances in {"nested": [9400, 350, 250], "separate": [9150, 600, 250]}.items():
        book = read(frame, mapping=ColumnMapping(buckets=buckets))
        assert (book.stocks.iloc[-1].tolist(), book.doubts) == (balances, ())


def test_a_total_shows_that_a_supposed_flow_is_a_state():
    frame = CLEAN.drop(columns="charge_offs").rename(columns={"Loss": "Losses"})
    assert "'Losses'" in doubted(read(frame))["states"]
    book = read(frame.assign(Total=CLEAN[STATES].sum(axis=1)))
    assert (book.states[-1], book.charge_offs) == ("Losses", None)


def test_five_classes_in_any_language_are_noncurrent_from_the_third():
    names = ["ปกติ", "กล่าวถึงเป็นพิเศษ", "ต่ำกว่ามาตรฐาน", "สงสัย", "สงสัยจะสูญ"]
    book = read(CLEAN.rename(columns=dict(zip(STATES, names, strict=True))))
    assert (book.noncurrent_states, *sorted(doubted(book))) == (
        tuple(names[2:]),
        "noncurrent",
        "states",
    )


@pytest.mark.parametrize(
    ("columns", "setting", "quote"),
    [
        ({"Current": 9000, "30-89": 200, "90+": 90, "Abgänge": 20}, "states", "'Abgänge'"),
        (
            {"Current": 9000, "30-59": 200, "60-89": 90, "Long overdue": 120},
            "states",
            "'Long overdue'",
        ),
        ({"Current": 9000, "Total past due": 400, "Nonaccrual": 90}, "states", "may include"),
        ({"Current": 9000, "Past due": 400, "NPL ratio": 2}, "states", "'NPL ratio'"),
        ({"Cartera crediticia": 9000, "30-89": 200, "90+": 90}, "states", "or the total"),
        ({"Current": 9000, "90+": 90, "Charge-off rate": 2}, "charge_offs", "'Charge-off rate'"),
        ({"Loans": 9000, "Delinquent": 400, "90+ days": 150}, "states", "may include"),
        ({"Current": 9000, "Nonaccrual": 150, "NPL": 400}, "states", "may include"),
        ({"Current": 9000, "90+": 90, "Defaults": 20}, "states", "'Defaults'"),
        ({"Pass": 9000, "Interest not collected": 90, "Default": 20}, "states", "among the states"),
        ({"Kol 1": 9000, "Kol 2": 300, "Kol 3": 90, "Kol 4": 50}, "noncurrent", "'Kol 4'"),
    ],
)
def test_a_guess_is_doubted_until_it_is_confirmed(columns, setting, quote):
    found = preview(as_text(grid(book_of(**columns))))
    assert quote in " ".join(doubt.text for doubt in found.book.doubts if doubt.setting == setting)
    assert sorted(found.mapping.states, key=list(columns).index) == list(found.mapping.states)
    stored = found.confirmed
    assert read(book_of(**columns), mapping=stored).doubts == found.book.doubts
    answer = getattr(found.mapping, setting)
    answer = found.book.noncurrent_states[0] if answer is None else answer
    assert setting not in doubted(
        read(book_of(**columns), mapping=stored.changed(**{setting: answer}))
    )


def test_a_second_sheet_with_the_same_states_is_a_doubt():
    assert "'Sheet2'" in doubted(read_own_file(as_xlsx(grid(), grid())))["sheet"]


def test_moves_order_unknown_states_where_the_file_does_not():
    entering = np.random.default_rng(1).uniform(50, 150, 42)
    stocks = {
        "ulm": 0.5 * entering[1:-1],
        "kiv": 9000,
        "zed": 2 * entering[:-2],
        "pon": entering[2:],
    }
    frame = pd.DataFrame(
        {"period": pd.period_range("2010Q1", periods=40, freq="Q").astype(str), **stocks}
    )
    assert read(frame.round()).states == ("kiv", "pon", "ulm", "zed")


def test_reported_items_have_gaps_and_natural_headings():
    extra = {
        "Additions to nonaccrual": ["", 50, "", 70, "", 60],
        "Net income (YTD)": ["", 10, "", 25, "", -4],
        "Total assets": ["", "", "", 2_000_000, "", ""],
        "Nonaccrual loans charged off": [5, 6, 7, 8, 9, 4],
    }
    book = read(CLEAN.assign(**extra))
    assert (list(book.states), book.charge_offs.iloc[0], book.doubts) == (STATES, 150, ())
    assert {name: figures.dropna().tolist() for name, figures in book.reported.items()} == {
        "nonaccrual_additions": [50, 70, 60],
        "nonaccrual_charged_off": [5, 6, 7, 8, 9, 4],
        "net_income": [10, 15, -4],
        "total_assets": [2_000_000],
    }
    named = ColumnMapping.from_options(["nonaccrual_cured=Gesundet"])
    assert list(read(CLEAN.assign(Gesundet=7), mapping=named).reported) == ["nonaccrual_cured"]


def test_year_to_date_flows_follow_a_year_that_starts_in_april():
    rows = [
        f"{2020 + i // 4}Q{i % 4 + 1},{900 + i},{40 + i},{5 * ((i - 1) % 4 + 1)}" for i in range(12)
    ]
    book = read_own_file(lines("|".join(["period,a,b,Write-offs YTD", *rows])))
    assert set(book.charge_offs.dropna()) == {5}


SCALES = [
    ["Current", "30-59 days", "60-89 days", "90+ days", "Nonaccrual"],
    STATES,
    ["Stage 1", "Stage 2", "Stage 3"],
    ["Performing", "Past due", "Non-performing"],
    ["Performing", "Non-performing"],
]


@pytest.mark.parametrize("seed", range(60))
def test_renamed_and_shuffled_a_book_is_the_same_or_in_doubt(seed):
    random = np.random.default_rng(seed)
    states = SCALES[seed % len(SCALES)]
    sizes = [90_000, *random.uniform(100, 4_000, len(states) - 1)]
    frame = book_of(**dict(zip(states, sizes, strict=True)), charge_offs=60)
    if random.random() < 0.5:
        frame["Total"] = frame[states].sum(axis=1)
    plain = read(frame)
    assert plain.doubts == ()
    share = random.choice([0, 0.4, 1])
    renamed = [column for column in frame.columns[1:] if random.random() < share]
    words = {column: "".join(random.choice(list("bdfgkmvzaeiou"), 7)) for column in renamed}
    found = preview(
        as_text(
            grid(frame[["period", *random.permutation(frame.columns[1:])]].rename(columns=words))
        )
    )
    if found.book is None:
        assert renamed and any(word in str(found.refusal) for word in frame.rename(columns=words))
    elif not found.book.doubts:
        np.testing.assert_array_equal(found.book.stocks, plain.stocks)
        pd.testing.assert_frame_equal(found.book.rates, plain.rates)
