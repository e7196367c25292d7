import html
import re

import openpyxl
import pytest

from dashboard import __version__
from dashboard.analysis.link import from_link, to_query
from dashboard.cli import main
from dashboard.exports.report import build_report
from dashboard.formats import percent
from dashboard.results import fitted
from fdic_client import store
from fdic_client.examples import pinnacle_bank

LINK = "http://127.0.0.1:8501/matrix?v=1&book=pinnacle&category=farmland&method=gls&seed=3"


def written(link, path):
    assert main(["report", link, "-o", str(path)]) == 0
    return path.read_text(encoding="utf-8")


def test_the_report_stands_alone_and_holds_the_whole_record(tmp_path):
    text = written(LINK, tmp_path / "report.html")
    default = fitted(from_link(LINK)).one_year_default().loc["noncurrent", "probability"]
    book = pinnacle_bank()
    for expected in (
        percent(default),
        book.source,
        book.notes[0].text,
        __version__,
        "seed",
        "pin=",
    ):
        assert expected in html.unescape(text)
    assert "<script" not in text
    assert {source[:5] for source in re.findall(r'src="([^"]*)', text)} == {"data:"}


def test_the_workbook_holds_the_matrix_as_numbers(tmp_path):
    assert main(["report", LINK, "-o", str(tmp_path / "tables.xlsx")]) == 0
    sheets = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    sheet = next(sheet for sheet in sheets if "Transition matrix" in sheet.title)
    first_row = list(sheet.values)[4]
    assert first_row[1:] == pytest.approx(tuple(fitted(from_link(LINK)).matrix.iloc[0]))


def test_a_banks_report_leaves_the_estimators_matrix_to_its_own_page():
    assert list(build_report(from_link("/?book=sim:900001"), "bank").sections) == [
        "bank",
        "overview",
    ]


def test_a_saved_file_gives_the_same_report_on_another_machine(tmp_path, monkeypatch):
    table = pinnacle_bank().to_frame().rename(columns={"current": "<img src=x>"})
    (tmp_path / "data").mkdir()
    table.to_csv(tmp_path / "data" / "own.csv", index=False)
    monkeypatch.setenv("ROLLWATCH_DATA", str(tmp_path / "data"))
    report = build_report(from_link("/?method=ols"))
    saved = tmp_path / f"analysis{store.BUNDLE_SUFFIX}"
    saved.write_bytes(store.save_bundle(to_query(report.analysis), report.analysis.pin, "overview"))
    here = written(report.link, tmp_path / "here.html")

    monkeypatch.delenv("ROLLWATCH_DATA")
    monkeypatch.setenv("ROLLWATCH_HOME", str(tmp_path / "elsewhere"))
    assert written(str(saved), tmp_path / "there.html") == here
    assert "&lt;img src=x&gt;" in here
    assert "<img src=x>" not in here


@pytest.mark.parametrize(
    ("link", "output", "cause"),
    [
        ("not a link", "r.html", "not a Rollwatch link"),
        ("/?book=nowhere", "r.html", "nowhere"),
        (f"{LINK}&from=2005Q1", "r.html", "transition"),
        (LINK, "r.pdf", "print it to PDF"),
    ],
)
def test_a_refusal_writes_no_file(tmp_path, capsys, link, output, cause):
    assert main(["report", link, "-o", str(tmp_path / output)]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / output).exists()
