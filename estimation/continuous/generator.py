"""Transition intensities, and what follows from them for one loan."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.errors import InputError
from estimation.result import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Generator:
    """Intensities per period, from-state by to-state. Each row sums to zero.

    The row of an exit is zero. The row of a state that no loan was seen to move on from is NaN:
    it is unknown, and a loan that reaches it is left there. ``exact`` says whether the generator
    reproduces the matrix it was taken from; ``notes`` must be shown with the numbers.
    """

    matrix: pd.DataFrame
    exits: tuple[str, ...]
    converged: bool = True
    exact: bool | None = None
    log_likelihood: float | None = None
    standard_errors: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()

    @property
    def live(self) -> list[str]:
        """The states of a loan that is still on the books."""
        return [state for state in self.matrix.index if state not in self.exits]

    @property
    def unknown(self) -> list[str]:
        return list(self.matrix.index[self.matrix.isna().any(axis=1)])

    @property
    def between_states(self) -> pd.DataFrame:
        """V: the intensities among live states."""
        return self.matrix.loc[self.live, self.live]

    @property
    def into_exits(self) -> pd.DataFrame:
        """U: the intensities from live states into exits."""
        return self.matrix.loc[self.live, list(self.exits)]

    def probabilities(self, periods: float) -> pd.DataFrame:
        """P(t) = exp(Qt): where a loan stands after ``periods``, which need not be whole."""
        return self._labelled(exponential_and_integral(self._rates, periods)[0])

    def expected_time(self, periods: float) -> pd.DataFrame:
        """Periods spent in each live state within the horizon: the integral of P (equation 8)."""
        time = self._labelled(exponential_and_integral(self._rates, periods)[1])
        return time.loc[self.live, self.live]

    def exit_probabilities(self, periods: float) -> pd.DataFrame:
        """The probability of having left by each exit within the horizon."""
        return self.probabilities(periods).loc[self.live, list(self.exits)]

    def eventual_exit_probabilities(self) -> pd.DataFrame:
        """(-V)^-1 U: how a loan leaves in the end. A row sums to less than one if some never do."""
        # A loan that cannot reach an exit makes V singular, so solve among those that can.
        steps = (self.between_states.to_numpy() > 0) | np.eye(len(self.live), dtype=bool)
        reaches = np.linalg.matrix_power(steps, len(self.live))
        leaves = reaches @ (self.into_exits.to_numpy() > 0).any(axis=1)
        eventual = self.into_exits * 0.0
        eventual.loc[leaves] = np.linalg.solve(
            -self.between_states.loc[leaves, leaves], self.into_exits.loc[leaves]
        )
        return eventual

    @property
    def _rates(self) -> Array:
        return self.matrix.fillna(0.0).to_numpy()

    def _labelled(self, values: Array) -> pd.DataFrame:
        frame = pd.DataFrame(values, index=self.matrix.index, columns=self.matrix.columns)
        return frame.mask(self.matrix.isna())


def labelled_generator(
    rates: Array,
    states: pd.Index,
    exits: tuple[str, ...],
    known: NDArray[np.bool_],
    **details: Any,
) -> Generator:
    """A generator from off-diagonal ``rates``. Live states outside ``known`` are unknown."""
    matrix = pd.DataFrame(with_diagonal(rates), index=states, columns=states)
    matrix.loc[~known & ~states.isin(exits)] = np.nan
    return Generator(matrix=matrix, exits=exits, **details)


def with_diagonal(rates: Array) -> Array:
    """The same off-diagonal rates, with the diagonal that makes each row sum to zero."""
    off_diagonal = rates - np.diag(np.diag(rates))
    return off_diagonal - np.diag(off_diagonal.sum(axis=1))


def exponential_and_integral(rates: Array, periods: float) -> tuple[Array, Array]:
    """exp(Qt), and its integral from 0 to t, as blocks of exp([[Q, I], [0, 0]] t).

    Unlike the paper's sums over eigenvalues (6, 9), this holds when they repeat or are zero.
    """
    from scipy.linalg import expm

    if not 0 <= periods < np.inf:
        raise InputError(f"A horizon must be zero or more periods, not {periods}.")
    size = len(rates)
    block = np.block([[rates, np.eye(size)], [np.zeros((size, 2 * size))]])
    top = expm(block * periods)[:size].clip(min=0.0)
    return top[:, :size], top[:, size:]
