"""The service's records as tables. Each endpoint writes its dates in its own way."""

import pandas as pd

from estimation.errors import InputError, SourceError
from fdic_client.api.paging import Records
from fdic_client.call_reports.cleaning import FIRST_YEAR_OF_30_89
from fdic_client.call_reports.fields import KEYS, standard_table
from fdic_client.categories import ALSO_NEEDED, API_FIELDS, SMALL_BANK_FARM, amount_fields

INSTITUTION_FIELDS = ("CERT", "NAME", "CITY", "STALP", "ACTIVE", "ASSET", "ENDEFYMD")
MERGER_FIELDS = ("EFFDATE", "OUT_CERT", "OUT_INSTNAME", "CHANGECODE")
FAILURE_FIELDS = ("CERT", "NAME", "PSTALP", "FAILDATE")

# No group of banks truly has none of these, and a sum over missing values is zero.
_NEVER_ZERO = ("LNLSGR", "ASSET", "LNATRES", "RBCT1J")
# Nor none on loans while it has some on all assets.
_ON_ALL_ASSETS = {"P3LNLS": "P3ASSET", "P9LNLS": "P9ASSET", "NALNLS": "NCLNLS"}
SUMMED = tuple(dict.fromkeys((*amount_fields(*API_FIELDS), *_ON_ALL_ASSETS.values())))


def reports_table(records: Records) -> pd.DataFrame:
    """Records from /financials as a standard table."""
    try:
        return standard_table(pd.DataFrame(records))
    except InputError:
        pass
    raise SourceError(
        "The FDIC's service sent reports in a form that Rollwatch cannot read; run 'rollwatch "
        "check-api', or open a file."
    )


def sum_fields(category: str) -> tuple[str, ...]:
    """The fields to sum for a group's book of one loan type."""
    wider = _ON_ALL_ASSETS.values() if category == "total" else ()
    names = (*API_FIELDS[category].names, *_NEVER_ZERO, *wider, *ALSO_NEEDED.get(category, ()))
    return tuple(dict.fromkeys(names))


def totals_table(records: Records, category: str) -> pd.DataFrame:
    """Sums by quarter as a standard table, in which the zeros that mean 'missing' are missing."""
    return _loan_type_sums(reports_table(records), category)


def summed_reports(records: Records) -> pd.DataFrame:
    """The same for every field. One that has only been zero so far was not yet collected."""
    sums = reports_table(records).reindex(columns=[*KEYS, *SUMMED])
    columns = dict(sums.where((sums.fillna(0) != 0).cummax()).items()) | dict(sums[KEYS].items())
    year = sums["REPDTE"] // 10_000
    for category, fields in API_FIELDS.items():
        own = _loan_type_sums(sums, category)
        is_collected = year >= max(FIRST_YEAR_OF_30_89, fields.first_year)
        columns |= {name: own[name] for name in (*fields.names[4:], *_NEVER_ZERO)}
        columns |= {name: own[name].where(is_collected) for name in fields.names[1:4]}
    # The small banks' farm loans are now in the main fields.
    table = pd.DataFrame(columns).drop(columns=list(SMALL_BANK_FARM.names[1:]))
    return table.dropna(axis=1, how="all")


def _loan_type_sums(sums: pd.DataFrame, category: str) -> pd.DataFrame:
    fields = API_FIELDS[category]
    table = sums.reindex(columns=[*KEYS, *sum_fields(category)])
    if category == "agricultural":
        for main, twin in zip(fields.names[1:], SMALL_BANK_FARM.names[1:], strict=True):
            table[main] = table[main].add(table.pop(twin), fill_value=0)
    unreported = {name: table[name] == 0 for name in _NEVER_ZERO}
    if category == "total":
        for name, wider in _ON_ALL_ASSETS.items():
            unreported[name] = (table[name] == 0) & (table[wider] > 0) & ~(table["P3LNLS"] > 0)
    flows = (fields.charge_offs, fields.recoveries, fields.net_charge_offs)
    year_to_date = [flow.year_to_date for flow in flows]
    quarterly = [flow.quarterly for flow in flows if flow.quarterly]
    for name in quarterly:
        # If these zeros are true, the change in the year-to-date figures gives them back.
        unreported[name] = (table[quarterly] == 0).all(axis=1)
    for gross, recoveries, net in filter(None, (year_to_date, quarterly)):
        only_net = (table[gross] == 0) & (table[recoveries] == 0) & (table[net].abs() > 0)
        for name in (gross, recoveries):
            unreported[name] = only_net | unreported.get(name, False)
    return table.assign(**{name: table[name].mask(rows) for name, rows in unreported.items()})


def institutions_table(records: Records) -> pd.DataFrame:
    """Columns: cert, name, city, state, assets, is_open and closed (a year)."""
    rows = _frame(records, INSTITUTION_FIELDS, required="CERT").drop_duplicates("CERT")
    is_open = pd.to_numeric(rows["ACTIVE"], errors="coerce") != 0
    return pd.DataFrame(
        {
            "cert": rows["CERT"].astype("int64"),
            "name": _texts(rows["NAME"]),
            "city": _texts(rows["CITY"]),
            "state": _texts(rows["STALP"]),
            "assets": pd.to_numeric(rows["ASSET"], errors="coerce"),
            "is_open": is_open,
            "closed": _texts(rows["ENDEFYMD"]).str[-4:].mask(is_open, ""),
        }
    ).reset_index(drop=True)


def mergers_table(records: Records) -> pd.DataFrame:
    """Columns: period, cert and name of each bank taken over, once each."""
    rows = _frame(records, MERGER_FIELDS)
    dates = pd.to_datetime(_texts(rows["EFFDATE"]).str[:10], format="%Y-%m-%d", errors="coerce")
    table = pd.DataFrame(
        {
            "period": dates.dt.to_period("Q"),
            "cert": pd.to_numeric(rows["OUT_CERT"], errors="coerce").astype("Int64"),
            "name": _texts(rows["OUT_INSTNAME"]).replace("", "another bank"),
        }
    ).dropna(subset="period")
    repeats = table.duplicated(["period", "cert"]) & table["cert"].notna() | table.duplicated()
    return table[~repeats].reset_index(drop=True)


def failures_table(records: Records) -> pd.DataFrame:
    """Columns: cert, name, state and fail_date. The earliest failures have no certificate."""
    rows = _frame(records, FAILURE_FIELDS, required="CERT")
    table = pd.DataFrame(
        {
            "cert": rows["CERT"].astype("int64"),
            "name": _texts(rows["NAME"]),
            "state": _texts(rows["PSTALP"]),
            "fail_date": pd.to_datetime(rows["FAILDATE"], format="%m/%d/%Y", errors="coerce"),
        }
    )
    return table.dropna(subset="fail_date").sort_values("fail_date", ignore_index=True)


def _frame(records: Records, fields: tuple[str, ...], required: str | None = None) -> pd.DataFrame:
    rows = pd.DataFrame(records, columns=list(fields))
    if required is None:
        return rows
    rows[required] = pd.to_numeric(rows[required], errors="coerce")
    return rows.dropna(subset=required)


def _texts(values: pd.Series) -> pd.Series:
    return values.astype("str").fillna("").str.replace(r"\s+", " ", regex=True).str.strip()
