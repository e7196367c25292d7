"""The supports and priors in force, and small plots of each against its posterior, for editing."""

from contextlib import suppress

import numpy as np
import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.charts import ACCENT, NEUTRAL, Bars, Panel, Plot
from dashboard.views.posteriors.histograms import rate_panel
from estimation import METHODS, Estimate, Portfolio, RollwatchError
from estimation.bayes.estimator import DEFAULT_STRENGTH
from estimation.entropy import EntropyEstimate
from estimation.entropy.layout import lent_transitions
from estimation.entropy.model import ERROR_POINTS, PROBABILITY_POINTS, largest_total
from estimation.entropy.options import pool_support
from estimation.flow import FlowEstimate
from estimation.states import state_label

_MOST_RATES = 4


def support_in_force(analysis: Analysis, book: Portfolio, kind: str) -> tuple[float, ...]:
    """The analyst's points, or else the preset's. Errors that are scaled to the data have none."""
    if given := getattr(analysis, f"{kind}_support"):
        return given
    if kind == "probability":
        return PROBABILITY_POINTS
    if kind == "error":
        return ERROR_POINTS if analysis.preset == "paper" else ()
    with suppress(RollwatchError):
        least = largest_total(lent_transitions(book))
        points = pool_support(None, None, analysis.preset, least, book.unit).points
        return tuple(float(f"{point:.6g}") for point in points)
    return ()


def weights_in_force(analysis: Analysis, book: Portfolio, kind: str) -> tuple[float, ...]:
    """The analyst's weights, or else even ones."""
    points = support_in_force(analysis, book, kind) or ERROR_POINTS
    return getattr(analysis, f"{kind}_prior") or (1,) * len(points)


def scaled_errors(estimate: EntropyEstimate) -> str:
    """How far each state's errors may reach."""
    reach = estimate.error_support.iloc[:, -1]
    states = (f"{state_label(state)} ±{share:.2g}" for state, share in reach.items())
    return f"Five even steps within: {'; '.join(states)}."


def support_plot(estimate: EntropyEstimate, kind: str) -> Plot:
    """The weights on a support's points: for probabilities and errors, the mean over all."""
    model, solution = estimate.model, estimate.solution
    if kind == "pool":
        support, after = model.pool, estimate.pool_distribution["posterior"].to_numpy()
    else:
        is_cell = kind == "probability"
        support = model.cells if is_cell else model.errors
        tilts = solution.cell_tilts if is_cell else solution.error_tilts
        after = support.weights(tilts)[0].mean(axis=1)
    before = support.prior.reshape(len(support.points), -1).mean(axis=1)
    points = [f"{point:.6g}" for point in support.points]
    if kind == "pool":
        points = [
            f"{point / model.least_pool:.3g}\N{MULTIPLICATION SIGN}" for point in support.points
        ]
    bars = [Bars("Prior", points, before, NEUTRAL), Bars("Posterior", points, after, ACCENT)]
    return Plot([Panel(bars, y_axis="hidden")], panel_height=80)


def usual_strength(method: str) -> float:
    return (
        DEFAULT_STRENGTH if method == "bayes" else METHODS[method].defaults["prior_strength"] or 1
    )


def prior_rates(estimate: Estimate) -> pd.DataFrame | None:
    """The rates that the estimator would give with no data."""
    if isinstance(estimate, FlowEstimate):
        return estimate.prior.rates
    if isinstance(estimate, EntropyEstimate):
        return estimate.prior_matrix
    draws = estimate.prior_draws
    return None if draws is None else estimate.labelled(draws.mean(axis=0))


def rates_plot(estimate: Estimate, origin: str) -> Plot | None:
    """Prior and posterior of the largest moves out of a state."""
    row = estimate.states.index(origin)
    rates = estimate.matrix.loc[origin].where(estimate.free.loc[origin]).drop(origin).dropna()
    columns = np.flatnonzero(np.isin(estimate.states, rates.nlargest(_MOST_RATES).index))
    panels = [
        rate_panel(
            estimate,
            row,
            column,
            f"To {state_label(estimate.states[column])}: "
            + formats.percent(estimate.matrix.iat[row, column]),
        )
        for column in columns.tolist()
    ]
    height = 75 if len(panels) == 1 else 105
    return Plot(panels, panel_height=height, show_legend=False) if panels else None
