"""The bank model's weights, by least squares on what became of the tuning banks."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from benchmarks import whole_banks
from benchmarks.samples import TUNING
from benchmarks.whole_banks import CALL_REPORTS, PANEL, QUARTERS, ahead
from estimation.bank.accounts import column
from estimation.bank.credit import Credit
from estimation.bank.loan_types import LOAN_TYPES, NAMED_TYPES
from estimation.bank.parameters import Parameters
from estimation.bank.recent import RecentAccounts
from estimation.bank.record import CreditRecord
from estimation.macro import pandemic
from estimation.result import Array

# Year-ends. Those whose next two years fall in the pandemic are left out.
PANEL_YEARS = (2003, 2005, 2006, 2007, 2008, 2009, 2010, 2013, 2014, 2017, 2021)
CALL_REPORT_YEARS = (2012, 2013, 2015, 2017)
INDUSTRY_YEARS = (*range(1996, 2018), 2021, 2022, 2023)

_TYPES = len(LOAN_TYPES)
# Start, least and greatest value.
_FREE: dict[str, tuple[object, float, float]] = {
    "half_credible": (100.0, 5, 5_000),
    "on_usual": ([0.1, 0.08], 0.05, 2),
    "on_recent": ([0.4, 0.6], 0, 2),
    "on_past_due": ([0.3, 0.4], 0, 2),
    "on_growth": (0.3, 0, 1),
    "implied_scale": (0.5, 0.2, 1),
    "lasting": (0.2, 0, 0.9),
    "lasting_consumer": (0.8, 0, 0.9),
    "persistence": (0.8, 0.3, 0.97),
    "multiplying": (0.7, 0, 1),
    "unforeseen": (0.5, 0, 1),
    "lgd_response": (1.0, 0, 2),
    "slowing": (0.3, 0, 2),
    "lgd_scale": (1.0, 0.3, 2),
    "lgd_prior": ([0.015, 0.003], 0.001, 1),
    "at_once": (0.4, 0, 0.8),
    "late_loss": (0.4, 0.05, 1),
    # The floor is a judgement: a loan type that 2008 spared may not be spared again.
    "response_small": ([0.6] * _TYPES, 0.3, 2),
    "response_large": ([0.7] * _TYPES, 0.3, 2),
}
# One industry series of one origin counts as much as this many banks.
_INDUSTRY_WEIGHT = 60.0
# A miss in the noncurrent rate, or in additions, counts for this much of one in losses.
_NONCURRENT_WEIGHT, _ADDITIONS_WEIGHT = 0.2, 3.0
# A small book's response is drawn to the industry's, and both to their mean, this firmly.
_RIDGE = 1.5
_ROUNDS = 3
_MOST_GROWTH = 1.5


class Cases(NamedTuple):
    """Banks at several origins, end to end, with outcomes as shares of opening loans."""

    record: CreditRecord
    strain: Array
    today: Array
    weight: Array
    millions: Array
    losses: Array
    losses_by_type: Array
    noncurrent: Array
    additions: Array


def cases_at(
    table: pd.DataFrame, year: int, millions: float, weight: float, usual: Parameters
) -> Cases:
    filings = RecentAccounts.of(table, pd.Period(f"{year}Q4"))
    record = CreditRecord.of(filings, millions, usual)
    response, followed = whole_banks.what_followed(filings.period)
    loans, later = record.loans.sum(axis=-1), ahead(table, filings, column("total", "loans"))
    # The model holds loans level, so a bank is followed until it merges or outgrows its old self.
    same = (
        np.cumprod((ahead(table, filings, "is_jump") == 0) & (later < _MOST_GROWTH * loans), axis=0)
        > 0
    )

    def outcome(name: str, base: Array) -> Array:
        values = ahead(table, filings, name) / np.where(base > 0, base, np.nan)
        return np.where(same, values, np.nan)

    by_type = np.full((QUARTERS, len(loans), _TYPES), np.nan)
    for place, name in enumerate(NAMED_TYPES):
        opening = record.loans[:, place]
        is_alike = outcome(column(name, "loans"), opening) < _MOST_GROWTH
        lost = outcome(column(name, "net_charge_offs"), opening)
        by_type[..., place] = np.where(is_alike, lost, np.nan)
    accruing = loans - (record.nonaccrual * record.loans).sum(axis=-1)
    additions = whole_banks.additions_ahead(table, filings) / np.where(
        accruing > 0, accruing, np.nan
    )
    strain = np.broadcast_to(response.under(followed)[:QUARTERS, None], by_type.shape)
    cases = Cases(
        record,
        strain,
        np.broadcast_to(response.today, record.loans.shape),
        np.full((len(loans), 1), weight),
        np.full((len(loans), 1), millions),
        outcome(column("total", "net_charge_offs"), loans).clip(-0.01, 0.1)[..., None],
        by_type.clip(-0.01, 0.1),
        outcome(column("total", "noncurrent"), later)[..., None],
        np.where(same[3] & (millions * loans > 50) & (additions < 0.3), additions, np.nan)[:, None],
    )
    return _each(cases, lambda part: part[..., millions * loans > 10, :])


def tuning_cases(usual: Parameters) -> Cases:
    sources = (
        (whole_banks.accounts(PANEL, TUNING), PANEL_YEARS, 1e-3, 1.0),
        (whole_banks.accounts(CALL_REPORTS, TUNING), CALL_REPORT_YEARS, 1e-3, 1.0),
        (whole_banks.industry(), INDUSTRY_YEARS, 1.0, _INDUSTRY_WEIGHT),
    )
    parts = [cases_at(t, year, unit, w, usual) for t, years, unit, w in sources for year in years]
    records, *others = zip(*parts, strict=True)
    record = CreditRecord(*(np.concatenate(one, axis=-2) for one in zip(*records, strict=True)))
    return Cases(record, *(np.concatenate(one, axis=-2) for one in others))


def _each(cases: Cases, change: Callable[[Array], Array]) -> Cases:
    return Cases(CreditRecord(*map(change, cases.record)), *map(change, cases[1:]))


def pairs(cases: Cases, constants: Parameters) -> list[tuple[Array, Array, Array]]:
    """Outcome, projection and weight, for yearly losses in all and by type, noncurrent loans and
    additions to nonaccrual."""
    record, credit = cases.record, Credit.of(cases.record, constants)
    path = credit.project(cases.strain, cases.today)
    mix = record.loans / record.loans.sum(axis=-1, keepdims=True)

    def whole(rates: Array) -> Array:
        return (rates * mix).sum(axis=-1, keepdims=True)

    def yearly(actual: Array, projected: Array) -> tuple[Array, Array]:
        both = np.nan_to_num(actual), np.where(np.isnan(actual), 0, projected)
        actual, projected = (one.reshape(-1, 4, *one.shape[1:]).sum(axis=1) for one in both)
        return actual, projected

    entering = credit.rates(np.zeros((4, 1)))[0].sum(axis=0) * record.performing
    additions = whole(entering * record.nonaccrual_share)
    is_industry = cases.weight > 1
    return [
        (*yearly(cases.losses, whole(path.net_charge_offs)), cases.weight),
        (
            *yearly(cases.losses_by_type, path.net_charge_offs),
            cases.weight * np.where(is_industry, 0.5 * (mix > 0), mix),
        ),
        (cases.noncurrent[3::4], whole(path.noncurrent)[3::4], _NONCURRENT_WEIGHT * cases.weight),
        (
            cases.additions,
            additions / whole(1 - record.nonaccrual),
            _ADDITIONS_WEIGHT * cases.weight,
        ),
    ]


def fit_losses(cases: Cases, usual: Parameters) -> Parameters:
    """Each miss is scaled by the root of its projection, as in a Poisson regression, so that calm
    years and clean banks count too."""
    starts = [np.array(start, float) for start, _, _ in _FREE.values()]
    edges = np.cumsum([start.size for start in starts])[:-1]
    low, high = (
        np.concatenate(
            [np.full(s.size, f[end]) for s, f in zip(starts, _FREE.values(), strict=True)]
        )
        for end in (1, 2)
    )

    def constants_of(values: Array) -> Parameters:
        parts = zip(_FREE, np.split(values, edges), starts, strict=True)
        return replace(usual, **{name: part.reshape(start.shape) for name, part, start in parts})

    def misses(values: Array, scales: list[Array]) -> Array:
        constants = constants_of(values)
        found = zip(pairs(cases, constants), scales, strict=True)
        parts = [
            ((actual - projected) * scale)[scale > 0] for (actual, projected, _), scale in found
        ]
        small, large = constants.response_small, constants.response_large
        ridge = (small - large - (small - large).mean(), 0.5 * (large - large.mean()))
        return np.concatenate([*parts, _RIDGE * np.concatenate(ridge)])

    values = np.concatenate([start.ravel() for start in starts])
    for _ in range(_ROUNDS):
        scales = [
            np.sqrt(weight * (np.isfinite(actual) & (projected > 0)) / (projected + 0.001))
            for actual, projected, weight in pairs(cases, constants_of(values))
        ]
        fit = least_squares(
            misses, values, bounds=(low, high), args=(scales,), x_scale="jac", max_nfev=4
        )
        values = fit.x
    return constants_of(values)


def long_run_strain(constants: Parameters) -> Array:
    """By loan type, the steady strain that costs a usual book what 1991 to 2025 would have."""
    filings = RecentAccounts.of(whole_banks.industry(), pd.Period("2025Q4"))
    small = Credit.of(CreditRecord.of(filings, 0, constants), constants)
    default_rate, lgd = constants.usual_default[None], constants.usual_lgd[None]
    credit = replace(
        small,
        default_rate=default_rate,
        long_run_default_rate=default_rate,
        lgd=lgd,
        long_run_lgd=lgd,
    )
    response, _ = whole_banks.what_followed(pd.Period("1990Q4"))
    followed = whole_banks.macro_history().loc["1991Q1":, response.economy.variables]
    since = pandemic.bridged(pd.concat([response.economy.history, followed])).loc["1991Q1":]
    average = np.prod(credit.rates(response.under(since)), axis=0).mean(axis=0)[0]
    levels = np.linspace(-1, 4, 101)
    steady = [np.prod(credit.rates(np.full((40, 1), level)), axis=0)[-1, 0] for level in levels]
    return np.array(
        [
            np.interp(loss, losses, levels)
            for loss, losses in zip(average, np.transpose(steady), strict=True)
        ]
    )
