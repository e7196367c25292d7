import numpy as np
import pytest

from benchmarks.chains import well_identified_book
from estimation import METHODS, estimate
from estimation.reliability import VERDICTS, cell_evidence
from fdic_client.examples import pinnacle_bank
from tests.estimation.shares.books import KNOWN, bank, book_of, industry

DELINQUENT = {"past_due_30_89", "past_due_90", "nonaccrual"}
CURE = ("past_due_30_89", "current")


@pytest.mark.parametrize("seed", range(3))
def test_on_pinnacle_the_papers_preset_leaves_the_delinquent_rows_at_the_prior(seed):
    evidence = cell_evidence(estimate(pinnacle_bank(), "entropy", preset="paper", seed=seed))
    assert set(evidence.prior_rows) >= DELINQUENT
    assert evidence.data_weight.loc[list(DELINQUENT)].max(axis=None) < 0.2


def test_supports_scaled_to_pinnacle_let_its_charge_offs_speak():
    evidence = cell_evidence(estimate(pinnacle_bank(), "entropy"))
    assert evidence.verdicts.loc["nonaccrual", "charged_off"] == "data"
    assert evidence.shift.loc["nonaccrual", "charged_off"] < -0.5


@pytest.mark.parametrize("method", ["ols", "gls", "bayes"])
def test_well_identified_data_determine_every_cell(method):
    book = well_identified_book(KNOWN, np.random.default_rng(0))
    assert cell_evidence(estimate(book, method, draws=500)).counts == {"data": 12}


@pytest.mark.parametrize("method", ["gls", "bayes"])
def test_on_the_industry_cures_sit_on_a_bound_and_new_arrears_are_only_net(data, method):
    verdicts = cell_evidence(estimate(industry(data).between("1991Q1", None), method)).verdicts
    assert verdicts.loc[CURE] == "bound"
    assert verdicts.loc["current", "past_due_30_89"] == "net"
    assert verdicts.loc["past_due_30_89", "past_due_30_89"] == "net"
    # Its interval has half of the charge-offs coming from loans that were not yet noncurrent.
    assert verdicts.loc["noncurrent", "charged_off"] == "model"


def test_the_flow_model_owes_its_cure_rate_to_the_prior(data):
    result = estimate(industry(data).between("1991Q1", None), "flow")
    verdicts = cell_evidence(result).verdicts
    assert verdicts.loc[CURE] == "prior"
    assert verdicts.loc["current", "repaid"] == "prior"


def test_a_strong_prior_is_named_as_the_source():
    row = {CURE: 0.4, ("past_due_30_89", "noncurrent"): 0.24, ("past_due_30_89",) * 2: 0.35}
    result = estimate(bank(), "bayes", prior_rates=row, prior_strength=20_000)
    assert cell_evidence(result).prior_rows == ("past_due_30_89",)


def test_least_squares_has_no_prior_to_blame_for_a_loose_cell():
    rng = np.random.default_rng(3)
    bad = 10 + np.convolve(rng.normal(0, 1, 10), [1, 0.6], "valid")
    evidence = cell_evidence(estimate(book_of(good=1_000 - bad, bad=bad), "ols"))
    assert evidence.verdicts.loc["bad", "good"] == "weak"
    assert evidence.shift.isna().all(axis=None)


@pytest.mark.parametrize("method", METHODS)
def test_every_estimated_cell_of_every_estimator_gets_a_verdict(method):
    result = estimate(pinnacle_bank(), method)
    evidence = cell_evidence(result)
    assert evidence.verdicts.isin(list(VERDICTS)).all(axis=None)
    assert (evidence.verdicts != "fixed").equals(result.free)
    assert evidence.data_weight.notna().equals(result.free)


def test_a_skewed_prior_that_only_loses_its_tail_is_not_called_a_bound(data):
    result = estimate(industry(data).between("1991Q1"), "flow")
    verdicts = cell_evidence(result).verdicts
    assert result.matrix.loc["noncurrent", "current"] > 0.01
    assert verdicts.loc["noncurrent", "current"] == "prior"
    assert verdicts.loc["noncurrent", "noncurrent"] == "data"


def test_cross_entropys_pool_and_cure_rates_are_not_called_data(data):
    verdicts = cell_evidence(estimate(industry(data).between("1991Q1"), "entropy")).verdicts
    assert verdicts.loc[CURE] == verdicts.loc["current", "current"] == "model"
    assert "data" not in {*verdicts["pool"], *verdicts.loc["pool"]}


@pytest.mark.parametrize("method", ["ols", "gls"])
def test_drifting_entry_takes_the_mark_from_rates_that_it_biases(method):
    def staying(**shocks):
        book = bank(periods=400, loans=10**6, **shocks, growth=0.02)
        result = estimate(book, method, draws=200)
        return result.matrix.iat[1, 1], cell_evidence(result).verdicts.iat[1, 1]

    assert staying() == (pytest.approx(0.35, abs=0.1), "data")
    rate, verdict = staying(shock_memory=0.9, shock_size=0.2)
    assert rate > 0.7
    assert verdict != "data"


def test_a_cure_is_not_data_where_unrecorded_repayment_would_look_the_same():
    verdicts = cell_evidence(estimate(bank(periods=400, loans=10**6, growth=0.02), "gls")).verdicts
    assert "data" not in set(verdicts["current"])


def test_a_move_that_the_lender_reports_is_data():
    result = estimate(pinnacle_bank(), "flow")
    assert cell_evidence(result).verdicts.loc["noncurrent", "repaid"] == "prior"
    vars(result)["reported_moves"] = frozenset({("noncurrent", "repaid")})
    assert cell_evidence(result).verdicts.loc["noncurrent", "repaid"] == "data"
