from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation import EstimationError, InputError, Portfolio
from estimation.stress import fit_stress, industry_sensitivities, scenarios, stress_test
from tests.estimation.macro.economy import economy
from tests.estimation.stress.books import driven_book

MACRO = economy()
BOOK = driven_book(MACRO)


@pytest.fixture(scope="module")
def model():
    return fit_stress(BOOK, MACRO, learn="own")


@pytest.fixture(scope="module")
def recession(model):
    return scenarios.severe_recession(model.economy.history)


def loss(book, history=MACRO, **options):
    model = fit_stress(book, history, **options)
    return model.run(scenarios.severe_recession(model.economy.history)).loss_rate


def test_a_recession_it_has_not_seen_is_predicted(model, recession):
    paths = (recession, scenarios.steady(model.economy.history))
    worse, usual = (driven_book(pd.concat([MACRO, p])).rates.loc["2020Q1":"2022Q1"] for p in paths)
    test = stress_test(model, recession)
    rise = worse["charge_off_rate"].sum() / usual["charge_off_rate"].sum()
    assert rise > 1.3
    assert test.stressed.loss_rate / test.baseline.loss_rate == pytest.approx(rise, rel=0.05)
    assert test.stressed.peak_noncurrent_rate == pytest.approx(
        worse["noncurrent_rate"].max(), rel=0.12
    )


def test_beyond_the_worst_on_record_rates_grow_in_a_straight_line(model, recession):
    baseline = scenarios.steady(model.economy.history)
    runs = (model.run(scenarios.scaled(recession, baseline, severity)) for severity in (3, 4, 5))
    low, middle, high = (outcome.multipliers["past_due_entry"].iloc[6] for outcome in runs)
    assert high - middle == pytest.approx(middle - low)


def test_nothing_after_the_books_end_is_used():
    early = BOOK.between(None, "2007Q4")
    assert loss(early, MACRO) == loss(early, MACRO.loc[:"2007Q4"])


def test_a_book_that_ignores_the_economy_is_not_stressed(recession):
    test = stress_test(fit_stress(driven_book(MACRO, slope=0), MACRO, learn="own"), recession)
    assert test.stressed.loss_rate == pytest.approx(test.baseline.loss_rate, rel=0.05)


def test_the_loss_is_nine_quarters_of_charge_offs_less_recoveries(model, recession):
    outcome = model.run(recession, recovery_rate=0.25)
    rates = outcome.rates()
    assert outcome.loss_rate == pytest.approx(0.75 * rates["charge_off_rate"].iloc[:9].sum())
    assert outcome.loss_rate == pytest.approx(rates["loss_rate"].iloc[8])
    assert outcome.loss_interval() == pytest.approx(
        rates.iloc[8].filter(like="loss_rate_").tolist()
    )
    assert outcome.peak_noncurrent_rate == rates["noncurrent_rate"].iloc[:9].max()
    with pytest.raises(InputError, match="fraction from 0 to 1, not 25"):
        model.run(recession, recovery_rate=25)


def test_recoveries_cover_less_of_a_larger_loss(recession):
    model = fit_stress(replace(BOOK, recoveries=0.2 * BOOK.charge_offs), MACRO, learn="own")
    test = stress_test(model, recession)
    at_todays_pace = 9 * BOOK.rates["charge_off_rate"].tail(4).mean()
    assert model.recoveries.rate([at_todays_pace, 16 * at_todays_pace]) == pytest.approx(
        [0.2, 0.025]
    )
    assert 0.1 < test.stressed.recovery_rate < 0.9 * test.baseline.recovery_rate
    assert not any("recovery rate" in caution for caution in test.cautions)


def test_unreported_recoveries_are_not_invented(model, recession):
    test = stress_test(model, recession)
    assert test.stressed.loss_rate == test.stressed.gross_loss_rate
    assert any("no recovery rate" in caution for caution in test.cautions)


@settings(max_examples=8)
@given(st.floats(0.1, 3))
def test_the_reverse_test_finds_the_severity_that_costs_the_buffer(model, recession, severity):
    baseline = scenarios.steady(model.economy.history)
    cost = model.run(scenarios.scaled(recession, baseline, severity)).loss_rate
    test = stress_test(model, recession, own_buffer=cost)
    assert test.buffers.at["own", "severity"] == pytest.approx(severity, abs=0.01)


def test_buffers_are_the_last_quarters_and_losses_rise_with_severity(recession):
    level = pd.Series(1.0, BOOK.periods)
    book = replace(BOOK, allowance=2 * level, tier1_capital=5000 * level)
    test = stress_test(fit_stress(book, MACRO), recession)
    assert test.losses_by_severity.loc[:3].is_monotonic_increasing
    assert list(test.buffers["amount"]) == [2, 5002]
    assert test.buffers.at["allowance", "used"] == pytest.approx(500 * test.stressed.loss_rate)
    np.testing.assert_array_equal(test.buffers["severity"], [0, np.nan])


