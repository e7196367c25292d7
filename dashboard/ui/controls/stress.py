"""The choice and editing of a scenario, and the assumptions of a stress test."""

from contextlib import suppress

import pandas as pd
import streamlit as st

from dashboard.analysis import Analysis
from dashboard.ui import widgets
from dashboard.ui.address import read_address, update
from dashboard.ui.uploads import upload_control
from dashboard.views.stress import choices
from dashboard.views.stress.running import run_stress
from estimation import RollwatchError
from estimation.macro.limits import MAX_SEVERITY
from estimation.macro.variables import (
    GDP_GROWTH,
    HOUSE_PRICES,
    PROPERTY_PRICES,
    UNEMPLOYMENT,
    variable,
)
from estimation.stress import StressTest
from estimation.stress.scenarios import as_edited
from fdic_client.macro import read_scenario

_CHANGES = ("severity", "scenario_edits")
_HEADINGS = {
    UNEMPLOYMENT: "Unemployment",
    GDP_GROWTH: "GDP growth",
    HOUSE_PRICES: "House prices",
    PROPERTY_PRICES: "Commercial prices",
}


def stress_controls(analysis: Analysis) -> None:
    """A test that cannot be run still gets its controls; the page says what is wrong."""
    test = None
    with suppress(RollwatchError):
        test = run_stress(analysis).test
    scenario_control(analysis)
    with st.popover("Edit the scenario", icon=":material/edit:", width="stretch"):
        _editor(analysis, test)
    with st.expander("Upload a scenario"):
        upload_control(
            analysis,
            "scenario",
            "Your own scenario",
            kind="macro",
            help="Laid out as the Federal Reserve's are: a column of quarters, at least nine, and "
            "a column for each variable in the macro history that the test uses.",
            check=read_scenario,
            resets=_CHANGES,
        )
    usual = test.stressed.recovery_rate if test and test.model.recoveries else None
    widgets.number(
        analysis,
        "recovery_rate",
        "Recovery rate (%)",
        scale=100,
        step=5.0,
        format="%g",
        placeholder="None reported" if usual is None else f"Projected: {100 * usual:.0f}",
        help="The share of charge-offs that comes back. Left empty, it is projected from the "
        "book's own recoveries, which lag behind charge-offs and so cover less in a recession.",
    )
    with st.expander("More assumptions"):
        _assumptions(analysis, test)


def scenario_control(analysis: Analysis) -> None:
    _pick(
        analysis,
        "scenario",
        "The path of the economy to test. The Federal Reserve's are listed if their files are in "
        "the data folder; the stylised ones are Rollwatch's own.",
    )


def _pick(analysis: Analysis, role: choices.Role, help: str) -> None:
    chosen, sources, usual = getattr(analysis, role), list(choices.STYLISED), None
    with suppress(RollwatchError):
        sources, usual = choices.offered(analysis), choices.usual(analysis, role)
    names = filter(None, [usual, *sources, chosen])
    options: dict[str | None, str] = {name: choices.scenario_label(name) for name in names}
    if usual is None and chosen is None:
        options[None] = "The usual one"
    resets = _CHANGES if role == "scenario" else ()
    widgets.select(
        analysis, role, role.capitalize(), options, help=help, resets=resets, usual=usual
    )


def _editor(analysis: Analysis, test: StressTest | None) -> None:
    widgets.number(
        analysis,
        "severity",
        "Severity",
        min_value=0.0,
        max_value=MAX_SEVERITY,
        step=0.25,
        help="Multiplies each variable's distance from the baseline: 1 is the scenario as given.",
    )
    if test:
        st.caption(
            "Or type over any figure, in percent: growth at a yearly rate, and prices as changes "
            "from today. Your changes are kept in the link."
        )
        _grid(as_edited(test.stressed.scenario, test.model.economy.history.iloc[-1]))
    if analysis.scenario_edits or analysis.severity != 1:
        st.button("Undo my changes", on_click=update, kwargs=widgets.defaults(*_CHANGES))


def _grid(path: pd.DataFrame) -> None:
    # A new key after each edit clears the widget's own record, so the link is the only one.
    generation = st.session_state.get("scenario-grids", 0)
    key = f"scenario-grid-{generation}"

    def save() -> None:
        edits = {edit[:2]: edit[2] for edit in read_address().analysis.scenario_edits}
        for row, cells in st.session_state[key]["edited_rows"].items():
            edits |= {(name, int(row) + 1): value for name, value in cells.items()}
        st.session_state["scenario-grids"] = generation + 1
        update(
            scenario_edits=[(*cell, value) for cell, value in edits.items() if value is not None]
        )

    columns = {}
    for name in path:
        known = variable(name)
        unit = "% from today" if known.kind == "index" else known.unit
        columns[name] = st.column_config.NumberColumn(
            _HEADINGS[name], help=f"{known.label}, {unit}.", format="%.1f", width=145
        )
    st.data_editor(
        path.set_axis(path.index.astype(str).rename("Quarter")),
        column_config=columns,
        disabled=["_index"],
        key=key,
        on_change=save,
        width=660,
        height=255,
        row_height=28,
    )


def _assumptions(analysis: Analysis, test: StressTest | None) -> None:
    _pick(analysis, "baseline", "The path to compare with, and from which severity is measured.")
    widgets.number(
        analysis,
        "buffer",
        "Your own buffer (% of loans)",
        scale=100,
        step=1.0,
        format="%g",
        placeholder="None",
        help="Another amount for the reverse stress test, such as capital above the minimum.",
    )
    options = {"blend": "Borrows from US banks", "own": "This book's history alone"}
    widgets.select(
        analysis,
        "sensitivities",
        "Response to the economy",
        {analysis.sensitivities: options["blend"]} | options,
        help="By default a book borrows from banks with the same loans, as in the bank review. A "
        "whole banking system that has been through a credit cycle can stand on its own history; "
        "it then has no capital path.",
    )
    widgets.toggle(
        analysis,
        "align_dates",
        "Line up the dates",
        help="Move a scenario to start where the book ends, and carry the macro history on if "
        "it ends first. The page says when it does. Off, a mismatch is refused.",
    )
