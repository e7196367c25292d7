"""The search for macro drivers, and the analyst's override of it."""

from contextlib import suppress

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.ui import widgets
from dashboard.ui.address import update
from dashboard.views.macro_data import macro_history
from estimation import RollwatchError
from estimation.macro.limits import MAX_DRIVERS
from estimation.macro.terms import MAX_LAG, TRANSFORMS, Term
from estimation.macro.variables import variable


def driver_controls(analysis: Analysis) -> None:
    variables: dict[str, str] = {}
    with suppress(RollwatchError):
        variables = {name: variable(name).label for name in macro_history(analysis)}
    with st.expander("Choose the drivers yourself", expanded=bool(analysis.drivers)):
        _own_drivers(analysis, variables)
    with st.expander("Search and trials"):
        if not analysis.drivers:
            _search(analysis, variables)
        widgets.number(
            analysis,
            "trials",
            "Bootstrap trials",
            help="Resamples behind the supports, the ranges and the comparison of estimators.",
            step=1_000,
        )


def _own_drivers(analysis: Analysis, variables: dict[str, str]) -> None:
    if analysis.drivers:
        widgets.several(
            analysis,
            "drivers",
            "Your drivers",
            {text: Term.parse(text).label for text in analysis.drivers},
            help="These replace the search. Remove them all to search again.",
        )
    if not variables:
        return
    with st.form("new-driver", border=False):
        st.selectbox(
            "Variable",
            list(variables),
            format_func=variables.__getitem__,
            key="driver-variable",
            help="A series of the macro history.",
        )
        st.selectbox(
            "Transform",
            list(TRANSFORMS),
            format_func=lambda name: TRANSFORMS[name].label.capitalize(),
            key="driver-transform",
            help="Use growth for a price index, and the level or its change for a rate.",
        )
        st.number_input(
            "Lag, in quarters",
            min_value=0,
            max_value=MAX_LAG,
            key="driver-lag",
            help="How long the variable takes to show in arrears.",
        )
        st.form_submit_button(
            "Add this driver",
            on_click=_add_driver,
            args=(analysis.drivers,),
            disabled=len(analysis.drivers) >= MAX_DRIVERS,
        )


def _add_driver(chosen: tuple[str, ...]) -> None:
    term = Term(*(st.session_state[f"driver-{part}"] for part in ("variable", "transform", "lag")))
    update(drivers=tuple(dict.fromkeys([*chosen, str(term)])))


def _search(analysis: Analysis, variables: dict[str, str]) -> None:
    widgets.several(
        analysis,
        "searched_variables",
        "Variables to search",
        variables,
        help="Left empty: those whose effect on arrears theory gives a sign, and your own series.",
        placeholder="The usual ones",
    )
    widgets.number(
        analysis,
        "max_drivers",
        "Most drivers",
        help="The search ranks models of up to this many variables by AIC.",
        step=1,
    )
    widgets.number(
        analysis,
        "max_lag",
        "Longest lag, in quarters",
        help="Each variable is tried at every lag up to this one.",
        step=1,
    )
