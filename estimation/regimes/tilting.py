"""The matrices nearest to a given one, in cross-entropy, that deliver a book's reported totals.

Of all flows xᵢPᵢⱼ that deliver them, those nearest to xᵢQᵢⱼ have Pᵢⱼ ∝ Qᵢⱼ exp(λⱼ). Finding the
tilts λ is a small convex problem, solved here for many groups of periods at once.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from estimation.entropy import EntropyEstimate
from estimation.result import Array, Estimate
from estimation.shares.layout import Mask, exit_states
from estimation.shares.transitions import Transitions

# A total may be missed by this share of its average for each unit of tilt. Without the slack, a
# total of zero, or one beyond the allowed moves' reach, would have no answer.
SLACK = 1e-3
_LEAST_RATE = 1e-7
_MAX_ITERATIONS = 200


@dataclass(frozen=True, eq=False)
class TransitionTotals:
    """Each transition's ``opening`` amounts in every state of a matrix, and its ``closing`` amounts
    in the ``reported`` states, over opening loans. ``arrivals`` are positions in the book.

    The best state does not count as reported, since lending and repayment hide what arrives in it.
    """

    arrivals: NDArray[np.intp]
    opening: Array
    closing: Array
    reported: NDArray[np.intp]

    @classmethod
    def of(cls, estimate: Estimate) -> TransitionTotals:
        if isinstance(estimate, EntropyEstimate):
            data = estimate.transitions
        else:
            book = estimate.as_modelled(estimate.book)
            data = Transitions.of(book, [s for s in exit_states(book) if s in estimate.states])
        exits = np.isin(data.states, exit_states(data.book))
        positions = np.array([estimate.states.index(state) for state in data.states])
        opening = np.zeros((len(data), len(estimate.states)))
        opening[:, positions] = data.before * ~exits / data.loans
        closing = np.maximum(data.after - data.before * exits, 0) / data.loans
        is_reported = exits | np.isin(data.states, data.book.states[1:])
        return cls(data.arrivals, opening, closing[:, is_reported], positions[is_reported])

    def subset(self, keep: Mask) -> TransitionTotals:
        return replace(
            self,
            arrivals=self.arrivals[keep],
            opening=self.opening[keep],
            closing=self.closing[keep],
        )

    def dual(self, matrices: Array, allowed: Mask, weights: Array, design: Array) -> Dual:
        """The problem for groups whose periods are ``weights`` (group, period, transition) times
        the transitions. ``matrices`` is one Q for all, or (group, 1, from, to)."""
        prior = np.maximum(matrices, _LEAST_RATE) * allowed
        slack = SLACK * self.closing.mean(axis=0) + 1e-12
        opening, closing = weights @ self.opening, weights @ self.closing
        return Dual(prior, self.reported, opening, closing, design, slack)


def anchored(estimate: Estimate, matrices: Array) -> Array:
    """Each of ``matrices``, tilted to deliver the average totals of the estimate's transitions."""
    totals = TransitionTotals.of(estimate)
    count = len(totals.arrivals)
    average = np.full((len(matrices), 1, count), 1 / count)
    constant = np.ones((len(matrices), 1, 1))
    dual = totals.dual(matrices[:, None], estimate.allowed.to_numpy(), average, constant)
    return dual.matrices(dual.minimise()[0])[0][:, 0]


@dataclass(frozen=True, eq=False)
class Dual:
    """Σₜ [Σᵢ xₜᵢ log Σⱼ Qᵢⱼ exp(λₜⱼ) - yₜ·λₜ + ½ slack·λₜ²], with λₜ = zₜΛ.

    ``opening``, ``closing`` and ``design`` are (group, period, ...); each group has its own Λ.
    """

    prior: Array
    reported: NDArray[np.intp]
    opening: Array
    closing: Array
    design: Array
    slack: Array

    def matrices(self, coefficients: Array) -> tuple[Array, Array]:
        """The matrices (group, period, from, to), and each group's value of the dual."""
        tilts = self.design @ coefficients
        exponents = np.zeros((*tilts.shape[:2], 1, self.prior.shape[-1]))
        exponents[..., 0, self.reported] = tilts
        exponents = np.where(self.prior > 0, exponents, -np.inf)
        peak = exponents.max(axis=-1, keepdims=True)
        weights = self.prior * np.exp(exponents - peak)
        total = weights.sum(axis=-1, keepdims=True)
        value = (self.opening * (np.log(total) + peak)[..., 0]).sum(axis=(1, 2))
        value += (tilts * (self.slack * tilts / 2 - self.closing)).sum(axis=(1, 2))
        return weights / total, value

    def minimise(self) -> tuple[Array, bool]:
        """Λ (group, covariate, reported state) by damped Newton steps, and whether it settled."""
        coefficients = np.zeros((len(self.design), self.design.shape[2], len(self.reported)))
        for _ in range(_MAX_ITERATIONS):
            matrices, value = self.matrices(coefficients)
            step = self._newton_step(matrices[..., self.reported], coefficients)
            size = np.abs(step).max(axis=(1, 2), keepdims=True)
            if (size < 1e-7 * (1 + np.abs(coefficients).max(axis=(1, 2), keepdims=True))).all():
                return coefficients, True
            limit = 2 + np.abs(coefficients).max(axis=(1, 2), keepdims=True) / 2
            step *= limit / np.maximum(size, limit)
            for _ in range(30):
                is_worse = self.matrices(coefficients + step)[1] > value + 1e-13
                if not is_worse.any():
                    break
                step[is_worse] /= 2
            coefficients += step
        return coefficients, False

    def _newton_step(self, rates: Array, coefficients: Array) -> Array:
        flows = self.opening[..., None] * rates
        arrived = flows.sum(axis=2)
        gaps = self.closing - arrived - self.slack * (self.design @ coefficients)
        spread = (arrived + self.slack)[..., None] * np.eye(len(self.slack)) - flows.mT @ rates
        curvature = np.einsum("gta,gtb,gtjk->gajbk", self.design, self.design, spread)
        size = coefficients[0].size
        slope = (self.design.mT @ gaps).reshape(-1, size, 1)
        return np.linalg.solve(curvature.reshape(-1, size, size), slope).reshape(coefficients.shape)


# Its former name.
Totals = TransitionTotals
