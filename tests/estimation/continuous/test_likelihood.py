import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

from estimation import EstimationError
from estimation.continuous.generator import with_diagonal
from estimation.continuous.likelihood import fit_em, fit_likelihood
from estimation.continuous.panel import PanelCounts
from estimation.continuous.slope import fit_slope, lending_slope

STATES = pd.Index(["good", "late", "gone"])
RATES = np.array([[-0.06, 0.05, 0.01], [0.10, -0.18, 0.08], [0, 0, 0]])


def expected_moves(interval, loans=10_000):
    return expm(RATES * interval) * np.array([[loans], [loans], [0]])


def test_msm_cav(data):
    sightings = pd.read_csv(data / "reference/cav.csv").set_axis(["loan", "time", "state"], axis=1)
    panel = PanelCounts.from_sightings(sightings, exits=(4,), exact_exits=True)
    allowed = np.array([[0, 1, 0, 1], [1, 0, 1, 1], [0, 1, 0, 1], [0, 0, 0, 0]], dtype=bool)
    fit = fit_likelihood(panel, allowed)
    published = [0.12787, 0.04250, 0.22512, 0.34261, 0.04021, 0.13062, 0.30648]
    assert fit.converged
    assert fit.matrix.to_numpy()[allowed] == pytest.approx(published, abs=1e-4)
    # msm stops a little short of the maximum, which accounts for the fifth decimal place.
    theirs = np.zeros((4, 4))
    theirs[allowed] = published
    assert fit.log_likelihood >= panel.log_likelihood(with_diagonal(theirs))[0]
    assert -2 * fit.log_likelihood == pytest.approx(3968.798, abs=1e-3)


def test_ctmcd_em(data):
    counts = pd.read_csv(data / "reference/sp-2000-counts.csv", index_col=0)
    panel = PanelCounts.from_counts(counts, exits=("D",))
    em, direct = fit_em(panel), fit_likelihood(panel)
    assert em.converged
    assert em.log_likelihood == pytest.approx(-3194.255, abs=2e-3)
    assert em.matrix.to_numpy() == pytest.approx(direct.matrix.to_numpy(), abs=1e-4)


@pytest.mark.parametrize("fit", [fit_likelihood, fit_em])
def test_uneven_intervals_recover_the_generator(fit):
    intervals = np.array([0.5, 1.0, 7.0])
    panel = PanelCounts(
        STATES, ("gone",), intervals, np.array([expected_moves(t) for t in intervals])
    )
    assert fit(panel).matrix.to_numpy() == pytest.approx(RATES, abs=1e-5)


def test_one_exit_has_the_textbook_rate_and_standard_error():
    counts = pd.DataFrame([[900, 100], [0, 0]], index=["on", "off"], columns=["on", "off"])
    fit = fit_likelihood(PanelCounts.from_counts(counts, ("off",)))
    assert fit.matrix.loc["on", "off"] == pytest.approx(-np.log(0.9))
    assert fit.standard_errors.loc["on", "off"] == pytest.approx(np.sqrt(0.1 / 900), rel=1e-3)


def test_a_state_that_no_loan_starts_in_is_unknown():
    counts = pd.DataFrame([[90, 5, 5], [0, 0, 0], [0, 0, 0]], index=STATES, columns=STATES)
    assert fit_likelihood(PanelCounts.from_counts(counts, ("gone",))).unknown == ["late"]


def test_rates_without_a_finite_maximum_are_flagged():
    counts = pd.DataFrame([[90, 0, 10], [0, 0, 20], [0, 0, 0]], index=STATES, columns=STATES)
    assert "not reliable" in " ".join(
        fit_likelihood(PanelCounts.from_counts(counts, ("gone",))).notes
    )


def test_no_moves_are_refused():
    with pytest.raises(EstimationError, match="seen twice"):
        PanelCounts.from_counts(pd.DataFrame(0, index=STATES, columns=STATES), ("gone",))


def test_the_polynomial_slope_finds_slow_rates():
    fit = fit_slope(np.array([expected_moves(1)] * 20), STATES, ("gone",))
    assert fit.matrix.to_numpy() == pytest.approx(RATES, abs=2e-3)


def test_the_slope_of_steady_lending_is_its_rate():
    lending = pd.DataFrame({"good": [40.0] * 9, "late": 0.0})
    assert lending_slope(lending).tolist() == pytest.approx([40, 0])
