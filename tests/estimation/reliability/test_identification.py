import numpy as np
import pytest

from benchmarks import observed_moves
from benchmarks.validation.marks import marked_rates
from benchmarks.varied_books import varied_books
from estimation import METHODS, estimate
from estimation.reliability.bounds import accounting_bounds
from estimation.reliability.specification import constant_chain, specification_tests
from estimation.shares.transitions import jones_model
from tests.estimation.shares.books import KNOWN, bank, book_of, exact_book


def test_bounds_that_can_be_worked_out_by_eye():
    """Of 90 good loans, 10 to 20 went bad, since 20 are bad now and only 10 were before."""
    data, _ = jones_model(book_of(good=[90, 80, None] * 3, bad=[10, 20, None] * 3))
    least, most = accounting_bounds(data)
    assert least == pytest.approx(np.array([[70 / 90, 10 / 90], [0, 0]]))
    assert most == pytest.approx(np.array([[80 / 90, 20 / 90], [1, 1]]))


def test_counted_rates_lie_within_the_bounds_however_rates_move():
    for kind, (book, rates) in varied_books(30, seed=2):
        if kind.reports_repaid:
            data, _ = jones_model(book)
            least, most = accounting_bounds(data)
            for rate in rates:
                cell = data.states.index(*rate.weights), data.states.index(rate.end)
                assert least[cell] - 1e-9 <= rate.observed <= most[cell] + 1e-9


def test_the_tests_pass_most_constant_chains_and_fail_cyclical_ones():
    def passes(seed, **shocks):
        return constant_chain(jones_model(bank(seed, 60, **shocks))[0]) is not None

    assert sum(passes(seed) for seed in range(12)) > 6
    assert not any(passes(seed, shock_memory=0.9, shock_size=0.3) for seed in range(12))


def test_a_lump_fails_the_test_of_even_variance():
    book = bank(periods=60)
    book.stocks.iloc[30, 1] *= 1.5
    assert specification_tests(estimate(book, "gls"))["homoscedastic"] < 0.001


def test_a_short_history_is_a_chain_only_if_it_fits_exactly():
    assert constant_chain(jones_model(bank(periods=12))[0]) is None
    exact = exact_book(KNOWN, [80, 15, 5], 12, ["charge_offs"])
    assert constant_chain(jones_model(exact)[0]).matrix.to_numpy() == pytest.approx(KNOWN, abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_rates_marked_data_hold_what_was_counted(data, whole_bank, method):
    books = [*observed_moves.taiwan_cards(), *list(observed_moves.farm_credit())[1:16:2]]
    held = marked_rates(books, [method]).query("mark == 'data'")["held"]
    assert held.sum() >= 0.8 * len(held)
    assert len(held) or method in ("ols", "bayes")


@pytest.mark.parametrize("method", METHODS)
def test_large_constant_chains_keep_their_marks(method):
    books = [
        observed
        for kind, observed in varied_books(60, seed=0)
        if kind.new and not kind.cyclical and kind.loans > 300_000 and kind.buckets == 3
    ]
    rates = marked_rates(books, [method])
    held = rates.query("mark == 'data'")["held"]
    assert len(held) >= len(rates) / 4
    assert held.mean() >= 0.8
