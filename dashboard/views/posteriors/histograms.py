"""Each rate's draws, in front of its prior."""

import numpy as np

from dashboard import formats
from dashboard.blocks import Chart
from dashboard.charts import NEUTRAL, Bars, Marker, Panel, Plot, state_colours
from dashboard.views.evidence import verdict_labels
from dashboard.views.wording import move_label
from estimation import Estimate
from estimation.result import Array

_BINS = 32
_COLUMNS = 4
_MOST_PANELS = 36
# The axis takes in the prior only as far as the posterior would still fill a few bins.
_MOST_WIDENING = 2.5


def histograms(estimate: Estimate) -> Chart:
    cells = np.argwhere(estimate.free.to_numpy())
    has_prior = estimate.prior_draws is not None
    caption = (
        "Colour is what we believe after the data, and grey is the prior. Where the two look "
        "alike, the data have added little; a low, flat prior reaches far beyond its panel."
        if has_prior
        else "This estimator has no prior: the bars are its estimates on resampled histories."
    )
    caption += " The dotted line is the estimate."
    if len(cells) > _MOST_PANELS:
        caption += f" These are the {_MOST_PANELS} largest of {len(cells)} rates."
        rates = estimate.matrix.to_numpy()[tuple(cells.T)]
        cells = cells[np.sort(np.argsort(-rates)[:_MOST_PANELS])]
    labels = verdict_labels(estimate).to_numpy()

    def title(row: int, column: int) -> str:
        move = move_label(estimate.states[row], estimate.states[column], short=True)
        return f"{move}\n{formats.percent(estimate.matrix.iat[row, column])}: {labels[row, column]}"

    panels = [rate_panel(estimate, row, column, title(row, column)) for row, column in cells]
    kind = "Posterior and prior" if has_prior else "Bootstrap distribution"
    return Chart(
        f"{kind} of each rate, per {estimate.book.period_name}",
        Plot(panels, min(_COLUMNS, len(panels)), panel_height=185, show_legend=False),
        alt=f"Histograms of {formats.counted(len(panels), 'rate')}. A table of ranges follows.",
        caption=caption,
    )


def rate_panel(estimate: Estimate, row: int, column: int, title: str) -> Panel:
    """One rate's draws, in front of its prior's."""
    draws, point = estimate.draws[:, row, column], float(estimate.matrix.iat[row, column])
    prior = None if estimate.prior_draws is None else estimate.prior_draws[:, row, column]
    edges = _edges(np.append(np.quantile(draws, [0.002, 0.998]), point), prior)
    middles = (edges[:-1] + edges[1:]) / 2

    def shares(sample: Array) -> Array:
        return np.histogram(sample, edges)[0] / len(sample)

    marks: list[Bars | Marker] = []
    if prior is not None:
        marks.append(Bars("Prior", middles, shares(prior), NEUTRAL, opacity=0.55))
    colour = state_colours(estimate.states)[estimate.states[row]]
    name = "Bootstrap" if prior is None else "Posterior"
    marks += [Bars(name, middles, shares(draws), colour, opacity=0.7), Marker(point)]
    return Panel(marks, title=title, x_axis="percent", y_axis="hidden")


def _edges(shown: Array, prior: Array | None) -> Array:
    low, high = shown.min(), shown.max()
    width = max(high - low, 1e-5)
    if prior is not None:
        least, most = np.quantile(prior, [0.01, 0.99])
        low = np.clip(least, low - _MOST_WIDENING * width, low)
        high = np.clip(most, high, high + _MOST_WIDENING * width)
    margin = 0.05 * width
    return np.linspace(max(low - margin, 0), min(high + margin, 1), _BINS + 1)
