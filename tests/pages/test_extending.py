"""The recipes of docs/extending.md, followed to the letter."""

import json
import re
import shutil
import sys
from types import ModuleType
from typing import Literal

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from dashboard import site
from dashboard.analysis import Analysis, parameter_name
from dashboard.analysis.link import from_link, from_parameters, to_link
from dashboard.analysis.model import own_options
from dashboard.cli import main
from dashboard.results import fitted
from estimation import METHODS, InputError, estimate
from estimation.backtest import backtest
from estimation.registry import Method
from estimation.shares.least_squares import fit_ols
from fdic_client.catalog import Catalog
from fdic_client.examples import pinnacle_bank
from tests.pages.test_pages import errors, opened

MANUAL = (site.ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
PINNACLE = Analysis(book="pinnacle", category="farmland")


def example(words):
    blocks = re.findall(r"^```\w+\n(.*?)^```", MANUAL, flags=re.MULTILINE | re.DOTALL)
    (found,) = (block for block in blocks if words in block)
    return found


def add_module(monkeypatch, name):
    monkeypatch.setitem(sys.modules, name, module := ModuleType(name))
    exec(example(f"# {name.replace('.', '/')}.py"), vars(module))


def add_line(monkeypatch, table, kind):
    (line,) = eval(f"{{{example(f': {kind.__name__}(')}}}", {kind.__name__: kind}).items()
    monkeypatch.setitem(table, *line)


@pytest.fixture
def fading(monkeypatch):
    add_module(monkeypatch, "estimation.fading")
    add_line(monkeypatch, METHODS, Method)


@pytest.fixture
def register(monkeypatch):
    def register(fit):
        monkeypatch.setitem(sys.modules, "new", module := ModuleType("new"))
        module.fit = fit
        monkeypatch.setitem(METHODS, "new", Method("New", "new:fit"))

    return register


def matrix(half_life):
    return estimate(pinnacle_bank(), "fading", half_life=half_life).matrix.to_numpy()


def test_the_estimator_and_its_option_reach_python_and_a_backtest(fading):
    book = pinnacle_bank()
    equal = estimate(book, "ols").matrix.to_numpy()
    assert abs(matrix(100) - equal).max() < 0.02 < abs(matrix(0.5) - equal).max()

    last = backtest(book, "fading", half_life=1, max_origins=1).forecasts.iloc[0]
    then = estimate(book.between(None, last["origin"]), "fading", half_life=1)
    assert last["forecast"] == pytest.approx(then.forecast(1)[last["rate"]].iloc[0])
    with pytest.raises(InputError, match="half_life cannot be 0: input should be greater"):
        backtest(book, "fading", half_life=0)


def test_they_reach_the_command_line(fading, tmp_path, capsys):
    pinnacle_bank().to_frame().to_csv(file := tmp_path / "book.csv", index=False)
    command = ["estimate", str(file), "--method", "fading", "--json", "--set"]
    assert main([*command, "half_life=2"]) == 0
    assert json.loads(capsys.readouterr().out)["matrix"] == pytest.approx(matrix(2))
    assert main([*command, "half_life=soon"]) != 0
    assert "half_life cannot be 'soon'" in capsys.readouterr().err


def test_they_reach_the_link_and_the_cache(fading):
    for half_life in (1, 2):
        analysis = PINNACLE.changed(method="fading", half_life=half_life)
        assert from_link(to_link(analysis)) == analysis != analysis.changed(half_life=None)
        assert fitted(analysis).matrix.to_numpy() == pytest.approx(matrix(half_life))
    assert fitted(analysis.changed(method="ols")).method == "ols"
    (problem,) = from_parameters({"method": "fading", "half_life": "nan"}).problems
    assert "half_life cannot be 'nan'" in problem
    with pytest.raises(InputError, match="no setting called 'whole_life'"):
        analysis.changed(whole_life=2)


def test_they_reach_the_sidebar(fading):
    app = opened("matrix", method="fading")
    control = app.number_input(key="setting-half_life")
    assert (control.label, control.value) == ("Half life", 5)
    assert "counts half" in control.help
    before = [element.proto.body for element in app.get("html")]

    control.set_value(1).run()
    assert "half_life" in app.query_params
    assert [element.proto.body for element in app.get("html")] != before
    app.number_input(key="setting-half_life").set_value(-1).run()
    assert "half_life cannot be '-1" in errors(app)[0]
    app.number_input(key="setting-half_life").set_value(5).run()
    assert "half_life" not in app.query_params


@pytest.mark.parametrize("page", ["overview", "posteriors", "errors", "regimes"])
def test_the_pages_of_an_estimate_show_it(fading, page):
    app = opened(page, method="fading", half_life="2")
    assert not [error for error in errors(app) if "fault of its own" in error]
    assert "Fading least squares" in str([element.proto for element in app.main if element.proto])


def test_each_kind_of_option_gets_its_control(register):
    given = {}

    def fit(
        book,
        robust=False,
        loss: Literal["square", "absolute"] = "square",
        lags: int | None = None,
        knots: tuple[float, ...] = (),
        start_at: np.ndarray | None = None,
    ):
        given.update(robust=robust, loss=loss, lags=lags, knots=knots)
        return fit_ols(book, draws=20)

    register(fit)
    app = opened("matrix", method="new")
    app.toggle(key="setting-robust").set_value(True).run()
    app.selectbox(key="setting-loss").set_value("absolute").run()
    app.number_input(key="setting-lags").set_value(3).run()
    app.text_input(key="setting-knots").set_value("0.5, 2").run()
    assert not errors(app)
    linked = from_parameters({name: "".join(text) for name, text in app.query_params.items()})
    fitted(linked.analysis.changed(end="2005Q1"))
    assert given == {"robust": True, "loss": "absolute", "lags": 3, "knots": (0.5, 2)}


def test_a_fit_may_take_any_option(register):
    register(lambda book, **options: fit_ols(book, **options))
    assert len(estimate(pinnacle_bank(), "new", draws=20).draws) == 20
    assert fitted(PINNACLE.changed(method="new")).converged


def test_no_option_is_named_like_another_pages_setting():
    settings = {"v", *Analysis.model_fields, *map(parameter_name, Analysis.model_fields)}
    assert not [name for method in METHODS for name in own_options(method) if name in settings]


def test_the_source_opens_through_the_catalog():
    exec(example("class LedgerSource"), names := {})
    catalog = Catalog()
    # In the place of a source that the catalog names.
    catalog._pinnacle = names["LedgerSource"]()
    assert "ledger" in [entry.id for entry in catalog.featured()]
    assert estimate(catalog.open("ledger")).forecast(1)["noncurrent_rate"].iloc[0] > 0.02


def test_the_page_is_served(monkeypatch, tmp_path):
    add_module(monkeypatch, "dashboard.views.size")
    add_line(monkeypatch, site.PAGES, site.Page)
    shutil.copy(site.ROOT / "app.py", tmp_path)
    shutil.copytree(site.ROOT / "pages", tmp_path / "pages")
    (tmp_path / "pages" / "size.py").write_text(example("# pages/size.py"))
    monkeypatch.setattr(site, "ROOT", tmp_path)
    app = AppTest.from_file(tmp_path / "app.py", default_timeout=60)
    app.query_params.update({"book": "pinnacle", "category": "farmland"})
    app.switch_page("pages/size.py").run()
    assert app.title[0].value == "How large is this book?"
    assert "This book holds" in str([element.proto for element in app.main if element.proto])