@pytest.mark.parametrize(
    ("start", "why"), [("2016Q1", "has 15 usable quarters"), ("2011Q1", "35 usable quarters")]
)
def test_a_short_history_takes_the_industrys_sensitivities(start, why):
    industry = industry_sensitivities(driven_book(MACRO, 0.4, name="Everyone"), MACRO)
    model = fit_stress(BOOK.between(start), MACRO, learn="own", industry=industry)
    assert why in model.shortcoming
    assert (model.sensitivities.origin, model.sensitivities.industry) == ("industry", "Everyone")
    pd.testing.assert_frame_equal(model.sensitivities.slopes, industry.slopes)


def test_a_long_history_with_no_downturn_does_too():
    calm = scenarios.calm_history(BOOK.periods[-1]).reindex(BOOK.periods).bfill()
    model = fit_stress(BOOK, calm, learn="own")
    assert "going into a downturn" in model.shortcoming
    assert "built in" in model.sensitivities.industry


def test_so_does_one_that_opens_at_the_bottom_of_a_recession():
    longer = economy(end="2024Q4")
    model = fit_stress(
        driven_book(longer).between("2009Q3"), longer, learn="own", keep_pandemic=True
    )
    assert "going into a downturn" in model.shortcoming


def test_a_lender_follows_the_industry_that_it_is_given():
    mild, harsh = (industry_sensitivities(driven_book(MACRO, s), MACRO) for s in (0.2, 0.8))
    assert loss(BOOK, industry=mild) < 0.8 * loss(BOOK, industry=harsh)


def test_a_clean_past_gives_no_immunity_unless_the_book_stands_alone(recession):
    clean = replace(BOOK, charge_offs=BOOK.charge_offs / 1000)
    alone = stress_test(fit_stress(clean, MACRO, learn="own"), recession)
    assert "too low" in " ".join(alone.cautions)
    assert loss(clean) > max(0.002, 100 * alone.stressed.loss_rate)


def test_a_variable_missing_from_the_history_is_said_and_does_not_halve_the_loss():
    short, income = BOOK.between("2016Q1"), MACRO[["unemployment_rate", "real_gdp_growth"]]
    assert "house prices or commercial property prices" in fit_stress(short, income).cautions[-1]
    assert loss(short, income) == pytest.approx(loss(short), rel=0.25)


def test_the_pandemic_teaches_nothing_unless_it_is_kept():
    calm = economy(end="2025Q4")
    book, shocked = driven_book(calm), calm.copy()
    shocked.loc["2020Q2":"2020Q4", "unemployment_rate"] += [9, 5, 3]
    shocked.loc["2020Q2":"2020Q3", "real_gdp_growth"] = [-28, 35]
    fits = (fit_stress(book, shocked, learn="own", keep_pandemic=k) for k in (False, True))
    left_out, kept = (fit.sensitivities.slopes.loc["job_losses"].sum() for fit in fits)
    assert left_out == pytest.approx(0.5, abs=0.1)
    assert kept < 0.8 * left_out


def test_months_are_stressed_as_their_quarters(model, recession):
    months = pd.period_range(BOOK.periods[0].start_time, "2020-01", freq="M")
    table = BOOK.to_frame().set_index("period").reindex(months.asfreq("Q")).ffill().set_axis(months)
    monthly = Portfolio(table.drop(columns="charge_offs"), table["charge_offs"] / 3)
    assert loss(monthly, learn="own") == pytest.approx(model.run(recession).loss_rate)


def test_a_book_with_two_states_is_stressed_as_much():
    short = BOOK.between("2016Q1")
    stocks = pd.DataFrame({"performing": short.stocks.iloc[:, :2].sum(axis=1)})
    two = replace(short, stocks=stocks.assign(nonperforming=short.stocks["noncurrent"]))
    assert loss(two) == pytest.approx(loss(short), rel=0.3)


def test_without_charge_offs_there_are_arrears_but_no_loss(recession):
    test = stress_test(fit_stress(Portfolio(BOOK.stocks), MACRO), recession, own_buffer=0.1)
    assert np.isnan(test.stressed.loss_rate) and test.buffers.empty
    assert test.stressed.peak_noncurrent_rate > 1.3 * test.baseline.peak_noncurrent_rate


@pytest.mark.parametrize(
    ("book", "history", "cause"),
    [
        (BOOK.between("2010Q1"), MACRO.loc[:"2000"], "no dates in common"),
        (
            BOOK,
            MACRO.loc[:"2018Q2"],
            "ends before the book does .2019Q4.; end the window at 2018Q2",
        ),
        (BOOK, MACRO.loc["2018":], "does not cover every quarter from 2017Q2"),
        (BOOK, MACRO[["house_price_index"]], "neither 'Unemployment rate' nor"),
        (Portfolio(BOOK.stocks.resample("Y").last()), MACRO, "reported yearly"),
    ],
)
def test_a_refusal_names_the_cause(book, history, cause):
    with pytest.raises(EstimationError, match=cause):
        fit_stress(book, history)
