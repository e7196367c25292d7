"""The standard table: call reports under the API's field names, one row a bank and quarter.

CERT and REPDTE (as 20240331) are integers, amounts are floats in $ thousand, and rows are sorted
by bank and date. Every source of bank data is brought to this form before it is cleaned.
"""

import re

import numpy as np
import pandas as pd

from estimation.errors import InputError
from estimation.periods import parse_periods
from fdic_client.categories import (
    API_FIELDS,
    CALL_REPORT_ITEMS,
    SUBSTITUTE_FIELDS,
    TEXT_FIELDS,
    amount_fields,
)
from fdic_client.tables import parse_numbers

KEYS = ["CERT", "REPDTE"]
AMOUNT_FIELDS = frozenset((*amount_fields(*API_FIELDS), *SUBSTITUTE_FIELDS))
_AMOUNTS = AMOUNT_FIELDS | set(CALL_REPORT_ITEMS)
# The certificate given to a table that holds one bank and does not say which.
UNNUMBERED = 0

# Titles from the FDIC's field dictionary, which some exports show in place of the names.
TITLES = {
    "FDIC Certificate #": "CERT",
    "Report Date": "REPDTE",
    "Institution name": "NAME",
    "Institution full name": "NAMEFULL",
    "FIPS state alpha code": "STALP",
    "Institution class": "BKCLASS",
    "Total assets": "ASSET",
    "Loans and leases-total": "LNLSGR",
    "Loans and leases-net": "LNLSNET",
    "Allow for loans loss adjusted": "LNATRES",
    "30-89 days P/D-loans & leases": "P3LNLS",
    "90+ days P/D-loans & leases": "P9LNLS",
    "Nonaccrual-loans & leases": "NALNLS",
    "Total N/C-loans & leases": "NCLNLS",
    "30-89 days P/D-total assets": "P3ASSET",
    "90+ days P/D-total assets": "P9ASSET",
    "Nonaccrual-total assets": "NAASSET",
    "Total LN&LS charge-offs": "DRLNLS",
    "Total LN&LS recoveries": "CRLNLS",
    "Total LN&LS net charge-offs": "NTLNLS",
    "Total LN&LS charge-offs quarterly": "DRLNLSQ",
    "Total LN&LS recoveries quarterly": "CRLNLSQ",
    "Total LN&LS net charge-offs quarterly": "NTLNLSQ",
    "Tier 1 RBC adjusted LLR - PCA": "RBCT1J",
}
_BY_TITLE = {title.upper(): name for title, name in TITLES.items()}
DATE_FIELDS = ("REPDTE", "RISDATE", "PERIOD", "QUARTER", "DATE")
_KNOWN = _AMOUNTS | {*KEYS, *TEXT_FIELDS, *DATE_FIELDS, "ID"}
_BRACKETED = re.compile(r"[(\[](\w+)[)\]]$")
_PREFIX = re.compile(r"^(DATA[._])*(SUM_)?")
_QUARTER_ENDS = np.array([331, 630, 930, 1231])


def field_name(heading: object) -> str | None:
    """The field under a heading such as p3lnls, data.P3LNLS or 'Total assets (ASSET)', if any."""
    text = " ".join(str(heading).upper().split())
    bracketed = _BRACKETED.search(text)
    name = bracketed[1] if bracketed else _PREFIX.sub("", text)
    return name if name in _KNOWN else _BY_TITLE.get(text)


def standard_table(table: pd.DataFrame) -> pd.DataFrame:
    """The standard form of any table in API field names. Fields that are not used are dropped."""
    columns: dict[str, pd.Series] = {}
    for heading, values in table.reset_index(drop=True).items():
        name = field_name(heading)
        if name in columns and not values.equals(columns[name]):
            raise InputError(f"Two different columns both hold {name}; remove one of them.")
        if name:
            columns[name] = values
    date = next((name for name in DATE_FIELDS if name in columns), None)
    if date is None:
        raise InputError("The table has no report date; export it again with the field REPDTE.")
    if table.empty:
        raise InputError("The table has headings but no rows; export it again with some reports.")
    standard = {"CERT": _certificates(columns, len(table)), "REPDTE": _dates(columns[date])}
    for name, values in columns.items():
        if name in TEXT_FIELDS:
            standard[name] = _texts(values, is_code=name in ("STALP", "BKCLASS"))
        elif name in _AMOUNTS:
            standard[name] = _amounts(values)
    return one_row_per_report(pd.DataFrame(standard, copy=False))


