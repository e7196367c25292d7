import gzip
import json
import shutil
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from estimation.errors import InputError, RollwatchError
from fdic_client import store
from fdic_client.catalog import Catalog, recognition
from fdic_client.categories import fields_for
from fdic_client.tables import DataFile
from tests.fdic_client.call_reports.reports import reports
from tests.fdic_client.call_reports.workbooks import save_workbook
from tests.fdic_client.catalog.conftest import PLAIN
from tests.fdic_client.system.reports import write_bulk_zip

UNRELATED = {
    "matrix.csv": "0,1\n0.9,0.1\n0.2,0.8\n",
    "empty.csv": "",
    "page.txt": "<html>Hello</html>",
    "broken.json": '{"a": ',
    "macro.csv": "period,unemployment_rate,gdp\n2020Q1,4,100\n2020Q2,9,90\n2020Q3,8,95\n",
    "tape.csv": "loan_id,period,status\n1,2020-01,current\n2,2020-01,30 days\n1,2020-02,current\n",
    "dictionary.csv": "name,use\n" + "".join(f"{name},x\n" for name in fields_for("total")),
}


def labels(entries):
    return [entry.label for entry in entries]


def file_id(catalog, name):
    return next(entry.id for entry in catalog.featured() if name in entry.label)


def test_a_folder_s_books_come_before_the_examples(folder):
    catalog = Catalog(folder)
    assert catalog.default_book == "qbp"
    assert labels(catalog.featured()) == [
        "All FDIC-insured institutions",
        "Banks in banks.csv",
        "own",
        "All insured banks (simulated)",
        "Pinnacle Bank",
    ]
    for entry in catalog.featured():
        book = catalog.open(entry.id, catalog.entry(entry.id).categories[0])
        assert book.simulated == entry.simulated


def test_unrelated_files_are_neither_listed_nor_remarked_on(folder):
    before = labels(Catalog(folder).featured())
    for name, text in UNRELATED.items():
        (folder / name).write_text(text)
    catalog = Catalog(folder)
    assert (labels(catalog.featured()), catalog.notices) == (before, ())
    assert folder / "macro.csv" in catalog.files()["other"]


def test_listing_reads_no_large_file_of_banks_and_no_unrelated_table(folder, monkeypatch):
    (folder / "banks.csv").write_text((folder / "banks.csv").read_text() * 200)
    pd.DataFrame({"height": [1, 2]}).to_excel(folder / "survey.xlsx", engine="openpyxl")
    for reader in ("read_call_reports", "read_portfolio"):
        monkeypatch.setattr(recognition, reader, lambda path: pytest.fail(f"read {path}"))
    catalog = Catalog(folder)
    assert len(catalog.featured()) == 5


@pytest.mark.parametrize(
    "save",
    [
        lambda rows, path: rows.to_excel(path / "x.xlsx", index=False, engine="openpyxl"),
        lambda rows, path: rows.to_excel(path / "x.xlsx", index=False, engine="xlsxwriter"),
        lambda rows, path: rows.to_excel(path / "x.ods", index=False),
        lambda rows, path: rows.to_csv(path / "x.txt", index=False, sep="\t", encoding="utf-16"),
        lambda rows, path: rows.to_csv(path / "x.csv.zip", index=False),
        lambda rows, path: rows.to_json(path / "x.json", orient="records"),
        lambda rows, path: rows.to_parquet(path / "x.parquet"),
    ],
)
def test_exports_are_recognised_in_each_format(save, tmp_path):
    save(reports(), tmp_path)
    catalog = Catalog(tmp_path)
    assert catalog.open(catalog.default_book).stocks.iloc[0].tolist() == [940, 30, 10, 20]


def test_own_tables_are_recognised_by_their_states_or_their_period_column(tmp_path):
    (tmp_path / "a.csv").write_text(PLAIN.replace("period", "Quarter"))
    (tmp_path / "b.csv").write_text(PLAIN.replace("pass,watch,loss", "green,amber,red"))
    assert labels(Catalog(tmp_path).featured())[:2] == ["a", "b"]


def test_an_own_table_is_listed_whatever_its_size_or_format(tmp_path):
    months = pd.period_range("1950-01", periods=900, freq="M").astype(str)
    table = pd.DataFrame({"Month": months, "Pass": 900, "Loss": 4, "Remark": "audited " * 40})
    table.to_csv(tmp_path / "a.csv", index=False)
    table.to_json(tmp_path / "b.json", orient="records")
    assert (tmp_path / "a.csv").stat().st_size > 300_000
    assert labels(Catalog(tmp_path).featured())[:2] == ["a", "b"]


