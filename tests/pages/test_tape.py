"""The tape page's controls, run as the server would run them."""

import pytest

from fdic_client.store import save_upload
from fdic_client.tables import DataFile
from tests.fdic_client.own_files.saved import as_text
from tests.fdic_client.tapes.sample import grid
from tests.fdic_client.tapes.written import INPUTS
from tests.pages.test_pages import errors, opened


def test_a_code_is_given_a_meaning_and_the_guess_can_be_restored():
    app = opened("tape", tape=save_upload(as_text(grid(exits={"P": "prepaid", "C": "Z9"})), "tape"))
    assert "exit Z9 is not known" in app.warning[0].value
    app.selectbox(key="tape-code").set_value("Z9").run()
    app.selectbox(key="tape-meaning").set_value("charged_off").run()
    assert '[["Z9","charged_off"]]' in str(app.query_params["tape_codes"])
    assert "Z9" not in app.warning[0].value
    next(button for button in app.button if button.label == "Return to the guess").click().run()
    assert "tape_codes" not in app.query_params


def test_a_column_that_the_tape_lacks_is_named_and_can_be_corrected():
    tape = save_upload(as_text(grid()), "tape")
    app = opened("tape", tape=tape, tape_columns='[["loan",["account"]]]', tape_per_year="12")
    assert "no column 'account'" in errors(app)[0]
    app.multiselect(key="tape-role-loan").select("balance").run()
    app.multiselect(key="tape-role-loan").select("loan_id").run()
    assert (errors(app), app.metric[0].value) == ([], "5")


def test_a_tape_that_is_not_here_says_so_and_the_picker_stays():
    app = opened("tape", tape="file~elsewhere-00000000")
    assert "does not hold that tape" in errors(app)[0]
    app.selectbox(key="setting-tape").set_value("'sim:firms'").run()
    assert errors(app) == []


def test_a_tapes_totals_open_without_the_last_books_settings():
    app = opened("tape", pool_support="1e5,2e5", break_date="2003Q1", seed="5")
    next(b for b in app.button if b.label == "Open the totals as a book").click().run()
    assert errors(app) == []
    assert set(app.query_params) == {"v", "book", "category", "method", "seed"}


def doubted(name, **settings):
    file = DataFile(name, (INPUTS / name).read_bytes())
    return opened("tape", tape=save_upload(file, "tape"), **settings)


@pytest.mark.parametrize(
    ("name", "choice", "setting"),
    [
        ("status-c-closed.csv", "repaid", "tape_codes"),
        ("rating-actions.csv", "actions", "tape_rows"),
        ("indonesian-nominatif.csv", "kolektibilitas", "tape_columns"),
    ],
)
def test_the_control_under_a_doubt_settles_it(name, choice, setting):
    app = doubted(name)
    doubt = app.main.selectbox[0].key.removeprefix("doubt-")
    assert doubt == from_markdown(app.warning[0].value)
    app.main.selectbox[0].set_value(choice).run()
    assert (errors(app), setting in app.query_params) == ([], True)
    assert doubt not in [from_markdown(warning.value) for warning in app.warning]


def from_markdown(text):
    return text.replace("\\", "")
