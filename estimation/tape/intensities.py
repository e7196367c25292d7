"""A tape in continuous time: its generator, its new lending and its future size."""

from typing import Literal

import numpy as np
import pandas as pd

from estimation.continuous import Generator, generator_from_matrix
from estimation.continuous.likelihood import fit_em, fit_likelihood
from estimation.continuous.panel import PanelCounts
from estimation.continuous.size import LendingProcess
from estimation.continuous.slope import fit_slope, lending_slope
from estimation.result import Array
from estimation.tape.counts import TapeCounts, Weight, tabulate
from estimation.tape.matrix import count_matrix, matrix_over
from estimation.tape.states import PAID_DOWN_UNDER_HALF, PAYDOWNS, SCHEDULED_PRINCIPAL, VANISHED

GeneratorMethod = Literal["likelihood", "em", "slope", "logarithm"]

_GRADUAL = (PAID_DOWN_UNDER_HALF, SCHEDULED_PRINCIPAL)


class TapeFlows:
    """Where a tape's loans go or, by balance, where its money goes.

    Money also leaves through ``PAYDOWNS`` while its loan stays. With ``vanishing``, a loan that
    drops out of the tape has left by an exit of its own; otherwise it is merely no longer seen.
    """

    def __init__(self, tape: TapeCounts, weight: Weight = "count", vanishing: bool = False) -> None:
        self.tape, self.weight = tape, weight
        rows = tape.moves.assign(amount=tape.moves[tape.measure(weight)[0]].astype(float))
        further = {}
        if weight == "balance":
            further = {name: rows.assign(amount=rows[name]) for name in PAYDOWNS}
            rows["amount"] = (rows["amount"] - rows[list(PAYDOWNS)].sum(axis=1)).clip(lower=0.0)
        if vanishing:
            further[VANISHED] = self._vanished()
        further = {name: part for name, part in further.items() if part["amount"].any()}
        self.exits = (*tape.exits, *further)
        self.states = pd.Index([*tape.live, *self.exits])
        parts = [part.assign(target=self.states.get_loc(name)) for name, part in further.items()]
        self._rows = pd.concat([rows, *parts])

    def counts(self) -> pd.DataFrame:
        """What moved in one period, from-state by to-state."""
        return pd.DataFrame(self._by_period().sum(axis=0), self.states, self.states)

    def matrix(self) -> pd.DataFrame:
        """The observed one-period matrix."""
        return count_matrix(self.counts(), self.exits)

    def exits_by_period(self) -> pd.DataFrame:
        """What left by each exit in each period, whether or not a gap came before."""
        periods = self.tape.periods
        arrivals = tabulate(self._rows, "amount", period=len(periods), target=len(self.states))
        return pd.DataFrame(arrivals, periods, self.states)[list(self.exits)]

    def generator(
        self, method: GeneratorMethod = "likelihood", exact_exits: bool = False
    ) -> Generator:
        """The intensities. Only maximum likelihood uses moves across gaps, and exact exit times."""
        if method == "slope":
            return fit_slope(self._by_period(), self.states, self.exits)
        if method == "logarithm":
            return generator_from_matrix(self.matrix())
        if method == "em":
            return fit_em(PanelCounts.from_counts(self.counts() * self._scale(), self.exits))
        position, intervals = pd.factorize(self._rows["interval"], sort=True)
        size = len(self.states)
        rows = self._rows.assign(interval=position)
        moves = tabulate(rows, "amount", interval=len(intervals), origin=size, target=size)
        times = intervals.to_numpy(dtype=float)
        return fit_likelihood(
            PanelCounts(self.states, self.exits, times, moves * self._scale(), exact_exits)
        )

    def gap(self, generator: Generator, periods: int) -> float:
        """The largest difference between P(t) and the counted matrix raised to that power."""
        counted = matrix_over(self.matrix(), periods)
        return float((generator.probabilities(periods) - counted).abs().max(axis=None))

    def process(
        self, generator: Generator, by_slope: bool = False, run_off: bool = False
    ) -> LendingProcess:
        """The last period's loans under ``generator``, with new lending as it was on the tape.

        The intensity of lending is its mean per period or, ``by_slope``, the paper's estimate.
        By balance it includes further drawings on loans already made. In ``run_off`` there is none.
        """
        tape = self.tape
        sums, squares = tape.measure(self.weight)
        lending = tape.stocks(sums, only_new=True).iloc[1:]
        if self.weight == "balance":
            drawn = tabulate(tape.moves, "drawn", period=len(tape.periods), target=len(tape.states))
            lending += drawn[1:, : len(tape.live)]
        return LendingProcess(
            generator,
            opening=tape.stocks(sums).iloc[-1],
            lending=(lending_slope(lending) if by_slope else lending.mean()) * (not run_off),
            opening_squares=tape.stocks(squares).iloc[-1],
            lending_squares=tape.stocks(squares, only_new=True).iloc[1:].mean() * (not run_off),
            gradual=tuple(name for name in _GRADUAL if name in self.exits),
        )

    def _by_period(self) -> Array:
        size, steps = len(self.states), self._rows[self._rows["interval"] == 1]
        moves = tabulate(steps, "amount", period=len(self.tape.periods), origin=size, target=size)
        return moves[1:]

    def _scale(self) -> float:
        """Money in units of the typical loan, so that a likelihood weighs evidence."""
        sums, squares = (self.tape.moves[name].sum() for name in self.tape.measure(self.weight))
        return float(sums / squares) if squares else 1.0

    def _vanished(self) -> pd.DataFrame:
        """What stood in a state and was never seen again, as moves in the following period."""
        tape, column = self.tape, self.tape.measure(self.weight)[0]
        departures = tape.moves.assign(period=tape.moves["period"] - tape.moves["interval"])

        def unaccounted(name: str) -> Array:
            moved = tabulate(departures, name, period=len(tape.periods), origin=len(tape.live))
            return (tape.stocks(name).to_numpy() - moved)[:-1]

        period, origin = np.nonzero(unaccounted("loans"))
        amount = unaccounted(column)[period, origin].clip(min=0.0)
        return pd.DataFrame(
            {"period": period + 1, "interval": 1, "origin": origin, "amount": amount}
        )


# Its former name.
Flows = TapeFlows
