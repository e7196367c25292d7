from dataclasses import replace

import numpy as np
import pytest

from estimation import InputError, estimate
from estimation.flow import built_in_prior, states
from estimation.flow.layout import Layout
from estimation.flow.matrix import sources
from estimation.flow.matrix.posterior import Posterior
from estimation.flow.matrix.specification import GammaPrior
from tests.estimation.flow.books import MATRIX, book_of, chain_book

CURE = ("past_due_30_89", "current")


def test_a_book_that_follows_its_matrix_exactly_reveals_it():
    stocks, charge_offs = [np.array([0.6, 0.3, 0.1])], [np.nan]
    for _ in range(20):
        moved = stocks[-1] @ MATRIX
        stocks.append(moved[:3] + moved[3] * np.eye(3)[0])
        charge_offs.append(moved[3])
    book = book_of(stocks, charge_offs, states=("current", "late", "default"))
    assert estimate(book).matrix.to_numpy()[:3] == pytest.approx(MATRIX, abs=0.003)


def test_cures_survive_a_cycle_that_hides_them_from_least_squares():
    books = [chain_book(seed) for seed in range(6)]
    flow, gls = (
        np.mean([estimate(book, method).matrix.loc[CURE] for book in books])
        for method in ("flow", "gls")
    )
    assert flow == pytest.approx(0.4, abs=0.12)
    assert abs(flow - 0.4) < abs(gls - 0.4) / 2


def test_the_matrix_reproduces_the_windows_totals():
    book = chain_book(cycle=0.25)
    implied = book.stocks.to_numpy()[:-1].sum(axis=0) @ estimate(book).matrix.to_numpy()[:3]
    reported = [*book.stocks.iloc[1:, 1:].sum(), book.charge_offs.sum()]
    assert implied[1:4] == pytest.approx(reported, rel=0.03)


def test_the_peak_is_that_of_a_general_solver():
    import cvxpy as cp

    rng = np.random.default_rng(0)
    mean, shape = rng.dirichlet(np.ones(3), 2), rng.uniform(0.3, 5, (2, 3))
    terms = rng.normal(size=(3, 8, 3)) * [6, 6, 3]
    allowed = np.ones((2, 3), bool)
    ours = Posterior.of(GammaPrior(mean[None], shape[None]), allowed, (terms.mT @ terms)[None])

    rates = cp.Variable((2, 3))
    misfit = sum(
        cp.sum_squares(terms[j, :, -1] - terms[j, :, :-1] @ (rates[:, j] - mean[:, j]))
        for j in range(3)
    )
    prior = cp.sum(cp.multiply(shape, cp.log(rates)) - cp.multiply(shape / mean, rates))
    cp.Problem(cp.Maximize(prior - misfit / 2), [cp.sum(rates, axis=1) == 1]).solve()
    assert ours.rows[0] == pytest.approx(rates.value, abs=1e-4)


def test_draws_without_data_have_a_dirichlets_moments():
    mean = np.array([[[0.5, 0.3, 0.2]]])
    prior = Posterior.of(GammaPrior(mean, 40 * mean), np.ones((1, 3), bool), None)
    draws = prior.draw(0, 20_000, np.random.default_rng(0))
    assert draws.mean(axis=0) == pytest.approx(mean[0], abs=0.003)
    assert draws.std(axis=0) == pytest.approx(np.sqrt(mean[0] * (1 - mean[0]) / 41), rel=0.05)


def test_the_monthly_chain_returns_the_published_quarterly_rates():
    chain = sources.monthly_chain(sources.MORTGAGES, 4, 3, seen_monthly=False)
    early = sources.steady_shares(chain)[1:3]
    later = early @ np.linalg.matrix_power(chain, 3)[1:3] / early.sum()
    assert later[[0, 3]] == pytest.approx([0.376, 0.191], abs=1e-4)


def test_the_prior_differs_by_loan_type_and_says_where_it_is_from():
    cards, homes, farms = (
        built_in_prior(chain_book(category=key))
        for key in ("credit_card", "residential", "farmland")
    )
    write_off = ("noncurrent", "charged_off")
    assert cards.rates.loc[write_off] > 4 * homes.rates.loc[write_off]
    assert "New York Fed" in homes.sources.loc[CURE]
    assert "Farm Credit" in farms.sources.loc["noncurrent", "repaid"]
    assert "stands in" in farms.note and "New York Fed" in farms.sources.loc[CURE]
    assert farms.rates.loc["noncurrent", "repaid"] > 3 * homes.rates.loc["noncurrent", "repaid"]
    assert homes.observed and not built_in_prior(chain_book(category="ships")).observed


def test_more_loans_leave_a_bucket_in_a_longer_period():
    staying = [built_in_prior(chain_book(freq=freq)).rates.iloc[2, 2] for freq in "MQY"]
    assert staying == sorted(staying, reverse=True)


@pytest.mark.parametrize(
    ("names", "months"),
    [
        (("current", "30-59", "60-89", "90+"), (0, 1, 2, 3)),
        (("current", "1-29 days", "30-59 days", "default"), (0, 1, 2, 3)),
        (("current", "2 months late", "3+ months late"), (0, 2, 3)),
        (("good", "watch", "bad"), (0, 1, 3)),
        (("current", "late"), (0, 1)),
        (("performing", "nonperforming"), (0, 3)),
    ],
)
def test_buckets_ages_come_from_their_names_or_places(names, months):
    assert Layout.of(book_of(np.ones((4, len(names))), states=names)).months_late() == months


