"""Loans seen at intervals, and the likelihood of a generator given those sightings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.errors import EstimationError, InputError
from estimation.result import Array

_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class PanelCounts:
    """``moves[k, i, j]`` loans were seen in state i and, ``intervals[k]`` periods later, in j.

    With ``exact_exits``, a move into an exit happened at the end of its interval; otherwise, at
    some time within it.
    """

    states: pd.Index
    exits: tuple[str, ...]
    intervals: Array
    moves: Array
    exact_exits: bool = False

    def __post_init__(self) -> None:
        if (self.intervals <= 0).any():
            raise InputError("A loan has two rows at the same time; keep one of them.")
        if self.moves[:, self.states.isin(self.exits)].any():
            raise InputError("A loan moves on from an exit; remove its later rows.")
        if not self.moves.any():
            raise EstimationError("No loan is seen twice, so there are no moves to estimate from.")

    @classmethod
    def from_counts(cls, counts: pd.DataFrame, exits: tuple[str, ...]) -> PanelCounts:
        """A table of one-period moves, from-state by to-state."""
        moves = counts.to_numpy(dtype=float, copy=True)
        moves[counts.index.isin(exits)] = 0.0
        return cls(counts.index, exits, np.ones(1), moves[None])

    @classmethod
    def from_sightings(
        cls, sightings: pd.DataFrame, exits: tuple[str, ...], exact_exits: bool = False
    ) -> PanelCounts:
        """A row per sighting, with ``loan``, ``time`` (in periods, any spacing) and ``state``."""
        rows = sightings.sort_values(["loan", "time"])
        position, states = pd.factorize(rows["state"], sort=True)
        same_loan = (rows["loan"] == rows["loan"].shift()).to_numpy()[1:]
        intervals, interval = np.unique(np.diff(rows["time"])[same_loan], return_inverse=True)
        moves = np.zeros((len(intervals), len(states), len(states)))
        np.add.at(moves, (interval, position[:-1][same_loan], position[1:][same_loan]), 1.0)
        return cls(pd.Index(states), exits, intervals, moves, exact_exits)

    @property
    def exposure(self) -> Array:
        """Loan-periods that began in each state."""
        return self.intervals @ self.moves.sum(axis=2)

    def possible(self) -> NDArray[np.bool_]:
        """Every move from a state that loans start in to another state that they reach."""
        reached = self.moves.any(axis=(0, 1)) | (self.exposure > 0)
        return np.outer(self.exposure > 0, reached) & ~np.eye(len(self.states), dtype=bool)

    def crude_rates(self) -> Array:
        """Moves over exposure, kept above zero: a start from which any rate can grow."""
        moves = self.moves.sum(axis=0)
        floor = 0.1 * moves[moves > 0].min()
        return (moves + floor) / np.where(self.exposure > 0, self.exposure, np.inf)[:, None]

    def log_likelihood(self, rates: Array) -> tuple[float, Array]:
        """The log-likelihood of the generator ``rates``, and its derivative by every entry.

        A move contributes P(t)_ij; an exactly timed exit, the sum over live k of P(t)_ik q_kj.
        The derivative of sum(W * exp(Qt)) is the top right block of exp([[Q', W], [0, Q']] t).
        """
        from scipy.linalg import expm

        size, times = len(rates), self.intervals[:, None, None]
        timed = self.states.isin(self.exits) & self.exact_exits
        last_step = np.where(timed, rates, np.eye(size))
        probabilities = expm(rates * times)
        chances = (probabilities @ last_step).clip(min=_TINY)
        ratios = self.moves / chances
        weights = ratios @ last_step.T
        # The block is linear in W, and a large W would cost the exponential its accuracy.
        scale = np.abs(weights).max(axis=(1, 2), keepdims=True).clip(min=_TINY)
        block = np.zeros((len(times), 2 * size, 2 * size))
        block[:, :size, :size] = block[:, size:, size:] = rates.T
        block[:, :size, size:] = weights / scale
        derivative = (expm(block * times)[:, :size, size:] * scale).sum(axis=0)
        derivative += np.einsum("kia,kij->aj", probabilities, ratios) * timed
        return float((self.moves * np.log(chances)).sum()), derivative


# Its former name.
Panel = PanelCounts
