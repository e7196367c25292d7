"""The bank model's constants: usual rates, then weights, then spreads and earnings."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, minimize
from scipy.special import ndtri

from benchmarks import whole_banks
from benchmarks.calibration import bank_losses
from benchmarks.calibration.usual_rates import usual_rates
from benchmarks.samples import TUNING
from benchmarks.whole_banks import PANEL, QUARTERS, ahead
from estimation.bank.assessment import Assessment
from estimation.bank.loan_types import LOAN_TYPES
from estimation.bank.parameters import Parameters
from estimation.bank.recent import RecentAccounts
from estimation.bank.spread import Spread
from estimation.result import Array

_MODULE = '''\
"""The bank model's constants, as written by ``make refit``. ``parameters.py`` describes them.

They are fitted to the call reports of banks whose certificate number is 1 modulo 4 (FFIEC,
2011-2019; FDIC, 2001-2023) and to the FDIC's Quarterly Banking Profile, 1991-2025.
"""

# fmt: off
# Columns: the loan types, in the order of ``LOAN_TYPES``.
BY_TYPE = {{
{by_type}
}}
SHARED = {{
{shared}
}}
# fmt: on
'''
_QUANTILES = np.array([0.05, 0.95])[:, None]


def fitted_module() -> str:
    usual = usual_rates()
    cases = bank_losses.tuning_cases(usual)
    return module_of(completed(bank_losses.fit_losses(cases, usual), cases))


def completed(constants: Parameters, cases: bank_losses.Cases) -> Parameters:
    """With the constants that are fitted given the weights."""
    losses, _, _, additions = bank_losses.pairs(cases, constants)
    size = cases.record.loans.sum(axis=-1) * cases.millions[:, 0]
    is_whole = np.isfinite(cases.losses).all(axis=(0, 2))
    actual, projected = (one.sum(axis=(0, 2)) for one in losses[:2])
    return replace(
        constants,
        long_run_strain=bank_losses.long_run_strain(constants),
        loss_spread=fit_spread(np.where(is_whole, actual, np.nan), projected, size),
        default_spread=fit_spread(additions[0][:, 0], additions[1][:, 0], size),
        earnings=fit_earnings(constants),
    )


def fit_spread(actual: Array, projected: Array, millions: Array) -> Array:
    """By the pinball loss at the ends of the 90% range, with each case scaled by its projection."""
    known = np.isfinite(actual + projected)
    actual, projected, millions = actual[known], projected[known], millions[known]

    def loss(constants: Array) -> float:
        miss = actual - Spread.of(projected, millions, constants).at(ndtri(_QUANTILES))
        return np.mean(miss * (_QUANTILES - (miss < 0)) / (projected + 0.002))

    bounds = [(-2, 1), (-0.5, -0.05), (0, 0.02)]
    return minimize(loss, [-0.3, -0.1, 0.002], method="Nelder-Mead", bounds=bounds).x


def fit_earnings(constants: Parameters) -> Array:
    """Two years' pre-provision earnings over assets, by a regression that discounts wild misses."""
    table, rows = whole_banks.accounts(PANEL, TUNING), []
    for year in bank_losses.PANEL_YEARS:
        filings = RecentAccounts.of(table, pd.Period(f"{year}Q4"))
        response, followed = whole_banks.what_followed(filings.period)
        banks = Assessment.of(filings, 1e-3, constants=constants)
        terms = banks.under(response.under(followed), response.today).earnings_terms()[:QUARTERS]
        # Over each quarter's own assets, since the model holds the balance sheet level.
        earned = ahead(table, filings, "pre_provision_income") / ahead(
            table, filings, "total_assets"
        )
        known, assets = np.isfinite(earned), banks.position.assets[:, None]
        sums = np.column_stack([(terms * known[..., None]).sum(0) / assets, np.nansum(earned, 0)])
        rows.append(sums[banks.loans.sum(axis=-1) > 0.2 * assets[:, 0]])
    cases = np.concatenate(rows)
    terms, earned = np.split(cases[np.isfinite(cases).all(axis=1)], [-1], axis=1)
    bounds = ([0, 0, 0, -1, -1, -1], [1, 1, 1, 0, 0, 0])
    return least_squares(
        lambda slopes: terms @ slopes - earned[:, 0],
        [0.8, 0.0005, 0.2, -0.02, -0.02, -0.05],
        bounds=bounds,
        loss="huber",
        f_scale=0.04,
    ).x


def module_of(constants: Parameters) -> str:
    def written(values: Array) -> str:
        numbers = [f"{value:.3g}" if abs(value) > 1e-6 else "0" for value in values.flat]
        if values.size < len(LOAN_TYPES):
            return f"({', '.join(numbers)})" if values.ndim else numbers[0]
        return (
            "(\n"
            + "".join(f"        {', '.join(numbers[at : at + 6])},\n" for at in (0, 6))
            + "    )"
        )

    def table(by_type: bool) -> str:
        chosen = {
            n: v for n, v in asdict(constants).items() if (v.size == len(LOAN_TYPES)) == by_type
        }
        return "\n".join(f'    "{name}": {written(values)},' for name, values in chosen.items())

    return _MODULE.format(by_type=table(True), shared=table(False))
