"""What call reports say of all loans beside their totals: flows, guarantees and maturities."""

from collections.abc import Callable

import pandas as pd

# From this quarter, flows into and out of nonaccrual cover six months, to June and to December.
HALF_YEARLY_FROM = pd.Period("2018Q2")

MEMORANDA = (
    "nonaccrual_additions",
    "nonaccrual_sold",
    "guaranteed_past_due",
    "guaranteed_noncurrent",
    "maturing_within_year",
)


def reported_items(
    field: Callable[[str], pd.Series], period: pd.Series, follows: pd.Series
) -> dict[str, pd.Series]:
    """``MEMORANDA``. A flow covers the quarters since the figure before it."""

    def guaranteed(*prefixes: str) -> pd.Series:
        parts = [field(f"{prefix}GTY{kind}") for prefix in prefixes for kind in ("PAR", "GNM")]
        return pd.concat(parts, axis=1).sum(axis=1, min_count=1)

    figures = (
        _since_last_figure(field("C410"), period, follows),
        _since_last_figure(field("C411"), period, follows),
        guaranteed("P3"),
        guaranteed("P9", "NA"),
        field("A247"),
    )
    return {name: one.mask(one < 0) for name, one in zip(MEMORANDA, figures, strict=True)}


def _since_last_figure(flow: pd.Series, period: pd.Series, follows: pd.Series) -> pd.Series:
    # The first half-year takes in the quarter already reported. Many banks gave less for the two
    # quarters than for the first, and must have gone on reporting one.
    first_quarter = flow.shift().where(follows & (period == HALF_YEARLY_FROM))
    flow = flow.mask(flow >= first_quarter, flow - first_quarter)
    return flow.mask((period > HALF_YEARLY_FROM) & (period.array.asi8 % 2 == 0))
