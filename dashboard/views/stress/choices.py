"""The scenarios on offer: files in the data folder, an upload, and those made from the history."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import pandas as pd

from dashboard.analysis import Analysis
from dashboard.inputs import input_data
from dashboard.views.macro_data import library, macro_source, role_of, usual_choice
from dashboard.views.stress.fitting import lacks_history, stress_history
from estimation import InputError
from estimation.bank.conditions import aligned
from estimation.bank.stress import BankStress
from estimation.stress import StressModel, scenarios
from fdic_client.macro.library import source_label
from fdic_client.store import is_upload

Role = Literal["scenario", "baseline"]
REPLAY = "replay"


class Stylised(NamedTuple):
    label: str
    make: Callable[[pd.DataFrame], pd.DataFrame]


STYLISED = {
    "recession": Stylised("Severe recession (stylised)", scenarios.severe_recession),
    "property": Stylised("Property slump (stylised)", scenarios.property_slump),
    "low-growth": Stylised("Prolonged low growth (stylised)", scenarios.low_growth),
    "steady": Stylised("Steady growth (stylised)", scenarios.steady),
}
_USUAL = {"scenario": ("severely adverse", "recession"), "baseline": ("baseline", "steady")}


def scenario_label(source: str) -> str:
    if source in STYLISED:
        return STYLISED[source].label
    return "Replay of 2007-2010" if source == REPLAY else source_label(source)


def offered(analysis: Analysis) -> list[str]:
    """Files and the replay describe the real economy, so they need a real history."""
    if macro_source(analysis).simulated:
        return list(STYLISED)
    return [*library().scenarios, REPLAY, *STYLISED]


def usual(analysis: Analysis, role: Role) -> str:
    """The Fed's scenario of the same year as its history; with any other history, our own."""
    published, stylised = _USUAL[role]
    wanted = source_label(macro_source(analysis).id).replace("history", published)

    def choose() -> str:
        is_feds = wanted.startswith("Fed ")
        found = (name for name in offered(analysis) if is_feds and scenario_label(name) == wanted)
        return next(found, stylised)

    return choose() if analysis.macro else usual_choice(analysis, role, choose)


def chosen(analysis: Analysis, role: Role) -> str:
    return getattr(analysis, role) or usual(analysis, role)


def path_of(
    analysis: Analysis, role: Role, model: StressModel | BankStress
) -> tuple[pd.DataFrame, str | None]:
    """The scenario or baseline that follows the model's history, and a sentence if it was moved."""
    source, past = chosen(analysis, role), model.economy.history
    today = model.economy.today
    if source in STYLISED:
        return STYLISED[source].make(past), None
    if lacks_history(analysis) or (macro_source(analysis).simulated and not is_upload(source)):
        raise InputError(
            f"'{scenario_label(source)}' needs the real macro history that leads up to it; choose "
            "or upload one under 'Macro data', or choose a stylised scenario."
        )
    history = stress_history(analysis)[model.economy.variables]
    if source == REPLAY:
        return model.checked(scenarios.crisis_replay(history, today), "replay"), None
    name = role_of(role, source, getattr(analysis, role) is None)
    table = input_data(analysis, name, lambda: library().scenario(source))
    if not analysis.align_dates:
        return model.checked(table, role), None
    return aligned(table, role, model.economy, history)
