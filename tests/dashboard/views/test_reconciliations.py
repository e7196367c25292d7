"""Figures on Posteriors and Errors that seem to disagree are explained beside them."""

from benchmarks.rating_scales import rating_book
from dashboard.analysis import Analysis
from dashboard.blocks import Finding, Text, Working, flattened
from dashboard.formats import percent, ratio
from dashboard.results import backtested
from dashboard.views import errors, posteriors
from dashboard.views.posteriors import tables
from estimation import estimate
from estimation.reliability import cell_evidence
from fdic_client.examples import pinnacle_bank


def test_a_rate_that_moves_without_narrowing_is_explained_and_is_not_called_prior():
    result, move = estimate(pinnacle_bank(), "flow"), ("past_due_30_89", "charged_off")
    vars(result)["prior_draws"] = prior = result.draws.copy()
    prior[:, 1, 3] = (prior[:, 1, 3] + 3 * prior[:, 1, 3].std()) / 1.5
    prior[:, 1, 3] += result.draws[:, 1, 3].mean() / 3 - result.draws[:, 1, 3].std()
    assert cell_evidence(result).verdicts.loc[move] == "model"
    (text,) = tables.moved_without_narrowing(result)
    assert f"to {percent(result.matrix.loc[move])}, yet their weight is 0%" in text.text
    assert "Shift" in tables.intervals(result).frame


def test_both_of_the_flow_models_gains_are_given_with_their_dates():
    analysis = Analysis(book="pinnacle", category="farmland", draws=100, origins=4)
    blocks = list(flattened(errors.view(analysis)))
    every, few = (backtested(analysis, "flow", most) for most in (None, 4))
    top = next(block.text for block in blocks if isinstance(block, Finding))
    assert f"from {len(every.origins)} past dates" in top
    (text,) = (block.text for block in blocks if isinstance(block, Text))
    assert f"4 of the {len(every.origins)} past dates" in text
    here, there = (ratio(one.headline["no_change_ratio"].iloc[0]) for one in (few, every))
    assert f"{here} here and {there} there" in text


def test_a_page_warns_before_a_slow_fit(tmp_path, monkeypatch):
    rating_book(30).to_frame().to_csv(tmp_path / "grades.csv", index=False)
    monkeypatch.setenv("ROLLWATCH_DATA", str(tmp_path))
    for page in (posteriors, errors):
        blocks = page.view(Analysis(method="bayes"))
        working = next(block for block in blocks if isinstance(block, Working))
        assert "With 30 states this takes about" in working.label
