import pytest

from benchmarks.rating_scales import rating_book
from dashboard.cli import estimate as cli
from dashboard.results import slowness
from estimation import METHODS
from estimation.progress import at_checkpoints
from fdic_client.examples import pinnacle_bank


@pytest.mark.parametrize("method", METHODS)
def test_an_ordinary_book_gets_no_warning(method):
    assert not slowness(pinnacle_bank(), method, fits=20)


def test_many_fits_are_counted_in_minutes():
    assert "about 10 minutes" in slowness(rating_book(30), "bayes", fits=20)


def test_the_command_warns_before_it_starts(tmp_path, capsys):
    def stop():
        raise InterruptedError

    rating_book(30).to_frame().to_csv(tmp_path / "grades.csv", index=False)
    with pytest.raises(InterruptedError), at_checkpoints(stop):
        cli.command(tmp_path / "grades.csv", method="bayes", as_json=True)
    printed = capsys.readouterr()
    assert "With 30 states this takes about 30 seconds" in printed.err
    assert not printed.out
