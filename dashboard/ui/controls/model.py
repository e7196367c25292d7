"""The choice of estimator, with the supports and priors that it takes."""

from collections.abc import Callable
from itertools import permutations
from typing import Any

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.analysis.model import own_options
from dashboard.inputs import catalog
from dashboard.results import book_id, open_book
from dashboard.ui import widgets
from dashboard.ui.controls.options import option_control
from dashboard.ui.controls.priors import SUPPORTS, prior_editor, support_editor
from dashboard.views.wording import PRESET_LABELS, move_label
from estimation import METHODS, RollwatchError
from estimation.states import CHARGED_OFF, POOL, REPAID, state_label

_ESTIMATOR_HELP = (
    "The flow model uses charge-offs and observed roll rates, and forecasts best. The others are "
    "published estimators that see only the shares of loans in each state. The Errors page "
    "compares them on this book."
)
_PEERS = {
    "none": "None",
    "industry": "All banks",
    "state": "Banks in its state",
    "size": "Banks of its size",
}
_SAMPLERS = {"auto": "Automatic", "integration": "Monte Carlo integration", "mcmc": "MCMC"}
_MAYBE = {None: "Automatic", True: "They may", False: "Never"}


def model_controls(analysis: Analysis, fixed_method: str | None = None) -> None:
    if fixed_method is None:
        labels = {name: method.label for name, method in METHODS.items()}
        widgets.select(analysis, "method", "Estimator", labels, help=_ESTIMATOR_HELP)
    method = fixed_method or analysis.method
    # Before the book is opened or fitted, so that a value which the fit refuses can be changed.
    for option in own_options(method).values():
        option_control(analysis, option)
    try:
        book = open_book(analysis)
        states = METHODS[method].states(book)
    except RollwatchError:
        return
    options = METHODS[method].defaults
    if "peers" in options and (analysis.peers != "none" or _is_bank(analysis)):
        help = "A small bank's own figures are noisy; its peers' history steadies the estimate."
        widgets.select(analysis, "peers", "Borrow strength from", _PEERS, help=help)
    if "preset" in options:
        help = (
            "Supports are the values that each unknown may take. Those of Stokes and Gloy allow "
            "errors so large that the rates from arrears stay at their prior."
        )
        widgets.select(analysis, "preset", "Supports", PRESET_LABELS, help=help)
        is_edited = any(getattr(analysis, name) for name in SUPPORTS)
        _fold("Edit supports", lambda: support_editor(analysis, method, book), in_use=is_edited)
    if "prior_rates" in options:
        is_edited = bool(analysis.prior or analysis.prior_strength)
        _fold("Priors", lambda: prior_editor(analysis, method, states), in_use=is_edited)
    if "absorbing" in options or "impossible" in options:
        is_restricted = bool(analysis.absorbing or analysis.impossible)
        _fold("Allowed moves", lambda: _moves(analysis, states, options), in_use=is_restricted)
    if options.keys() & {"growth_adjustment", "sampler", "draws", "seed"}:
        _fold("Computation", lambda: _computation(analysis, options), in_use=False)


def _fold(label: str, draw: Callable[[], None], *, in_use: bool) -> None:
    """Controls that cost nothing until opened. They start open where a link has set them."""
    key = f"fold-{label}"
    st.session_state.setdefault(key, in_use)
    fold = st.expander(label, key=key, on_change="rerun")
    if fold.open:
        with fold:
            draw()


def _is_bank(analysis: Analysis) -> bool:
    try:
        return catalog().entry(book_id(analysis)).cert is not None
    except RollwatchError:
        return False


def _moves(analysis: Analysis, states: tuple[str, ...], options: dict[str, Any]) -> None:
    origins = [state for state in states if state not in (CHARGED_OFF, REPAID)]
    if "absorbing" in options:
        widgets.several(
            analysis,
            "absorbing",
            "Absorbing states",
            {state: state_label(state) for state in origins[1:] if state != POOL},
            help="States that a loan never leaves. Charged-off and repaid loans never come back.",
        )
    moves = [move for move in permutations(states, 2) if move[0] in origins]
    if "impossible" in options:
        widgets.several(
            analysis,
            "impossible",
            "Impossible moves",
            {move: move_label(*move) for move in moves},
            help="Moves that cannot happen within one period. Their rates are held at zero.",
        )
    if "pool_persists" in options:
        help = (
            "In the paper's model the whole pool is lent afresh every period. Automatic follows "
            "the paper for call reports, and the data for other books."
        )
        widgets.select(analysis, "pool_persists", "Funds stay in the pool", _MAYBE, help=help)


def _computation(analysis: Analysis, options: dict[str, Any]) -> None:
    if "growth_adjustment" in options:
        help = "Count net new lending as entering current, so that growth is not read as cures."
        usual = options["growth_adjustment"]
        widgets.toggle(analysis, "growth_adjustment", "Adjust for growth", help=help, unset=usual)
    if "sampler" in options:
        help = "Automatic uses the paper's integration where it keeps enough draws, else MCMC."
        widgets.select(analysis, "sampler", "Sampler", _SAMPLERS, help=help)
    if "draws" in options:
        help = "The number of simulated matrices behind each range. More are steadier but slower."
        widgets.number(analysis, "draws", "Draws", help=help, step=500, placeholder="Automatic")
    if "seed" in options:
        help = "The same seed always gives the same draws, so a link shows the same numbers."
        widgets.number(analysis, "seed", "Seed", help=help, step=1)
