"""How far each assumption moves the bank model's results, and what each of its parts earns."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks import DATA
from benchmarks.calibration.bank_losses import cases_at, pairs
from benchmarks.records import table
from benchmarks.samples import HELD_OUT
from benchmarks.validation.bank import assessed
from benchmarks.whole_banks import CALL_REPORTS, PANEL, accounts, macro_history
from estimation.bank import Assessment, Assumptions
from estimation.bank.conditions import Conditions
from estimation.bank.loan_types import LOAN_TYPES
from estimation.bank.parameters import Parameters
from fdic_client.macro import read_scenario

_SCALED = ("usual_default", "on_recent", "lgd_scale", "exit", "response_small", "response_large")
# The value at which each part has no effect.
_WITHOUT = {
    "on_recent": 0,
    "on_past_due": 0,
    "on_growth": 0,
    "implied_scale": 1,
    "lasting": 0,
    "lasting_consumer": 0,
    "multiplying": 0,
    "unforeseen": 0,
    "lgd_response": 0,
    "slowing": 0,
    "lgd_prior": 1e-6,
    "at_once": 0,
    "late_loss": 1,
}


def _sensitivities() -> Iterator[list[str]]:
    filings, fitted = assessed(CALL_REPORTS, 2019).filings, Parameters.fitted()
    severe = read_scenario(next(DATA.glob("fed/*Severely*")))
    conditions = Conditions.of(filings.period, macro_history(), severe)
    longer = tuple(zip(LOAN_TYPES, 1.25 * fitted.life, strict=True))
    assumptions = {
        "As fitted": Assumptions(),
        "Usual lives, a quarter longer": Assumptions(lives=longer),
        "`earnings_cut=0.25`": Assumptions(earnings_cut=0.25),
        "`payout=0`": Assumptions(payout=0),
        "`cover_quarters=8`": Assumptions(cover_quarters=8),
    }
    variants = {name: Assessment.of(filings, 1e-3, one) for name, one in assumptions.items()}
    for name in _SCALED:
        # No more than the whole stock can leave in a quarter.
        most = 1 if name == "exit" else np.inf
        constants = replace(fitted, **{name: np.minimum(1.25 * getattr(fitted, name), most)})
        variants[f"`{name}` a quarter higher"] = Assessment.of(filings, 1e-3, constants=constants)
    shown = ("pd_one_year", "lifetime_loss_rate", "stress_loss_rate", "lowest_leverage_ratio")
    for name, banks in variants.items():
        figures = banks.figures() | conditions.stressed(banks).figures()
        short = np.nanmean(np.sign(figures["capital_shortfall"]))
        yield [name, *(f"{np.nanmedian(figures[one]):.2%}" for one in shown), f"{short:.1%}"]


def _ablations() -> Iterator[list[str]]:
    fitted = Parameters.fitted()
    origins = ((PANEL, 2007), (PANEL, 2008), (CALL_REPORTS, 2014))
    samples = [cases_at(accounts(s, HELD_OUT), year, 1e-3, 1, fitted) for s, year in origins]

    def errors(constants: Parameters) -> np.ndarray:
        found = [pairs(cases, constants) for cases in samples]
        chosen = (*(one[0] for one in found), found[1][2], found[2][3])
        return np.sqrt([np.nanmean((actual - model) ** 2) for actual, model, _ in chosen])

    whole = errors(fitted)
    for name, value in _WITHOUT.items():
        without = replace(fitted, **{name: 0 * getattr(fitted, name) + value})
        yield [f"`{name}`", *(f"{change:+.1%}" for change in errors(without) / whole - 1)]


def report() -> str:
    medians = ["PD", "Lifetime loss", "Stressed loss", "Lowest leverage ratio"]
    errors = ["Losses from 2007Q4", "From 2008Q4", "From 2014Q4", "Noncurrent from 2008Q4"]
    tables = (
        table(
            ["Median bank at 2019Q4", *medians, "Banks below well capitalised"], _sensitivities()
        ),
        table(["Change in RMSE without", *errors, "Additions from 2014Q4"], _ablations()),
    )
    return "\n\n".join(tables)
