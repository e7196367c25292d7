"""Does the watch list's score foresee distress better for knowing earnings and guarantees?"""

import numpy as np
import pandas as pd

from benchmarks import DATA
from benchmarks.records import table
from benchmarks.samples import HELD_OUT, REMAINDERS
from benchmarks.whole_banks import PANEL, WHOLE_BANK, ahead, reports
from estimation.bank.recent import RecentAccounts
from estimation.screening.score import PARTS
from estimation.screening.track_record import failed_soon, record_of
from fdic_client.call_reports.accounts import bank_accounts
from fdic_client.system.failures import read_failures
from fdic_client.system.loading import load_system
from fdic_client.system.screens import stored_screen

_DATES = ("2007Q4", "2017Q4", "2021Q4")
_OTHER_DATES = tuple(d for year in range(2003, 2022) if (d := f"{year}Q4") not in _DATES)
_CRISIS = ("2007Q4", "2008Q2", "2008Q4", "2009Q4")
_MEASURES = ("credit_losses", "score")


def outcomes(as_of: str, later: pd.DataFrame) -> pd.DataFrame:
    """The scored banks, with the first four parts of the score as ``credit_losses``."""
    filings = RecentAccounts.of(later, pd.Period(as_of))
    failed = failed_soon(
        filings.latest.index, read_failures(DATA / "fdic/failed-banks.csv"), filings.period
    )
    thin = (
        ahead(later, filings, "tier1_capital") < 0.04 * ahead(later, filings, "total_assets")
    ).any(axis=0)
    lost = (
        -np.nansum(ahead(later, filings, "net_income"), axis=0) > filings.today("tier1_capital") / 5
    )
    banks = (
        stored_screen(load_system(WHOLE_BANK / PANEL), as_of)
        .set_index("cert")
        .dropna(subset="score")
    )
    return banks.assign(
        credit_losses=banks[list(PARTS)].sum(axis=1), failed=failed, distressed=failed | thin | lost
    )


def report() -> str:
    later = bank_accounts(reports(PANEL))
    screens = {date: outcomes(date, later) for date in {*_DATES, *_OTHER_DATES, *_CRISIS}}
    rows = []
    for name, remainders in {"Held-out banks": [REMAINDERS[HELD_OUT]], "All banks": [1, 3]}.items():
        chosen = {d: banks[(banks.index % 4).isin(remainders)] for d, banks in screens.items()}
        sound = {date: banks.query("leverage_ratio > 0.04") for date, banks in chosen.items()}
        for measure, label in zip(_MEASURES, ("first four parts", "whole score"), strict=True):
            auc = pd.Series(
                {d: record_of(b[measure], b["distressed"]).auc for d, b in sound.items()}
            )
            means = (auc[list(dates)].mean() for dates in (_DATES, _OTHER_DATES))
            caught = (record_of(chosen[d][measure], chosen[d]["failed"]).caught for d in _CRISIS)
            cells = (f"{value:.3f}" for value in (*auc[list(_DATES)], *means))
            rows.append([f"{name}, {label}", *cells, " / ".join(map(str, caught))])
        cases = (str(sound[date]["distressed"].sum()) for date in _DATES)
        failed = " / ".join(str(chosen[date]["failed"].sum()) for date in _CRISIS)
        rows.append([f"{name}, cases", *cases, "", "", failed])
    others = f"Mean of the other {len(_OTHER_DATES)} year-ends from 2003"
    failures = f"Failures in the top 5%: {' / '.join(_CRISIS)}"
    return table(["AUC for distress", *_DATES, "Mean", others, failures], rows)
