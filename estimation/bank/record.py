"""What each book's own reports show: its arrears, and the defaults and losses behind them.

Default is 90 days past due, nonaccrual or charge-off, whichever comes first. Banks do not report
it, but it follows from what they do: additions to nonaccrual are the rise in nonaccrual loans, plus
those charged off, plus those worked out at the usual pace. Rebooked GNMA loans are left out.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimation.bank.parameters import Parameters
from estimation.bank.recent import QUARTERS_USED, RecentAccounts
from estimation.flow.arrays import fading, ratio
from estimation.result import Array

# In quarters: a book's recent past, its longer past, and all of it.
HALF_LIVES = np.array([1.5, 6.0, 1000.0])
# A share of defaults counts as the book's own once they amount to this share of its loans.
LEAST_DEFAULTS = 0.01
# New loans take about this long to go bad, so a shorter clean record proves little.
PROVING_QUARTERS = 12
# The logarithm of the growth in a bank's loans over three years: the least that counts, the usual
# and the most. Assumed.
LEAST_GROWTH, USUAL_GROWTH, MOST_GROWTH = -0.2, 0.2, 1.2


class CreditRecord(NamedTuple):
    """Arrays are (bank, loan type), behind an axis for ``HALF_LIVES`` where marked. Rates are
    shares of the type's loans."""

    loans: Array
    # The loans, in $ million, that stand behind the type's figures: more, if they were allotted.
    size: Array
    # The share of the last ``PROVING_QUARTERS`` in which the bank held and reported the type.
    proven: Array
    # The whole bank's growth in those quarters, without mergers, beyond ``USUAL_GROWTH``.
    growth: Array
    performing: Array
    past_due: Array
    nonaccrual: Array
    late: Array
    guaranteed: Array
    # Half-lives: defaults over performing loans, as implied and with reported additions.
    implied: Array
    reported: Array
    # Half-lives: the share of the past for which additions were reported.
    has_additions: Array
    nonaccrual_share: Array
    guaranteed_share: Array
    # Half-lives: the sums of the loans that left default, and of the net loss on them.
    resolved: Array
    lost: Array

    @classmethod
    def of(cls, filings: RecentAccounts, millions: float, constants: Parameters) -> CreditRecord:
        """``millions`` is the accounts' unit in $ million."""
        loans, usual = filings.loans, constants.usual_default
        noncurrent = filings.allotted("noncurrent", usual / constants.exit)
        never_nonaccrual = usual * (1 - constants.usual_nonaccrual_share)
        late = np.nan_to_num(filings.allotted("late", never_nonaccrual / constants.late_turnover))
        past_due = np.nan_to_num(filings.allotted("past_due", usual / constants.roll))
        lost = filings.allotted("net_charge_offs", usual * constants.usual_lgd)
        gnma, guaranteed = filings.guaranteed("noncurrent", noncurrent)
        past_due -= filings.guaranteed("past_due", past_due)[0]
        late = np.minimum(np.maximum(late - gnma, 0), noncurrent - gnma)
        nonaccrual, performing = noncurrent - gnma - late, loans - noncurrent

        # Without the quarter before, nonaccrual loans are taken to be steady.
        before = np.where(filings.follows[..., None], np.roll(nonaccrual, 1, axis=1), nonaccrual)
        usual_loss = constants.usual_lgd * constants.exit * (nonaccrual + late)
        charged = np.maximum(np.where(np.isnan(lost), usual_loss, lost), 0)
        added = nonaccrual - (1 - constants.workout) * before + constants.via_nonaccrual * charged
        direct = constants.late_turnover * late + (1 - constants.via_nonaccrual) * charged
        weights = np.maximum(added, 0) + 0.1 * usual * loans
        told = filings.additions[..., None] * ratio(weights, weights.sum(axis=-1, keepdims=True))
        told = np.where(np.isnan(told), added, told)
        resolved = constants.workout * before + constants.late_turnover * late + charged

        seen = np.isfinite(noncurrent)
        memory = fading(QUARTERS_USED, HALF_LIVES)

        def remembered(amounts: NDArray[Any], known: NDArray[np.bool_] = seen) -> Array:
            return np.tensordot(memory, np.where(known, amounts, 0), (1, 1))

        exposure, typical = remembered(performing), ratio(remembered(loans), remembered(loans > 0))
        implied, reported, skipping = (
            np.maximum(remembered(flow), 0) for flow in (added, told, direct)
        )
        least = LEAST_DEFAULTS * typical[1]
        today = loans[:, -1]
        pooled = np.isnan(filings.reported("noncurrent")[:, -1])
        grown = np.nan_to_num(filings.growth(PROVING_QUARTERS), nan=USUAL_GROWTH / PROVING_QUARTERS)
        growth = grown.sum(axis=1, keepdims=True).clip(LEAST_GROWTH, MOST_GROWTH) - USUAL_GROWTH

        def share(amounts: Array) -> Array:
            return np.nan_to_num(ratio(amounts[:, -1], today))

        return cls(
            loans=today,
            size=millions * np.where(pooled, (today * pooled).sum(axis=-1, keepdims=True), today),
            proven=(seen & (loans > 0))[:, -PROVING_QUARTERS:].mean(axis=1),
            growth=np.broadcast_to(growth, today.shape),
            performing=share(performing),
            past_due=ratio(remembered(past_due)[0], exposure[0]),
            nonaccrual=share(nonaccrual),
            late=share(late),
            guaranteed=share(guaranteed),
            implied=ratio(implied + skipping, exposure),
            reported=ratio(reported + skipping, exposure),
            has_additions=ratio(
                remembered(np.isfinite(filings.additions)[..., None]), remembered(seen)
            ),
            nonaccrual_share=ratio(
                reported[1] + least * constants.usual_nonaccrual_share,
                reported[1] + skipping[1] + least,
                constants.usual_nonaccrual_share,
            ),
            guaranteed_share=ratio(
                remembered(guaranteed)[1], remembered(nonaccrual + late)[1] + least
            ),
            resolved=ratio(remembered(resolved, seen & np.isfinite(lost)), typical),
            lost=ratio(remembered(lost, seen & np.isfinite(lost)), typical),
        )
