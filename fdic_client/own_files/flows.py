"""Charge-offs, repayments and recoveries as positive amounts within each period."""

import numpy as np
import pandas as pd

from estimation.errors import AmbiguityError
from estimation.periods import periods_per_year, positions, quoted
from estimation.portfolio import FLOWS, Note
from fdic_client.own_files.headings import CUMULATIVE, NET, WITHIN_PERIOD, YEAR_TO_DATE, says
from fdic_client.tables import RawTable
from fdic_client.tables.table import name_key

_SIGNED = ("nonaccrual_other", "pre_provision_income", "net_income")


def read_flow(
    table: RawTable, values: pd.Series, role: str, given: str | None
) -> tuple[pd.Series, list[Note]]:
    """A flow for each period. ``values`` is the file's column, on periods without repeats."""
    column = str(values.name)
    flow = values.reindex(pd.period_range(values.index.min(), values.index.max()))
    notes = []
    is_signed = role in _SIGNED
    if not is_signed and (flow < 0).sum() > max(2, 4 * (flow > 0).sum()):
        flow = 0.0 - flow
        notes.append(
            Note("layout", f"{quoted(column)} is written as deductions; signs were reversed.")
        )
    if role == "charge_offs" and says(NET, column):
        notes.append(
            Note("substitute", "Charge-offs are net of recoveries: the file has no gross.")
        )
    if given == "year-to-date" or (given is None and says(YEAR_TO_DATE, column)):
        flow = _split_by_year(flow, has_gaps=role not in FLOWS)
        notes.append(Note("layout", f"{quoted(column)} is year to date, and was split by period."))
    elif given == "cumulative" or (given is None and says(CUMULATIVE, column)):
        flow = flow.diff()
        notes.append(
            Note("layout", f"{quoted(column)} is a running total, and was split by period.")
        )
    elif given is None and _looks_year_to_date(flow) and not says(WITHIN_PERIOD, column):
        finding = f"{quoted(column)} climbs through every year and falls back as the next begins"
        if role in FLOWS and name_key(column) != name_key(role):
            raise AmbiguityError(
                f"{table.where(None, column)} is ambiguous: {finding}, as year-to-date figures do; "
                "add 'YTD' or 'in the period' to the heading.",
                "flows",
            )
        notes.append(Note("check", f"{finding}. If it is year to date, add 'YTD' to its heading."))
    if role in FLOWS and (flow < 0).any():
        text = f"{quoted(column)} is negative in these periods, and is used as it stands."
        notes.append(Note("negative", text, tuple(flow.index[flow < 0])))
    return flow.reindex(values.index), notes


def _split_by_year(so_far: pd.Series, has_gaps: bool) -> pd.Series:
    """With ``has_gaps``, a figure covers all the periods since the one before in its year."""
    places = _place_in_year(so_far)
    if not has_gaps:
        return so_far.diff().where(places > 0, so_far)
    before = so_far.groupby(np.cumsum(places == 0)).transform(lambda year: year.ffill().shift())
    # In the first year, it is not known how many periods the first figure covers.
    starts_late = (np.cumsum(places == 0) == 0) & before.isna()
    return (so_far - before.fillna(0)).mask(starts_late)


def _place_in_year(flow: pd.Series) -> np.ndarray:
    """Counted from January, unless the figures fall back only in some other month."""
    year = periods_per_year(flow.index)
    places = positions(flow.index) % year
    falls = set(places[flow < 0.6 * flow.shift()])
    return (places - (falls.pop() if len(falls) == 1 else 0)) % year


def _looks_year_to_date(flow: pd.Series) -> bool:
    steps, starts = flow.diff(), _place_in_year(flow) == 0
    within, across = steps[~starts].dropna(), steps[starts].dropna()
    if len(across) < 2 or len(within) < 6 or (within < 0).any() or (across > 0).mean() > 0.25:
        return False
    year_ends, year_starts = flow.shift()[starts].sum(), flow[starts].sum()
    return bool((within > 0).mean() > 0.5 and year_ends > 2.5 * year_starts)
