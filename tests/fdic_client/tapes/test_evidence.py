"""What names leave open is read from how loans behave, or doubted."""

import numpy as np
import pandas as pd
import pytest

from estimation import InputError
from fdic_client.tables import DataFile
from fdic_client.tapes.examples import simulated_tape
from fdic_client.tapes.files import parts
from tests.fdic_client.tapes.sample import lines
from tests.fdic_client.tapes.written import YEARS, assert_doubts, moves, panel, read

LOST = "0>0 3, 30>60 1, 60>90 2, 90>lost 2"


@pytest.mark.parametrize(
    ("heading", "marks", "causes"),
    [
        ("Abschreibung", ("0", "800", "300"), ("'Abschreibung'",) * 2),
        ("writeoff_amt", ("", "800", "300"), ()),
        ("charge_off_date", ("", "2024-04-02", "2024-03-10"), ()),
        ("phase", ("Servicing", "Archived", "Archived"), ("'phase'", "'Archived'")),
    ],
)
def test_a_column_that_marks_each_loans_end_is_an_exit(heading, marks, causes):
    no, first, second = marks
    histories = f"0,{no} " * 3 + f"0,{no}", f"35,{no} 65,{no} 95,{no} 0,{first}"
    reading = read(panel(f"acct,month,dpd,{heading}", *histories, f"65,{no} 95,{no} 0,{second}"))
    assert moves(reading) == LOST
    assert_doubts(reading, *causes)


def test_a_countdown_is_no_exit_though_no_value_of_it_comes_back():
    reading = read(panel("id,month,dpd,term", "0,60 30,59 0,58", "0,60 0,59 0,58"))
    assert (reading.mapping["exit"], reading.doubts) == ((), ())


def test_a_partial_charge_off_is_no_exit():
    histories = "35,800, 65,800, 95,600,200 0,0,600", "65,300, 95,300, 0,0,300 0,0,"
    reading = read(panel("acct,month,dpd,balance,writeoff_amt", *histories))
    assert (moves(reading), reading.doubts) == ("30>60 1, 60>90 2, 90>lost 2", ())


@pytest.mark.parametrize(
    ("heading", "repaid", "lost"), [("status", "P", "W"), ("status", "-1", "99")]
)
def test_an_unknown_code_that_no_loan_leaves_is_named_by_where_loans_come_from(
    heading, repaid, lost
):
    histories = f"0 0 {repaid} {repaid}", "0 0 0 0", f"2 3 {lost} {lost}", "0 1 2 3"
    reading = read(panel(f"id,month,{heading}", *histories))
    assert moves(reading) == "0>0 4, 0>30 1, 0>repaid 1, 30>60 1, 60>90 2, 90>lost 1"
    assert_doubts(reading, f"'{repaid}'", f"'{lost}'")


def test_c_is_current_where_nothing_else_is():
    reading = read(panel("id,month,status", "C C 1 C", "C 1 2 3"))
    assert (moves(reading), reading.doubts) == ("0>0 1, 0>30 2, 30>0 1, 30>60 1, 60>90 1", ())


def test_a_word_for_an_exit_is_a_state_if_loans_return_from_it():
    reading = read(panel("id,month,status", "Paid Paid Late Paid", "Paid Late Late Paid"))
    assert moves(reading) == "Paid>Paid 1, Paid>Late 2, Late>Paid 2, Late>Late 1"
    assert_doubts(reading, "'Paid'")


def test_moves_give_the_order_of_unknown_grades_and_the_analyst_can_overrule_it():
    histories = "Oak Oak Elm Oak", "Elm Yew Ash Yew", "Oak Oak Oak Elm", "Elm Elm Yew Elm"
    file = panel("id,year,grade", *histories, dates=YEARS)
    assert read(file).counts.live == ("Oak", "Elm", "Yew", "Ash")
    assert_doubts(read(file), "Oak, Elm, Yew, Ash")
    stated = read(file, order=("ash", "Yew"))
    assert (stated.counts.live, stated.doubts) == (("Ash", "Yew", "Oak", "Elm"), ())
    with pytest.raises(InputError, match="'Fir', which is none"):
        read(file, order=("Fir",))


