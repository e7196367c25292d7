import pandas as pd
import pytest

from fdic_client.caseload import absences, usual_quarter
from fdic_client.catalog import Catalog
from fdic_client.catalog.many import reports_of
from tests.fdic_client.system.reports import steady_bank
from tests.stand_in.banks import HISTORY, financials
from tests.stand_in.server import serving

QUARTER = pd.Period("2020Q4")
FAILURES = pd.DataFrame(
    {"cert": [2, 77], "fail_date": pd.to_datetime(["2020-08-07", "2022-01-07"])}
)


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    banks = [steady_bank(1), steady_bank(2)[:-2], steady_bank(3)[:-1], steady_bank(4)[:-3]]
    pd.concat([*banks, steady_bank(5, LNLSGR=0)]).to_csv(folder / "banks.csv", index=False)
    steady_bank(6)[:-4].to_csv(folder / "old.csv", index=False)
    return reports_of(Catalog(folder), range(1, 8))


@pytest.mark.parametrize(
    ("cert", "status", "words"),
    [
        (2, "Failed", "It failed on 7 August 2020; its last report is for 2020Q2."),
        (3, "Has not filed", "cannot tell whether it is late in filing or has merged or closed"),
        (4, "Stopped filing", "not on the list of failures. It has probably merged or closed"),
        (5, "No loans", "has no loans"),
        (6, "No report", "The sources that hold this bank end at 2019Q4."),
        (7, "Not found", "No source here"),
    ],
)
def test_files_say_what_they_can_and_no_more(reports, cert, status, words):
    found = absences([cert], reports, QUARTER, FAILURES).loc[cert]
    assert found["status"] == status
    assert words in found["why"]


def test_a_failure_is_not_ruled_out_without_a_list_that_reaches_so_far(reports):
    for failures in (FAILURES[:0], FAILURES[:1]):
        assert "closed or failed" in absences([3], reports, QUARTER, failures).at[3, "why"]


def test_the_usual_quarter_is_the_sources_not_that_of_banks_which_have_gone(reports):
    assert usual_quarter(reports[reports["CERT"].isin([2, 4, 6])]) == QUARTER


def test_the_service_tells_a_merger_from_a_late_report_and_a_closure(tmp_path):
    table = financials()
    table = table[~table["CERT"].isin([2, 30]) | (table["REPDTE"] < 20041231)]
    listed = [
        {"CERT": cert, "NAME": "A", "ACTIVE": int(cert == 2), "ENDEFYMD": "11/01/2004", "ASSET": 1}
        for cert in (2, 10, 30)
    ]
    with serving(table, tmp_path, history=HISTORY, institutions=listed):
        reports = reports_of(Catalog(), [1, 2, 10, 30])
        found = absences([2, 10, 30], reports, usual_quarter(reports), FAILURES[:0], [2, 10, 30])
    assert found["status"].tolist() == ["Has not filed", "Merged", "Closed"]
    assert "(certificate 1) on 15 August 2003" in found.at[10, "why"]
