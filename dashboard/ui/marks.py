"""Marks under a page's title, for settings that travel from page to page and change the figures."""

import pandas as pd
import streamlit as st

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.results import open_book, whole_book
from dashboard.ui.address import update
from dashboard.ui.controls.priors import SUPPORTS
from dashboard.ui.text import as_markdown
from dashboard.ui.widgets import defaults
from estimation import METHODS

# Each setting's name in a sentence, and the option by which an estimator takes it.
OWN_PRIORS = {
    "prior": ("prior rates", "prior_rates"),
    "prior_strength": ("prior strength", "prior_strength"),
    "peers": ("strength borrowed from peers", "peers"),
    "preset": ("the paper's supports", "preset"),
    **{name: (name.replace("_", " "), name) for name in SUPPORTS},
    "absorbing": ("absorbing states", "absorbing"),
    "impossible": ("impossible moves", "impossible"),
    "pool_persists": ("funds in the pool", "pool_persists"),
}


def window_mark(analysis: Analysis) -> None:
    """Say so if the window ends before the book does."""
    past_mark(open_book(analysis).periods[-1], whole_book(analysis).periods[-1], "end")


def past_mark(shown: pd.Period, latest: pd.Period, setting: str) -> None:
    if shown < latest:
        text = f"This looks back to {shown}, and the data run to {latest}."
        _mark("history", "Past date", text, "Go to the latest", setting)


def own_priors_mark(analysis: Analysis, estimator: bool | str) -> None:
    """Name the supports and priors that were changed, and any that this page does not use."""
    usual = defaults(*OWN_PRIORS)
    changed = [name for name in OWN_PRIORS if getattr(analysis, name) != usual[name]]
    if not changed:
        return
    method = METHODS[estimator if isinstance(estimator, str) else analysis.method]
    idle = [name for name in changed if OWN_PRIORS[name][1] not in method.options]
    text = f"Changed: {_named(changed)}."
    if not estimator:
        text += " This page does not use them."
    elif idle:
        text += f" This estimator does not use {'them' if idle == changed else _named(idle)}."
    _mark("tune", "Your own priors", text, "Reset priors", *OWN_PRIORS)


def _named(settings: list[str]) -> str:
    return formats.listed(OWN_PRIORS[name][0] for name in settings)


def _mark(icon: str, badge: str, text: str, undo: str, *settings: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f":blue-badge[:material/{icon}: {badge}] {as_markdown(text)}", width="content")
        st.button(
            undo,
            on_click=update,
            kwargs=defaults(*settings),
            type="tertiary",
            icon=":material/undo:",
        )
