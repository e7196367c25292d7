"""Tables that a careless reader would misread: each is read rightly or refused, naming the cell."""

import numpy as np
import pytest

from estimation.errors import InputError
from estimation.states import CALL_REPORT_STATES
from fdic_client.own_files import ColumnMapping, preview, read_own_file
from tests.fdic_client.own_files.saved import (
    CLEAN,
    STATES,
    across,
    as_text,
    as_xlsx,
    assert_clean,
    grid,
    lines,
    read,
    told,
)

LOANS = CLEAN[STATES].sum(axis=1)
IMPAIRED = CLEAN[STATES[2:]].sum(axis=1)


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Total", LOANS),
        ("Gross loans (EUR m)", LOANS + np.array([1, 0, -1, 2, 0, 0])),
        ("Yhteensä", LOANS),
        ("Classified", IMPAIRED),
        ("Criticized", IMPAIRED + CLEAN["Special mention"]),
        ("NPL", IMPAIRED + 77),
        ("NPL ratio", IMPAIRED / LOANS),
        ("of which: restructured", 500),
        ("Number of loans", 7_000),
        ("Total assets", 2 * LOANS),
        ("Provisions", 900),
        ("Substandard provisions", 900),
        ("Transfers to doubtful", 300),
        ("New defaults", 300),
        ("Audit flag", 1),
        ("Expected losses", 900),
        ("Bank", "Example Bank"),
        ("Charge-off rate", 0.002),
    ],
)
@pytest.mark.parametrize("place", [1, 6])
def test_an_extra_column_is_no_state(heading, values, place):
    frame = CLEAN.copy()
    frame.insert(place, heading, values)
    assert_clean(read(frame))


def test_a_total_unmasks_a_memo_column_under_any_name():
    book = read(CLEAN.assign(Watched=[700, 810, 905, 640, 720, 615], Total=LOANS))
    assert_clean(book)
    assert "'Watched' is not used" in told(book)


def test_rows_under_a_memo_line_and_a_row_of_totals_are_left_out():
    assert_clean(read_own_file(as_text([*across(grid()), ["Memo:"], ["Renewed", *range(5, 11)]])))
    assert_clean(read_own_file(as_text([*grid(), ["Total", 1, 2, 3, 4, 5, 6]])))


@pytest.mark.parametrize(
    ("text", "is_state"),
    [
        ("period,a,b,Written off|2022,900,40,0|2023,890,41,5|2024,880,42,12", True),
        ("period,a,b,Written off|2022,900,40,6|2023,890,41,5|2024,880,42,7", False),
        ("period,a,Written off,charge_offs|2022,900,6,1|2023,890,5,2|2024,880,7,3", True),
    ],
)
def test_written_off_is_a_state_if_it_only_grows_or_the_flow_stands_beside_it(text, is_state):
    book = read_own_file(lines(text))
    assert ("Written off" in book.states, "period's flow" in told(book)) == (is_state, not is_state)


def test_loss_is_a_state_and_losses_are_a_flow():
    book = read(CLEAN.rename(columns={"charge_offs": "Loan losses"}))
    assert_clean(book)
    assert book.charge_offs.tolist() == CLEAN["charge_offs"].tolist()


def test_call_report_headings_with_a_total_in_place_of_current():
    book = read_own_file(
        lines(
            "$ thousands|Quarter,Loans,30-89,90+,Nonaccrual,Charge-offs (YTD)"
            "|2023Q3,1000,20,5,10,6|2023Q4,1100,21,6,11,9|2024Q1,1200,22,7,12,2|2024Q2,1300,0,0,0,7"
        )
    )
    assert (book.states, book.unit) == (CALL_REPORT_STATES, "$ thousand")
    assert book.stocks["current"].tolist() == [965, 1062, 1159, 1300]
    np.testing.assert_array_equal(book.charge_offs, [np.nan, 3, 2, 5])


def test_nested_buckets_are_separated():
    book = read_own_file(lines("date,Loans,30+ days,90+ days|2023,1000,50,20|2024,1000,60,25"))
    assert book.stocks.to_numpy().tolist() == [[950, 30, 20], [940, 35, 25]]


def test_flows_written_as_deductions():
    book = read(CLEAN.assign(charge_offs=[-5, -6, -7, -8, -9, -4]))
    assert book.charge_offs.tolist() == [5, 6, 7, 8, 9, 4]


@pytest.mark.parametrize(
    ("text", "first_row"),
    [
        ("period,a,b,c|2023,0.9,0.07,0.03|2024,0.88,0.08,0.04", [0.9, 0.07, 0.03]),
        ("period;a;b;c|2023;90,0 %;7,0 %;3,0 %|2024;88,1 %;8 %;4 %", [0.9, 0.07, 0.03]),
        ("period,30-89,NPL|2023,7%,3%|2024,8%,4%", [0.9, 0.07, 0.03]),
        ("period,Loans,Past due %,NPL %|2023,200,1.5,3.5|2024,300,1.2,3.6", [190, 3, 7]),
        ("period,Loans,a %,b %,c %|2023,500,90,7,3|2024,600,88,8,4", [450, 35, 15]),
    ],
)
def test_shares(text, first_row):
    np.testing.assert_allclose(read_own_file(lines(text)).stocks.iloc[0], first_row)


