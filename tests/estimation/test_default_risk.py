from dataclasses import replace

import pandas as pd
import pytest

from estimation import estimate
from estimation.default_risk import PERFORMING, risk_by_state
from fdic_client.examples import pinnacle_bank


def test_pd_and_lgd_worked_by_hand():
    book = pinnacle_bank()
    fit = estimate(replace(book, recoveries=book.charge_offs / 4))
    rows = [[0.99, 0, 0.01, 0, 0], [0, 0, 1, 0, 0], [0.1, 0, 0.6, 0.1, 0.2]]
    rows += [[0, 0, 0, 1, 0], [0, 0, 0, 0, 1]]
    risk = risk_by_state(replace(fit, matrix=pd.DataFrame(rows, fit.states, fit.states)))
    assert risk["pd"].iloc[:3].tolist() == pytest.approx([1 - 0.99**4, 1, 1])
    assert risk["lgd"].tolist() == pytest.approx([0.75 * 0.1 / 0.4] * 4)
    assert risk["expected_loss"].tolist() == pytest.approx((risk["pd"] * risk["lgd"]).tolist())
    assert risk.at["current", "pd"] <= risk.at[PERFORMING, "pd"] < 1
