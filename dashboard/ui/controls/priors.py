"""Editing supports and prior rates, with the values in force and what the data make of them."""

from contextlib import suppress

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.charts import Plot
from dashboard.charts.interactive import PageFigure
from dashboard.formats import percent
from dashboard.results import fitted
from dashboard.ui import widgets
from dashboard.ui.address import read_address, update
from dashboard.ui.text import as_markdown
from dashboard.views.posteriors import in_force
from estimation import METHODS, Estimate, Portfolio, RollwatchError
from estimation.entropy import EntropyEstimate
from estimation.states import CHARGED_OFF, REPAID, state_label

SUPPORTS = tuple(
    f"{kind}_{part}" for kind in ("probability", "error", "pool") for part in ("support", "prior")
)


def support_editor(analysis: Analysis, method: str, book: Portfolio) -> None:
    """The boxes hold what is in force. One that is emptied goes back to the preset."""
    estimate = _fitted(analysis, method)
    kinds = {
        "probability": ("Probability", "a transition probability may take, from 0 to 1"),
        "error": ("Error", "an error may take, as a share of the pool, such as -0.01, 0, 0.01"),
        "pool": ("Pool", f"the pool's size may take, in {book.unit}, with no thousands separators"),
    }
    for kind, (name, meaning) in kinds.items():
        points = in_force.support_in_force(analysis, book, kind)
        widgets.numbers(
            analysis,
            f"{kind}_support",
            f"{name} support",
            help=f"The values that {meaning}. Separate them with commas, or empty the box for the "
            "preset's.",
            placeholder="Scaled to each state" if kind == "error" else "",
            unset=points,
        )
        if isinstance(estimate, EntropyEstimate) and not points:
            st.caption(as_markdown(in_force.scaled_errors(estimate)))
        widgets.numbers(
            analysis,
            f"{kind}_prior",
            f"{name} prior",
            help="A weight for each point of the support above. The plot sets them beside the "
            "weights after the data; the pool's sizes are multiples of the largest total.",
            unset=in_force.weights_in_force(analysis, book, kind),
        )
        if isinstance(estimate, EntropyEstimate):
            alt = f"Prior and posterior weights on the {kind} support."
            _small_plot(in_force.support_plot(estimate, kind), f"plot-{kind}", alt)
    if any(getattr(analysis, name) for name in SUPPORTS):
        st.button("Back to the preset", on_click=update, kwargs=widgets.defaults(*SUPPORTS))


def prior_editor(analysis: Analysis, method: str, states: tuple[str, ...]) -> None:
    """One from-state at a time. The rates in force show in the boxes that are left empty."""
    if "prior_strength" in METHODS[method].options:
        widgets.number(
            analysis,
            "prior_strength",
            "Prior strength",
            help="How firmly the prior rates are held against the data. Higher is firmer.",
            placeholder=f"In force: {in_force.usual_strength(method):g}",
            step=0.5,
            format="%g",
        )
    origins = [state for state in states if state not in (CHARGED_OFF, REPAID)]
    origin = st.selectbox(
        "Prior rates from",
        origins,
        index=min(1, len(origins) - 1),
        format_func=state_label,
        help="Choose a state, then give the share of its loans that make each move in one period.",
    )
    estimate = _fitted(analysis, method)
    rates = in_force.prior_rates(estimate) if estimate else None
    stated = {(start, end): rate for start, end, rate in analysis.prior}
    for end in states:
        if end != origin or (origin, end) in stated:
            usual = None if rates is None else rates.at[origin, end]
            _rate_input(origin, end, stated.get((origin, end)), usual)
    if estimate and (plot := in_force.rates_plot(estimate, origin)):
        st.caption("Grey is the prior, and colour the posterior.")
        _small_plot(plot, "plot-rates", f"Prior and posterior rates from {state_label(origin)}.")
    if stated:
        st.button(
            f"Clear my prior rates ({len(stated)})",
            on_click=update,
            kwargs={"prior": ()},
            help="Return every prior rate to the estimator's own.",
        )


def _fitted(analysis: Analysis, method: str) -> Estimate | None:
    """Settings that cannot be fitted still get their boxes; the page says what is wrong."""
    with suppress(RollwatchError), st.spinner("Fitting"):
        return fitted(analysis, method)
    return None


def _small_plot(plot: Plot, key: str, alt: str) -> None:
    figure = PageFigure(plot, narrow=True)
    st.plotly_chart(figure, key=key, alt=alt, theme=None, config={"staticPlot": True})


def _rate_input(origin: str, end: str, rate: float | None, usual: float | None) -> None:
    key = f"prior-{origin}-{end}"
    st.session_state[key] = None if rate is None else round(100 * rate, 10)

    def save() -> None:
        others = [row for row in read_address().analysis.prior if row[:2] != (origin, end)]
        typed = st.session_state[key]
        edited = [] if typed is None else [(origin, end, round(typed / 100, 12))]
        update(prior=(*others, *edited))

    st.number_input(
        as_markdown(f"To {state_label(end)} (%)"),
        0.0,
        100.0,
        value=None,
        step=1.0,
        format="%g",
        key=key,
        on_change=save,
        placeholder="The estimator's own" if usual is None else f"In force: {percent(usual)}",
        help="Per period. Left empty, it is the estimator's own, or its share of what yours leave.",
    )
