import pytest

from dashboard import results
from estimation.flow.matrix import specification


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("ROLLWATCH_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def change_the_prior(monkeypatch):
    """As a later release might, whose server remembers no fit."""

    def change():
        monkeypatch.setattr(
            specification, "_LOANS_AND_SPREAD", {True: (2.0, 0.3), False: (2.0, 0.3)}
        )
        monkeypatch.setattr(results, "_estimate", results._estimate.__wrapped__)

    return change
