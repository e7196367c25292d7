"""The solvers and the sampler for rating scales, against those for a few states."""

import numpy as np
import pytest
from arviz_stats.base import array_stats

from benchmarks.chains import well_identified_book
from benchmarks.rating_scales import rating_book, rating_matrix
from estimation import estimate
from estimation.bayes.diagnostics import diagnostics
from estimation.entropy.convex import solve_with_cvxpy
from estimation.entropy.problem import Problem
from estimation.progress import at_checkpoints
from estimation.shares import column_pairs, quadratic
from tests.estimation.shares.books import bank, exact_book

STRONG = {"prior_rates": {("past_due_30_89", "current"): 0.4}, "prior_strength": 500}
RULED_OUT = {"impossible": [("current", "charged_off"), ("noncurrent", "past_due_30_89")]}


@pytest.mark.parametrize("method", ["ols", "gls"])
@pytest.mark.parametrize("periods", [16, 60])
def test_the_active_set_fits_as_well_as_the_whole_system(monkeypatch, method, periods):
    """Sixteen periods leave a resample with fewer transitions than states, and so with ties."""
    book = rating_book(11, periods)
    fast = estimate(book, method, draws=20)
    fast_draws = fast.draws
    monkeypatch.setattr(quadratic, "_MANY_CELLS", 10**6)
    whole = estimate(book, method, draws=20)
    assert fast.matrix.to_numpy() == pytest.approx(whole.matrix.to_numpy(), abs=1e-5)
    assert fast_draws == pytest.approx(whole.draws, abs=1e-6 if periods == 60 else 1e-2)


@pytest.mark.parametrize(
    ("method", "options"),
    [("bayes", {}), ("bayes", STRONG), ("bayes", RULED_OUT), ("entropy", {"draws": 8_000})],
)
def test_paired_chains_sample_the_same_density(monkeypatch, method, options):
    options = options | ({"sampler": "mcmc"} if method == "bayes" else {})
    usual = estimate(bank(), method, **options).draws
    monkeypatch.setattr(column_pairs, "MANY_CELLS", 0)
    paired = estimate(bank(), method, **options).draws
    quantiles, spread = [0.1, 0.5, 0.9], usual.std(axis=0)
    gaps = np.quantile(paired, quantiles, axis=0) - np.quantile(usual, quantiles, axis=0)
    assert (np.abs(gaps) <= 0.2 * spread).all()
    assert paired.sum(axis=2) == pytest.approx(1)


def test_the_posterior_of_ten_grades_recovers_their_matrix():
    truth = rating_matrix(10)
    result = estimate(well_identified_book(truth, np.random.default_rng(0), runs=20), "bayes")
    assert result.converged
    assert result.matrix.to_numpy() == pytest.approx(truth, abs=0.002)


def test_paired_chains_find_the_matrix_of_exact_data_that_lies_in_a_corner(monkeypatch):
    monkeypatch.setattr(column_pairs, "MANY_CELLS", 0)
    truth = np.diag([0.9, 0.5, 0.7, 1]) + np.diag([0.1, 0.5, 0.3], 1)
    result = estimate(exact_book(truth, [40, 25, 5], 24, ["charge_offs"]), "bayes", sampler="mcmc")
    assert result.converged
    assert result.matrix.to_numpy() == pytest.approx(truth, abs=1e-3)


def test_cross_entropy_by_column_agrees_with_cvxpy_and_a_dense_design():
    result = estimate(rating_book(5, 30), "entropy")
    problem = result.model.problem(result.pool_size)
    dense = Problem(np.asarray(problem.design), *list(vars(problem).values())[1:6])
    assert result.solution.cells == pytest.approx(dense.solve().cells, abs=1e-6)
    assert result.solution.cells == pytest.approx(solve_with_cvxpy(problem).cells, abs=1e-3)


@pytest.mark.parametrize("sweeps", [200, 251])
def test_diagnostics_agree_with_arviz(sweeps):
    rng = np.random.default_rng(0)
    draws = rng.standard_normal((sweeps, 8, 4))
    for sweep in range(1, sweeps):
        draws[sweep] += [0, 0.5, 0.9, 0] * draws[sweep - 1]
    draws[:, 0, 3] *= 3
    r_hat, effective = diagnostics(np.exp(draws))
    axes = {"chain_axis": 1, "draw_axis": 0}
    assert r_hat == pytest.approx(array_stats.rhat(np.exp(draws), **axes), abs=1e-4)
    assert effective == pytest.approx(array_stats.ess(np.exp(draws), **axes), rel=0.03)


@pytest.mark.parametrize("grades", [4, 12])
@pytest.mark.parametrize("method", ["ols", "gls", "bayes", "entropy"])
def test_work_stops_at_a_checkpoint(method, grades):
    def stop():
        raise InterruptedError

    with pytest.raises(InterruptedError), at_checkpoints(stop):
        estimate(rating_book(grades), method)


@pytest.mark.parametrize("method", ["gls", "entropy"])
def test_draws_that_were_stopped_are_made_afresh(method):
    def stop():
        raise InterruptedError

    stopped, whole = (estimate(rating_book(11), method, draws=20) for _ in range(2))
    with pytest.raises(InterruptedError), at_checkpoints(stop):
        stopped.interval()
    assert np.array_equal(stopped.draws, whole.draws)
