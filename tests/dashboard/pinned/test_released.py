"""What 717f529 stored and shared still opens. ``write_released.py`` says how it was made."""

import json
import shutil
from pathlib import Path
from urllib.parse import parse_qsl

import pandas as pd
import pytest

from dashboard.analysis.link import from_link
from dashboard.cli import main
from dashboard.views.watchlist.screens import screen_of
from fdic_client import store
from tests.dashboard.pinned.pages import opened, press, settings, words

RELEASED = Path(__file__).with_name("released")
LINKS = {link["page"]: link["query"] for link in json.loads((RELEASED / "links.json").read_text())}
CHANGED = "The model has changed since this link was pinned, from version 1"


@pytest.fixture(autouse=True)
def released_store(home):
    shutil.copytree(RELEASED / "store", home)


@pytest.fixture
def source(tmp_path, monkeypatch):
    folder = shutil.copytree(RELEASED / "data", tmp_path / "data")
    monkeypatch.setenv("ROLLWATCH_DATA", str(folder))
    return folder / "simulated-banks.csv"


@pytest.mark.parametrize("page", LINKS)
def test_a_link_opens_whole_and_blames_the_model_but_not_the_source(page, source):
    app = opened(page, LINKS[page])
    assert settings(app) == dict(parse_qsl(LINKS[page]))
    assert (CHANGED in words(app)) == (page not in ("data", "methods"))
    assert "have changed since" not in words(app) and "cannot be compared" not in words(app)


@pytest.mark.parametrize(
    ("page", "link"),
    [("overview", "overview"), ("stress", "stress"), ("bank", "stress"), ("watchlist",) * 2],
)
def test_a_page_works_from_the_pin_when_its_source_is_gone(page, link):
    app = opened(page, LINKS[link])
    assert CHANGED in words(app)
    assert app.main.get("plotly_chart") or app.main.get("html")


def test_a_real_revision_is_still_reported(source):
    reports = pd.read_csv(source)
    reports.loc[reports["REPDTE"] == 20230331, "NALNLS"] += 50
    reports.to_csv(source, index=False)
    shown = words(opened("matrix", LINKS["overview"]))
    assert "book data have changed since" in shown and "1 quarter (2023Q1)" in shown
    assert "gained" not in shown


def test_a_watch_list_keeps_its_scores_with_todays_beside_them(source):
    analysis = from_link(LINKS["watchlist"])
    pinned = store.open_pin(analysis.pin).data
    (scores,) = (table["score"] for role, table in pinned.items() if role.startswith("screen"))
    assert screen_of(analysis).banks["score"].equals(scores)
    assert not screen_of(analysis.changed(pin=None)).banks["score"].equals(scores)
    app = opened("watchlist", LINKS["watchlist"])
    assert "as pinned, by version 1" in words(app) and "gives other results" in words(app)
    again = words(opened("watchlist", press(app, "Share")))
    assert "as pinned, by version 1" in again and "have changed since" not in again


def test_a_saved_analysis_gives_a_report_that_says_so(home, tmp_path, capsys):
    shutil.rmtree(home)
    assert (
        main(["report", str(RELEASED / "analysis.rollwatch"), "-o", str(tmp_path / "r.html")]) == 0
    )
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert CHANGED in report and CHANGED in capsys.readouterr().err
    assert "Doubtful" in report and "prior_strength" in report