def test_a_spreadsheets_percent_cells_are_read_once_the_analyst_says_what_they_are():
    file = as_xlsx([["period", "Loans", "NPL"], [2023, 200, 0.035], [2024, 400, 0.03]])
    assert preview(file).question == "balances"
    book = read_own_file(file, mapping=ColumnMapping(balances="fractions"))
    np.testing.assert_allclose(book.stocks, [[193, 7], [388, 12]])


def test_small_states_beside_a_huge_one_are_not_taken_for_sums():
    figures = np.random.default_rng(0).uniform(1, 2, (6, 5)) * [1e12, 300, 100, 50, 10]
    frame = CLEAN.assign(**dict(zip(STATES, figures.T, strict=True)))
    assert list(read(frame).states) == STATES


@pytest.mark.parametrize(
    "text",
    [
        "period,a,b|,EUR m,EUR m|2023,900,40|2024,910,41",
        "period,a,b|2023,900,40|2024,910,41*|* Provisional",
        "period,a,b|2023,900,40|2024,910,41|Note: in thousands, as of 31 March 2024, unaudited",
        "period,a,b|2023,900,40|2024,910,41|All figures are gross, unaudited, and may change",
        "state,2023,2024,Remarks|a,900,910,|b,40,41,see annex",
    ],
)
def test_units_marks_and_remarks_are_no_figures(text):
    assert read_own_file(lines(text)).stocks.to_numpy().tolist() == [[900, 40], [910, 41]]


def test_a_published_workbook_gives_its_sheet_of_known_states(data):
    book = read_own_file(data / "loans" / "nyfed-household-debt-2026q1.xlsx")
    assert (book.window, book.unit) == ("2003Q1 to 2026Q1", "percent of loans")
    assert book.noncurrent_states == ("90 days late", "120+ days late", "Severely Derogatory")


def test_missing_is_never_zero():
    book = read_own_file(
        lines("period,a,b|2023Q1,90,n/a|2023Q2,91,0|2023Q4,92,-|2024Q1,93,|2024Q2,,")
    )
    np.testing.assert_array_equal(book.stocks["b"], [np.nan, 0, np.nan, np.nan, np.nan])
    assert not book.usable.any()


def test_a_total_proves_that_a_dash_is_zero():
    book = read_own_file(lines("period,a,b,c,Total|2023,900,-,40,940|2024,910,30,40,980"))
    assert book.stocks["b"].tolist() == [0, 30]


