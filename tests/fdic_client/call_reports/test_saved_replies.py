import json
import warnings

import pandas as pd
import pytest

from estimation.errors import InputError
from fdic_client import read_portfolio
from fdic_client.categories import API_FIELDS, amount_fields
from fdic_client.system.failures import read_failures
from fdic_client.tables import DataFile
from tests.fdic_client.call_reports.reports import reports

ROWS = reports(quarters=12)


def reply(rows, total=12):
    return {"meta": {"total": total}, "data": [{"data": row} for row in rows.to_dict("records")]}


def doubts(*documents):
    file = DataFile("reply.json", "\n".join(map(json.dumps, documents)).encode())
    return " ".join(doubt.text for doubt in read_portfolio(file).doubts)


def test_a_reply_cut_short_says_how_many_rows_it_has():
    assert "reply.json holds 6 of 12 rows" in doubts(reply(ROWS[:6]))
    assert "6 of 12 rows" in doubts(reply(ROWS[:6]), reply(ROWS[:6]))
    assert doubts(reply(ROWS)) == doubts([reply(ROWS[:6]), reply(ROWS[6:])]) == ""


def test_pages_may_be_saved_in_files_of_their_own(tmp_path):
    for start in (0, 4, 8):
        (tmp_path / f"{start}.json").write_text(json.dumps(reply(ROWS[start : start + 4])))
    assert read_portfolio(tmp_path).doubts == ()
    (tmp_path / "4.json").unlink()
    assert "8 of 12 rows" in read_portfolio(tmp_path).doubts[0].text


def test_sums_are_checked_by_the_reports_behind_them():
    sums = ROWS.drop(columns="CERT").set_index("REPDTE").add_prefix("sum_").reset_index()
    sums["count"] = 50
    assert doubts(reply(sums, 600)) == ""
    assert "500 of 600 rows" in doubts(reply(sums[:10], 600))


@pytest.mark.parametrize(("rows", "is_doubted"), [(10, True), (11, False)])
def test_a_reply_in_csv_is_doubted_if_it_ends_at_the_service_s_limit(rows, is_doubted):
    text = ROWS[:rows].assign(ID="7_" + ROWS["REPDTE"].astype(str)).to_csv(index=False)
    assert bool(read_portfolio(DataFile("reply.csv", text.encode())).doubts) == is_doubted


def test_a_list_of_failures_cut_short_is_refused():
    failed = pd.DataFrame({"CERT": [1, 2], "FAILDATE": ["1/2/2009", "3/4/2010"]})
    with pytest.raises(InputError, match="2 of 4,117 rows"):
        read_failures(DataFile("failures.json", json.dumps(reply(failed, 4117)).encode()))


def test_a_folder_of_wide_exports_by_subject_is_joined_without_a_warning(tmp_path):
    wide = reports(**dict.fromkeys(amount_fields(*API_FIELDS), 5) | {"LNLSGR": 1000})
    subjects = {"loans": wide.columns[2::2], "arrears": wide.columns[3::2]}
    for subject, fields in subjects.items():
        for date, rows in wide.groupby("REPDTE"):
            rows[["CERT", "REPDTE", *fields]].to_csv(tmp_path / f"{date} {subject}.csv")
    with warnings.catch_warnings(action="error"):
        assert read_portfolio(tmp_path).stocks.iloc[-1].tolist() == [985, 5, 5, 5]
