"""Refit at each origin on the past alone, forecast, and set the forecast beside what happened."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.backtest import baselines, verdict
from estimation.backtest.origins import horizons, origins
from estimation.backtest.scores import score
from estimation.errors import EstimationError, RollwatchError
from estimation.periods import positions
from estimation.portfolio import RATES, Portfolio
from estimation.registry import DEFAULT_METHOD, Method, method_for
from estimation.result import Array, Paths, tails
from estimation.shares.projection import ShareEstimate

LEVEL = 0.9


@dataclass(frozen=True, eq=False)
class Backtest:
    """One estimator's record on one book.

    ``forecasts`` has a row for each ``rate``, ``horizon`` (in periods) and ``origin``: the
    ``period`` forecast, its ``actual``, the ``forecast`` with the ``low`` and ``high`` ends of its
    90% band (NaN without bands), ``no_change`` and ``autoregression``. Charge-offs are summed over
    the horizon. ``failures`` gives the reason for each origin that has no forecast.
    """

    method: str
    book: Portfolio
    origins: pd.PeriodIndex
    forecasts: pd.DataFrame
    failures: dict[pd.Period, str]

    @cached_property
    def scores(self) -> pd.DataFrame:
        """A row per ``rate`` and ``horizon``: the number of ``forecasts``, their ``mae`` and their
        bands' ``coverage``; and for ``no_change`` and ``autoregression``, each one's ``_mae``, our
        ``_ratio`` to it, and the Diebold-Mariano statistic ``_dm`` with its p-value ``_p``."""
        gaps = np.diff(positions(self.origins))
        return score(self.forecasts, gaps.mean() if len(gaps) else 1)

    @property
    def headline(self) -> pd.DataFrame:
        """The scores behind the verdict: noncurrent loans and charge-offs, a year ahead."""
        return verdict.headline_scores(self.scores, self.book.periods_per_year)

    @property
    def loses_to_no_change(self) -> bool:
        """Whether "no change" had the smaller error on either headline score."""
        return bool(verdict.losses(self.headline).any())

    @property
    def verdict(self) -> str:
        return verdict.verdict(self.headline, self.book.periods_per_year, self.book.period_name)


def backtest(
    book: Portfolio,
    method: str = DEFAULT_METHOD,
    *,
    first_origin: object = None,
    bands: bool = True,
    progress: Callable[[int, int], None] | None = None,
    max_origins: int | None = None,
    **options: Any,
) -> Backtest:
    """What ``estimate(book.between(None, origin), method, **options)`` forecast at each origin.

    ``first_origin`` and ``max_origins`` choose the dates, as in ``origins``. Without ``bands``
    there are point forecasts alone, which is quicker. ``progress`` is told how many origins are
    done, and how many there are. Returns a ``Backtest``, whose tests are those of Diebold and
    Mariano (1995).
    """
    estimator = method_for(book, method, options)
    positions, ahead = origins(book, first_origin, max_origins), horizons(book)
    made = np.full((3, len(positions), ahead[-1], len(RATES)), np.nan)
    failures = {}
    outlooks = _outlooks(estimator, book, positions, ahead[-1], bands, options)
    for row, paths in enumerate(outlooks):
        if isinstance(paths, RollwatchError):
            failures[book.periods[positions[row]]] = str(paths)
            if len(failures) == len(positions):
                raise paths
        else:
            made[0, row] = point = baselines.cumulated(paths.point)
            if bands:
                low, high = np.quantile(baselines.cumulated(paths.simulated), tails(LEVEL), axis=0)
                made[1:, row] = np.minimum(low, point), np.maximum(high, point)
        if progress:
            progress(row + 1, len(positions))
    forecasts = _table(book, positions, ahead, made)
    if forecasts.empty:
        raise EstimationError(
            "No forecast has a reported outcome to be checked against; choose a longer window."
        )
    return Backtest(method, book, book.periods[positions], forecasts, failures)


def compare(backtests: Iterable[Backtest]) -> pd.DataFrame:
    """Scores by ``method``, ``rate`` and ``horizon``, on the origins at which none failed.

    ``backtests`` are of one book; the columns are those of ``Backtest.scores``.
    """
    results = list(backtests)
    shared = set.intersection(*(set(result.forecasts["origin"]) for result in results))
    if not shared:
        raise EstimationError("The estimators have no origin in common; choose a longer window.")
    scores = {
        result.method: replace(
            result, forecasts=result.forecasts[result.forecasts["origin"].isin(list(shared))]
        ).scores
        for result in results
    }
    return pd.concat(scores, names=["method"])


def _outlooks(
    estimator: Method,
    book: Portfolio,
    positions: NDArray[np.intp],
    steps: int,
    bands: bool,
    options: dict[str, Any],
) -> Iterator[Paths | RollwatchError]:
    if estimator.rolling:
        yield from resolve_name(estimator.rolling)(book, positions, steps, bands, **options)
        return
    for origin in book.periods[positions]:
        try:
            result = estimator.fit(book.between(None, origin), **options)
            if not result.converged:
                raise EstimationError("The estimate did not converge; try another estimator.")
            if bands or not isinstance(result, ShareEstimate):
                yield result.paths(steps)
            else:
                point = result.point_path(steps)
                yield Paths(point, point[None])
        except RollwatchError as refusal:
            yield refusal


def _table(
    book: Portfolio, positions: NDArray[np.intp], ahead: tuple[int, ...], made: Array
) -> pd.DataFrame:
    rates, steps, year = book.rates.to_numpy(float), ahead[-1], book.periods_per_year
    others = {
        "no_change": baselines.no_change(rates, positions, steps, year),
        "autoregression": baselines.autoregression(rates, positions, steps, year),
    }
    columns = {
        "actual": baselines.cumulated(baselines.outcomes(rates, positions, steps)),
        **dict(zip(("forecast", "low", "high"), made, strict=True)),
        **{name: baselines.cumulated(values) for name, values in others.items()},
    }
    scored = {name: values[:, np.subtract(ahead, 1)].T for name, values in columns.items()}
    known = np.isfinite(scored["actual"] + scored["forecast"] + scored["no_change"])
    rate, step, row = np.nonzero(known)
    origin, horizon = book.periods[positions[row]], np.array(ahead)[step]
    keys = {"rate": np.array(RATES)[rate], "horizon": horizon, "origin": origin}
    figures = {name: values[known] for name, values in scored.items()}
    return pd.DataFrame({**keys, "period": origin + horizon, **figures})
