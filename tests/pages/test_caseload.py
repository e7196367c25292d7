"""Making and keeping lists, and the marks that stand on every page."""

import pandas as pd
import pytest

from dashboard.site import PAGES
from fdic_client.store.lists import BankList, save_list, saved_lists
from tests.fdic_client.system.reports import steady_bank
from tests.pages.test_pages import errors, opened


@pytest.fixture(autouse=True)
def _banks(tmp_path, monkeypatch):
    banks = [steady_bank(cert, NALNLS=500 * cert) for cert in range(1, 7)]
    pd.concat(banks).to_csv(tmp_path / "banks.csv", index=False)
    monkeypatch.setenv("ROLLWATCH_DATA", str(tmp_path))
    monkeypatch.setenv("ROLLWATCH_HOME", str(tmp_path / ".home"))


def press(app, label):
    next(button for button in app.button if button.label.startswith(label)).click().run()
    assert not app.exception


def kept():
    return {banks.name: banks.certs for banks in saved_lists()[0]}


def words(app):
    return " ".join(text.value for text in app.main.markdown)


def test_a_list_is_pasted_searched_renamed_thinned_and_deleted():
    app = opened("caseload")
    assert "no banks yet" in words(app)
    app.text_area(key="pasted-banks").set_value("1, 2\n77")
    press(app, "Add these")
    assert "77" in app.warning[0].value
    assert app.text_area(key="pasted-banks").value == "77"
    app.text_input(key="bank-search").set_value("Bank 3").run()
    press(app, "Bank 3")
    app.text_input(key="list-name").set_value("Plains").run()
    app.selectbox(key="bank-to-remove").set_value(1).run()
    assert kept() == {"Plains": (2, 3)}

    press(app, "Start a new list")
    app.text_input(key="list-name").set_value("plains").run()
    assert "already have a list" in errors(app)[0]
    press(app, "Delete")
    assert kept() == {"Plains": (2, 3)}
    assert "Plains · 2 banks" in words(app)


def test_a_paste_with_no_bank_data_says_what_is_missing(monkeypatch):
    monkeypatch.delenv("ROLLWATCH_DATA")
    app = opened("caseload")
    app.text_area(key="pasted-banks").set_value("3511")
    press(app, "Add these")
    assert "reports are loaded" in app.warning[0].value


def test_a_colleagues_link_never_overwrites_my_list_unasked():
    save_list(BankList("My banks", (1, 2)))
    app = opened("caseload", list="My banks", banks="4,5,6")
    assert "differs from your saved" in words(app)
    app.selectbox(key="bank-to-remove").set_value(6).run()
    assert kept() == {"My banks": (1, 2)}
    press(app, "Replace mine")
    assert kept() == {"My banks": (4, 5)}


def test_the_watch_list_and_a_review_add_to_the_list_and_leave_the_peers_alone():
    app = opened("watchlist", category="total")
    app.selectbox(key="bank-to-add").set_value(6).run()
    assert kept() == {"My banks": (6,)}
    assert not {"peer_group", "peer_certs"} & set(app.query_params)
    app = opened("bank", book="bank:2", category="total")
    assert [box.label for box in app.sidebar.selectbox][:2] == ["Book", "As of"]
    press(app, "Add to")
    assert kept() == {"My banks": (6, 2)}


def test_a_past_date_is_marked_and_does_not_follow_to_another_book():
    app = opened("data", book="bank:2", category="total", to="2020Q1", payout="0.2")
    assert "looks back to 2020Q1, and the data run to 2020Q4" in words(app)
    app.selectbox(key="setting-book").set_value("sim:all").run()
    assert not {"to", "payout"} & set(app.query_params)
    assert "looks back" not in words(app)


def test_a_quarter_brought_from_the_watch_list_is_marked_on_the_caseload():
    app = opened("caseload", banks="2", as_of="2020Q1")
    assert "looks back to 2020Q1, and the data run to 2020Q4" in words(app)
    press(app, "Go to the latest")
    assert "looks back" not in words(app) and "2020Q4, Bank 2 did not move" in words(app)


@pytest.mark.parametrize("page", PAGES)
def test_changed_priors_are_marked_on_every_page(page):
    # With no book to fit, the page is quick.
    app = opened(page, book="nowhere", prior_strength="3", tape="nowhere")
    assert "Your own priors] Changed: prior strength." in words(app)


def test_supports_show_what_is_in_force_and_are_reset():
    app = opened("pool", pool_prior="1,2,3,2,1", preset="paper")
    boxes = {box.label: box.value for box in app.sidebar.text_input}
    assert boxes["Pool support"] == "100000, 150000, 200000, 250000, 300000"
    assert boxes["Probability support"] == "0, 0.25, 0.5, 0.75, 1"
    assert (boxes["Error prior"], boxes["Pool prior"]) == ("1, 1, 1, 1, 1", "1, 2, 3, 2, 1")
    assert len(app.sidebar.get("plotly_chart")) == 3
    press(app, "Reset priors")
    assert not {"pool_prior", "preset"} & set(app.query_params)
    assert "Your own priors" not in words(app)
