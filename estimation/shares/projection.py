"""From a matrix of shares back to an open book: its fitted and future rates."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimation.absorption import absorption_by_period
from estimation.portfolio import RATES, Portfolio
from estimation.result import Array, Estimate, Paths
from estimation.shares.layout import EXIT_FLOWS, Mask
from estimation.shares.resampling import block_length, block_resamples
from estimation.shares.transitions import Transitions
from estimation.states import CHARGED_OFF, POOL, state_label

PATHS = 1_000
# A year's new lending, over loans, from which a model that ignores it is called biased.
_FAST_LENDING = 0.15


@dataclass(frozen=True, eq=False, kw_only=True)
class ShareEstimate(Estimate):
    """An estimate made from shares of a closed system, and forecast as shares of loans.

    The book goes on lending at its median past pace. Simulated paths take a drawn matrix each,
    and past errors and lending in blocks.
    """

    transitions: Transitions
    seed: int

    @cached_property
    def fitted(self) -> pd.DataFrame:
        data = self.transitions
        moved = data.before @ self._undiluted(self.matrix.to_numpy())
        after = _lend(data, data.before, moved, np.median(data.lending))
        rates = pd.DataFrame(_rates(data, data.before, after), index=data.periods, columns=RATES)
        return rates.reindex(self.book.periods)

    def point_path(self, horizon: int) -> Array:
        """``paths(horizon).point``, without the cost of the draws."""
        data, steps = self.transitions, horizon + self._unreported
        typical = np.full((1, steps, 1), np.median(data.lending))
        matrix = self._undiluted(self.matrix.to_numpy())
        return project(data, [matrix] * steps, typical)[0, self._unreported :]

    def paths(self, horizon: int) -> Paths:
        data, matrix = self.transitions, self.matrix.to_numpy()
        steps = horizon + self._unreported
        errors = data.residuals(matrix) * data.before.sum(axis=1, keepdims=True) / data.loans
        if _is_diluted(data):
            misses = (data.after - data.before @ self._undiluted(matrix)) / data.loans
            errors[:, len(data.book.states) :] = misses[:, len(data.book.states) :]
        block = block_length(len(data), self.book.periods_per_year)
        # A generator for each block keeps the early periods the same whatever the horizon.
        past = np.hstack(
            [
                block_resamples(len(data), block, (PATHS, block), self._generator(start))
                for start in range(0, steps, block)
            ]
        )[:, :steps]
        drawn = self.draws[np.linspace(0, len(self.draws) - 1, PATHS).astype(int)]
        shocks = (errors - errors.mean(axis=0))[past]
        simulated = project(data, [self._undiluted(drawn)] * steps, data.lending[past], shocks)
        return Paths(self.point_path(horizon), simulated[:, self._unreported :])

    @property
    def _unreported(self) -> int:
        """The periods after the last one with loans, which a forecast has to cross first."""
        return int(np.argmax(self.book.loans.to_numpy()[::-1] > 0))

    def _undiluted(self, matrices: Array) -> Array:
        """Matrices whose exits run at the window's observed pace, where lending has skewed them.

        Growth shrinks the share of all that was ever charged off, and a model that ignores growth
        nets that against new charge-offs. A shortfall is spread over all loans, an excess scaled.
        """
        data, held = self.transitions, len(self.transitions.book.states)
        if not _is_diluted(data):
            return matrices
        observed, implied = (pace[held:] for pace in _paces(data, self.matrix.to_numpy()))
        excess = (implied > observed) & (observed > 0)
        adjusted = matrices.copy()
        adjusted[..., :held, held:] *= np.divide(
            observed, implied, np.ones_like(implied), where=excess
        )
        adjusted[..., :held, held:] += np.maximum(observed - implied, 0)
        return adjusted

    def _generator(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, 1, stream])


def _is_diluted(data: Transitions) -> bool:
    """Whether the model leaves new lending out, as Christodoulakis's does."""
    return not (data.growth_adjustment or POOL in data.states)


def _paces(data: Transitions, matrix: Array) -> tuple[Array, Array]:
    """Each state's mean change over opening loans: as observed, and as the matrix implies."""
    observed, implied = data.after - data.before, data.before @ matrix - data.before
    return (observed / data.loans).mean(axis=0), (implied / data.loans).mean(axis=0)


def project(
    data: Transitions, matrices: list[Array], lending: Array, shocks: Array | None = None
) -> Array:
    """Rates (path, period, rate) of the latest book, moved by each period's matrix or matrices.

    ``lending`` (path, period, 1) and ``shocks`` (path, period, state) are shares of opening loans.
    """
    held = len(data.book.states)
    amounts = np.tile(data.latest / data.latest.sum(), (len(lending), 1))
    rates = []
    for step, matrix in enumerate(matrices):
        moved = np.vecmat(amounts, matrix)
        if shocks is not None:
            moved += shocks[:, step] * amounts[:, :held].sum(axis=1, keepdims=True)
        after = _lend(data, amounts, moved, lending[:, step])
        rates.append(_rates(data, amounts, after))
        amounts = after / after.sum(axis=1, keepdims=True)
    return np.stack(rates, axis=1)


