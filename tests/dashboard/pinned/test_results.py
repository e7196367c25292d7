"""A pinned link keeps its numbers."""

import html
import io

import openpyxl
import pytest

from dashboard.analysis import Analysis
from dashboard.analysis.link import from_link, to_query
from dashboard.blocks import Finding
from dashboard.cli import main
from dashboard.exports.report import build_report, report_html, report_xlsx
from dashboard.inputs import recording_inputs
from dashboard.pinned import pin_with_results, worked_out
from dashboard.views import matrix, revisions
from dashboard.views.stress.system import _role
from estimation.version import MODEL_VERSION
from fdic_client import store
from tests.dashboard.pinned.pages import opened, press, settings, words

QUERY = "book=pinnacle&category=farmland&horizon=4"


def finding(query=QUERY):
    return next(b.text for b in matrix.view(from_link(query)) if isinstance(b, Finding))


def page_itself(app):
    """What is in view before any fold is opened."""
    folded = {id(element) for fold in app.main.expander for element in fold.markdown}
    return " ".join(e.value for e in app.main.markdown if id(e) not in folded).replace("\\", "")


def test_a_pin_keeps_its_figures_when_a_prior_changes(change_the_prior):
    before, link = finding(), press(opened("matrix", QUERY), "Share")
    unchanged = opened("matrix", link)
    assert before in page_itself(unchanged) and "Today's model" not in words(unchanged)

    change_the_prior()
    today, app = finding(), opened("matrix", link)
    assert today != before
    assert before in page_itself(app) and today not in page_itself(app)
    assert "gives other results" in words(app) and today in words(app)
    assert "have changed since" not in words(app)
    assert press(app, "Share") == link


def test_another_setting_or_page_is_worked_out_and_leads_back(change_the_prior):
    before, link = finding(), press(opened("matrix", QUERY), "Share")
    change_the_prior()
    for page, query in (("matrix", link.replace("horizon=4", "horizon=2")), ("posteriors", link)):
        app = opened(page, query)
        assert "that day's results" not in words(app) and before not in words(app)
        assert app.main.get("plotly_chart")
        assert press(app, "Back to the pinned results") == link
        assert before in page_itself(app)


def test_a_later_version_says_whether_its_figures_are_the_same(monkeypatch):
    link = press(opened("matrix", QUERY), "Share")
    for module in ("dashboard.ui.sharing", "dashboard.views.revisions"):
        monkeypatch.setattr(f"{module}.MODEL_VERSION", MODEL_VERSION + 1)
    assert f"(version {MODEL_VERSION + 1}) gives the same figures" in words(opened("matrix", link))
    assert "no results for this page" in words(opened("posteriors", link))


def test_a_pinned_watch_list_keeps_its_filters():
    link = press(opened("watchlist", "system=sim&as_of=2003Q4"), "Share")
    app = opened("watchlist", link)
    assert "that day's results" in words(app)
    app.selectbox(key="setting-only").set_value("'worst'").run()
    assert "selected from" in words(app) and settings(app)["pin"] in link


def test_a_report_and_a_saved_analysis_keep_the_figures(change_the_prior, tmp_path, monkeypatch):
    before, first = finding(), build_report(from_link(QUERY), "matrix")
    assert f"model version {MODEL_VERSION}" in report_html(first).decode()
    saved = tmp_path / "analysis.rollwatch"
    saved.write_bytes(store.save_bundle(to_query(first.analysis), first.analysis.pin, "matrix"))
    change_the_prior()
    later = build_report(first.analysis, "matrix")
    assert later.link == first.link
    sheets = openpyxl.load_workbook(io.BytesIO(report_xlsx(later)))
    beside = next(sheet for sheet in sheets if "pinned findings" in sheet.title)
    assert list(beside.values)[4][1:] == (before, finding())

    monkeypatch.setenv("ROLLWATCH_HOME", str(tmp_path / "elsewhere"))
    assert main(["report", str(saved), "-o", str(tmp_path / "report.html")]) == 0
    text = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert f'<p class="finding">{before}' in text and "gives other results" in text


def test_banks_stressed_one_by_one_are_pinned_for_their_own_settings_alone():
    analysis = Analysis(book="sim:all", end="2004Q4")
    with recording_inputs():
        pinned = pin_with_results(analysis, {"stress": worked_out(analysis, "stress")})
    assert _role(pinned.changed(horizon=4, find="x")) in store.open_pin(pinned.pin).data
    for change in ({"severity": 2}, {"payout": 0}, {"end": "2005Q4"}, {"macro": "sim"}):
        assert _role(pinned.changed(**change)) != _role(pinned)
    with recording_inputs() as inputs:
        worked_out(pinned, "stress")
        assert list(revisions.view(inputs)) == []


@pytest.mark.parametrize("content", [b"[1]", b'[{"is":"os.system"}]', b"{", b'[{"is":"Text"}]'])
def test_results_that_cannot_be_read_are_refused(content):
    pin = store.pin({}, results={f"/matrix?{QUERY}": content})
    with pytest.raises(ValueError, match="results in this pin cannot be read"):
        build_report(from_link(f"{QUERY}&pin={pin}"), "matrix")
