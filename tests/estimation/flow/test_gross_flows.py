import numpy as np
import pandas as pd
import pytest

from benchmarks.samples import HELD_OUT
from benchmarks.validation.farm_credit import misses
from benchmarks.whole_banks import farm_credit
from estimation import Portfolio, estimate
from estimation.reliability import cell_evidence
from estimation.reported import per_period

NA = np.nan


def lender(every=1):
    """Each quarter 8% of nonaccrual loans cure, 25% are repaid and 5% are charged off."""
    added = 30 * np.random.default_rng(0).lognormal(0, 0.3, 40)
    opening = [80.0]
    for amount in added:
        opening.append(0.62 * opening[-1] + amount)
    opening, closing = np.array(opening[:-1]), np.array(opening[1:])
    flows = pd.DataFrame(
        {
            "nonaccrual_additions": added,
            "nonaccrual_cured": 0.08 * opening,
            "nonaccrual_repaid": 0.25 * opening,
        }
    )
    flows = flows.rolling(every).sum().iloc[every - 1 :: every].reindex(flows.index)
    periods = pd.period_range("2010Q1", periods=40, freq="Q")
    states = {
        "current": 10_000 - closing,
        "past_due_30_89": 50,
        "past_due_90": 0,
        "nonaccrual": closing,
    }
    return Portfolio.from_frame(flows.assign(period=periods, **states, charge_offs=0.05 * opening))


@pytest.mark.parametrize("every", [1, 2, 4])
def test_the_matrix_ties_to_flows_at_any_spacing(every):
    fit = estimate(lender(every))
    row, marks = fit.matrix.loc["noncurrent"], cell_evidence(fit).verdicts.loc["noncurrent"]
    assert row[["current", "repaid", "noncurrent"]].tolist() == pytest.approx(
        [0.08, 0.25, 0.62], abs=0.015
    )
    assert set(marks[["current", "repaid", "noncurrent"]]) == {"data"}


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ([1, 2, 3, 4, NA, 8, NA, 6], [1, 2, 3, 4, 4, 4, 3, 3]),
        ([NA, NA, NA, 8, NA, NA, NA, 4], [2, 2, 2, 2, 1, 1, 1, 1]),
        ([1, 2, NA, 4, 5, 6, 7, NA], [1, 2, NA, 4, 5, 6, 7, NA]),
        ([NA] * 8, [NA] * 8),
    ],
)
def test_a_figure_covers_the_periods_since_the_last_only_if_that_is_its_rhythm(flows, expected):
    np.testing.assert_array_equal(
        per_period(np.array(flows, float), pd.Period("2021Q4"), 4), expected
    )


@pytest.mark.usefixtures("whole_bank")
def test_farm_lenders_rates_are_found_from_totals_and_tie_to_their_flows():
    alone, told = (
        misses(farm_credit(HELD_OUT), flows).groupby("rate").mean() for flows in (False, True)
    )
    assert (alone["miss"] <= pd.Series({"cured": 0.02, "repaid": 0.055})).all()
    assert (alone["held"] >= 0.8).all()
    assert (told["miss"] < 0.006).all()
