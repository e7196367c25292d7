"""A quarter's reported rates beside what the flow model forecast for it, before it was known."""

import numpy as np
import pandas as pd

from estimation.flow.batch import bands_of_many
from estimation.periods import QUARTERS_A_YEAR
from estimation.portfolio import RATES
from estimation.reported import per_period
from estimation.result import Array
from estimation.states import MERGED_STATES, PAST_DUE_90


def against_forecast(panel: pd.DataFrame, quarter: pd.Period, ago: int) -> dict[str, pd.DataFrame]:
    """For each of ``RATES``, a row per bank that reported for the quarter.

    ``panel`` is a cleaned panel of all loans. The columns are the rate ``now`` and ``before``, that
    many quarters ``ago``, and the ``forecast`` made then, with its band's ``low`` and ``high``.
    There is no forecast across a merger or a gap.
    """
    age = quarter.ordinal - panel["period"].array.asi8
    certs = pd.Index(panel["cert"][age == 0])
    known = (age >= 0) & panel["cert"].isin(certs).to_numpy()
    length = max(age[known].max(initial=0), ago + 1) + 1
    places = certs.get_indexer(panel["cert"][known]), length - 1 - age[known]

    def history(column: str) -> Array:
        values = np.full((len(certs), length), np.nan)
        if column in panel:
            values[places] = panel[column].to_numpy(float)[known]
        return values

    stocks = np.stack([history(state) for state in MERGED_STATES], axis=-1)
    charge_offs, left_out = history("charge_offs"), history("left_out") == 1
    loans = stocks.sum(axis=-1)
    loans[~(loans > 0)] = np.nan
    opening = np.where(left_out, np.nan, np.roll(loans, 1, axis=1))
    rates = np.dstack([stocks[..., 1:] / loans[..., None], charge_offs / opening])

    past = np.s_[:, :-ago]
    bands = bands_of_many(
        stocks[past],
        charge_offs[past],
        ago,
        left_out=left_out[past],
        additions=per_period(history("nonaccrual_additions")[past], quarter - ago, QUARTERS_A_YEAR),
        late=history(PAST_DUE_90)[past],
    )
    is_unbroken = np.isfinite(opening[:, -ago:]).all(axis=1, keepdims=True)
    point, low, high = (np.where(is_unbroken, band[:, -1], np.nan) for band in bands)
    columns = {"before": rates[:, -1 - ago], "now": rates[:, -1]}
    columns |= {"forecast": point, "low": low, "high": high}
    return {
        rate: pd.DataFrame({name: values[:, place] for name, values in columns.items()}, certs)
        for place, rate in enumerate(RATES)
    }
