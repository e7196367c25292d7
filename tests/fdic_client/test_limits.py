"""Oversized input is refused by a process that has little memory and little time."""

import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from fdic_client.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, MEGABYTE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")

# Each file gets 6 seconds of processor time, and 400 MB on top of the libraries.
READER = """
import json, resource, sys, time
import pyarrow.parquet
from estimation import RollwatchError
from fdic_client import own_files, read_portfolio, store

status = dict(line.split(":", 1) for line in open("/proc/self/status"))
room = int(status["VmData"].split()[0]) * 1024 + 400 * 2**20
resource.setrlimit(resource.RLIMIT_DATA, (room, room))
for path in sys.argv[1:]:
    resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + 6, -1))
    try:
        (store.open_bundle if path.endswith(".rollwatch") else read_portfolio)(path)
    except RollwatchError as error:
        print(json.dumps([path, str(error)]), flush=True)
"""


def sparse(path):
    with path.open("wb") as stream:
        stream.write(b"period,a,b\n")
        stream.truncate(MAX_FILE_BYTES + 1)


def text(*parts):
    return lambda path: path.write_text("".join(part * times for part, times in parts))


def table(rows, states):
    def write(path):
        figures = np.random.default_rng(0).integers(100, 10**6, (rows, states))
        months = pd.period_range("1801-01", periods=rows, freq="M", name="period")
        pd.DataFrame(figures, months).add_prefix("s").to_csv(path)

    return write


def stray(*cells):
    def write(path):
        with xlsxwriter.Workbook(path) as workbook:
            sheet = workbook.add_worksheet()
            for cell in ("A1", *cells):
                sheet.write(cell, 1)

    return write


def inflating(member):
    def write(path):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(member, b"0" * 1000)
            archive.infolist()[0].file_size = MAX_UNPACKED_BYTES + 1

    return write


def many_members(path):
    with zipfile.ZipFile(path, "w") as archive:
        for number in range(5_001):
            archive.writestr(f"{number}.csv", "")


def filled_down(path):
    cell = '<table:table-cell office:value="1" table:number-columns-repeated="90"/>'
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    stream = io.BytesIO()
    pd.DataFrame({"a": [1]}).to_excel(stream, engine="odf")
    with zipfile.ZipFile(stream) as small, zipfile.ZipFile(path, "w") as large:
        for name in small.namelist():
            end = b"</table:table>"
            large.writestr(name, small.read(name).replace(end, row.encode() + end))


def long_parquet(path):
    pd.DataFrame(dict.fromkeys(["period", "a", "b"], np.zeros(10**6, "int8"))).to_parquet(path)


CASES = {
    "huge.csv": (sparse, "above the limit of 1,024 MB"),
    "large.csv": (text(("period,a,b\n", 1), ("2024Q1,900,40\n", 2_500_000)), "limit of 32 MB"),
    "long.csv": (text(("period,a,b\n", 1), ("2024Q1,900,40\n", 400_000)), "1,500,000 cells"),
    "repetitive.csv": (text(("period,a,b\n", 1), ("2024Q1,900,40\n", 100_000)), "to 2,400"),
    "one-line.csv": (text(("x", 20 * MEGABYTE)), "a line above the limit"),
    "wide.csv": (text(("a,", 20_000), ("\n", 1), ("1,", 20_000)), "16,384 columns"),
    "columns.csv": (table(100, 5_000), "number of columns"),
    "states.csv": (table(12, 31), "states is 31"),
    "periods.csv": (table(2_401, 2), "to 2,400"),
    "centuries.csv": (text(("period,a,b\n1801-01,9,1\n1801-02,9,1\n2199-12,9,1", 1)), "to 2,400"),
    "corner.xlsx": (stray("XFD1048576"), "stray cells"),
    "edges.xlsx": (stray("ZZ1", "A1048576"), "stray cells"),
    "filled.ods": (filled_down, "5,000,000 cells"),
    "inflating.xlsx": (inflating("xl/workbook.xml"), "Unpacked"),
    "inflating.rollwatch": (inflating("analysis.json"), "Unpacked"),
    "members.zip": (many_members, "limit of 5,000"),
    "long.parquet": (long_parquet, "1,500,000 cells"),
}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("oversized")
    for name, (write, _) in CASES.items():
        write(folder / name)
    command = [sys.executable, "-c", READER, *(str(folder / name) for name in CASES)]
    run = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    for name in CASES:
        (folder / name).unlink()
    assert run.returncode == 0, run.stdout + run.stderr
    return {Path(path).name: said for path, said in map(json.loads, run.stdout.splitlines())}


@pytest.mark.parametrize("name", CASES)
def test_oversized_input_is_refused_with_its_limit(refusals, name):
    assert CASES[name][1] in refusals[name]