def test_an_edit_moves_the_estimate_as_far_as_its_strength_allows():
    book = chain_book()
    weak, usual, strong = (
        estimate(book, prior_rates={CURE: 0.7}, prior_strength=strength)
        for strength in (0.1, 1, 10_000)
    )
    assert usual.prior.rates.loc[CURE] == pytest.approx(0.7)
    assert usual.prior.sources.loc[CURE] == "Set by the analyst"
    assert weak.matrix.loc[CURE] < usual.matrix.loc[CURE] < strong.matrix.loc[CURE]
    assert strong.matrix.loc[CURE] == pytest.approx(0.7, abs=0.01)


def test_ruled_out_moves_stay_at_zero_in_every_draw():
    result = estimate(chain_book(), impossible=[("current", "noncurrent"), CURE])
    assert not result.draws[:, 0, 2].any() and not result.draws[:, 1, 0].any()
    assert not result.allowed.loc[CURE]


def test_an_absorbing_state_defines_default_for_a_book_without_charge_offs():
    stocks = np.array([[900, 100, 0]]) @ np.array(
        [
            np.linalg.matrix_power([[0.95, 0.05, 0], [0.3, 0.5, 0.2], [0, 0, 1]], t)
            for t in range(20)
        ]
    )
    result = estimate(book_of(stocks[:, 0], states=("a", "b", "c")), absorbing=["c"])
    assert result.matrix.loc["b", "c"] == pytest.approx(0.2, abs=0.005)
    assert 0 < result.book_default()["probability"] < 1


def test_peers_pull_a_short_history_towards_their_rates():
    bank, peers = chain_book(periods=4, loans=500), chain_book(1, periods=4)
    peers = replace(peers, charge_offs=peers.charge_offs * 3)
    write_off = ("noncurrent", "charged_off")
    alone, helped = estimate(bank), estimate(bank, peers=peers)
    assert helped.prior.rates.loc[write_off] > 1.3 * alone.prior.rates.loc[write_off]
    assert "peers" in helped.prior.sources.loc[write_off]


def test_states_are_those_of_the_fit():
    plain = chain_book(states=("a", "b", "c"))
    assert states(chain_book()) == estimate(chain_book()).states
    assert states(plain) == estimate(plain).states == ("a", "b", "c", "charged_off")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"prior_rates": {CURE: 1.5}}, "between 0 and 1"),
        ({"prior_rates": {("current", "gone"): 0.1}}, "no state 'gone'"),
        ({"prior_strength": 0}, "strength"),
        ({"absorbing": ["current"]}, "best state"),
        ({"peers": "industry"}, "must be a Portfolio"),
        ({"peers": chain_book(freq="M")}, "by quarter"),
        ({"draws": 1}, "draws"),
    ],
)
def test_bad_settings_are_refused_by_name(options, words):
    with pytest.raises(InputError, match=words):
        estimate(chain_book(), **options)


def constant_chain(matrix, seed, periods=40, loans=1_000_000):
    """Monthly totals of loans that all start current; new ones replace those charged off."""
    rng = np.random.default_rng(seed)
    stocks, charge_offs = [np.array([loans, 0, 0])], [np.nan]
    for _ in range(periods - 1):
        *closing, lost = rng.multinomial(stocks[-1], matrix).sum(axis=0)
        stocks.append(np.array(closing) + lost * np.array([1, 0, 0]))
        charge_offs.append(lost)
    return book_of(stocks, charge_offs, freq="M", states=("current", "30-89", "90+"))


UNLIKE_THE_PRIOR = np.array([[0.98, 0.02, 0, 0], [0.05, 0.15, 0.8, 0], [0.3, 0, 0.5, 0.2]])


def test_totals_at_odds_with_the_prior_loosen_it_and_say_so():
    book = constant_chain(UNLIKE_THE_PRIOR, 0)
    result, roll = estimate(book), ("30-89", "90+")
    assert result.prior.sd.loc[roll] > 1.5 * built_in_prior(book).sd.loc[roll]
    assert any("at odds with the prior" in caution for caution in result.cautions)
    assert not estimate(chain_book()).cautions


def test_a_few_transitions_cannot_loosen_the_prior():
    book = constant_chain(UNLIKE_THE_PRIOR, 0, periods=6)
    assert estimate(book).prior.sd.equals(built_in_prior(book).sd)


def test_a_large_steady_book_reveals_rates_far_from_the_prior():
    matrices = [estimate(constant_chain(UNLIKE_THE_PRIOR, seed)).matrix for seed in range(5)]
    assert np.mean(matrices, axis=0)[:3] == pytest.approx(UNLIKE_THE_PRIOR, abs=0.03)


def test_a_book_with_a_fixed_pace_of_charge_offs_is_forecast_to_keep_it():
    result = estimate(chain_book(loans=20_000_000))
    assert result.future_multipliers(4)["charge_off_pace"].to_numpy() == pytest.approx(1, abs=0.05)


def test_years_without_a_charge_off_do_not_make_noncurrent_loans_safe_for_certain():
    stocks = [[1_000, 5 + quarter % 3, 10 + quarter % 5] for quarter in range(40)]
    chances = estimate(book_of(stocks, np.zeros(40))).one_year_default()
    assert chances.loc["noncurrent", "high"] > 0.005
