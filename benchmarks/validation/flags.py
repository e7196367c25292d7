"""How often does each flag of the caseload fire, in calm years and before a bank fails?"""

import pandas as pd

from benchmarks import DATA
from benchmarks.records import table
from benchmarks.samples import HELD_OUT, REMAINDERS
from benchmarks.whole_banks import CALL_REPORTS, PANEL, WHOLE_BANK, reports
from estimation.caseload import CALM_YEARS_RATE, KINDS, moves_of
from estimation.caseload.moves import QUARTER, YEAR
from fdic_client.call_reports.accounts import bank_accounts
from fdic_client.call_reports.cleaning import clean_panel
from fdic_client.system.failures import read_failures
from fdic_client.system.loading import load_system
from fdic_client.system.screens import stored_screen

# Each season twice. The quarters a year apart share their screens.
CALM = pd.period_range("2018Q1", "2019Q4", freq="Q")
CRISIS = pd.period_range("2009Q1", "2009Q4", freq="Q")
TOLERANCE = 0.015
ANY_WORSE = "**Any move for the worse**"
LABELS = dict(
    zip(
        KINDS,
        (
            *("Noncurrent loans", "Past-due loans", "Charge-offs", "A net loss", "Leverage ratio"),
            *("Capital category", "Construction guidance", "Property guidance", "Rank"),
            "A jump in loans",
        ),
        strict=True,
    )
)


def report() -> str:
    calm, crisis = _flags(CALL_REPORTS, CALM), _flags(PANEL, CRISIS)
    failures = read_failures(DATA / "fdic" / "failed-banks.csv").groupby("cert")["fail_date"].min()
    failed = failures.dt.to_period("Q").reindex(crisis.index.get_level_values("cert"))
    is_failing = failed.array <= crisis.index.get_level_values("period") + YEAR
    samples = {
        f"Calm, {CALM[0].year}-{CALM[-1].year}": calm,
        f"Crisis, {CRISIS[0].year}": crisis,
        "Of those, failed within a year": crisis[is_failing],
    }
    if abs((measured := calm[ANY_WORSE].mean()) - CALM_YEARS_RATE) > TOLERANCE:
        raise SystemExit(f"Set CALM_YEARS_RATE, which the page states, to {measured:.2f}.")
    rows = [[name, *(f"{flags[name].mean():.1%}" for flags in samples.values())] for name in calm]
    counts = ["Bank-quarters", *(f"{len(flags):,}" for flags in samples.values())]
    return table(["Share of banks flagged in a quarter", *samples], [*rows, counts])


def _flags(source: str, quarters: pd.PeriodIndex) -> pd.DataFrame:
    """A row per bank and quarter, and a column for each kind of flag."""
    held = reports(source)
    held = held[held["CERT"] % 4 == REMAINDERS[HELD_OUT]].reset_index(drop=True)
    panel, accounts, system = (
        clean_panel(held),
        bank_accounts(held),
        load_system(WHOLE_BANK / source),
    )
    found = {}
    for quarter in quarters:
        ranks = {
            ago: stored_screen(system, quarter - ago).set_index("cert")["rank"].dropna()
            for ago in (0, QUARTER, YEAR)
        }
        moves = moves_of(panel, accounts, quarter, ranks)
        worse = moves[moves["sign"] > 0]
        kinds = moves[moves["sign"] >= 0]
        flagged = {
            **{label: kinds[kinds["kind"] == kind] for kind, label in LABELS.items()},
            "Any for the worse against last quarter": worse[worse["ago"] == QUARTER],
            ANY_WORSE: worse,
            "Any move at all": moves,
        }
        rows = panel[(panel["period"] == quarter) & panel["insured"] & (panel["loans"] > 0)]
        certs = pd.Index(rows["cert"])
        found[quarter] = pd.DataFrame({k: certs.isin(v["cert"]) for k, v in flagged.items()}, certs)
    return pd.concat(found, names=["period"])
