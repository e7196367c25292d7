"""The choice of macro data, for every page that uses them."""

from contextlib import suppress

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.ui import widgets
from dashboard.ui.uploads import upload_control
from dashboard.views.macro_data import OWN_ONLY, history_label, library, macro_source, usual_history
from estimation import RollwatchError
from estimation.macro import pandemic
from fdic_client import settings
from fdic_client.macro import read_macro

# These name variables, which another history may not have.
_TIED_TO_HISTORY = ("drivers", "searched_variables")


def macro_controls(analysis: Analysis) -> None:
    with st.expander("Macro data", expanded=analysis.own_macro is not None):
        _pick_history(analysis)
        upload_control(
            analysis,
            "own_macro",
            "Your own series",
            kind="macro",
            help="The Federal Reserve's history as published, a FRED download, or any table with "
            "a column of dates and a column for each series. All are averaged to quarters.",
            check=read_macro,
            resets=("macro", *_TIED_TO_HISTORY),
        )
        if analysis.fred_series or not settings.offline():
            st.text_input(
                "More series from FRED",
                placeholder="MORTGAGE30US, DGS10",
                help="FRED series ids, separated by commas. They are fetched once a day.",
                **widgets.bind(
                    "fred_series",
                    ", ".join(analysis.fred_series),
                    lambda typed: typed.upper().replace(",", " ").split(),
                ),
            )


def pandemic_control(analysis: Analysis) -> None:
    """Not shown for the simulated economy, which had no pandemic."""
    with suppress(RollwatchError):
        if macro_source(analysis).simulated:
            return
    widgets.segments(
        analysis,
        "pandemic",
        "Pandemic quarters",
        {"exclude": "Leave out", "keep": "Keep"},
        help=f"From {pandemic.WINDOW}, unemployment leapt while forbearance and income support "
        "held arrears down. A fit that keeps those quarters learns that it does little harm.",
    )


def _pick_history(analysis: Analysis) -> None:
    sources = [*library().histories, *[OWN_ONLY] * bool(analysis.own_macro)]
    usual = sources[0]
    with suppress(RollwatchError):
        usual = usual_history(analysis)
    offered = dict.fromkeys([usual, *sources, analysis.macro or usual])
    widgets.select(
        analysis,
        "macro",
        "History",
        {name: history_label(name) for name in offered},
        usual=usual,
        help="The past path of the economy. Files in the server's data folder are listed here.",
        resets=_TIED_TO_HISTORY,
    )
