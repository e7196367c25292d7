import pandas as pd
import pytest

from estimation import InputError, SourceError
from fdic_client.catalog import Catalog
from fdic_client.system.loading import load_system
from fdic_client.system.offered import SERVICE, SIMULATED, failures_for, offered_systems
from fdic_client.system.screens import stored_screen
from fdic_client.system.service import load_from_service, service_system, stored_service
from tests.fdic_client.system.reports import simulated_reports
from tests.stand_in.server import WEB_PAGE, serving

FAILURES = [
    (900001, "A", "GA", "7/3/2009", "FAILURE"),
    (900002, "B", "NY", "1/2/2009", "ASSISTANCE"),
]


@pytest.fixture
def reports():
    return simulated_reports(12, 20080331, 20090331)


@pytest.fixture
def service(reports, home):
    with serving(reports[reports["REPDTE"] < 20090331], home, failures=FAILURES) as running:
        yield running


def quarters_asked(service):
    asked = [query.get("filters", "") for _, query in service.requests]
    service.requests.clear()
    return [int(text.removeprefix("REPDTE:")) for text in asked if text.startswith("REPDTE:")]


def test_quarters_load_newest_first_with_progress(service):
    steps = []
    load_from_service(progress=steps.append)
    assert quarters_asked(service) == [20081231, 20080930, 20080630, 20080331]
    assert steps == [0.25, 0.5, 0.75, 1]


def test_a_refresh_fetches_only_the_new_quarter(service, reports):
    load_from_service()
    assert load_from_service() == []
    quarters_asked(service)
    service.publish(reports)
    assert load_from_service() == [pd.Period("2009Q1")]
    assert quarters_asked(service) == [20090331]


def test_a_late_filer_brings_its_quarter_again(service, reports):
    service.publish(reports.iloc[:-1])
    load_from_service(since="2008Q4")
    service.publish(reports)
    assert load_from_service(since="2008Q4") == [pd.Period("2009Q1")]
    assert stored_service().filers.tolist() == [12, 12]


def test_revisions_are_fetched_when_asked_for(service, reports):
    load_from_service(since="2008Q4")
    before = stored_screen(stored_service())
    service.publish(reports[reports["REPDTE"] < 20090331].assign(RBCT1J=1_000.0))
    load_from_service(since="2008Q4", again=True)
    assert stored_screen(stored_service())["buffer"].sum() < before["buffer"].sum() / 2


def test_a_broken_load_keeps_whole_quarters_and_resumes(service):
    def break_service(fraction):
        if fraction == 0.5:
            service.script += [None, WEB_PAGE]

    service.page_rows = 8
    with pytest.raises(SourceError):
        load_from_service(progress=break_service)
    assert stored_service().filers.rename(str).to_dict() == {"2008Q3": 12, "2008Q4": 12}
    assert list(map(str, load_from_service())) == ["2008Q2", "2008Q1"]


@pytest.mark.parametrize("category", ["total", "construction"])
def test_the_service_and_a_file_give_the_same_screen(service, reports, tmp_path, category):
    # The service lacks these items.
    reports.drop(columns=["C410", "A247"]).to_parquet(tmp_path / "banks.parquet")
    load_from_service(category)
    from_file = stored_screen(load_system(tmp_path / "banks.parquet"), "2008Q4", category)
    pd.testing.assert_frame_equal(
        stored_screen(stored_service(category), None, category), from_file
    )
    assert service_system("residential") is None


def test_the_service_becomes_the_default_once_loaded(service):
    assert list(offered_systems(Catalog())) == [SIMULATED, SERVICE]
    load_from_service(since="2008Q4")
    assert list(offered_systems(Catalog())) == [SERVICE, SIMULATED]


def test_failures_come_from_the_service_without_assisted_banks(service):
    _, failures = failures_for(Catalog(), SERVICE)
    assert failures.to_numpy().tolist() == [[900001, pd.Timestamp("2009-07-03")]]


def test_a_start_after_the_latest_quarter_is_refused(service):
    with pytest.raises(InputError, match="latest quarter is 2008Q4"):
        load_from_service(since="2030Q1")


def test_offline_nothing_is_fetched_or_offered():
    with pytest.raises(SourceError, match="ROLLWATCH_OFFLINE"):
        load_from_service()
    assert list(offered_systems(Catalog())) == [SIMULATED]
    assert failures_for(Catalog(), SERVICE) is None
