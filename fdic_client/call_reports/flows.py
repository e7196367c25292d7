"""Charge-offs and recoveries by quarter, from whichever fields a table has."""

from collections.abc import Callable

import pandas as pd

from estimation.repairs import LARGEST_CORRECTION, repair_charge_offs
from fdic_client.categories import FlowFields, LoanFields

__all__ = ["quarterly_flows", "repair_charge_offs", "split_year_to_date"]


def quarterly_flows(
    field: Callable[[str | None], pd.Series],
    category: LoanFields,
    period: pd.Series,
    follows: pd.Series,
    loans: pd.Series,
) -> dict[str, pd.Series]:
    """Each row's flows within its quarter, and what was done to get them.

    The FDIC's own quarterly fields come first, because they allow for mergers. Otherwise a flow
    is the change in its year-to-date figure, which needs the same bank's previous quarter.
    """

    def within_quarter(names: FlowFields) -> tuple[pd.Series, pd.Series]:
        reported = field(names.quarterly)
        change = split_year_to_date(field(names.year_to_date), period, follows)
        return reported.fillna(change), reported.isna() & change.notna()

    gross, gross_differenced = within_quarter(category.charge_offs)
    recoveries, _ = within_quarter(category.recoveries)
    net, net_differenced = within_quarter(category.net_charge_offs)
    differenced = gross_differenced | (gross.isna() & net_differenced)
    gross = gross.fillna(net + recoveries)
    recoveries = recoveries.fillna(gross - net)
    net = net.fillna(gross - recoveries)

    size = loans.where(~(follows & (loans.shift() > loans)), loans.shift())
    repaired = repair_charge_offs(gross.fillna(net), size)
    believed = ~repaired["implausible_flow"]
    return repaired | {
        "recoveries": recoveries.clip(lower=0).where(
            believed & ~(recoveries < -LARGEST_CORRECTION * size)
        ),
        "net_charge_offs": net.where(believed),
        "differenced": differenced,
        "net_for_gross": gross.isna() & net.notna(),
    }


def split_year_to_date(so_far: pd.Series, period: pd.Series, follows: pd.Series) -> pd.Series:
    """Each quarter's part of a figure that is reported from the start of the year."""
    return so_far.where(period.array.asi8 % 4 == 0, so_far.diff().where(follows))