def test_filers_without_assets_are_ranked_by_their_loans(tmp_path):
    loans = {7: {"RCON2122": 1_000}, 8: {"RCON2122": 900_000}}
    filers = {7: (101, "Chase County Bank", "NE"), 8: (628, "Great Chase Bank", "OH")}
    write_bulk_zip(tmp_path / "a.zip", "03312018", filers, RCCI=loans, RCN={7: {"RCON1406": 3}})
    reports(cert=5, NAME="Chase State Bank", ASSET=5_000).to_csv(tmp_path / "b.csv")
    assert [entry.cert for entry in Catalog(tmp_path).search("chase")] == [628, 5, 101]


def test_a_small_export_is_named_by_its_bank_and_a_snapshot_is_not_listed(tmp_path):
    reports(NAME="Harbor Bank").to_csv(tmp_path / "history.csv")
    reports(NAME="Snapshot Bank", quarters=2).to_csv(tmp_path / "snapshot.csv")
    catalog = Catalog(tmp_path)
    assert labels(catalog.featured())[:-2] == ["Harbor Bank"]
    assert labels(catalog.search("snapshot")) == ["Snapshot Bank"]


def test_a_folder_of_quarterly_zips_is_one_source(tmp_path):
    for date, rows in reports().groupby("REPDTE"):
        with zipfile.ZipFile(tmp_path / f"All_Reports_{date}.zip", "w") as archive:
            archive.writestr("loans.csv", rows.to_csv(index=False))
    catalog = Catalog(tmp_path)
    assert catalog.open(catalog.default_book).window == "2020Q1 to 2020Q4"


def test_a_faulty_book_is_listed_and_opening_it_names_the_cell(folder):
    (folder / "own.csv").write_text(PLAIN.replace("91", "9l"))
    catalog = Catalog(folder)
    with pytest.raises(InputError, match="B3"):
        catalog.open(file_id(catalog, "own"))


def test_a_damaged_workbook_and_a_missing_folder_are_reported(folder):
    path = folder / "fdic/anything.xlsx"
    path.write_bytes(path.read_bytes()[:500])
    catalog = Catalog(folder)
    assert "anything.xlsx is damaged" in catalog.notices[0]
    assert catalog.default_book == file_id(catalog, "banks.csv")
    assert "does not exist" in Catalog(folder / "absent").notices[0]


def test_a_faulty_export_does_not_stop_a_search(folder):
    reports(P3LNLS=["1", "2", "oops", "4"]).to_csv(folder / "bad.csv", index=False)
    catalog = Catalog(folder)
    assert len(catalog.search("harbor bank of texas")) == 1
    assert "bad.csv" in catalog.notices[0]


def test_changed_and_added_files_are_noticed(folder):
    catalog = Catalog(folder)
    own = file_id(catalog, "own")
    assert len(catalog.open(own).periods) == 3
    (folder / "own.csv").write_text(PLAIN + "2020Q4,93,4,3\n")
    save_workbook(folder / "newer.xlsx", start="2021Q1")
    assert len(catalog.open(own).periods) == 4
    assert catalog.open("qbp").window == "2021Q1 to 2021Q4"


def test_ids_are_the_same_wherever_the_folder_is(folder, tmp_path):
    moved = shutil.copytree(folder, tmp_path / "elsewhere")
    assert Catalog(moved).featured() == Catalog(folder).featured()


def test_an_id_never_names_a_path_or_an_address(folder):
    (folder.parent / "outside.csv").write_text(PLAIN)
    catalog = Catalog(folder)
    paths = [str(folder / "own.csv"), "own.csv", "file~own", "file~../outside.csv"]
    mangled = ["", "qbp:1", "sim:x", "sim:1:2", "fdic:1 OR 2", "upload:..", "http://127.0.0.1/x"]
    for book in (*paths, *mangled, "x" * 5000):
        with pytest.raises(InputError, match="This server has no book"):
            catalog.open(book)


