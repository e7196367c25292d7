"""Each page's script, run as the server would run it."""

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.site import PAGES, ROOT, script_of


def opened(page, **parameters):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=300)
    app.query_params.update({"book": "pinnacle", "category": "farmland", **parameters})
    app.switch_page(str(script_of(page).relative_to(ROOT))).run()
    assert not app.exception
    return app


def errors(app):
    return [error.value for error in app.error]


@pytest.mark.parametrize("page", PAGES)
def test_a_book_that_does_not_exist_is_named_and_the_picker_stays(page):
    app = opened(page, book="nowhere")
    assert app.title[0].value == PAGES[page].question
    if PAGES[page].about_book and page != "methods":
        assert "nowhere" in errors(app)[0]
        assert app.selectbox(key="setting-book")
    assert not [error for error in errors(app) if "fault of its own" in error]


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"from": "2005Q2"}, "transition"),
        ({"from": "2005Q1", "method": "gls"}, "transition"),
        ({"from": "2004Q1", "to": "2002Q1"}, "after it ends"),
        ({"category": "auto"}, "auto"),
        ({"method": "entropy", "error_support": "-1e-9,0,1e-9"}, "support"),
        ({"absorbing": "limbo"}, "limbo"),
    ],
)
def test_bad_input_gets_its_cause_and_the_settings_stay(parameters, cause):
    app = opened("matrix", **parameters)
    (error,) = errors(app)
    assert cause in error.lower()
    assert set(parameters) <= set(app.query_params)


def test_an_edited_prior_goes_into_the_link_and_the_estimate():
    app = opened("matrix", prior_strength="2")
    before = [text.value for text in app.main.markdown]
    app.number_input(key="prior-past_due_30_89-current").set_value(80).run()
    assert '[["past_due_30_89","current",0.8]]' in str(app.query_params["prior"])
    assert [text.value for text in app.main.markdown] != before


def test_a_value_out_of_range_is_refused_and_the_old_one_stays():
    app = opened("matrix", horizon="4")
    app.number_input(key="setting-horizon").set_value(0).run()
    assert "previous value stays" in errors(app)[0]
    assert app.number_input(key="setting-horizon").value == 4


def test_another_book_drops_only_the_settings_that_it_cannot_use():
    app = opened("matrix", book="sim:all", category="total", absorbing="limbo", seed="5")
    app.selectbox(key="setting-start").set_value("'2015Q1'").run()
    app.selectbox(key="setting-book").set_value("pinnacle").run()
    assert errors(app) == []
    assert set(app.query_params) == {"v", "book", "category", "method", "seed"}


def test_a_break_date_outside_the_next_book_is_dropped():
    app = opened("data", book="sim:all", category="total", break_date="2015Q1")
    app.selectbox(key="setting-book").set_value("pinnacle").run()
    assert "break_date" not in app.query_params
