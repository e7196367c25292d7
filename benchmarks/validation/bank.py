"""The bank model on held-out banks: defaults, lifetime loss, stressed loss and capital."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from benchmarks import DATA
from benchmarks.records import table
from benchmarks.samples import HELD_OUT, REMAINDERS
from benchmarks.whole_banks import (
    CALL_REPORTS,
    PANEL,
    QUARTERS,
    accounts,
    additions_ahead,
    ahead,
    macro_history,
    reports,
    what_followed,
)
from estimation.bank import Assessment
from estimation.bank.accounts import column
from estimation.bank.assessment import ENDS
from estimation.bank.conditions import Conditions
from estimation.bank.ratios import bank_ratios
from estimation.bank.recent import RecentAccounts
from estimation.screening.track_record import failed_soon, record_of
from fdic_client.call_reports.accounts import bank_accounts
from fdic_client.macro import read_scenario
from fdic_client.system.failures import read_failures

CRISIS_YEARS, CALM_YEARS = (2007, 2008), (2004, 2012, 2013, 2015, 2016, 2021)
# The fit saw no bank from these origins.
UNSEEN_YEARS = (2016, 2018)
_LOSSES = column("total", "net_charge_offs")
_SOURCES = {CALL_REPORTS: "Call reports", PANEL: "The panel, which has no additions"}


def assessed(source: str, year: int) -> Assessment:
    return Assessment.of(
        RecentAccounts.of(accounts(source, HELD_OUT), pd.Period(f"{year}Q4")), 1e-3
    )


def inflows(source: str, year: int) -> pd.DataFrame:
    """Banks with over $50 million of loans: next year's additions, the model's, this year's."""
    banks, later = assessed(source, year), accounts(CALL_REPORTS, HELD_OUT)
    filings, accruing = banks.filings, banks.amounts["accruing"].sum(axis=-1)
    before = RecentAccounts.of(later, filings.period - 4)
    last_year = pd.Series(additions_ahead(later, before), before.latest.index)
    found = pd.DataFrame({"actual": additions_ahead(later, filings)}, filings.latest.index)
    found = found.assign(no_change=last_year).div(accruing, axis=0)
    found["model"] = banks.figures()["nonaccrual_inflow_rate"]
    # A few banks filed dollars for thousands.
    return found[(banks.loans.sum(axis=-1) > 50_000) & (found < 0.5).all(axis=1)]


def stressed(year: int, source: str = PANEL) -> pd.DataFrame:
    """Each bank given the economy that followed, beside what became of it in two years."""
    banks, later = assessed(source, year), accounts(source, HELD_OUT)
    filings, (response, followed) = banks.filings, what_followed(pd.Period(f"{year}Q4"))
    outcome = banks.under(response.under(followed), response.today)
    found, losses = (
        bank_ratios(filings).assign(**banks.figures(), **outcome.figures()),
        outcome.losses(quarters=QUARTERS),
    )
    leverage = ahead(later, filings, "tier1_capital") / ahead(later, filings, "total_assets")
    failures = read_failures(DATA / "fdic" / "failed-banks.csv")
    failed = failed_soon(found.index, failures, filings.period)
    position, loans = banks.position, found["loans"].where(found["loans"] > 0)
    troubled = found["noncurrent_rate"] * loans + position.foreclosed_property
    buffer = position.tier1_capital + position.allowance
    return found.assign(
        model=losses.mean,
        **{end[1:]: losses.at(score) for end, score in ENDS.items()},
        **_losses_around(later, filings.period),
        failed_or_thin=failed | (leverage < 0.04).any(axis=0),
        texas_ratio=(troubled / buffer).mask(buffer <= 0, np.inf),
    ).dropna(subset="model")


def _losses_around(table: pd.DataFrame, period: pd.Period) -> pd.DataFrame:
    """The next two years' loss rate, and twice the last year's."""
    filings = RecentAccounts.of(table, period)
    loans = filings.today(column("total", "loans"))
    is_followed = (ahead(table, filings, "is_jump").sum(axis=0) == 0) & (loans > 10_000)
    losses = {
        "actual": ahead(table, filings, _LOSSES).sum(axis=0),
        "no_change": 2 * filings.history(_LOSSES)[:, -4:].sum(axis=1),
    }
    return pd.DataFrame(losses, filings.latest.index).div(loans, axis=0)[is_followed]


@cache
def _with_securities_losses() -> pd.DataFrame:
    """The held-out accounts, with thrifts' charge-offs as the panel derives them."""
    table = reports(PANEL)
    return bank_accounts(table[table["CERT"] % 4 == REMAINDERS[HELD_OUT]].drop(columns="BKCLASS"))


