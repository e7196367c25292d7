"""For a bank joined from several sources: which gave what, and where they disagree."""

from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Table, Text
from dashboard.inputs import catalog
from dashboard.results import book_id
from dashboard.views.data.notes import period_runs
from estimation import RollwatchError
from fdic_client.call_reports.fields import TITLES
from fdic_client.catalog.joining import TOLERANCE, Join
from fdic_client.categories import API_FIELDS, category_label

_PRECEDENCE = (
    "The FDIC's service comes first, then the FFIEC's files, then other files, the most recent "
    "first. A loan type's balance and arrears always come from one source, and a year's "
    "charge-offs and earnings from the source with most of that year."
)
_ROLES = ("balance", "30-89 days past due", "90+ days past due", "nonaccrual")
_FLOWS = ("charge-offs", "recoveries", "net charge-offs")
_FIGURES = ("Figure used", "Other figure")


def source_blocks(analysis: Analysis) -> Iterator[Block]:
    """Nothing for a book from one source, or a pinned one whose sources are gone."""
    try:
        join = catalog().join(book_id(analysis))
    except RollwatchError:
        return
    if join is None:
        return
    now = " This is how the sources stand now, not when the link was pinned." * bool(analysis.pin)
    yield Table("Which source gave what", _given(join), caption=_PRECEDENCE + now)
    if join.differences.empty:
        yield Text(
            f"No figure used differs from another of these sources' by over {TOLERANCE:.1%}."
        )
        return
    yield Table(
        "Where the sources disagree",
        _differences(join),
        dict.fromkeys(_FIGURES, formats.count),
        caption=f"Differences of over {TOLERANCE:.1%}, each shown in the quarter where it is "
        "largest, in $ thousand. Banks amend their reports, and sources define some items "
        "differently.",
    )


def _given(join: Join) -> pd.DataFrame:
    """Loan types with the same quarters share a row, and so do parts."""
    given = join.given.groupby(["source", "part", "loan_type"], sort=False)["period"].agg(_runs)
    by_part = given.reset_index().groupby(["source", "part", "period"], sort=False)["loan_type"]
    rows = by_part.agg(_loan_types).reset_index()
    parts = rows.groupby(["source", "loan_type", "period"], sort=False)["part"].agg("; ".join)
    table = parts.str.capitalize().reset_index().sort_values("source", kind="stable")
    names = {"source": "Source", "loan_type": "For", "part": "Gave", "period": "Quarters"}
    return table[list(names)].rename(columns=names)


def _loan_types(keys: pd.Series) -> str:
    first, *others = (category_label(key) or "The whole bank" for key in keys)
    return f"{first}, and {formats.counted(len(others), 'more type')}" if others else first


def _runs(periods: pd.Series) -> str:
    return period_runs(list(pd.PeriodIndex(periods, freq="Q")))


def _differences(join: Join) -> pd.DataFrame:
    found = join.differences
    found = found.assign(gap=(found["figure"] - found["other_figure"]).abs())
    found = found.sort_values("gap", ascending=False)
    shown = ["period", "source", "figure", "other", "other_figure"]
    rows = [
        (_item(field), len(quarters), *quarters.iloc[0][shown])
        for (field, _, _), quarters in found.groupby(["field", "source", "other"], sort=False)
    ]
    columns = ["Item", "Quarters", "Largest in", "Used", _FIGURES[0], "Not used", _FIGURES[1]]
    return pd.DataFrame(rows, columns=columns)


def _item(field: str) -> str:
    for key, fields in API_FIELDS.items():
        roles = dict(zip(fields.names, _ROLES, strict=False))
        flows = (fields.charge_offs, fields.recoveries, fields.net_charge_offs)
        roles |= {n: role for flow, role in zip(flows, _FLOWS, strict=True) for n in flow if n}
        if field in roles:
            return f"{category_label(key)}, {roles[field]} ({field})"
    return next((f"{title} ({field})" for title, name in TITLES.items() if name == field), field)