def test_an_unknown_grade_takes_its_place_among_known_ones():
    histories = "Pass Pass Monitor", "Monitor Substandard Doubtful", "Substandard Monitor Pass"
    live = read(panel("id,month,risk_rating", *histories)).counts.live
    assert live == ("Pass", "Monitor", "Substandard", "Doubtful")


def test_a_scale_whose_losses_come_from_its_low_end_is_reversed():
    histories = ["3 3 2 3", "2 2 3 2", *["3 2 1 Default"] * 5]
    reading = read(panel("id,year,grade", *histories, dates=YEARS))
    assert reading.counts.live == ("3", "2", "1")
    assert_doubts(reading, "'grade'")


@pytest.mark.parametrize("last", ["8", "Ausfall"])
def test_a_last_grade_that_ends_histories_is_default(last):
    histories = "1 1 2 2", f"2 3 {last}", f"3 3 {last}"
    reading = read(panel("id,year,rating", *histories, dates=YEARS))
    assert reading.counts.default_exit == last
    assert_doubts(reading, f"'{last}'")


def test_d_is_only_a_grade_where_loans_recover_from_it_on_a_scale_of_letters():
    reading = read(panel("id,year,grade", "A B C D", "C D C C", dates=YEARS))
    assert (reading.counts.live, reading.doubts) == (("A", "B", "C", "D"), ())


def test_moodys_notches_are_no_buckets():
    reading = read(panel("issuer,year,rating", "Aa1 A1 A1", "B2 B1 Ba3", "B1 Ca C", dates=YEARS))
    assert reading.counts.live == ("Aa1", "A1", "Ba3", "B1", "B2", "Ca", "C")


@pytest.mark.parametrize(
    ("headings", "histories", "cause"),
    [
        ("id,month,grade", ("A A A", "B B B"), "no loan ever changes state"),
        ("id,month,Delinquent", ("0 250 300 900", "0 0 0 400"), "more than a month allows"),
        ("id,month,dpd,balance", (",5 ,5 30,5 0,5", ",5 0,5 0,5"), "no status on 3 of 7"),
        ("id,month,dpd,balance", ("0,9 30,8 0,0 0,0", "0,5 0,5 0,5"), "'balance' falls to zero"),
        ("id,month,dpd", ("60 90 0 0", "60 90 0 0", "0 0 0 0"), "2 are current a period later"),
        ("id,month,dpd", ("60 90", "60 90", "0 0 0 0"), "2 vanish"),
        ("id,month,dpd", ("60 " + "90 " * 10 + "90", "0 0"), "No loan ever leaves '90+"),
        ("id,month,dpd,exit", ("0, 30,sold 0, 0,", "0, 30, 0,"), "are open again later"),
        ("id,month,dpd,dpd_bank", ("0,0 30,0 60,30", "0,0 30,30 0,30"), "'dpd_bank' changes"),
        ("id,month,dpd,closed_date", ("0,2024-03-02 30,2024-03-02", "0, 0, 0,"), "'closed_date'"),
        ("id,month,status", ("Current Deferred 30-59", "Current 30-59 Current"), "'Deferred'"),
    ],
)
def test_what_no_book_of_loans_does_is_one_doubt(headings, histories, cause):
    assert_doubts(read(panel(headings, *histories)), cause)


def test_a_blank_status_and_a_zero_balance_can_be_given_a_meaning():
    file = panel("id,month,dpd,balance", ",9 30,8 ,0 ,0", ",5 ,5 ,5")
    codes = (("blank", "current"), ("balance", "repaid"))
    reading = read(file, codes=codes, columns=(("exit", ("balance",)),))
    assert (moves(reading), reading.doubts) == ("0>0 2, 0>30 1, 30>repaid 1", ())


def test_totals_by_segment_are_refused():
    rows = (f"{name},2024-0{month},{band}" for name in "ab" for month in "12" for band in (0, 30))
    with pytest.raises(InputError, match=r"Each 'id' has several rows.*totals"):
        read(lines("|".join(["id,month,dpd", *rows])))


def test_firms_that_file_once_a_year_in_their_own_months_are_yearly():
    rows = "1,2021-03-01,10,-2|1,2022-02-25,2,-2|2,2021-08-01,10,-2|2,2022-08-01,9,-2"
    reading = read(lines(f"cik,filing_date,EBITDA,Finance costs|{rows}"))
    assert (moves(reading), reading.doubts) == ("high>high 1, high>thin 1", ())


