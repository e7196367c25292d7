import pytest

from tests.browser.driver import chromium, serve


@pytest.fixture(scope="session")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def window(browser):
    """An empty tab stays open, so that Streamlit and Plotly are not compiled for every test."""
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(90_000)
        empty = context.new_page()
        empty.route("**/*", lambda route: route.fulfill(body=""))
        empty.goto("http://127.0.0.1/")
        yield context


@pytest.fixture
def page(window):
    """The tab of a visitor whom no server has seen."""
    window.set_storage_state({"cookies": [], "origins": []})
    yield window.new_page()
    for tab in window.pages[1:]:
        tab.close()


@pytest.fixture(scope="session")
def example_server(tmp_path_factory):
    """The address of a server with no network and no data folder."""
    with serve(tmp_path_factory.mktemp("examples")) as url:
        yield url


@pytest.fixture(scope="session")
def data_server(tmp_path_factory, data):
    """The address of a server with the real data."""
    with serve(tmp_path_factory.mktemp("real"), "--data", data) as url:
        yield url