def against_no_change(found: pd.DataFrame) -> tuple[float, float]:
    """The model's RMSE over that of no change, and its mean over the actual one."""
    found = found.dropna(subset=["actual", "no_change"])
    errors = found[["model", "no_change"]].sub(found["actual"], axis=0).pow(2).mean() ** 0.5
    return errors["model"] / errors["no_change"], found["model"].mean() / found["actual"].mean()


def _inflow_rows() -> Iterator[list[object]]:
    for source, name in _SOURCES.items():
        years = {year: inflows(source, year) for year in range(2012, 2019)}
        for label, chosen in {
            "2012-2018": years,
            "2016, 2018 (not in the fit)": UNSEEN_YEARS,
        }.items():
            found = pd.concat([years[year] for year in chosen])
            each = [against_no_change(years[year])[0] for year in chosen]
            yield [
                f"{name}; {label}",
                f"{len(found):,}",
                *against_no_change(found),
                f"{min(each):.2f} to {max(each):.2f}",
            ]


def _loss_rows(by_year: dict[int, pd.DataFrame]) -> Iterator[list[object]]:
    for year, banks in by_year.items():
        found = banks.dropna(subset=["actual", "no_change"])
        held = found["actual"].between(found["low"], found["high"]).mean()
        ranks = found[["lifetime_loss_rate", "allowance_rate"]].corrwith(
            found["actual"], method="spearman"
        )
        as_derived = _losses_around(_with_securities_losses(), pd.Period(f"{year}Q4"))
        means = f"{found['model'].mean():.2%}", f"{found['actual'].mean():.2%}"
        yield [
            f"{year}Q4",
            f"{len(found):,}",
            *means,
            *against_no_change(found),
            against_no_change(banks.assign(**as_derived))[0],
            f"{held:.0%}",
            *ranks,
        ]


def _capital_rows(by_year: dict[int, pd.DataFrame]) -> Iterator[list[object]]:
    for year in CRISIS_YEARS:
        banks = by_year[year].dropna(subset=["lowest_leverage_ratio", "texas_ratio"])
        fell = banks["failed_or_thin"]
        measures = (-banks["lowest_leverage_ratio"], banks["texas_ratio"], -banks["leverage_ratio"])
        yield [
            f"{year}Q4",
            f"{len(banks):,}",
            fell.sum(),
            *(f"{record_of(m, fell).auc:.3f}" for m in measures),
        ]


def implausible(source: str, year: int) -> list[int]:
    """Under the severely adverse scenario: the books held, and those whose loss is zero, is below
    the baseline's, or has a range to 100%."""
    banks = assessed(source, year)
    paths = (read_scenario(next(DATA.glob(f"fed/*{name}*"))) for name in ("Severely", "Baseline"))
    conditions = Conditions.of(banks.filings.period, macro_history(), *paths)
    severe, usual = (
        run(banks).losses(by_type=True) for run in (conditions.stressed, conditions.unstressed)
    )
    faults = (True, severe.mean < 1e-4, severe.mean < usual.mean, severe.at(ENDS["_high"]) > 0.99)
    return [int((fault & (banks.loans > 0)).sum()) for fault in faults]


def report() -> str:
    by_year = {year: stressed(year) for year in sorted((*CRISIS_YEARS, *CALM_YEARS))}
    cases = (
        (PANEL, 2007),
        (PANEL, 2009),
        (PANEL, 2023),
        (CALL_REPORTS, 2011),
        (CALL_REPORTS, 2019),
    )
    ratios = ["RMSE over no change's", "Mean over actual"]
    tables = {
        "Additions to nonaccrual in the next year": (
            ["Bank-years", *ratios, "RMSE ratio by year"],
            _inflow_rows(),
        ),
        "Two years' net loss, from the panel": (
            [
                "Banks",
                "Model",
                "Actual",
                *ratios,
                "RMSE ratio, with thrifts' securities losses",
                "Within the 90% range",
                "Rank correlation: lifetime loss",
                "Allowance",
            ],
            _loss_rows(by_year),
        ),
        "AUC for failure or leverage under 4%": (
            ["Banks", "Cases", "Lowest leverage ratio", "Texas ratio", "Today's leverage ratio"],
            _capital_rows(by_year),
        ),
        "Severely adverse, by loan type": (
            ["Books", "Loss under 0.01%", "Below baseline", "Range to 100%"],
            (
                [f"{_SOURCES[s].split(',')[0]}, {year}Q4", *implausible(s, year)]
                for s, year in cases
            ),
        ),
    }
    return "\n\n".join(
        table([title, *headings], rows) for title, (headings, rows) in tables.items()
    )
