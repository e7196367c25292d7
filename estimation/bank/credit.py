"""Each book's default rate and LGD, today and under a path of the economy.

A book's own record is weighed against what is usual for its loan type, by the book's size
(credibility, after Buhlmann). Both rates then move towards a long-run level, which the economy
multiplies. So a clean past lowers a book's losses, but never to nothing.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from estimation.bank.loan_types import CONSUMER_TYPES, LOAN_TYPES, UNDIVIDED
from estimation.bank.parameters import Parameters
from estimation.bank.record import CreditRecord
from estimation.flow.arrays import ratio
from estimation.result import Array

# Loans of one type, in $ million, at which a book responds halfway between a small bank's and the
# industry's.
HALF_INDUSTRY = 5_000
# No book loses a larger share of its performing loans to default in a quarter.
HIGHEST_DEFAULT_RATE = 0.15
# A book's losses approach this share of its opening loans, and slow from half of it, since nobody
# would go on lending into it.
HIGHEST_LOSS = 0.8
# An unguaranteed LGD is at least this multiple of the usual one, and stays within these bounds.
LOWEST_LGD_MULTIPLE, LOWEST_LGD, HIGHEST_LGD = 0.4, 0.05, 0.9
# Where fewer than this share of defaults ever stop accruing, the rest are taken to be guaranteed or
# well secured, as at a holder of GNMA loans whose source shows no guarantees.
SECURED_BELOW = 0.3

# A consumer lender chooses its borrowers' risk, whereas other books' trouble comes and goes.
_IS_LASTING = np.isin(list(LOAN_TYPES), (*CONSUMER_TYPES, UNDIVIDED))


class Projection(NamedTuple):
    """(quarter, bank, loan type), as shares of each type's loans, which are held level."""

    default_rate: Array
    lgd: Array
    noncurrent: Array
    net_charge_offs: Array


