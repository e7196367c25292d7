"""Tapes that are not a row for each loan and period."""

import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from estimation import InputError
from estimation.tape.totals import collapse
from fdic_client.tables import DataFile
from fdic_client.tapes import Corrections
from fdic_client.tapes.stored import from_stored, to_stored
from tests.fdic_client.own_files.saved import as_text
from tests.fdic_client.tapes.sample import grid, lines
from tests.fdic_client.tapes.written import INPUTS, YEARS, assert_doubts, moves, panel, read


def random_actions(rng, issuers, days):
    return [
        (issuer, pd.Timestamp("2015-01-01") + pd.Timedelta(days=day), grade)
        for issuer in range(issuers)
        for day in sorted(rng.choice(days, rng.integers(1, 6), replace=False))
        for grade in [rng.choice(["A", "BBB", "BB", "NR", "D"], p=[0.3, 0.3, 0.2, 0.1, 0.1])]
    ]


def action_file(actions):
    table = pd.DataFrame(actions, columns=["issuer", "date", "rating"])
    return DataFile(
        "actions.csv", table.sample(frac=1, random_state=0).to_csv(index=False).encode()
    )


@pytest.mark.parametrize("seed", range(3))
def test_actions_give_the_cohorts_of_a_plain_loop(seed):
    actions, expected = random_actions(np.random.default_rng(seed), 60, 1_826), Counter()
    for issuer in range(60):
        own = [(date.year, grade) for who, date, grade in actions if who == issuer]
        for year in range(2015, 2019):
            opening = [grade for when, grade in own if when <= year][-1:]
            during = [grade for when, grade in own if when == year + 1]
            if opening and opening[0] not in ("NR", "D"):
                expected[opening[0], "D" if "D" in during else [*opening, *during][-1]] += 1
    cells = read(action_file(actions)).counts.counts().stack()
    assert cells[cells > 0].to_dict() == expected


def test_withdrawn_issuers_can_be_left_out_instead():
    reading = read(INPUTS / "nrsro-rating-history.csv", codes=(("WD", "unknown"),))
    assert (reading.counts.exits, "BBB+>BBB+ 2, B>RD" in moves(reading)) == (("RD",), True)


def test_a_year_that_the_actions_stop_short_of_is_no_cohort():
    reading = read(action_file(random_actions(np.random.default_rng(0), 200, 1_550)))
    assert reading.counts.window == "2015 to 2018"
    assert "2019" in reading.notes[-1]


def test_a_log_of_statuses_is_carried_month_by_month_unless_told_otherwise():
    rows = "1,2024-01-05,Current|1,2024-04-11,30-59|1,2024-05-11,Current|2,2024-01-20,Current"
    file = lines(f"loan,date,status|{rows}|2,2024-06-02,Paid off")
    assert moves(read(file)) == "0>0 7, 0>30 1, 0>repaid 1, 30>0 1"
    assert_doubts(read(file, rows="snapshots"), "2 of 3 moves skip a month")


def test_an_issuer_rated_again_after_default_starts_anew():
    reading = read(panel("issuer,year,rating", "BB B SD B B", "B CCC D", dates=YEARS))
    assert moves(reading) == "BB>B 1, B>B 1, B>CCC 1, B>D 1, CCC>D 1"


@pytest.mark.parametrize(
    ("text", "expected", "window"),
    [
        ("from,to|A,A|A,B|B,D|A,A", "A>A 2, A>B 1, B>D 1", "year 1 to year 2"),
        ("id,from,to|1,A,A|1,A,B|1,B,B", "A>A 1, A>B 1, B>B 1", "year 1 to year 2"),
        ("Konto,Status,Status Vormonat|1,0,0|2,2,1", "0>0 1, 30>60 1", "month 1 to month 2"),
        (
            "id,start_date,end_date,from_state,to_state|1,2023-12-31,2024-03-31,Current,90+",
            "0>90 1",
            "2023Q4 to 2024Q1",
        ),
        (
            "id,month,status,next_status|1,2024-01,0,0|1,2024-02,0,1|2,2024-01,1,2",
            "0>0 1, 0>30 1, 30>60 1",
            "2024-01 to 2024-03",
        ),
        (
            "id,month,prev_dpd,dpd|1,2024-01,,0|1,2024-02,0,30|1,2024-03,30,60|2,2024-03,30,0",
            "0>30 1, 30>0 1, 30>60 1",
            "2024-01 to 2024-03",
        ),
        (
            "issuer,date,old_rating,new_rating|1,2019-03-04,A,BBB|1,2021-08-11,BBB,BB",
            "A>BBB 1, BBB>BBB 1, BBB>BB 1",
            "2018 to 2021",
        ),
    ],
)
def test_a_row_that_holds_a_move(text, expected, window):
    reading = read(lines(text))
    assert (moves(reading), reading.counts.window) == (expected, window)


