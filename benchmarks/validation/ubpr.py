"""The review's ratios against those that the UBPR prints for the same banks."""

import zipfile

import pandas as pd

from benchmarks.records import table
from benchmarks.whole_banks import CALL_REPORTS, WHOLE_BANK, reports
from dashboard.views.bank.tables import RATIOS
from estimation.bank.ratios import bank_ratios
from estimation.bank.recent import RecentAccounts
from fdic_client.call_reports.accounts import bank_accounts

_QUARTER = pd.Period("2016Q2")
_CODES = {
    "leverage_ratio": "UBPRD486",
    "noncurrent_rate": "UBPR7414",
    "allowance_rate": "UBPRE023",
    "return_on_assets": "UBPRE013",
    "net_charge_off_rate": "UBPRE019",
}


def agreement() -> pd.Series:
    """For each ratio, the share of banks at which the two agree to 0.01 points."""
    with zipfile.ZipFile(WHOLE_BANK / "ubpr-summary-2016.zip") as archive:
        name = next(name for name in archive.namelist() if "UBPR Ratios" in name)
        printed = pd.read_csv(archive.open(name), sep="\t", skiprows=[1], index_col=False)
    with zipfile.ZipFile(WHOLE_BANK / CALL_REPORTS / "ffiec_20160630.zip") as archive:
        name = next(name for name in archive.namelist() if "POR" in name)
        filers = pd.read_csv(archive.open(name), sep="\t", encoding="latin-1", index_col=0)
    printed = printed[printed["Reporting Period"].str.startswith("6/30")]
    printed.index = printed["ID RSSD"].map(filers["FDIC Certificate Number"])
    recent = reports(CALL_REPORTS).query("20150101 < REPDTE < 20170101")
    ours = bank_ratios(RecentAccounts.of(bank_accounts(recent), _QUARTER))
    theirs = printed[printed.index.isin(ours.index)]
    gaps = {name: (100 * ours[name] - theirs[code]).dropna() for name, code in _CODES.items()}
    return pd.Series({name: (gap.abs() <= 0.01).mean() for name, gap in gaps.items()})


def report() -> str:
    rows = ([RATIOS[name], _CODES[name], f"{share:.1%}"] for name, share in agreement().items())
    return table([f"Ratio at {_QUARTER}", "UBPR code", "Banks within 0.01 points"], rows)