@pytest.mark.parametrize(
    ("text", "cell", "cause"),
    [
        ("period,a,b|2024Q1,90,4|2024Q1,91,5", "A3", "repeats the quarter"),
        ("period,a,b|2024Q1,90,4|2024Q2,91,5|2024,92,6", "A4", "one length"),
        ("period,a,b|2024Q1,90,4|2024Q5,91,5", "A3", "period or date"),
        ("period,a,b|2024Q1,90,4|,91,5", "A3", "is empty"),
        ("period,a,b|one,90,4|two,91,5", "A2", "period or date"),
        ("period,a,b|02/03/2024,90,4|05/04/2024,91,5", "A2", "ambiguous"),
        ("period,a,b|31/03/2024,90,4|06/30/2024,91,5", "A3", "same way"),
        ("period,a,b|2023Q1,90,4|2023Q4,91,5|2024Q3,92,6", "A3", "not next to"),
        ("period,a,b|2024Q1,90,4|2024Q2,9l,5", "B3", "not a number"),
        ("period,a,b|2024Q1,90,4|2024Q2,91,(5)", "C3", "negative"),
        ("period,a,b|2024Q1,90,4|2024Q2,inf,5", "B3", "not a number"),
        ("period\ta\tb|2024Q1\t91,234\t1,234|2024Q2\t92,100\t1,500", "B2", "ambiguous"),
        ("period;a;b|2024Q1;91.234;1.234|2024Q2;92.100;1.500", "B2", "ambiguous"),
        ("period;a;b|2024Q1;91,234;985|2024Q2;92,100;1,500", "B2", "ambiguous"),
        ("period,Pass,Doubtful,Loss,NPL|2023,900,9,5,40|2024,910,8,6,44", "E1", "twice"),
        ("period;a;b|2024Q1;90,5;4,5|2024Q2;91.5;5,5", "B3", "decimal mark"),
        ("period,a,b|2024Q1,900,4|2024Q2,1,234,5", "D3", "no heading"),
        ("period,a,b|2024Q1,$90,$4|2024Q2,€91,$5", "B3", "different unit"),
        ("period,a,b|2024Q1,90,4|2024Q2,91,-", "C3", "zero or missing"),
        ("period,a,b|2023,90%,10%|2024,85%,10%", "B3", "95.0%"),
        ("period,a,b|2021,.9,.1|2022,.92,.08|2023,.91,.09|2024,.82,.08", "B5", "90.0%"),
        ("period,Pass,Loss,Total|2023,900,40,940|2024,910,40,990", "D3", "add up to 950"),
        ("period,x,y,z|2023,4,10,900|2024,5,11,910", "D1", "worst first"),
        ("period,a,a,b|2023,900,10,4|2024,910,11,5", "C1", "repeats the heading"),
        ("period,30-89,90+,Nonaccrual|2023,9,5,4|2024,8,6,5", "B1", "good standing"),
        ("period,Pass,Loss,Current,90+|2023,900,9,880,27|2024,910,8,890,21", "D1", "twice"),
        ("period,Loans,30-89,NPL|2023,900,0.015,0.03|2024,910,0.016,0.04", "C2", "a fraction"),
        ("period,Current,Late rate|2023,900,1.5|2024,910,1.6", "C1", "a rate, beside amounts"),
        ("period,a,b,Write-offs %|2023,900,40,0.5|2024,910,41,0.6", "D2", "a percentage"),
        ("period,a (EUR m),b (EUR k)|2023,900,400|2024,910,410", "C1", "one unit"),
        ("period,a,b|2023,1.2m,40k|2024,1.3m,41k", "B2", "not a number"),
        ("date,Bank,Loans|2023,X,90|2023,Y,4|2024,X,91|2024,Y,5", "B1", "separate books"),
        ("item,2023,2024|a,900,910|b,4,x5", "C3", "not a number"),
        ("date,stage,amount|2023,1,90|2023,2,4|2024,1,91|2024,1,5", "B5", "repeats"),
    ],
)
def test_refusals_name_the_cell_and_the_cause(text, cell, cause):
    with pytest.raises(InputError, match=f"^Cell {cell} of book.csv.*{cause}"):
        read_own_file(lines(text))


def test_unlabelled_year_to_date_flows_are_questioned():
    rows = [f"{2020 + i // 4}Q{i % 4 + 1},900,{40 + i},{5 * (i % 4 + 1)}" for i in range(12)]
    file = lines("|".join(["period,a,b,Write-offs", *rows]))
    with pytest.raises(InputError, match=r"Cell D1.*year-to-date"):
        read_own_file(file)
    book = read_own_file(file, mapping=ColumnMapping(flows="year-to-date"))
    assert set(book.charge_offs) == {5}


def test_one_book_among_several():
    file = lines(
        "period,cert,Loan type,a,b|2023,7,Auto,90,4|2024,7,Auto,91,5|2023,7,Credit cards,70,2"
        "|2024,7,Credit cards,71,3|2023,8,Auto,50,1|2024,8,Auto,51,1"
    )
    assert read_own_file(file, "credit_card", 7).stocks["a"].tolist() == [70, 71]
    with pytest.raises(InputError, match=r"several books.*'cert' \(7, 8\)"):
        read_own_file(file, "auto")
    with pytest.raises(InputError, match="choose from: Auto, Credit cards"):
        read_own_file(file, "farmland")
    chosen = ColumnMapping.from_options(["only=cert=8", "only=Loan type=Auto"])
    assert read_own_file(file, mapping=chosen).name == "book, 8, Auto"


def test_a_loan_type_labels_a_file_of_one_book():
    assert read(CLEAN, category="Credit card").category == "credit_card"
    with pytest.raises(InputError, match=r"loan type 'yachts'; choose from: total"):
        read(CLEAN, category="yachts")


def test_a_second_sheet_of_balances_is_mentioned_and_can_be_chosen():
    file = as_xlsx(grid(), grid(CLEAN.assign(Loss=1)))
    assert "'Sheet2' could be chosen" in told(read_own_file(file))
    assert set(read_own_file(file, mapping=ColumnMapping(sheet="Sheet2")).stocks["Loss"]) == {1}


def test_the_analyst_settles_a_doubt_and_the_mapping_survives_json():
    file = lines("period\tx\ty|2023\t4,000\t90,000|2024\t5,000\t91,000")
    doubted = preview(file)
    assert (doubted.book, doubted.question, doubted.mapping.states) == (None, "decimal", ("x", "y"))
    mapping = ColumnMapping(decimal="point", states=("y", "x"), name="Mine")
    book = read_own_file(file, mapping=ColumnMapping.from_json(mapping.to_json()))
    assert (book.name, book.stocks.iloc[0].to_dict()) == ("Mine", {"y": 90_000, "x": 4_000})