def test_counts_of_moves_are_refused():
    with pytest.raises(InputError, match="'count' seems to hold totals"):
        read(lines("from,to,count|A,A,90|A,B,10|B,B,40|B,A,3"))


@pytest.mark.parametrize(
    "strings",
    [
        ("0000", "0123", "0100"),
        ("0000", "3210", "0010"),
        ("CCCC", "C369", "C3CC"),
        ("00000000", "00010203", "00010000"),
        ("000000000000", "090060030000", "000000030000"),
        ("0;0;0;0", "0;30;60;90", "0;30;0;0"),
    ],
)
def test_strings_of_statuses_in_any_form_and_direction(strings):
    rows = (f"{loan},2024-06-30,{string}" for loan, string in enumerate(strings))
    reading = read(lines("|".join(["id,as_of_date,history", *rows])))
    assert moves(reading) == "0>0 4, 0>30 2, 30>0 1, 30>60 1, 60>90 1"
    assert reading.counts.window == "2024-03 to 2024-06"


def test_enough_arrears_or_todays_status_prove_a_strings_direction():
    rows = "|".join(f"{loan},32100" for loan in range(6))
    reading = read(lines(f"id,pattern|{rows}|7,00000"))
    assert (reading.mapping.history.newest_first, reading.doubts) == (True, ())
    assert read(lines("id,dpd,history|1,0,0000|2,30,1000")).mapping.history.newest_first


def test_strings_that_a_spreadsheet_made_numbers_are_doubted():
    reading = read(lines("id,history|1,0|2,1000|3,1233"), history="oldest-first")
    assert_doubts(reading, "leading zeros")


@pytest.mark.parametrize(
    "names",
    [("book Jan 2024", "book Feb 2024"), ("t_20240131", "t_20240229"), ("012024", "022024")],
)
def test_a_file_a_month_is_dated_by_its_name_though_each_loan_has_a_date(names):
    texts = (f"id,opened,dpd\n1,2020-03-04,{dpd}\n2,2021-05-20,0" for dpd in (30, 60))
    files = [DataFile(f"{n}.csv", text.encode()) for n, text in zip(names, texts, strict=True)]
    reading = read(files[::-1])
    assert (moves(reading), reading.counts.window) == ("0>0 1, 30>60 1", "2024-01 to 2024-02")


def test_a_month_whose_headings_differ_is_doubted():
    texts = ("id,dpd\n1,0", "id,dpd\n1,30", "account,dpd\n1,60")
    files = [DataFile(f"2024-0{n}.csv", text.encode()) for n, text in enumerate(texts, 1)]
    assert_doubts(read(files), "2024-03.csv looks like a tape too, but has no column 'id'")


@pytest.mark.parametrize(
    ("dates", "period", "causes"),
    [
        (("2010-11", "2011-12", "2012-13"), "year", ()),
        (("FY2022", "FY2023", "FY2024"), "year", ()),
        (("2022H1", "2022H2", "2023H1"), "half-year", ()),
        (("2022-06-30", "2022-12-31", "2023-06-30"), "half-year", ()),
        (("0", "1", "2"), "month", ("only numbers the periods",)),
    ],
)
def test_fiscal_years_half_years_and_numbers(dates, period, causes):
    reading = from_stored(to_stored(read(panel("id,period,grade", "A B B", "B B A", dates=dates))))
    assert (moves(reading), reading.counts.period_name) == ("A>B 1, B>A 1, B>B 2", period)
    assert collapse(reading.counts).period_name == period
    assert_doubts(reading, *causes)


@pytest.mark.parametrize("date", ["2024-{:02}-15".format, str])
def test_half_years_can_be_chosen(date):
    rows = "|".join(f"a,{date(month)},{dpd}" for month, dpd in ((6, 0), (7, 30)))
    tape = from_stored(to_stored(read(lines(f"id,date,dpd|{rows}"), per_year=2))).counts
    assert (tape.period_name, len(tape.periods), len(tape.ledger())) == ("half-year", 2, 1)


@pytest.mark.parametrize("name", ["rating-actions.csv", "firms-negative-interest.csv"])
def test_doubts_and_the_shape_survive_pinning(name):
    reading = read(INPUTS / name)
    pinned = from_stored(to_stored(reading))
    assert pinned.doubts == reading.doubts != ()
    assert pinned.mapping.description == reading.mapping.description


def test_a_plain_tape_is_pinned_under_the_key_and_with_the_fields_of_format_1():
    assert Corrections(unit="days").key == "b6c2fcdcc8c5"
    assert Corrections(rows="actions").key != Corrections().key
    record = json.loads(to_stored(read(as_text(grid()))).content)
    assert not {"doubts", "default_exit", "half_yearly", "shape"} & {*record, *record["loans"]}