@dataclass(frozen=True)
class Credit:
    """Arrays are (bank, loan type). ``credibility`` runs from 0 for a small book to 1."""

    record: CreditRecord
    constants: Parameters
    credibility: Array
    # The share of its defaults that can cause the usual loss: not guaranteed, nor well secured.
    exposed: Array
    default_rate: Array
    long_run_default_rate: Array
    lgd: Array
    long_run_lgd: Array

    @classmethod
    def of(cls, record: CreditRecord, constants: Parameters) -> Credit:
        credibility = record.size / (record.size + constants.half_credible)

        def by_size(pair: Array) -> Array:
            return pair[0] + credibility * (pair[1] - pair[0])

        # Loans that were made in a hurry go bad more often, and later than any record can show.
        usual = constants.usual_default * np.exp(constants.on_growth * record.growth)
        # Implied defaults are never negative, so in a small, lumpy book they come out too high.
        implied = record.implied * by_size(np.append(constants.implied_scale, 1))
        recent, earlier, always = implied + record.has_additions * (record.reported - implied)
        today = (
            by_size(constants.on_usual) * usual
            + by_size(constants.on_recent) * recent
            + by_size(constants.on_past_due) * constants.roll * record.past_due
        )
        today = np.maximum(today, (1 - record.proven) * usual)
        lasting = np.where(_IS_LASTING, constants.lasting_consumer, constants.lasting)
        long_run = usual + lasting * (np.minimum(always, earlier) - usual)

        usual_lgd = expit(logit(constants.usual_lgd) + np.log(constants.lgd_scale))
        prior = by_size(constants.lgd_prior)
        unsecured = np.where(_IS_LASTING, 1, record.nonaccrual_share / SECURED_BELOW)
        exposed = np.minimum(1 - record.guaranteed_share, unsecured)
        expected = usual_lgd * exposed
        _, lgd, lgd_always = np.clip(
            (prior * expected + record.lost) / (prior + record.resolved),
            np.maximum(LOWEST_LGD_MULTIPLE * usual_lgd, LOWEST_LGD) * exposed,
            HIGHEST_LGD,
        )
        long_run_lgd = expected + lasting * (np.minimum(lgd, lgd_always) - expected)
        return cls(record, constants, credibility, exposed, today, long_run, lgd, long_run_lgd)

    @property
    def exponent(self) -> Array:
        """How much of the industry's response each book shares."""
        small, large, size = (
            self.constants.response_small,
            self.constants.response_large,
            self.record.size,
        )
        return small + (large - small) * size / (size + HALF_INDUSTRY)

    @property
    def priced_loss(self) -> Array:
        """A quarter's usual loss on consumer loans, which their interest rates pay for."""
        return _IS_LASTING * self.long_run_default_rate * self.long_run_lgd

    def rates(self, strain: Array, today: Array | float = 0.0) -> tuple[Array, Array]:
        """Default rates and LGDs (quarter, bank, loan type).

        ``strain`` (quarter, loan type) is the logarithm of the industry's response to each
        quarter's economy, against a calm one, and ``today`` the same for the last quarter.
        """
        constants, exponent = self.constants, self.exponent

        keep, before = constants.persistence, exponent * today
        default_rate, odds, long_run_odds = (
            self.default_rate,
            logit(self.lgd),
            logit(self.long_run_lgd),
        )
        defaults, lgds = [], []
        for now in (exponent * quarter for quarter in strain):
            carried = default_rate * np.exp(constants.multiplying * (now - before))
            # A turn for the worse also reaches loans that have given no sign of trouble.
            carried = carried + constants.unforeseen * self.long_run_default_rate * np.maximum(
                np.exp(now) - np.exp(before), 0
            )
            default_rate = keep * carried + (1 - keep) * self.long_run_default_rate * np.exp(now)
            odds = keep * odds + (1 - keep) * (long_run_odds + constants.lgd_response * now)
            defaults.append(default_rate)
            lgds.append(odds)
            before = now
        capped = -HIGHEST_DEFAULT_RATE * np.expm1(-np.array(defaults) / HIGHEST_DEFAULT_RATE)
        return capped, np.minimum(expit(lgds), HIGHEST_LGD)

    def project(self, strain: Array, today: Array | float = 0.0) -> Projection:
        """With new lending in place of the loans that leave."""
        record, constants = self.record, self.constants
        default_rates, lgds = self.rates(strain, today)
        noncurrent, at_risk = record.nonaccrual + record.late, self.at_risk
        rebooked = 1 - record.performing - noncurrent
        stocks, losses, exponent = [], [], self.exponent
        # Consumer loans are charged off at a set age. Others wait for a buyer or a court, so
        # they stay on the book longer in a recession, though they are written down no later.
        slowing = constants.slowing * constants.via_nonaccrual * exponent
        for default_rate, lgd, now in zip(default_rates, lgds, strain, strict=True):
            leaving = constants.exit * np.exp(-slowing * np.maximum(now, 0))
            defaults = default_rate * (1 - rebooked - noncurrent)
            first_loss = constants.at_once * lgd * defaults
            losses.append(first_loss + constants.exit * at_risk * self.remaining_lgd(lgd))
            noncurrent = (1 - leaving) * noncurrent + defaults - first_loss
            at_risk = (1 - constants.exit) * at_risk + defaults - first_loss
            stocks.append(noncurrent + rebooked)
        so_far = np.cumsum(losses, axis=0)
        excess = np.maximum(so_far - HIGHEST_LOSS / 2, 0)
        so_far += excess / (1 + 2 * excess / HIGHEST_LOSS) - excess
        return Projection(default_rates, lgds, np.array(stocks), np.diff(so_far, axis=0, prepend=0))

    @property
    def at_risk(self) -> Array:
        """Today's noncurrent loans that can still cause a loss. The LGD already allows for the
        usual share that cannot, so that share is put back."""
        record = self.record
        unguaranteed = 1 - ratio(record.guaranteed, record.nonaccrual + record.late)
        # Consumer loans are charged off while still accruing. Others accrue only if well secured.
        weighted = (
            record.nonaccrual + np.where(_IS_LASTING, 1, self.constants.late_loss) * record.late
        )
        return weighted * unguaranteed / self.exposed

    def remaining_lgd(self, lgd: Array) -> Array:
        """The loss still to come on a noncurrent dollar, after its first write-down."""
        at_once = self.constants.at_once
        return lgd * (1 - at_once) / (1 - at_once * lgd)
