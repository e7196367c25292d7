import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation import InputError, Portfolio
from estimation.bank import Assumptions, Bank, review
from estimation.stress import scenarios
from tests.estimation.bank.banks import HISTORY, RECESSION, bank, stressed


def test_reported_ratios_counted_by_eye():
    figures = review(bank(NALNLS=8e3, NARECONS=8e3)).figures
    expected = {"leverage_ratio": 0.09, "total_capital_ratio": 0.14, "allowance_rate": 0.01}
    expected |= {"noncurrent_rate": 0.01, "pre_provision_return": 0.012, "return_on_assets": 0.0096}
    assert {name: figures[name] for name in expected} == pytest.approx(expected)
    assert figures["construction_to_capital"] == pytest.approx(400 / 98)
    assert figures["construction_flag"] and figures["capital_category"] == "Well capitalised"


@settings(max_examples=12)
@given(st.floats(0, 0.3), st.floats(0, 0.1), st.floats(0, 0.02))
def test_rows_add_up_and_losses_are_ordered(noncurrent, past_due, lost):
    amounts = {"NA": noncurrent * 4e5, "P3": past_due * 4e5}
    fields = {f"{item}{kind}": v for item, v in amounts.items() for kind in ("LNLS", "RECONS")}
    found = stressed(**fields, DRLNLSQ=lost * 4e5, DRRECONQ=lost * 4e5, CRLNLSQ=0, CRRECONQ=0)
    whole, types = found.figures, found.loan_types
    for amount in ("loans", "expected_loss", "lifetime_loss", "stress_loss"):
        assert types[amount].sum() == pytest.approx(whole[amount])
    for row in (whole, *types.to_dict("records")):
        assert row["pd_one_year"] * row["lgd"] * row["exposure"] == pytest.approx(
            row["expected_loss"]
        )
        assert 0 < row["nonaccrual_inflow_rate"] <= row["pd_one_year"] < row["pd_one_year_high"] < 1
        assert (
            0
            < row["baseline_loss_rate"]
            < row["stress_loss_rate"]
            < row["stress_loss_rate_high"]
            < 1
        )


def test_a_clean_past_gives_no_immunity():
    types = stressed().loan_types["stress_loss_rate"]
    assert types["construction"] > 0.03 and types["residential"] > 0.002


def lending(sizes):
    sizes = np.asarray(sizes) / sizes[-1]
    loans = {"LNLSGR": 8e5 * sizes, "LNRECONS": 4e5 * sizes, "LNRERES": 4e5 * sizes}
    return stressed(quarters=len(sizes), ASSET=1e6 * sizes, **loans).figures


def test_fast_lending_raises_losses_and_a_merger_does_not():
    level, doubled = lending([1] * 13), lending(2 ** np.linspace(0, 1, 13))
    merged = lending([1] * 6 + [2] * 7)
    assert [one["loan_growth"] for one in (level, doubled, merged)] == pytest.approx([0, 1, 0])
    for name in ("pd_one_year", "lifetime_loss_rate", "stress_loss_rate"):
        assert doubled[name] > 1.3 * level[name]
        assert merged[name] == pytest.approx(level[name], rel=0.02)
    assert np.isnan(lending([1] * 12)["loan_growth"])


def test_a_quarter_without_usable_charge_offs_is_named():
    def is_named(lost):
        found = review(bank(quarters=4, DRLNLSQ=lost, CRLNLSQ=0, DRLNLS=np.nan))
        return any("part of the last year" in line for line in found.lacking)

    assert is_named([0, 0, 9e6, 0]) and not is_named([0, 0, 900, 0])


def test_reports_before_a_new_banks_first_loan_change_nothing():
    lent = np.arange(6) >= 3
    loans = {"LNLSGR": 8e5 * lent, "LNRECONS": 4e5 * lent, "LNRERES": 4e5 * lent}
    with_early, without = stressed(quarters=6, **loans).figures, stressed(quarters=3).figures
    for name in ("pd_one_year", "lgd", "lifetime_loss_rate", "stress_loss_rate"):
        assert 0 < with_early[name] == pytest.approx(without[name], rel=0.05)


def test_no_loan_type_shows_more_arrears_than_loans():
    other = review(bank(LNLSGR=8.01e5, NALNLS=2e3, P3LNLS=500)).loan_types.loc["other"]
    assert np.isnan(other["noncurrent_rate"]) and other["past_due_rate"] == pytest.approx(0.5)


def test_farm_arrears_filed_under_other_loans_are_not_lost():
    farm = {"LNLSGR": 9e5, "LNAG": 9.9e4, "NALNLS": 1e4, "P3AG": 0, "P9AG": 0}
    misfiled, plain = review(bank(**farm, NAAG=0)), review(bank(**farm, NAAG=9.9e3))
    assert misfiled.loan_types.at["agricultural", "noncurrent_rate"] == pytest.approx(0.1)
    assert misfiled.figures["lifetime_loss"] == pytest.approx(plain.figures["lifetime_loss"])
    assert set(misfiled.lacking) > set(plain.lacking)


