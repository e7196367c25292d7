"""PD, LGD and expected loss by state, in the supervisor's sense, at an estimate's own rates.

Default is becoming noncurrent or being charged off, whichever comes first. The loss on a default is
what is charged off before the loan cures or is repaid, less recoveries.
"""

import numpy as np
import pandas as pd

from estimation.errors import EstimationError
from estimation.result import Array, Estimate, enclosing
from estimation.states import CHARGED_OFF

MEASURES = ("pd", "lgd", "expected_loss")
PERFORMING = "All performing loans"
# A defaulted loan is followed for this many periods, as a power of two.
_DOUBLINGS = 12


def risk_by_state(estimate: Estimate, level: float = 0.9) -> pd.DataFrame:
    """Each of ``MEASURES`` over one year, with ``_low`` and ``_high``.

    There is a row for each state, and one for all ``PERFORMING`` loans as they stand. A noncurrent
    loan has a PD of 1. LGD and expected loss are NaN for a book with no charge-offs.
    """
    book = estimate.as_modelled(estimate.book)
    states = np.array(estimate.states)
    in_default = np.isin(states, book.noncurrent_states)
    performing = np.isin(states, book.states) & ~in_default
    mix = estimate.mix_of(estimate.book) * performing
    if not (in_default.any() and mix.sum() > 0):
        raise EstimationError("This book has no performing loans that could default.")
    charged_off, kept = states == CHARGED_OFF, 1 - recovery_rate(estimate)

    def measures(matrices: Array) -> Array:
        """(..., state and then all performing loans, measure)."""
        stopped = np.where(in_default[:, None], matrices, np.eye(len(states)))
        severity = np.linalg.matrix_power(stopped, 2**_DOUBLINGS) @ charged_off
        stopped = np.where(performing[:, None], matrices, np.eye(len(states)))
        year = np.linalg.matrix_power(stopped, book.periods_per_year)
        both = np.stack([year @ (in_default | charged_off), kept * np.matvec(year, severity)], -1)
        both = np.concatenate([both, (mix / mix.sum() @ both)[..., None, :]], axis=-2)
        chance, loss = both[..., 0], both[..., 1] if charged_off.any() else np.nan * both[..., 1]
        return np.stack([chance, loss / np.maximum(chance, 1e-300), loss], axis=-1)

    point = measures(estimate.matrix.to_numpy())
    low, high = enclosing(point, measures(estimate.draws), level)
    columns = {
        f"{name}{end}": values[:, place]
        for place, name in enumerate(MEASURES)
        for end, values in {"": point, "_low": low, "_high": high}.items()
    }
    table = pd.DataFrame(columns, [*states, PERFORMING])
    return table[[*(performing | in_default), True]]


def recovery_rate(estimate: Estimate) -> float:
    """The window's recoveries over its charge-offs; 0 if none are reported."""
    book = estimate.book
    if book.recoveries is None or book.charge_offs is None:
        return 0.0
    back, lost = pd.concat([book.recoveries, book.charge_offs], axis=1).dropna().sum()
    return float(np.clip(back / lost, 0, 1)) if lost > 0 else 0.0
