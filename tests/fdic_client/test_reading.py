import subprocess
import sys

import pytest

from estimation.errors import InputError
from fdic_client import read_portfolio
from tests.fdic_client.call_reports.reports import reports
from tests.fdic_client.own_files.saved import CLEAN


def test_a_plain_table_is_not_taken_for_an_export(tmp_path):
    path = tmp_path / "book.csv"
    path.write_text(
        "Report date,pass,watch,Total assets\n2020-03-31,90,10,500\n2020-06-30,95,5,510"
    )
    assert read_portfolio(path).stocks.to_numpy().tolist() == [[90, 10], [95, 5]]


def test_firms_earnings_and_interest_are_a_book(tmp_path):
    path = tmp_path / "firms.csv"
    path.write_text("firm,year,ebitda,interest\na,2020,9,3\na,2021,1,4\n")
    assert read_portfolio(path).rates["noncurrent_rate"].tolist() == [0, 1]


def test_a_missing_file_and_an_empty_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_portfolio(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="has no call reports"):
        read_portfolio(tmp_path)


def test_the_ffiec_s_files_and_the_fdic_s_agree_on_a_bank(data):
    ffiec = read_portfolio(data / "ffiec/ffiec_20180331.zip", cert=3511)
    fdic = read_portfolio(data / "fdic/banks-2001-2023.parquet", cert=3511)
    assert ffiec.loans["2018Q1"] == fdic.loans["2018Q1"]
    assert ffiec.charge_offs["2018Q1"] == fdic.charge_offs["2018Q1"]


COUNT_OPENS = """
import collections, sys
from fdic_client import read_portfolio
opened = collections.Counter()
sys.addaudithook(lambda event, details: event == "open" and opened.update([str(details[0])]))
for path in sys.argv[1:]:
    read_portfolio(path)
    print(opened[path])
"""


def test_a_file_is_opened_once(tmp_path):
    texts = {
        "own.csv": CLEAN.to_csv(index=False),
        "export.csv": reports().to_csv(index=False),
        "export.json": reports().to_json(orient="records"),
        "firms.csv": "firm,year,ebitda,interest\na,2020,9,3\na,2021,1,4\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    command = [sys.executable, "-c", COUNT_OPENS, *(str(tmp_path / name) for name in texts)]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["1"] * len(texts)
