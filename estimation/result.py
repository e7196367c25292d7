"""What every estimator returns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.absorption import absorption_by_period, absorption_time
from estimation.errors import EstimationError, InputError
from estimation.limits import MAX_HORIZON, require_within
from estimation.moments import describe_draws
from estimation.portfolio import RATES, Portfolio
from estimation.states import CHARGED_OFF, POOL, REPAID

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Paths:
    """Future rates, with ``RATES`` along the last axis and NaN for a rate the book lacks.

    ``point`` is (period, rate); ``simulated`` is (path, period, rate) and carries both parameter
    and shock uncertainty.
    """

    point: Array
    simulated: Array

    def table(self, first: pd.Period, level: float = 0.9) -> pd.DataFrame:
        """A row per period from ``first``: each of ``RATES`` with its ``_low`` and ``_high``."""
        low, high = enclosing(self.point, self.simulated, level)
        names = [f"{rate}{suffix}" for rate in RATES for suffix in ("", "_low", "_high")]
        values = np.stack([self.point, low, high], axis=-1).reshape(len(low), len(names))
        return pd.DataFrame(values, pd.period_range(first, periods=len(low), name="period"), names)


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate(ABC):
    """A one-period transition matrix, with its uncertainty and all that follows from it.

    ``allowed`` marks the moves that the model permits. ``cautions`` are sentences that must be
    shown with the numbers; ``diagnostics`` are labelled figures about the fit.
    """

    method: str
    book: Portfolio
    matrix: pd.DataFrame
    allowed: pd.DataFrame
    converged: bool = True
    cautions: tuple[str, ...] = ()
    diagnostics: Mapping[str, float | int | str] = field(default_factory=dict)

    @cached_property
    @abstractmethod
    def draws(self) -> Array:
        """Posterior or bootstrap matrices: (draw, from, to)."""

    @cached_property
    def prior_draws(self) -> Array | None:
        """Matrices drawn from the prior, for an estimator that has one."""
        return None

    @cached_property
    @abstractmethod
    def fitted(self) -> pd.DataFrame:
        """One-step predictions of ``book.merged().rates``, NaN where there was no transition."""

    @abstractmethod
    def paths(self, horizon: int) -> Paths:
        """Rates for the ``horizon`` periods after the book's last. Seeded, so repeatable."""

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(self.matrix.index)

    @property
    def reported_moves(self) -> frozenset[tuple[str, str]]:
        """The cells that the book's reported gross flows give directly, if the model uses those."""
        return frozenset()

    @property
    def free(self) -> pd.DataFrame:
        """The cells that were estimated."""
        return self.labelled(free_cells(self.allowed.to_numpy(bool)))

    @property
    def absorbing(self) -> tuple[str, ...]:
        """The states that the model lets nothing leave."""
        leaves = self.allowed.to_numpy(bool) & ~np.eye(len(self.states), dtype=bool)
        return tuple(self.matrix.index[~leaves.any(axis=1)])

    @property
    def origins(self) -> tuple[str, ...]:
        """The states that a loan on the book can be in and move on from."""
        return tuple(state for state in self.states if state not in (*self.absorbing, POOL))

    @property
    def default_state(self) -> str | None:
        """Charged off; failing that, the worst absorbing arrears state; failing that, None."""
        if CHARGED_OFF in self.states:
            return CHARGED_OFF
        arrears = {*self.book.states[1:], *self.book.merged().states[1:]}
        return next((state for state in reversed(self.absorbing) if state in arrears), None)

    def labelled(self, values: NDArray[np.generic]) -> pd.DataFrame:
        """An array shaped like the matrix, with its labels."""
        return pd.DataFrame(values, index=self.matrix.index, columns=self.matrix.columns)

    def interval(self, level: float = 0.9) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Low and high ends for each cell, shaped like the matrix."""
        low, high = enclosing(self.matrix.to_numpy(), self.draws, level)
        return self.labelled(low), self.labelled(high)

    @cached_property
    def standard_errors(self) -> pd.DataFrame:
        """Each estimated cell's standard deviation over the draws; NaN for a fixed cell."""
        return self.labelled(self.draws.std(axis=0, ddof=1)).where(self.free)

    def summary(self, level: float = 0.9) -> pd.DataFrame:
        """A row per estimated cell, indexed by ``from`` and ``to``: its draws' mean, median, sd,
        skew, kurtosis (3 for a normal) and highest-density interval (hpd_low, hpd_high)."""
        tails(level)
        rows, columns = np.nonzero(self.free.to_numpy())
        cells = pd.MultiIndex.from_arrays(
            [self.matrix.index[rows], self.matrix.columns[columns]], names=["from", "to"]
        )
        return pd.DataFrame(describe_draws(self.draws[:, rows, columns], level), index=cells)

    def matrix_over(self, periods: int) -> pd.DataFrame:
        """The transition matrix over that many periods."""
        require_within(periods, MAX_HORIZON, "periods ahead")
        return self.labelled(np.linalg.matrix_power(self.matrix.to_numpy(), periods))

    def default_probability(self, periods: int) -> pd.DataFrame:
        """Cumulative probability of default: rows 1 to ``periods``, a column per origin."""
        require_within(periods, MAX_HORIZON, "periods ahead")
        curves = absorption_by_period(self.matrix.to_numpy(), self._default_position(), periods)
        ahead = pd.RangeIndex(1, periods + 1, name="periods_ahead")
        return pd.DataFrame(curves, index=ahead, columns=self.states)[list(self.origins)]

    def one_year_default(self, level: float = 0.9) -> pd.DataFrame:
        """A row per origin: ``probability`` of default within a year, ``low`` and ``high``."""
        point = self._within_a_year(self.matrix.to_numpy())
        low, high = enclosing(point, self._within_a_year(self.draws), level)
        table = pd.DataFrame({"probability": point, "low": low, "high": high}, self.matrix.index)
        return table.loc[list(self.origins)]

    def book_default(self, level: float = 0.9) -> pd.Series:
        """The ``probability``, with ``low`` and ``high``, that a unit of the book's latest loans
        defaults within a year: each state's probability, weighted by its share of those loans."""
        mix = self.mix_of(self.book)
        point = self.default_of(self.book)
        low, high = enclosing(np.array(point), self._within_a_year(self.draws) @ mix, level)
        return pd.Series({"probability": point, "low": float(low), "high": float(high)})

    def default_of(self, book: Portfolio) -> float:
        """The one-year default probability of that book's latest loans under this matrix."""
        return float(self._within_a_year(self.matrix.to_numpy()) @ self.mix_of(book))

    def mix_of(self, book: Portfolio) -> Array:
        """Each state's share of that book's latest loans, leaving out those defaulted or repaid."""
        stocks = self.as_modelled(book).stocks
        live = stocks.drop(columns=[self.default_state, REPAID], errors="ignore").dropna()
        latest = live[live.sum(axis=1) > 0].iloc[-1]
        return (latest / latest.sum()).reindex(self.states, fill_value=0.0).to_numpy(float)

    def as_modelled(self, book: Portfolio) -> Portfolio:
        """That book with this matrix's states: 90+ and nonaccrual are merged if they are here."""
        return book if set(book.states) <= set(self.states) else book.merged()

    def charge_offs_ahead(self, periods: int, level: float = 0.9) -> pd.Series:
        """The next ``periods`` charge-off rates summed: ``rate``, ``low`` and ``high``.

        The range comes from each simulated path's sum, so it is narrower than the sum of the
        forecast's bands. All are NaN where the model has no charge-offs.
        """
        require_within(periods, MAX_HORIZON, "periods to forecast")
        paths, column = self.paths(periods), RATES.index("charge_off_rate")
        point = paths.point[:, column].sum()
        low, high = enclosing(point, paths.simulated[..., column].sum(axis=1), level)
        return pd.Series({"rate": point, "low": float(low), "high": float(high)})

    def time_to_default(self) -> pd.DataFrame:
        """A row per origin: the ``probability`` of ever defaulting, and the expected wait, in
        ``periods`` and ``years``, of the loans that do (NaN where none does)."""
        probability, wait = absorption_time(self.matrix.to_numpy(), self._default_position())
        years = wait / self.book.periods_per_year
        columns = {"probability": probability, "periods": wait, "years": years}
        return pd.DataFrame(columns, index=self.matrix.index).loc[list(self.origins)]

    def fit_errors(self) -> pd.DataFrame:
        """ME, MSE, MAE and MAPE of the one-step predictions (Christodoulakis, Table IV).

        A row for ``current_rate`` and for each of ``RATES`` that the book has. An error is actual
        less predicted; MAPE is a fraction, over the periods in which the actual is not zero.
        """
        actual, fitted = _with_current(self.book.merged().rates), _with_current(self.fitted)
        errors = (actual - fitted).dropna(axis=1, how="all")
        relative = errors / actual[errors.columns].where(actual != 0)
        measures = {"ME": errors, "MSE": errors**2, "MAE": errors.abs(), "MAPE": relative.abs()}
        return pd.DataFrame({name: values.mean() for name, values in measures.items()})

    def forecast(self, horizon: int, level: float = 0.9) -> pd.DataFrame:
        """A row per future period: each of ``RATES`` with its ``_low`` and ``_high``."""
        require_within(horizon, MAX_HORIZON, "periods to forecast")
        return self.paths(horizon).table(self.book.periods[-1] + 1, level)

    def _within_a_year(self, matrices: Array) -> Array:
        year = self.book.periods_per_year
        return absorption_by_period(matrices, self._default_position(), year)[-1]

    def _default_position(self) -> int:
        if self.default_state is None:
            raise EstimationError(
                "This book has no charge-offs and no absorbing state, so default is not defined; "
                "add a charge_offs column or mark its worst state as absorbing."
            )
        return self.states.index(self.default_state)


def _with_current(rates: pd.DataFrame) -> pd.DataFrame:
    arrears = rates[["past_due_rate", "noncurrent_rate"]].sum(axis=1, min_count=1)
    return pd.concat([(1 - arrears).rename("current_rate"), rates[list(RATES)]], axis=1)


def free_cells(allowed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The moves that are allowed, and are not the only one out of their state."""
    return allowed & (allowed.sum(axis=1, keepdims=True) > 1)


def enclosing(point: Array, draws: Array, level: float) -> tuple[Array, Array]:
    """The central interval of ``draws`` (along the first axis), widened to hold ``point``."""
    low, high = np.quantile(draws, tails(level), axis=0)
    return np.minimum(low, point), np.maximum(high, point)


def tails(level: float) -> tuple[float, float]:
    """The two quantiles that enclose a central interval."""
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise InputError(f"An interval's level must be between 0 and 1, like 0.9, not {level!r}.")
    return (1 - level) / 2, (1 + level) / 2
