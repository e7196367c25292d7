"""Programs written against a release still find every name that they import."""

from pathlib import Path
from pkgutil import resolve_name

import pytest

from estimation import estimate
from estimation.stress import Outcome
from fdic_client.examples import pinnacle_bank

LINES = Path(__file__).with_name("released_names.txt").read_text().splitlines()[1:]


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.partition(":")[0])
def test_a_released_module_keeps_its_names(line):
    module, _, names = line.partition(": ")
    for name in names.split():
        exec(f"from {module} import {name}", {})
        assert resolve_name(f"{module}:{name}") is not None


def test_renamed_attributes_and_arguments_answer_to_their_former_names():
    flow = estimate(pinnacle_bank())
    ahead = flow.future_drivers(2)
    assert ahead.equals(flow.future_multipliers(2))
    assert flow.drivers is flow.multipliers
    assert (flow.project(drivers=ahead) == flow.project(multipliers=ahead))[:, :2].all()

    model = flow.model
    refitted = type(model).fit(history=flow.history, belief=model.belief)
    assert (refitted.origin.latest == model.initial.latest).all()
    assert (model.belief.gammas(flow.history).mean == model.prior.mean).all()

    outcome = Outcome(scenario=None, drivers=ahead, paths=None, recovery_rate=0)
    assert outcome.drivers is outcome.multipliers is ahead
    with pytest.raises(TypeError, match="multipliers"):
        flow.project(drivers=ahead, multipliers=ahead)