def test_an_upload_is_never_listed_and_is_gone_once_deleted(folder):
    catalog = Catalog(folder)
    content = reports(NAME="Secret Bank").to_csv(index=False).encode()
    upload = store.save_upload(DataFile("mine.csv", content), "panel", {})
    assert catalog.open(f"{upload}:7").name == catalog.open(upload).name == "Secret Bank"
    assert catalog.search("secret") == []
    assert not any("upload" in entry.id for entry in (*catalog.featured(), *catalog.panels()))
    store.delete_upload(upload)
    with pytest.raises(RollwatchError):
        catalog.open(upload)


def test_an_upload_is_read_even_where_a_glance_tells_nothing(tmp_path):
    with zipfile.ZipFile(tmp_path / "mine.zip", "w") as archive:
        archive.writestr("reports.parquet", reports().to_parquet())
    upload = store.save_upload(
        DataFile("mine.zip", (tmp_path / "mine.zip").read_bytes()), "book", {}
    )
    assert Catalog().open(f"{upload}:7").window == "2020Q1 to 2020Q4"


def test_the_ffiec_s_files_open_even_if_the_store_cannot_be_written(data, tmp_path, monkeypatch):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/call.zip").symlink_to(data / "ffiec/ffiec_20191231.zip")
    (tmp_path / "home").write_text("a file where the store should be")
    monkeypatch.setenv("ROLLWATCH_HOME", str(tmp_path / "home"))
    catalog = Catalog(tmp_path / "folder")
    assert catalog.open(catalog.search("628")[0].id, "credit_card").window == "2019Q4 to 2019Q4"


def test_simultaneous_visitors_each_get_their_own_bank(folder):
    catalog = Catalog(folder)
    source = file_id(Catalog(folder), "banks.csv")
    with ThreadPoolExecutor(8) as pool:
        books = list(pool.map(lambda n: catalog.entry(f"{source}:{n % 4 + 1}"), range(16)))
    assert [book.cert for book in books] == [1, 2, 3, 4] * 4


def test_the_real_folder_opens_on_the_industry_with_no_slow_import(data):
    script = f"""
import sys
from fdic_client.catalog import Catalog
catalog = Catalog({str(data)!r})
book = catalog.open(catalog.default_book)
print(book.suggested_start, book.periods[-1], catalog.featured()[0].id, catalog.notices)
print(*{{"duckdb", "scipy.stats", "cvxpy", "requests"}} & set(sys.modules))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["1991Q1", "2025Q4", "qbp", "()"]


def test_zipped_books_are_listed_each_by_itself(tmp_path):
    for name in ("a", "b"):
        with zipfile.ZipFile(tmp_path / f"{name}.zip", "w") as archive:
            archive.writestr("book.csv", PLAIN)
    (tmp_path / "c.csv.gz").write_bytes(gzip.compress(PLAIN.encode()))
    catalog = Catalog(tmp_path)
    assert labels(catalog.featured())[:3] == ["a", "b", "c"]
    assert all(len(catalog.open(entry.id).periods) == 3 for entry in catalog.featured()[:3])


def test_one_listing_serves_every_kind_of_file_under_its_released_id(tmp_path):
    files = {
        "own.csv": PLAIN,
        "tape.csv": UNRELATED["tape.csv"],
        "ü/ü.csv": UNRELATED["tape.csv"],
        "our economy.csv": "Date,Unemployment\n2024Q1,4\n2024Q2,5",
        "failed.csv": "Cert,Closing Date\n7,2009-07-03\n8,2010-01-15",
    }
    (tmp_path / "ü").mkdir()
    (tmp_path / "ü/up").symlink_to(tmp_path)
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    catalog = Catalog(tmp_path)
    assert catalog.featured()[0].id == "file~own-2e1ed922"
    assert [tape.id for tape in catalog.tapes()[2:]] == ["file~tape-b59e6c8c", "file~-ae7f043e"]
    assert catalog.macro().histories[0] == "file~our_economy"
    assert catalog.failures("any")[0] == "failed.csv"


def test_a_reply_cut_short_is_doubted_in_every_book_made_from_it(tmp_path):
    rows = pd.concat([reports(), reports(cert=8)]).to_dict("records")
    reply = {"meta": {"total": 12}, "data": [{"data": row} for row in rows]}
    (tmp_path / "reply.json").write_text(json.dumps(reply))
    catalog = Catalog(tmp_path)
    for book in (catalog.default_book, f"{catalog.default_book}:7", "bank:8"):
        assert "8 of 12 rows" in catalog.open(book).doubts[0].text
