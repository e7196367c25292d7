import math

import pytest

from estimation.tape.intensities import TapeFlows
from tests.estimation.tape.histories import tape_of


@pytest.mark.parametrize("method", ["likelihood", "em", "logarithm"])
def test_one_exit_in_four_is_the_textbook_intensity(method):
    flows = TapeFlows(tape_of("00", "00", "00", "0P"))
    generator = flows.generator(method)
    assert generator.into_exits.loc["current", "repaid"] == pytest.approx(-math.log(0.75), rel=1e-3)
    assert generator.unknown == ["past_due_30_59", "past_due_60_89", "past_due_90"]
    assert flows.gap(generator, 12) < 1e-3


def test_exact_exits_across_gaps_give_exits_over_time_at_risk():
    generator = TapeFlows(tape_of("00.0", "0..P", "0P..")).generator(exact_exits=True)
    assert generator.into_exits.loc["current", "repaid"] == pytest.approx(2 / 7, rel=1e-4)


def test_vanished_loans_leave_only_when_asked():
    tape = tape_of("000", "00.")
    assert TapeFlows(tape).exits == ()
    assert TapeFlows(tape, vanishing=True).matrix().loc["current", "vanished"] == 1 / 4


def test_a_loan_whose_status_shows_late_is_not_new_lending():
    tape = tape_of(
        "000", "X00", "XX0", ".X0", "XP.", balances=[[1] * 3, [2] * 3, [4] * 3, [8] * 3, [16] * 3]
    )
    assert tape.stocks("balance")["current"].tolist() == [1, 3, 15]
    assert tape.stocks("balance", only_new=True)["current"].tolist() == [0, 0, 8]


def test_new_lending_is_loans_that_appear_later_and_further_drawings():
    tape = tape_of("000", ".00", "..0", balances=[[10, 10, 14], [0, 6, 6], [0, 0, 20]])
    for weight, opening, lending in (("count", 3, 1), ("balance", 40, 15)):
        flows = TapeFlows(tape, weight)
        process = flows.process(flows.generator())
        assets = process.economic_assets(2)
        assert (assets.book_value, assets.value) == pytest.approx((opening, opening + 2 * lending))
        means, variances = flows.process(flows.generator(), run_off=True).moments([2])
        assert (means.loc[2, "total"], variances.loc[2, "total"]) == pytest.approx((opening, 0))
