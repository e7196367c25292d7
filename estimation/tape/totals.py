"""A tape collapsed to the totals that a bank reports, and what estimators make of them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.doubts import Doubt
from estimation.errors import EstimationError
from estimation.portfolio import Note, Portfolio
from estimation.result import Estimate
from estimation.states import CHARGED_OFF
from estimation.tape.counts import TapeCounts, Weight
from estimation.tape.intensities import TapeFlows

_UNSTEADY = {
    "missing_periods": "skip a period",
    "unknown_status": "have no status",
    "vanished": "vanish",
    "blank_balances": "have no balance",
}


def collapse(tape: TapeCounts, weight: Weight = "count") -> Portfolio:
    """Each period's stocks, charge-offs and repayments, with who moved where forgotten.

    Every way out but a charge-off counts as repaid. A flow that the tape never records is absent
    from the book, and so is a state that no loan is ever in.
    """
    stocks = tape.stocks(tape.measure(weight)[0])
    stocks = stocks.loc[:, stocks.any()]
    if stocks.shape[1] < 2:
        raise EstimationError("All the tape's loans are in one state, so its totals show no moves.")
    is_seen = stocks.any(axis=1)
    exits = TapeFlows(tape, weight).exits_by_period().where(is_seen & is_seen.shift(1), axis=0)
    flows = {
        "charge_offs": exits.filter([tape.loss_exit]),
        "repaid": exits.drop(columns=tape.loss_exit, errors="ignore"),
    }
    return Portfolio(
        stocks.where(is_seen, axis=0),
        **{
            name: parts.sum(axis=1, skipna=False).rename(name)
            for name, parts in flows.items()
            if len(parts.columns)
        },
        notes=_notes(tape, weight),
        name=f"Totals of {tape.name}",
        source=tape.source,
        unit="loans" if weight == "count" else "units",
        simulated=tape.simulated,
        # They are settled where the tape is read, so a book's page offers no control for them.
        doubts=tuple(Doubt(doubt.text) for doubt in tape.doubts),
    )


def _notes(tape: TapeCounts, weight: Weight) -> tuple[Note, ...]:
    notes = []
    found = {anomaly.kind for anomaly in tape.anomalies if anomaly.count}
    found -= {"blank_balances"} if weight == "count" else set()
    if causes := [cause for kind, cause in _UNSTEADY.items() if kind in found]:
        text = f"Loans that {' or '.join(causes)} drop out of the totals with no flow to match."
        notes.append(Note("tape", text))
    if tape.default_exit:
        notes.append(Note("tape", "The tape's defaults stand here as charge-offs."))
    if tape.first_number is not None:
        notes.append(Note("tape", "The tape only numbers its periods, so these dates are nominal."))
    return tuple(notes)


@dataclass(frozen=True, eq=False)
class Comparison:
    """A row per move, by ``from`` and ``to``: ``counted``, ``estimated``, ``low`` and ``high``."""

    moves: pd.DataFrame
    converged: bool

    @property
    def mean_error(self) -> float:
        return float((self.moves["estimated"] - self.moves["counted"]).abs().mean())

    @property
    def covered(self) -> int:
        """How many counted rates lie within the estimate's 90% interval."""
        moves = self.moves
        return int(moves["counted"].between(moves["low"] - 1e-9, moves["high"] + 1e-9).sum())


def compare(counted: pd.DataFrame, estimate: Estimate) -> Comparison:
    """The moves that were seen between the book's states, or into charge-off, beside estimates.

    Repayment is left out because most estimators have no such state. A move that an estimator
    has no cell for is NaN.
    """
    states = [state for state in counted.index if state in estimate.book.states]
    targets = [*states, *counted.columns.intersection([CHARGED_OFF])]
    truth = counted.loc[states, targets].rename_axis(index="from", columns="to").stack()
    is_move = np.not_equal(*(truth.index.get_level_values(level) for level in ("from", "to")))
    truth = truth[is_move & (truth > 0)]
    if truth.empty:
        raise EstimationError("No loan changes state, so there are no moves to compare.")
    low, high = estimate.interval()
    columns = {"estimated": estimate.matrix, "low": low, "high": high}
    cells = {name: table.stack().reindex(truth.index) for name, table in columns.items()}
    return Comparison(pd.DataFrame({"counted": truth, **cells}), estimate.converged)
