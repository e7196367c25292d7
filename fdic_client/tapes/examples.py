"""A simulated loan tape and a simulated table of firms, for use with no data of one's own."""

import numpy as np
import pandas as pd

from estimation.tape.states import LIVE_STATES

# From each live state to the same four, then to repaid, charged off and sold.
TAPE_MATRIX = np.array(
    [
        [0.972, 0.016, 0.000, 0.000, 0.0115, 0.000, 0.0005],
        [0.360, 0.430, 0.195, 0.000, 0.0140, 0.000, 0.0010],
        [0.110, 0.140, 0.370, 0.360, 0.0100, 0.005, 0.0050],
        [0.040, 0.010, 0.030, 0.790, 0.0100, 0.105, 0.0150],
    ]
)
_EXIT_CODES = np.array(["", "", "", "", "prepaid", "charged off", "sold"])
_MONTHLY_INTEREST, _MONTHLY_PRINCIPAL = 0.005, 0.006


def simulated_tape(loans: int = 4_000, months: int = 36, seed: int = 0) -> pd.DataFrame:
    """Amortising loans that move by ``TAPE_MATRIX``, a row per loan and month.

    Six in ten are on the books from the start; the rest are made at an even rate afterwards. A
    current borrower now and then pays down part of the balance early.
    """
    rng = np.random.default_rng(seed)
    made = np.where(rng.random(loans) < 0.6, 0, rng.integers(1, months, loans))
    state = np.where(made == 0, rng.choice(4, loans, p=[0.94, 0.03, 0.01, 0.02]), 0)
    balance = rng.lognormal(np.log(120_000), 0.6, loans)
    ends = pd.date_range("2022-01-31", periods=months, freq="ME")
    thresholds = TAPE_MATRIX.cumsum(axis=1)[:, :-1]
    frames = []
    for month, end in enumerate(ends):
        ids = np.flatnonzero((made <= month) & (state < len(LIVE_STATES)))
        is_seasoned = made[ids] < month
        drawn = (rng.random(ids.size)[:, None] > thresholds[state[ids]]).sum(axis=1)
        now = np.where(is_seasoned, drawn, state[ids])
        pays, has_left = is_seasoned & (now <= state[ids]), now >= len(LIVE_STATES)
        scheduled = balance[ids] * (_MONTHLY_INTEREST + _MONTHLY_PRINCIPAL)
        extra = balance[ids] * rng.beta(1, 3, ids.size) * (rng.random(ids.size) < 0.008) * pays
        balance[ids] = (balance[ids] * (1 - _MONTHLY_PRINCIPAL * pays) - extra) * ~has_left
        state[ids] = now
        days = np.where(now == 0, 0, 30 * now + rng.integers(0, 30, ids.size))
        frame = {
            "loan_id": ids + 100_001,
            "month_end": end,
            "days_past_due": pd.Series(days, dtype="Int64").mask(has_left),
            "balance": balance[ids].round(2),
            "payment": (scheduled * pays + extra).round(2),
            "scheduled_payment": scheduled.round(2),
            "exit_reason": _EXIT_CODES[now],
        }
        frames.append(pd.DataFrame(frame))
    return pd.concat(frames, ignore_index=True)


def simulated_firms(firms: int = 1_500, years: int = 24, seed: int = 0) -> pd.DataFrame:
    """Firms whose cover drifts round a level of their own, and falls for all in a recession."""
    rng = np.random.default_rng(seed)
    founded = np.where(rng.random(firms) < 0.7, 0, rng.integers(1, years, firms))
    size, level = rng.lognormal(np.log(8), 0.9, firms), rng.normal(1.7, 0.35, firms)
    drift, frames = rng.normal(0, 0.35, firms), []
    for year in range(years):
        drift = 0.7 * drift + rng.normal(0, 0.28, firms) - 0.3 * (year % 9 == 7)
        interest = size * 1.04**year
        frame = {
            "firm": np.arange(1, firms + 1),
            "year": 2001 + year,
            "ebitda": (interest * (np.exp(level + drift) - 1.2)).round(3),
            "interest_expense": interest.round(3),
        }
        frames.append(pd.DataFrame(frame)[founded <= year])
    return pd.concat(frames, ignore_index=True)
