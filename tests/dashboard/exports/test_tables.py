import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from dashboard import formats
from dashboard.blocks import Subject, Table
from dashboard.exports.tables import table_csv, table_html, tables_xlsx

NAMES = pd.Index(["=1+1", "<i>Bank</i>", "@home"], name="Bank")
TABLE = Table("=Rates", pd.DataFrame({"+Rate": [-0.012345, np.nan, 0.5]}, NAMES), formats.percent)
SUBJECT = Subject("All loans, 2020", "A test")


def test_csv_has_exact_numbers_blanks_for_missing_and_no_formula():
    assert table_csv(TABLE, SUBJECT).decode("utf-8-sig").splitlines() == [
        "Bank,'+Rate",
        "'=1+1,-0.012345",
        "<i>Bank</i>,",
        "'@home,0.5",
    ]


def test_workbook_has_real_numbers_its_source_and_no_formula():
    sheet = openpyxl.load_workbook(io.BytesIO(tables_xlsx([(TABLE, SUBJECT)]))).active
    assert list(sheet.values)[3:] == [
        ("Bank", "+Rate"),
        ("=1+1", -0.012345),
        ("<i>Bank</i>", None),
        ("@home", 0.5),
    ]
    assert "Source: A test" in sheet["A2"].value
    assert not [cell for row in sheet.rows for cell in row if cell.data_type == "f"]


def test_html_keeps_names_as_text():
    html = table_html(TABLE)
    assert "&lt;i&gt;Bank" in html
    assert "-1.23%" in html
    assert formats.MISSING in html


@pytest.mark.parametrize(
    "read",
    [
        lambda subject: table_csv(TABLE, subject).decode(),
        lambda subject: pd.read_excel(
            io.BytesIO(tables_xlsx([(TABLE, subject)])), engine="calamine"
        ).to_csv(),
    ],
)
def test_simulated_data_say_so(read):
    assert "simulated" in read(Subject("A book", "A test", simulated=True)).lower()
    assert "simulated" not in read(SUBJECT).lower()


@pytest.mark.parametrize(
    ("values", "show", "expected"),
    [
        ([0.561859314, 0.02], lambda value: f"{value:.1%}", "0.0%"),
        ([0.561859314, -0.031], lambda value: f"{100 * value:+.1f}", "0.0%"),
        ([1.00123, 1.2], "{:.3f}".format, "#,##0.000"),
        ([0.561859314, 1234.5], formats.plain, "#,##0.000"),
        ([12, 3400], formats.plain, "#,##0"),
        ([3.1e-7], formats.number, "#,##0.000000"),
        ([13_477_526.3], lambda value: formats.amount(value, "$ million"), "#,##0"),
        ([57203], str, "0"),
    ],
)
def test_every_column_has_a_number_format_like_the_pages(values, show, expected):
    table = Table("Figures", pd.DataFrame({"A heading of some length": values}), show)
    sheet = openpyxl.load_workbook(io.BytesIO(tables_xlsx([(table, SUBJECT)]))).active
    assert (sheet["A5"].value, sheet["A5"].number_format) == (values[0], expected)
    assert sheet.freeze_panes == "B5"
    assert sheet.column_dimensions["A"].width > len(f"{max(values):,.3f}")


@pytest.mark.parametrize(
    ("title", "stem"),
    [
        (
            "Crédit O'Neill · Farmland · 2001Q1 to 2005Q2 · Flow model",
            "credit-oneill-farmland-2005q2",
        ),
        (
            "Bank 2000 · Tulsa, OK · certificate 2373 · 2023Q4 · peers: 2019",
            "bank-2000-tulsa-ok-2023q4",
        ),
        ("banks.csv · Total loans · as of 2012Q4", "banks-csv-total-loans-2012q4"),
        ("A tape · 2020-01 to 2021-06", "a-tape-2021-06"),
        ("Rollwatch", "rollwatch"),
    ],
)
def test_a_file_is_named_after_its_bank_and_last_period(title, stem):
    assert Subject(title, "A test").file_stem("Loan types") == f"{stem}-loan-types"
    assert Subject(title, "A test", simulated=True).file_stem("A").startswith("simulated-")
