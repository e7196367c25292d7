import gzip
import io
import zipfile

import pandas as pd
import pytest

from estimation.errors import InputError
from fdic_client import read_portfolio
from fdic_client.tables import DataFile, archives
from tests.fdic_client.call_reports.reports import reports
from tests.fdic_client.call_reports.workbooks import save_workbook
from tests.fdic_client.own_files.saved import CLEAN


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def as_csv(table):
    return table.to_csv(index=False).encode()


PACKINGS = {
    "zip": lambda table: zipped({"book.csv": as_csv(table)}),
    "gzip": lambda table: gzip.compress(as_csv(table)),
    "zipped parquet": lambda table: zipped({"2024/book.parquet": table.to_parquet()}),
    "with a note, by a Mac": lambda table: zipped(
        {"README.txt": "Ours", "book.csv": as_csv(table), "__MACOSX/._book.csv": "\0"}
    ),
}


@pytest.mark.parametrize("packing", PACKINGS)
@pytest.mark.parametrize("table", [reports(), CLEAN], ids=["call reports", "own"])
def test_a_packed_table_gives_the_same_book(table, packing):
    book = read_portfolio(DataFile("packed", PACKINGS[packing](table)))
    expected = read_portfolio(DataFile("book.csv", as_csv(table)))
    pd.testing.assert_frame_equal(book.to_frame(), expected.to_frame())


def test_the_fdic_s_workbook_may_be_zipped(tmp_path):
    save_workbook(tmp_path / "qbp.xlsx")
    packed = DataFile("qbp.zip", zipped({"qbp.xlsx": (tmp_path / "qbp.xlsx").read_bytes()}))
    assert read_portfolio(packed).name == "All FDIC-insured institutions"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"a.csv": as_csv(CLEAN), "b.csv": as_csv(CLEAN)}), r"2 tables \(a.csv, b.csv\)"),
        (zipped({"word/document.xml": "<a/>"}), "holds no table"),
        (gzip.compress(as_csv(CLEAN))[:-30], "damaged"),
        (gzip.compress(gzip.compress(as_csv(CLEAN))), "archive within an archive"),
        (gzip.compress(b"0" * 2**21), "above the limit of 1 MB"),
    ],
)
def test_any_other_archive_is_refused_with_the_cause(content, cause, monkeypatch):
    monkeypatch.setattr(archives, "MAX_TABLE_BYTES", 2**20)
    with pytest.raises(InputError, match=cause):
        read_portfolio(DataFile("packed", content))
