"""Correcting a mapping on the Data page."""

from importlib import import_module

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.analysis import Analysis
from dashboard.analysis.link import from_link, to_query
from dashboard.blocks import Subject, or_refusal
from dashboard.results import whole_book
from dashboard.site import PAGES, ROOT
from dashboard.ui.intake.draft import Draft
from estimation import InputError
from fdic_client import store
from fdic_client.own_files import read_upload
from fdic_client.tables import DataFile
from tests.estimation.macro.economy import economy
from tests.estimation.stress.books import driven_book
from tests.fdic_client.own_files.saved import CLEAN, across, as_xlsx, grid, lines


def data_page(draft=None, **link):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.session_state["draft"] = draft
    app.query_params.update(link)
    return app.switch_page("pages/data.py").run()


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def book_of(app):
    assert not app.error and not app.exception
    return app.session_state["draft"].preview().book


@pytest.mark.parametrize(
    ("button", "states"), [("Reverse", ("y", "x")), ("The mapping below is right", ("x", "y"))]
)
def test_a_doubt_about_the_order_is_settled_either_way(button, states):
    app = data_page(Draft(lines("period,x,y|2023,4,900|2024,5,910")))
    assert "worst first" in app.error[0].value
    assert labelled(app.button, "Use this book").disabled
    assert book_of(labelled(app.button, button).click().run()).states == states


def test_a_column_that_takes_a_new_role_gives_up_its_old_one():
    app = data_page(Draft(lines("period,a,b,c|2023,900,40,5|2024,910,41,6")))
    labelled(app.multiselect, "States, best first").set_value(["a", "c", "b"]).run()
    labelled(app.selectbox, "Charge-offs").select("c").run()
    labelled(app.selectbox, "Repaid").select("c").run()
    assert (book_of(app).states, list(book_of(app).series)) == (("a", "b"), ["repaid"])


def test_one_book_is_picked_among_several():
    app = data_page(Draft(lines("year,Bank,a,b|2023,X,90,4|2024,X,91,5|2023,Y,70,2|2024,Y,71,3")))
    assert "several books" in app.error[0].value
    labelled(app.selectbox, "Only rows whose Bank is").select("Y").run()
    assert book_of(app).stocks["a"].tolist() == [70, 71]


def test_another_sheet_is_guessed_afresh():
    app = data_page(Draft(as_xlsx(grid(), across(grid(CLEAN.iloc[:, :3])))))
    labelled(app.selectbox, "Noncurrent from").select("Loss").run()
    assert book_of(app).noncurrent_states == ("Loss",)
    labelled(app.selectbox, "Sheet").select("Sheet2").run()
    assert book_of(app).states == ("Pass", "Special mention")


def test_a_stored_upload_is_read_anew_and_replaces_the_old_one():
    old = store.save_upload(lines("period,a,b|2023,900,40|2024,910,41"), "book", {"mapping": {}})
    app = data_page(book=old)
    labelled(app.button, "Change how it is read").click().run()
    labelled(app.text_input, "Unit").input("EUR million").run()
    labelled(app.checkbox, "Delete the earlier upload").check()
    labelled(app.button, "Use this book").click().run()
    (new,) = store.uploads_in(str(app.query_params["book"]))
    assert read_upload(store.open_upload(new)).unit == "EUR million"
    with pytest.raises(ValueError, match="deleted"):
        store.open_upload(old)


def test_a_file_with_no_table_is_refused_and_can_be_put_away():
    app = data_page(Draft(lines("Hello")))
    assert "holds no table" in app.error[0].value
    assert labelled(app.button, "Choose another file").click().run().session_state["draft"] is None


UNKNOWN_STATES = "period,kiv,pon,zed,ulm|2022,900,40,9,5|2023,910,41,8,6|2024,905,44,7,8"


def test_a_doubt_is_settled_under_it_in_the_preview():
    app = data_page(Draft(lines(UNKNOWN_STATES)))
    assert len(app.warning) == 2
    labelled(app.selectbox, "Noncurrent from").select("zed")
    [button for button in app.button if button.label == "Confirm"][1].click().run()
    assert (book_of(app).noncurrent_states, len(app.warning)) == (("zed", "ulm"), 1)


def test_a_stored_doubt_stays_until_a_link_settles_it():
    draft = Draft(lines(UNKNOWN_STATES))
    upload = store.save_upload(draft.file, "book", {"mapping": draft.preview().confirmed.to_json()})
    link = to_query(Analysis(book=upload).changed(corrections=[("states", ["kiv", "zed", "pon"])]))
    assert len(whole_book(Analysis(book=upload)).doubts) == 2
    settled = whole_book(from_link(link))
    assert (settled.states, settled.doubts) == (("kiv", "zed", "pon"), ())
    with pytest.raises(InputError, match="A mapping has no 'self'"):
        whole_book(Analysis(book=upload, corrections=(("self", "x"),)))
    with pytest.raises(InputError, match="Only a table of your own"):
        whole_book(from_link(link).changed(book="sim:all"))


@pytest.mark.parametrize("page", [n for n, p in PAGES.items() if p.about_book and n != "methods"])
def test_a_doubt_stands_above_the_results_of_every_page(page, tmp_path, monkeypatch):
    monkeypatch.setenv("ROLLWATCH_DATA", str(tmp_path))
    economy().to_csv(tmp_path / "economy.csv")
    stocks = driven_book(economy()).stocks.set_axis(["kiv", "pon", "zed"], axis=1)
    draft = Draft(DataFile("own.csv", stocks.to_csv().encode()))
    upload = store.save_upload(draft.file, "book", {"mapping": draft.preview().confirmed.to_json()})
    analysis = Analysis(book=upload)
    shown = or_refusal(import_module(f"dashboard.views.{page}").view(analysis))
    subject = next(block for block in shown if isinstance(block, Subject))
    assert subject.doubts == whole_book(analysis).doubts != ()
