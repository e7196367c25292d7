"""Invented files in lenders' and publishers' shapes, with moves that were counted by eye."""

import pytest

from estimation import InputError
from estimation.tape.matrix import one_year_default
from fdic_client.tables import DataFile
from fdic_client.tapes import read_tape
from fdic_client.tapes.examples import simulated_firms, simulated_tape
from tests.fdic_client.tapes.written import INPUTS, assert_doubts, moves, read

FIRMS = "high>high 4, high>thin 2, thin>thin 1, thin>short 1, short>high 1"
ARREARS = "0>0 6, 0>30 2, 0>repaid 2, 30>0 1, 30>60 2, 60>90 2, 90>90 2, 90>lost 1"
# Each file's moves with no option given, and what each of its doubts quotes.
FILES = {
    "rating-actions.csv": (
        "A>A 6, A>BBB 1, BBB>A 1, BBB>BBB 4, BBB>B 1, BB>BB 1, BB>B 1, B>B 2, B>D 1",
        "'rating'",
    ),
    "rating-default.csv": ("A>A 2, A>B 1, B>B 4, B>D 1",),
    "chargeoff-amount.csv": ("0>0 3, 30>60 1, 60>90 2, 90>lost 2",),
    "exit-completed.csv": ("0>0 4, 0>30 1, 0>repaid 1, 30>60 1, 60>repaid 1",),
    "status-c-closed.csv": (
        "0>0 4, 0>30 1, 0>repaid 1, 30>60 1, 30>repaid 1, 60>90 1, 90>repaid 1",
        "'C'",
    ),
    "firms-negative-interest.csv": (FIRMS, "'Interest Expense'"),
    "firms-report-date.csv": (FIRMS,),
    "firms-no-ebitda.csv": (FIRMS,),
    "grade-beats-status.csv": ("0>0 4, 0>late 1, 0>repaid 1, late>90 1, 90>lost 1",),
    "status-eight-grades.csv": (
        "0>0 1, 0>1 1, 1>1 1, 2>2 1, 2>3 1, 3>3 1, 3>4 1, 4>4 1, 4>5 1, 5>6 1, 6>7 1, 7>7 1",
        "'State'",
    ),
    "snapshot_2024-0?.csv": ("0>0 1, 0>30 1, 30>0 1, 60>90 1",),
    "one-row-moves.csv": ("0>0 2, 0>30 1, 30>0 1, 30>60 1", "'dpd_previous'"),
    "history-string.csv": ("0>0 9, 0>30 2, 30>0 1, 30>60 1, 60>90 1, 90>90 1", "'payment_history'"),
    "date-in-heading-row.xlsx": ("A>A 1, A>B 2, B>B 2, B>C 1",),
    "oaem.csv": (
        "Pass>Pass 3, Pass>OAEM 1, OAEM>Pass 1, OAEM>Substandard 1, Substandard>OAEM 1, "
        "Substandard>Doubtful 1",
    ),
    "lending-club-payments.csv": (
        "0>0 6, 0>late 2, 0>repaid 2, late>0 1, late>late 2, late>90 2, 90>90 2, 90>lost 1",
    ),
    "ginnie-mae-loans.csv": (
        ARREARS.replace("repaid", "exit 1").replace("lost", "exit 3"),
        "'Removal Reason'",
    ),
    "esma-residential.csv": (ARREARS, "'RREL68'", "'RREL69'", "'RDMD'", "'DFLT'"),
    "home-credit-cash.csv": (ARREARS, "'Amortized debt'"),
    "indonesian-nominatif.csv": ("1>1 6, 1>2 2, 2>1 1, 2>3 2, 3>4 2, 4>4 2", "'kolektibilitas'"),
    "nrsro-rating-history.csv": (
        "A->A- 3, A->BBB+ 1, BBB+>BBB+ 2, BBB+>WD 1, B>RD 1, CCC+>B 1, CCC+>CCC+ 1",
        "'rating'",
    ),
    "compustat-ratings.csv": ("A>A 3, A>A- 1, BB+>BB+ 1, BB+>BB 1, BB>BB 3, B->CCC+ 1, CCC+>SD 1",),
    "compustat-firms.csv": (
        "high>high 2, high>thin 1, high>negative 1, thin>short 1, short>high 1",
    ),
    "bureau-payment-columns.csv": (
        "0>0 6, 0>30 2, 30>0 1, 30>60 2, 60>90 2, 90>90 3",
        "'enc_paym_4' to 'enc_paym_0'",
    ),
    "metro2-profile.csv": ("0>0 8, 0>30 2, 30>0 1, 30>60 2, 60>90 2, 90>90 2, 90>lost 1",),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_gives_its_right_moves_with_no_option(name):
    reading, (expected, *causes) = read(sorted(INPUTS.glob(name))), FILES[name]
    assert moves(reading) == expected
    assert_doubts(reading, *causes)


@pytest.mark.parametrize(
    ("name", "corrections"),
    [
        ("rating-actions.csv", {"rows": "actions", "per_year": 1}),
        ("status-c-closed.csv", {"codes": (("C", "repaid"),)}),
        ("status-eight-grades.csv", {"unit": "labels"}),
        ("one-row-moves.csv", {"per_year": 12}),
        ("history-string.csv", {"history": "oldest-first"}),
        ("indonesian-nominatif.csv", {"columns": (("status", ("kolektibilitas",)),)}),
    ],
)
def test_confirming_what_was_assumed_settles_the_doubt(name, corrections):
    reading = read(INPUTS / name, **corrections)
    assert (moves(reading), reading.doubts) == (FILES[name][0], ())


def test_a_table_of_pools_is_refused():
    with pytest.raises(InputError, match=r"'Delinq30_59'.*table of totals"):
        read(INPUTS / "pool-rates-as-tape.csv")


def test_a_rating_of_d_absorbs_and_gives_the_probability_of_default():
    tape = read(INPUTS / "rating-default.csv").counts
    assert (tape.exits, one_year_default(tape).to_dict()) == (("D",), {"A": 0, "B": 0.2})


@pytest.mark.parametrize("name", ["taiwan-cards.csv", "abs-ee"])
def test_real_tapes_raise_no_doubt(data, name):
    assert read_tape(data / "loans" / name).doubts == ()


@pytest.mark.parametrize("simulate", [simulated_tape, simulated_firms])
def test_the_examples_raise_no_doubt(simulate):
    assert read_tape(DataFile("example", simulate().to_parquet())).doubts == ()
