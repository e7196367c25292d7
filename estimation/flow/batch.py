"""Forecasts for many banks at once, and for one book from many origins at once."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimation.errors import EstimationError
from estimation.flow.estimator import LEAST_TRANSITIONS, fit
from estimation.flow.history import History, in_batches
from estimation.flow.layout import Layout
from estimation.flow.losses import expected_losses
from estimation.flow.matrix.gross_flows import GrossFlows
from estimation.flow.matrix.specification import PriorSpecification
from estimation.flow.model import Model
from estimation.flow.peers import peer_history
from estimation.portfolio import Portfolio
from estimation.result import Array, Paths, enclosing


class Forecasts(NamedTuple):
    """``rates`` is (bank, quarter ahead, rate); the others have one value a bank."""

    rates: Array
    default_probability: Array
    converged: NDArray[np.bool_]


def forecast_many(
    stocks: Array,
    charge_offs: Array,
    horizon: int,
    *,
    left_out: NDArray[np.bool_] | None = None,
    category: str = "total",
    additions: Array | None = None,
    late: Array | None = None,
) -> Forecasts:
    """What ``fit`` would forecast for each bank's call reports, whatever else is in the batch.

    ``stocks`` is (bank, quarter, merged state) and the others (bank, quarter), all ending at the
    origin, with NaN for what is missing. A bank with no loans at the origin gets NaN. One with too
    little history for ``fit``, or no charge-offs on record, gets the prior's answer.
    ``additions`` are each quarter's to nonaccrual, and ``late`` the loans 90+ days but accruing.
    """
    model = _fitted(stocks, charge_offs, left_out, category, additions, late)
    return Forecasts(model.forecast(horizon), expected_losses(model, 1), model.posterior.converged)


def bands_of_many(
    stocks: Array,
    charge_offs: Array,
    horizon: int,
    *,
    left_out: NDArray[np.bool_] | None = None,
    additions: Array | None = None,
    late: Array | None = None,
) -> tuple[Array, Array, Array]:
    """The forecasts of ``forecast_many`` for all loans, and the low and high ends of the 90% bands
    that ``fit`` gives them: each (bank, quarter ahead, rate). They are NaN for a bank that ``fit``
    would refuse, or whose estimate does not converge."""
    model = _fitted(stocks, charge_offs, left_out, "total", additions, late)
    point = model.forecast(horizon)
    is_sound = model.posterior.converged & (model.initial.signals.transitions >= LEAST_TRANSITIONS)
    point[~is_sound] = np.nan
    low, high = point.copy(), point.copy()
    for bank in np.flatnonzero(np.isfinite(point).any(axis=(1, 2))):
        low[bank], high[bank] = enclosing(point[bank], model.simulate(int(bank), horizon, 0), 0.9)
    return point, low, high


def _fitted(
    stocks: Array,
    charge_offs: Array,
    left_out: NDArray[np.bool_] | None,
    category: str,
    additions: Array | None,
    late: Array | None,
) -> Model:
    layout = Layout.call_report(category)
    if left_out is None:
        left_out = np.zeros(charge_offs.shape, bool)
    amounts = np.dstack([stocks, charge_offs, np.full(charge_offs.shape, np.nan)])
    history = History.from_arrays(layout, amounts, left_out)
    if additions is not None and late is not None:
        flows = np.dstack([additions, np.full((*additions.shape, 3), np.nan)])
        gross = GrossFlows.from_arrays(stocks, late, flows, history.seen[..., 0])
        history = replace(history, gross=gross)
    return Model.fit(history, PriorSpecification.of(layout))


def rolling(
    book: Portfolio, origins: NDArray[np.intp], steps: int, bands: bool, **options: Any
) -> Iterator[Paths | EstimationError]:
    """What ``fit`` would forecast at each origin, with no simulated paths unless ``bands``."""
    flows = [flow for flow in (book.charge_offs, book.repaid) if flow is not None]
    seen = sum(np.cumsum(flow.notna().to_numpy() & book.usable) > 0 for flow in flows)
    exits = np.broadcast_to(seen, len(book.periods))
    # The model gains a state when a flow is first reported, which earlier origins cannot know.
    for _, group in groupby(origins, exits.__getitem__):
        alike = np.array(list(group))
        last = fit(book.between(None, book.periods[alike[-1]]), **options)
        specification = last.model.specification
        for batch in in_batches(alike, specification.layout):
            peers = peer_history(last.peers, book, specification.layout, batch)
            model = Model.fit(History.of(book, specification.layout, batch), specification, peers)
            for row, point in enumerate(model.forecast(steps)):
                if not model.posterior.converged[row]:
                    yield EstimationError("The estimate did not converge; strengthen the prior.")
                else:
                    yield Paths(
                        point, model.simulate(row, steps, last.seed) if bands else point[None]
                    )