def _lend(data: Transitions, before: Array, moved: Array, lending: Array | np.floating) -> Array:
    """Add new lending as the model saw it: to the best state, or else to all loans pro rata.

    A pool supplies that lending and no more, so a book is not forecast to stop at its pool's size.
    """
    held = len(data.book.states)
    loans = before[:, :held].sum(axis=1, keepdims=True)
    after = moved.copy()
    if POOL in data.states:
        after[:, :1] += lending * loans + (moved - before)[:, -1:]
        after[:, -1:] = before[:, -1:] - lending * loans
    elif data.growth_adjustment:
        after[:, :1] += lending * loans
    else:
        after[:, :held] *= 1 + lending
    after = np.maximum(after, 0)
    # A book that runs off completely would leave no shares to report.
    after[:, 0] = np.maximum(after[:, 0], 1e-200)
    return after


def _rates(data: Transitions, before: Array, after: Array) -> Array:
    held = len(data.book.states)
    flows = (after - before) / before[:, :held].sum(axis=1, keepdims=True)
    return rates_of(data.book, data.states, after[:, :held], flows)


def rates_of(book: Portfolio, states: tuple[str, ...], stocks: Array, flows: Array) -> Array:
    """``RATES`` (path, rate), NaN where the book lacks one, from closing ``stocks`` in the book's
    states and the ``flows`` into each of ``states`` over opening loans."""
    first_noncurrent = -len(book.noncurrent_states)
    shares = stocks / stocks.sum(axis=1, keepdims=True)
    rates = np.full((len(stocks), len(RATES)), np.nan)
    if book.past_due_states:
        rates[:, 0] = shares[:, 1:first_noncurrent].sum(axis=1)
    rates[:, 1] = shares[:, first_noncurrent:].sum(axis=1)
    if CHARGED_OFF in states[len(book.states) :]:
        rates[:, 2] = np.clip(flows[:, states.index(CHARGED_OFF)], 0, 1)
    return rates


def labelled(data: Transitions, values: Array | Mask) -> pd.DataFrame:
    """A from-state by to-state table."""
    states = list(data.states)
    return pd.DataFrame(
        values, index=pd.Index(states, name="from"), columns=pd.Index(states, name="to")
    )


def data_cautions(data: Transitions, matrix: Array) -> tuple[str, ...]:
    """What a reader must know of the transitions used, and of how the matrix matches losses."""
    book = data.book
    cautions: list[str] = []
    if lacking := int(book.usable.sum()) - len(data):
        cautions.append(
            f"{lacking} of {book.usable.sum()} transitions are left out because a flow is missing."
        )
    if (last := book.periods[book.loans > 0][-1]) < book.periods[-1]:
        cautions.append(f"No balances are reported after {last}, so forecasts start from there.")
    if CHARGED_OFF not in data.states:
        if EXIT_FLOWS[CHARGED_OFF] in book.series:
            cautions.append(
                "Charge-offs are missing for too many periods to be modelled, so loans that were "
                "written off count as cured or repaid."
            )
    elif CHARGED_OFF not in book.states:
        cautions += _loss_cautions(data, matrix)
    lending = np.median(data.lending) * book.periods_per_year
    if lending > _FAST_LENDING and _is_diluted(data):
        cautions.append(
            f"New lending of {lending:.0%} of loans a year dilutes arrears, which this model reads "
            "as cures; turn on the growth adjustment to count it as entering the best state."
        )
    if len(data) < 3 * len(book.states):
        cautions.append(
            f"Only {len(data)} transitions support this matrix, so treat all its figures as rough."
        )
    return tuple(cautions)


def _loss_cautions(data: Transitions, matrix: Array) -> Iterator[str]:
    book, column = data.book, data.states.index(CHARGED_OFF)
    observed, implied = (pace[column] for pace in _paces(data, matrix))
    if observed <= 0:
        yield (
            f"Nothing was charged off in {book.window}, so a probability of charge-off near zero "
            "does not mean that it cannot happen."
        )
        return
    if not 2 / 3 < implied / observed < 3 / 2:
        cause = (
            " The model reads a change in the book's size as a change in charge-offs, which the "
            "growth adjustment prevents. The forecast is corrected to the observed pace."
        )
        yield (
            f"This matrix implies charge-offs of {implied:.3%} of loans a {book.period_name} "
            f"against {observed:.3%} observed, so its probabilities of charge-off are too "
            f"{'low' if implied < observed else 'high'}.{cause if _is_diluted(data) else ''}"
        )
    defaults = absorption_by_period(matrix, column, book.periods_per_year)[-1]
    if defaults[len(book.states) - 1] < defaults[0]:
        yield (
            f"This matrix makes '{state_label(book.states[-1])}' loans less likely to default than "
            f"'{state_label(book.states[0])}' ones: the totals do not show which state the losses "
            "came from, so do not rely on its probabilities by state."
        )