def test_guaranteed_arrears_cause_no_loss():
    arrears = {"P9LNLS": 8e4, "P9RERES": 8e4}
    covered = stressed(**arrears, P9GTYGNM=8e4, NAGTYGNM=0)
    assert covered.figures["loss_on_noncurrent"] == 0
    assert covered.figures["guaranteed_noncurrent_rate"] == pytest.approx(0.1)
    assert covered.figures["lifetime_loss"] < stressed().figures["lifetime_loss"]
    assert stressed(**arrears).figures["loss_on_noncurrent"] > 0
    partly = stressed(NALNLS=4e4, NARECONS=4e4, NAGTYPAR=4e4)
    assert partly.figures["loss_on_noncurrent"] == pytest.approx(0)


def test_the_capital_path_ties_out():
    found = stressed()
    path, figures = found.capital_path(), found.figures
    kept = path["earnings"] - path["provisions"] - path["tax"] - path["dividends"]
    np.testing.assert_allclose(path["tier1_capital"].diff(), kept)
    np.testing.assert_allclose(
        path["allowance"].diff(), path["provisions"] - path["net_charge_offs"]
    )
    np.testing.assert_allclose(path["leverage_ratio"], path["tier1_capital"] / 1e6)
    assert path["net_charge_offs"].sum() == pytest.approx(figures["stress_loss"])
    assert figures["lowest_leverage_ratio"] == pytest.approx(path["leverage_ratio"].min())
    assert path["earnings"].max() <= 3_000 and (path["dividends"].iloc[1:5] >= 1_200).all()
    lacking = max(
        0.05e6 - path["tier1_capital"].min(), 0.1 * 7e5 - path["tier1_capital"].min() - 8e3, 0
    )
    assert figures["capital_shortfall"] == pytest.approx(lacking)


def test_the_breaching_severity_is_where_capital_first_falls_short():
    found = stressed(RBCT1J=1.2e5, RBC=1.28e5)
    baseline, severity = found.conditions.baseline, found.figures["breaching_severity"]
    below, above = (
        review(
            found.bank,
            history=HISTORY,
            scenario=scenarios.scaled(RECESSION, baseline, severity + step),
        )
        for step in (-0.03, 0.03)
    )
    assert below.figures["stressed_category"] == "Well capitalised"
    assert above.figures["stressed_category"] == "Adequately capitalised"
    assert 0.2 < below.figures["chance_below_well_capitalised"] < 0.5


@pytest.mark.parametrize(
    ("tier1", "category"),
    [
        (5e4, "Well"),
        (4.9e4, "Adequately"),
        (3.9e4, "Under"),
        (2.9e4, "Significantly"),
        (1e4, "Critically"),
    ],
)
def test_without_risk_weights_leverage_sets_the_category(tier1, category):
    found = review(bank(RBCT1J=tier1, RWAJT=0, RBC=0))
    assert found.figures["capital_category"].startswith(category)
    assert any("No risk-weighted assets" in sentence for sentence in found.lacking)


def test_assumptions_move_what_they_should():
    usual = stressed().figures
    longer = stressed(Assumptions(lives=(("construction", 5),))).figures
    assert longer["lifetime_loss"] > usual["lifetime_loss"]
    assert longer["stress_loss"] == usual["stress_loss"]
    assert review(bank(A247=8e5)).figures["life_years"] < usual["life_years"]
    lowest = [
        stressed(Assumptions(**one)).figures["lowest_leverage_ratio"]
        for one in ({"earnings_cut": 1}, {}, {"payout": 0})
    ]
    assert lowest == sorted(set(lowest))
    with pytest.raises(InputError, match="'ships' is no loan type"):
        Assumptions(lives=(("ships", 5),))


def test_nothing_after_the_quarter_is_used():
    later = np.arange(12) > 7
    worse = bank(NALNLS=1e5 * later, NARERES=1e5 * later, C410=1e4 * later)
    same = pd.Series(review(bank(C410=0), "2023Q4").figures)
    pd.testing.assert_series_equal(pd.Series(review(worse, "2023Q4").figures), same)
    with pytest.raises(InputError, match="from 2022Q1 to 2024Q4"):
        review(worse, "2019Q4")


def test_a_bank_with_one_report_is_reviewed_from_other_banks():
    found = stressed(quarters=1)
    assert 0 < found.figures["lowest_leverage_ratio"] < 0.09
    assert any("Under a year" in sentence for sentence in found.lacking)


def test_a_plain_table_is_a_bank_whose_gaps_are_named():
    frame = pd.DataFrame({"period": pd.period_range("2023-01", "2024-12", freq="M")})
    book = Portfolio.from_frame(
        frame.assign(performing=960, watch=25, nonperforming=15, charge_offs=0.5)
    )
    found = review(Bank.of(book), history=HISTORY, scenario=RECESSION)
    assert found.figures["projected_net_charge_off_rate"] == pytest.approx(0.006, rel=0.35)
    assert (
        np.isnan(found.figures["lowest_leverage_ratio"])
        and found.figures["allowance_cover"] is None
    )
    assert {"No loans by type", "No capital", "No allowance"} <= {
        s.split(":")[0] for s in found.lacking
    }


def test_a_bank_holds_a_book_for_each_loan_type_and_can_be_made_from_them():
    whole = bank(NALNLS=8e3, NARECONS=8e3)
    assert list(whole.loan_types) == ["construction", "residential"]
    again = review(Bank.of(whole.book, whole.loan_types))
    assert again.figures["pd_one_year"] == pytest.approx(review(whole).figures["pd_one_year"])