def test_firms_figures_that_cannot_be_right_are_doubted_or_asked_for():
    assert_doubts(read(lines("firm,year,ebitda,interest|a,2020,9000,3|a,2021,4000,3")), "one unit")
    assert_doubts(read(lines("firm,year,ebitda,interest|a,2020,9,3|a,2022,4,3")), "0 moves")
    with pytest.raises(InputError, match="--column ebitda="):
        read(lines("firm,year,EBIT,Interest expense|a,2020,9,3|a,2021,4,3"))


def servicers_tape(seed, loans=400):
    """The simulated loans, among the other columns that a servicer keeps."""
    tape, rng = simulated_tape(loans, 18, seed), np.random.default_rng(seed)
    own, age = tape["loan_id"] - 100_001, tape.groupby("loan_id").cumcount()
    is_late = (tape["days_past_due"] >= 30).fillna(False).astype(bool)
    was_serious = (tape["days_past_due"] >= 90).fillna(False).groupby(own).cummax()
    return tape.assign(
        grade=rng.choice(list("ABCDE"), loans)[own],
        property_state=rng.choice(["CA", "CO", "NY"], loans)[own],
        origination_date=rng.choice(["2019-03-01", "2020-07-01"], loans)[own],
        loan_age=age,
        late_fee=25 * is_late,
        modified=np.where(was_serious, "Y", "N"),
        servicer=np.where((own % 5 == 0) & (tape["month_end"] > "2022-10"), "Second", "First"),
    )


def test_a_servicers_other_columns_raise_no_doubt():
    tape = servicers_tape(0)
    reading = read(DataFile("tape.csv", tape.to_csv(index=False).encode()))
    assert (reading.mapping["exit"], reading.doubts) == (("exit_reason",), ())


@pytest.mark.parametrize("form", ["to_csv", "to_parquet"])
def test_evidence_is_sought_beyond_first_rows_that_are_all_of_one_month(form, monkeypatch):
    monkeypatch.setattr(parts, "SAMPLE_ROWS", 50)
    tape = servicers_tape(1, 1_000)
    truth = read(DataFile("tape", tape.to_parquet()))
    lost = tape.pop("exit_reason") == "charged off"
    tape = tape.assign(days_past_due=tape["days_past_due"].fillna(0), nco=lost * 1_234.5)
    content = getattr(tape, form)(index=False)
    reading = read(DataFile("tape", content.encode() if form == "to_csv" else content))
    assert reading.mapping["exit"] == ("nco",)
    assert (
        reading.counts.counts()["charged_off"].sum() == truth.counts.counts()["charged_off"].sum()
    )


def nonsense(rng, count):
    return [
        "".join(rng.choice(list("bdgkmvz"), 3)) + "uxa"[at % 3] * (at + 1) for at in range(count)
    ]


@pytest.mark.parametrize("seed", range(12))
def test_renamed_states_and_shuffled_columns_give_the_same_counts_or_a_doubt(seed):
    """By turns the statuses, the exit codes and the headings become words of no language."""
    rng, tape = np.random.default_rng(seed), simulated_tape(150, 12, seed)
    bands = pd.cut(tape.pop("days_past_due"), [-1, 29, 59, 89, 999], labels=False)
    tape["status"] = bands.map(dict(enumerate(["Current", "30-59", "60-89", "90+"])))
    tape = tape[["loan_id", "month_end", "status", "balance", "exit_reason"]]
    if seed % 2:
        tape = tape.assign(status=tape["status"].fillna(tape.pop("exit_reason")))
    plain = read(DataFile("tape", tape.to_parquet()))
    known = sorted({*tape.filter(["status", "exit_reason"]).stack().dropna()} - {""})
    names = {
        old: new for old, new in zip(known, nonsense(rng, 9), strict=False) if rng.random() < 0.5
    }
    tape = tape.replace(names if seed % 3 else {})[rng.permutation(tape.columns)]
    if seed % 4 < 2:
        tape = tape.rename(
            columns=dict(zip(["exit_reason", "status"], nonsense(rng, 2), strict=True))
        )
    reading = read(DataFile("tape", tape.to_parquet()))
    assert plain.doubts == ()
    assert reading.doubts or moves(reading) == moves(plain)
    assert reading.counts.steps["loans"].sum() == plain.counts.steps["loans"].sum()
