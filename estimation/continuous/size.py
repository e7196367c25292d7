"""The size of a portfolio under a generator and Poisson lending (Hassan, Liu and Nassar)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.continuous.generator import Generator, exponential_and_integral
from estimation.result import Array

TOTAL = "total"


@dataclass(frozen=True)
class EconomicAssets:
    """What came in over a horizon, by live state, and what is expected to leave, by exit."""

    opening: pd.Series
    new_lending: pd.Series
    exits: pd.Series

    @property
    def book_value(self) -> float:
        return float(self.opening.sum())

    @property
    def value(self) -> float:
        """Equation 22: all that is on the books or joins them, less all that leaves."""
        return self.book_value + float(self.new_lending.sum() - self.exits.sum())


@dataclass(frozen=True, eq=False)
class LendingProcess:
    """Loans that move by ``generator``, joined by new ones at ``lending`` a period.

    ``opening`` and ``lending`` are by live state, in loans or in money. Money moves a loan at a
    time, so the variance needs ``opening_squares`` and ``lending_squares``, the sums of squared
    loan sizes; without them every loan has size one, as in the paper. The exits in ``gradual``
    wear each balance down steadily instead of taking whole loans.
    """

    generator: Generator
    opening: pd.Series
    lending: pd.Series
    opening_squares: pd.Series | None = None
    lending_squares: pd.Series | None = None
    gradual: tuple[str, ...] = ()

    def moments(self, times: Iterable[float]) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The mean and variance of each live state's size, and of their ``TOTAL``, at each time.

        Equations 11, 12 and 15: E = m P(t) + q(t) and Var = m P(1 - P) + q(t), with
        q(t) = lambda times the integral of P. With loan sizes, m and lambda in the variance
        become sums of squares. Under gradual repayment at rates a, the square of a balance decays
        twice as fast as the balance, so its expectation follows V - diag(a).
        """
        rates = self.generator.between_states.fillna(0.0).to_numpy()
        wear = self._by_state(self.generator.into_exits[list(self.gradual)].sum(axis=1))
        opening, lending = self._by_state(self.opening), self._by_state(self.lending)
        squares = opening if self.opening_squares is None else self._by_state(self.opening_squares)
        new = lending if self.lending_squares is None else self._by_state(self.lending_squares)
        and_total = np.column_stack([np.eye(len(rates)), np.ones(len(rates))])
        index = pd.Index(list(times), name="periods")
        means, variances = [], []
        for time in index:
            left, arrived = exponential_and_integral(rates, time)
            left_squared, arrived_squared = exponential_and_integral(rates - np.diag(wear), time)
            means.append((opening @ left + lending @ arrived) @ and_total)
            second_moment = (squares @ left_squared + new @ arrived_squared) @ and_total
            variances.append((second_moment - squares @ (left @ and_total) ** 2).clip(min=0.0))
        columns = [*self.generator.live, TOTAL]
        return pd.DataFrame(means, index, columns), pd.DataFrame(variances, index, columns)

    def economic_assets(self, periods: float) -> EconomicAssets:
        """Book value, new lending and expected exits over the horizon; they net to E[X(t)]."""
        live, size = self.generator.live, len(self.generator.matrix)
        rates = self.generator.matrix.fillna(0.0).to_numpy()
        reached, arrived = exponential_and_integral(rates, periods)
        start = np.eye(size)[self.generator.matrix.index.isin(live)]
        opening, lending = self._by_state(self.opening), self._by_state(self.lending)
        ends = opening @ start @ reached + lending @ start @ arrived
        return EconomicAssets(
            opening=pd.Series(opening, live),
            new_lending=pd.Series(lending * periods, live),
            exits=pd.Series(ends, self.generator.matrix.index)[list(self.generator.exits)],
        )

    def _by_state(self, amounts: pd.Series) -> Array:
        return amounts.reindex(self.generator.live, fill_value=0.0).to_numpy(dtype=float)
