"""The store's quota, and commands and pages on a store that takes nothing."""

import errno
import io
import json
import os
import stat
import time
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from dashboard.analysis import Analysis
from dashboard.analysis.link import to_query
from dashboard.blocks import Subject
from dashboard.cli import main
from dashboard.exports.report import build_report, report_file
from dashboard.views import watchlist
from fdic_client import store
from fdic_client.store.spare import spare_of
from fdic_client.system.loading import load_system
from fdic_client.tables import DataFile
from tests.dashboard.pinned.pages import opened, press, words
from tests.fdic_client.system.reports import simulated_reports, steady_bank, write_small_zip

LINK = "/matrix?book=pinnacle&category=farmland"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("ROLLWATCH_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def banks(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    simulated_reports(40, 20080331).to_csv(tmp_path / "data" / "banks.csv", index=False)
    monkeypatch.setenv("ROLLWATCH_DATA", str(tmp_path / "data"))
    return tmp_path / "data" / "banks.csv"


@pytest.fixture
def freeze(home, monkeypatch):
    """Makes the store read-only, even for root."""

    def refusing(call):
        def refuse(path, *arguments, **options):
            is_reading = call.__name__ == "open" and not arguments[0] & os.O_CREAT
            if Path(path).is_relative_to(home) and not is_reading:
                raise OSError(errno.EROFS, os.strerror(errno.EROFS), str(path))
            return call(path, *arguments, **options)

        return refuse

    def apply():
        for name in ("open", "mkdir", "unlink"):
            monkeypatch.setattr(os, name, refusing(getattr(os, name)))

    return apply


@pytest.fixture(params=["read-only", "at its quota", "no folder"])
def unwritable(request, home, freeze, monkeypatch):
    if request.param == "read-only":
        freeze()
    elif request.param == "at its quota":
        monkeypatch.setenv("ROLLWATCH_QUOTA_MB", "0.0001")
    else:
        home.touch()


def run(capsys, *arguments):
    status = main(list(map(str, arguments)))
    printed = capsys.readouterr()
    assert status == 0, printed.err
    return printed


def test_commands_need_no_writable_store(unwritable, banks, tmp_path, capsys):
    assert len(pd.read_csv(io.StringIO(run(capsys, "screen", banks, "--csv").out))) > 30
    assert json.loads(run(capsys, "review", banks, "--cert", 900_005, "--json").out)["peer_group"]
    assert "Nothing was pinned" in run(capsys, "report", LINK, "-o", tmp_path / "r.html").err
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Nothing was pinned" in report and "pin=" not in report and "Transition" in report
    sheets = openpyxl.load_workbook(io.BytesIO(report_file(Analysis(), "matrix", "", "xlsx")))
    assert "The store" in sheets.worksheets[0]["A5"].value and len(sheets.worksheets) > 3


def test_pages_need_none_and_share_says_why_it_cannot_pin(banks, freeze):
    freeze()
    app = opened("watchlist", "")
    assert "look first at" in words(app)
    assert "peers: " in words(
        opened("bank", f"book={watchlist.screen_of(Analysis()).system}:900005")
    )
    assert "pin=" not in press(app, "Share")
    assert "only file system" in app.error[0].value


def test_a_saved_analysis_is_read_without_one(home, freeze, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("ROLLWATCH_HOME", str(tmp_path / "elsewhere"))
    pinned = build_report(Analysis(book="pinnacle", category="farmland")).analysis
    (saved := tmp_path / "a.rollwatch").write_bytes(store.save_bundle(to_query(pinned), pinned.pin))
    monkeypatch.setenv("ROLLWATCH_HOME", str(home))
    freeze()
    run(capsys, "report", saved, "-o", tmp_path / "r.html")
    assert pinned.pin in (tmp_path / "r.html").read_text(encoding="utf-8")
    with pytest.raises(store.UnwritableError):
        store.keep_pin(pinned.pin)


def test_a_read_only_store_never_serves_what_the_source_no_longer_has(tmp_path, freeze):
    (zips := tmp_path / "zips").mkdir()
    for day in ("03312018", "06302018"):
        write_small_zip(zips / f"{day}.zip", day)
    steady_bank(1).to_csv(file := tmp_path / "bank.csv", index=False)
    load_system(zips), load_system(file)
    freeze()
    (zips / "03312018.zip").unlink()
    steady_bank(2).to_csv(file, index=False)
    assert load_system(zips).quarters.astype(str).tolist() == ["2018Q2"]
    assert set(load_system(file).table()["CERT"]) == {2}


def test_deleting_an_upload_deletes_its_spare_copy(banks, home, monkeypatch):
    upload = store.save_upload(DataFile("banks.csv", banks.read_bytes()), "panel")
    monkeypatch.setenv("ROLLWATCH_QUOTA_MB", "0.0001")
    (part,) = load_system(store.open_upload(upload).path).parts
    assert part.is_relative_to(spare_of(home)) and not part.stat().st_mode & 0o077
    store.delete_upload(upload)
    assert not part.exists()


def test_a_workbook_of_a_refusal_gives_the_cause():
    content = report_file(Analysis(book="nowhere"), "matrix", "", "xlsx")
    assert "nowhere" in openpyxl.load_workbook(io.BytesIO(content)).worksheets[0]["A5"].value


def test_a_report_is_an_ordinary_file_and_its_refusal_names_it(tmp_path, capsys):
    (usual := tmp_path / "usual").touch()
    run(capsys, "report", LINK, "-o", output := tmp_path / "new" / "r.xlsx")
    assert output.stat().st_mode == usual.stat().st_mode
    assert output.parent.stat().st_mode & 0o044 == usual.stat().st_mode & 0o044
    output.chmod(0o640)
    run(capsys, "report", LINK, "-o", output)
    assert stat.S_IMODE(output.stat().st_mode) == 0o640
    assert main(["report", LINK, "-o", str(usual / "r.xlsx")]) == 2
    refusal = capsys.readouterr().err
    assert f"Cannot write {usual / 'r.xlsx'}" in refusal and "store" not in refusal.split(")")[1]


def files_in(folder):
    return {path.relative_to(folder).parts[0] for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def filled(home, banks, capsys):
    upload = store.save_upload(DataFile("banks.csv", banks.read_bytes()), "panel")
    load_system(store.open_upload(upload).path)
    run(capsys, "screen", banks)
    for name in ("lists/mine.json", "damaged/x.zip", "bankfind/x.json.gz", "unknown/x"):
        store.write_atomically(home / name, b"content")
    return upload, store.pin({"file": DataFile("a", b"a")})


def test_clearing_spares_all_that_cannot_be_made_again(home, filled, monkeypatch, capsys):
    used = json.loads(run(capsys, "store", "--json").out)
    assert used["used_bytes"] == sum(p.stat().st_size for p in home.rglob("*") if p.is_file())
    assert "would free" in run(capsys, "store").out
    assert "offline" in run(capsys, "store", "--clear").err
    assert "bankfind" in files_in(home) and not list(home.rglob("*.parquet"))
    monkeypatch.delenv("ROLLWATCH_OFFLINE")
    run(capsys, "store", "--clear")
    assert files_in(home) == {"pins", "uploads", "lists", "damaged", "unknown"}
    assert store.open_upload(filled[0]) and store.open_pin(filled[1])


def test_at_the_quota_old_copies_make_way_and_then_writes_are_refused(home, filled, monkeypatch):
    files = [path for path in home.rglob("*") if path.is_file()]
    monkeypatch.setenv("ROLLWATCH_QUOTA_MB", str(sum(p.stat().st_size for p in files) / 2**20))
    for path in home.rglob("*"):
        os.utime(path, (time.time() - 600,) * 2)
    with pytest.raises(store.UnwritableError, match="quota"):
        store.save_upload(DataFile("large.csv", bytes(2**21)), "book")
    assert all(path.exists() for path in files)
    store.open_upload(store.save_upload(DataFile("small.csv", bytes(5_000)), "book"))
    assert {path.suffix for path in files if not path.exists()} == {".parquet"}


def test_a_quota_that_is_no_number_is_named(monkeypatch, capsys):
    monkeypatch.setenv("ROLLWATCH_QUOTA_MB", "5 GB")
    assert main(["store"]) == 2
    assert "ROLLWATCH_QUOTA_MB is '5 GB'" in capsys.readouterr().err


def test_a_reply_cut_short_is_doubted_each_time_that_it_is_screened(tmp_path, monkeypatch, capsys):
    rows = pd.concat([steady_bank(1), steady_bank(2)]).to_dict("records")
    reply = {"meta": {"total": 40}, "data": [{"data": row} for row in rows]}
    (tmp_path / "data").mkdir()
    (file := tmp_path / "data" / "reply.json").write_text(json.dumps(reply))
    for _ in range(2):
        assert "Doubt: reply.json holds 16 of 40 rows" in run(capsys, "screen", file, "--csv").err
    monkeypatch.setenv("ROLLWATCH_DATA", str(file.parent))
    pinned = build_report(Analysis(), "watchlist").analysis
    file.unlink()
    subject = next(block for block in watchlist.view(pinned) if isinstance(block, Subject))
    assert "16 of 40 rows" in subject.doubts[0].text