def one_row_per_report(table: pd.DataFrame) -> pd.DataFrame:
    """Sort by bank and date, joining rows that repeat a report or hold different parts of it."""
    key = table["CERT"].to_numpy() * 10**8 + table["REPDTE"].to_numpy()
    if (np.diff(key) > 0).all():
        return table.reset_index(drop=True)
    if len(np.unique(key)) == len(key):
        return table.take(np.argsort(key)).reset_index(drop=True)
    reports = table.groupby(KEYS)
    amounts = reports[[name for name in table if name in _AMOUNTS]]
    conflicts = amounts.max() > amounts.min()
    if conflicts.any(axis=None):
        (cert, date), row = next(conflicts[conflicts.any(axis=1)].iterrows())
        whose = f" of certificate {cert}" if cert != UNNUMBERED else ""
        remedy = "" if cert != UNNUMBERED else "add the field CERT, or "
        raise InputError(
            f"Two rows{whose} for {quarters_of(pd.Series([date]))[0]} disagree on {row.idxmax()}; "
            f"{remedy}keep one report a quarter."
        )
    return reports.first().reset_index()


def quarters_of(dates: pd.Series) -> pd.PeriodIndex:
    """The quarters of report dates written as 20240331."""
    year, month = np.divmod(dates.to_numpy(np.int64) // 100, 100)
    return pd.PeriodIndex.from_ordinals((year - 1970) * 4 + (month - 1) // 3, freq="Q")


def report_dates(quarters: pd.PeriodIndex) -> np.ndarray:
    """The last day of each quarter, written as 20240331."""
    years, numbers = np.divmod(quarters.asi8, 4)
    return (years + 1970) * 10_000 + _QUARTER_ENDS[numbers]


def _certificates(columns: dict[str, pd.Series], rows: int) -> pd.Series:
    if "CERT" not in columns:
        # The API adds ID, the certificate and the date, whichever fields were asked for.
        ids = columns.get("ID", pd.Series([""] * rows)).astype("str")
        numbers = ids.str.extract(r"^(\d{1,9})_\d{8}$")[0]
        return (numbers if numbers.notna().all() else pd.Series([UNNUMBERED] * rows)).astype(int)
    numbers = pd.Series(_amounts(columns["CERT"]))
    wrong = ~(numbers.between(0, 10**9) & (numbers % 1 == 0))
    if wrong.any():
        raise InputError(
            f"Report {wrong.argmax() + 1} of the table has no certificate number under CERT; "
            "fill it in or remove the row."
        )
    return numbers.astype(np.int64)


def _dates(values: pd.Series) -> np.ndarray:
    position, distinct = pd.factorize(values)
    if (position < 0).any():
        raise InputError(
            f"Report {(position < 0).argmax() + 1} of the table has no report date; fill it in or "
            "remove the row."
        )
    numbers = pd.to_numeric(pd.Series(distinct.astype(str)), errors="coerce")
    if numbers.between(19e6, 22e6).all() and (numbers % 10_000).isin(_QUARTER_ENDS).all():
        return numbers.to_numpy(np.int64)[position]
    quarters = parse_periods(distinct, per_year=4).asfreq("Q", "end")
    return report_dates(quarters)[position]


def _texts(values: pd.Series, is_code: bool) -> pd.Series:
    texts = values.astype("str").str.strip()
    return (texts.str.upper() if is_code else texts).mask(texts == "")


def _amounts(values: pd.Series) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(values):
        numbers = values.to_numpy(float, na_value=np.nan)
    elif values.isna().all():
        numbers = np.full(len(values), np.nan)
    else:
        numbers = parse_numbers(values, where=lambda row: f"{values.name} in report {row + 1}")
    return np.where(np.isinf(numbers), np.nan, numbers)
