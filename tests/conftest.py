import os
from pathlib import Path

import pytest
from hypothesis import settings

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
# Browsers, servers, whole pages and long fits, which ``make quick`` leaves to ``make test``.
SLOW = (
    *("tests/browser", "tests/pages", "tests/test_docs.py"),
    *("dashboard/cli", "dashboard/pinned", "dashboard/views", "dashboard/test_workers.py"),
    *("fdic_client/system", "fdic_client/test_limits.py", "test_forms.py", "tapes/test_layouts.py"),
    *("regimes/test_breaks.py", "reliability/test_identification.py"),
)

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="Leave out real data and slow files.")


def pytest_ignore_collect(collection_path, config):
    if config.getoption("quick") and any(map(collection_path.match, SLOW)):
        return True
    return None


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        items[:] = [item for item in items if "data" not in item.fixturenames]


def pytest_make_parametrize_id(val):
    """Packed files hold the time, and parallel workers must give each test the same name."""
    return "bytes" if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def data():
    """The folder of real data. Its absence skips a test, except in CI."""
    if not DATA.is_dir():
        if os.environ.get("CI"):
            pytest.fail("../shared/data is missing, and CI must run the tests on real data")
        pytest.skip("needs the real data in ../shared/data")
    return DATA


@pytest.fixture(scope="session")
def whole_bank(data):
    """The folder of real data on whole banks and reported flows."""
    return data.parent / "whole-bank"


@pytest.fixture(scope="session", autouse=True)
def _offline(tmp_path_factory):
    """No test, and no fixture of any scope, reaches the network or the user's own store."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("ROLLWATCH_", "FDIC_"))]:
            patch.delenv(name)
        patch.setenv("ROLLWATCH_OFFLINE", "1")
        patch.setenv("ROLLWATCH_HOME", str(tmp_path_factory.mktemp("home")))
        yield
