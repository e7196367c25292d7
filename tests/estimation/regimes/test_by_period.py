from dataclasses import replace

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

from estimation import METHODS, EstimationError, estimate
from estimation.regimes.by_period import matrices_by_period
from estimation.regimes.tilting import SLACK, TransitionTotals, anchored
from fdic_client.examples import pinnacle_bank
from tests.estimation.regimes.economy import cyclical
from tests.estimation.shares.books import bank

ENTRY = ("current", "past_due_30_89")


@pytest.mark.parametrize("method", METHODS)
def test_each_periods_matrix_is_valid_and_gives_its_totals(method):
    result = estimate(pinnacle_bank(), method)
    found, totals = matrices_by_period(result), TransitionTotals.of(result)
    matrices = found.matrices[totals.arrivals]
    assert found.converged
    assert matrices.sum(axis=2) == pytest.approx(1)
    assert not matrices[:, ~result.allowed.to_numpy()].any()
    assert found.rate(*ENTRY).notna().tolist() == result.book.usable.tolist()
    reached = np.vecmat(totals.opening, matrices)[:, totals.reported]
    assert np.median(np.abs(reached - totals.closing) / totals.closing.mean(axis=0)) < 0.01


def test_agrees_with_the_primal_problem_in_cvxpy():
    result = estimate(bank(), "bayes")
    totals, prior = TransitionTotals.of(result), result.matrix.to_numpy()[:3]
    opening, closing = totals.opening[7, :3], totals.closing[7]
    matrix = cp.Variable((3, 4), nonneg=True)
    misses = (opening @ matrix)[1:] - closing
    cost = opening @ cp.sum(cp.rel_entr(matrix, prior), axis=1)
    cost += cp.sum_squares(misses / np.sqrt(2 * SLACK * totals.closing.mean(axis=0)))
    cp.Problem(cp.Minimize(1e4 * cost), [cp.sum(matrix, axis=1) == 1]).solve(solver=cp.CLARABEL)
    assert matrices_by_period(result).matrices[8, :3] == pytest.approx(matrix.value, abs=1e-4)


def test_the_entry_rate_follows_planted_regimes():
    _, book, adverse = cyclical()
    entry = matrices_by_period(estimate(book, "gls")).rate(*ENTRY)
    assert entry[adverse].min() > entry[~adverse].max()


def test_the_true_covariate_explains_the_rates_and_noise_does_not():
    _, book, adverse = cyclical()
    noise = np.random.default_rng(0).standard_normal(len(adverse))
    covariates = pd.DataFrame({"slump": adverse * 1.0, "noise": noise}, book.periods)
    explained = matrices_by_period(estimate(book, "gls"), covariates)
    assert explained.rate(*ENTRY).corr(covariates["slump"]) > 0.99
    slump, nothing = explained.effects["past_due_30_89"]
    assert slump > 10 * abs(nothing)


def test_a_period_without_its_covariate_has_no_matrix():
    book = bank()
    covariates = pd.DataFrame({"x": np.sin(np.arange(40))}, book.periods)
    covariates.iloc[5] = np.nan
    rates = matrices_by_period(estimate(book, "gls"), covariates).rate(*ENTRY)
    assert np.flatnonzero(rates.isna()).tolist() == [0, 5]


@pytest.mark.parametrize(
    ("columns", "cause"), [(np.ones((40, 1)), "constant"), (np.eye(40, 9), "fewer variables")]
)
def test_covariates_that_the_data_cannot_bear_are_refused(columns, cause):
    book = bank()
    with pytest.raises(EstimationError, match=cause):
        matrices_by_period(estimate(book, "gls"), pd.DataFrame(columns, book.periods))


def test_anchoring_corrects_a_matrix_that_misses_the_average_totals():
    book = bank()
    result = estimate(replace(book, charge_offs=3 * book.charge_offs), "gls")
    wrong, totals = estimate(book, "bayes").matrix.to_numpy(), TransitionTotals.of(result)
    reached = (totals.opening @ anchored(result, wrong[None])[0])[:, totals.reported]
    assert reached.mean(axis=0) == pytest.approx(totals.closing.mean(axis=0), rel=0.005)
