"""The guess at a tape's columns, shown and correctable."""

from contextlib import suppress
from itertools import chain, count

import pandas as pd
import streamlit as st

from dashboard.analysis import Analysis
from dashboard.analysis.tape import MAX_CODES
from dashboard.ui import widgets
from dashboard.ui.address import update
from dashboard.ui.controls.tape.choices import CORRECTIONS
from dashboard.ui.text import as_markdown
from dashboard.views.tape.checks import columns_summary
from dashboard.views.tape.source import corrections_of, preview_of, reading_if_any
from estimation import RollwatchError
from estimation.tape.states import EXITS, LIVE_STATES, tape_label
from fdic_client.tapes import Reading, TapeMapping, TapePreview
from fdic_client.tapes.columns.mapping import FIRM_ROLES

_HELP = {
    "loan": "What identifies a loan or firm from one period to the next.",
    "date": "The period that a row reports on. Choose two columns for a year and its month.",
    "status": "Days or months past due, or a status in words. For a column per period, choose "
    "them all, oldest first.",
    "previous": "The status one period earlier, where a row holds both ends of a move.",
    "balance": "The amount outstanding at the period's end.",
    "payment": "What was paid in the period. With the scheduled payment, it shows prepayments.",
    "scheduled": "What was due in the period.",
    "exit": "Says that the loan left in this period, and how. It overrules the status.",
    "ebitda": "Earnings before interest, tax, depreciation and amortisation.",
    "interest": "Interest expense over the same period, in the same unit.",
}
SETTINGS: dict[str, tuple[str, dict[object, str], str]] = {
    "tape_unit": (
        "Arrears are in",
        {"auto": "As guessed", "days": "Days", "months": "Months", "labels": "Labels or grades"},
        "What a number in the status column counts. As labels, each value is a state.",
    ),
    "tape_per_year": (
        "Length of a period",
        {None: "As the dates suggest", 12: "Month", 4: "Quarter", 2: "Half-year", 1: "Year"},
        "A loan's rows within one period are duplicates, of which the latest is kept.",
    ),
    "tape_rows": (
        "A row holds",
        {
            None: "As the dates suggest",
            "snapshots": "For its own period",
            "actions": "Until the loan's next row",
        },
        "A history of rating actions has a row only when a rating is set.",
    ),
    "tape_history": (
        "A string of statuses runs",
        {
            None: "As the arrears suggest",
            "oldest-first": "Oldest first",
            "newest-first": "Newest first",
        },
        "For a status column with a character for each month, such as 001230.",
    ),
    "tape_day_first": (
        "01/02/2024 is",
        {None: "As the dates suggest", True: "1 February", False: "2 January"},
        "Needed only where no date in the file shows which comes first.",
    ),
    "tape_decimal": (
        "Decimal mark",
        {None: "As the amounts suggest", ".": "Point", ",": "Comma"},
        "Needed only where no amount in the file shows whether 1,234 is over a thousand.",
    ),
}
MEANINGS = {state: tape_label(state) for state in (*LIVE_STATES, *EXITS)}
MEANINGS |= {"default": "Default", "unknown": "Unknown"}
_LOAN_SETTINGS = ("tape_unit", "tape_rows", "tape_history")
_PER_ROW = 3
_PREVIEW_ROWS = 8


def column_editor(analysis: Analysis) -> Reading | None:
    """Draws the editor, open if the tape could not be counted, and returns the counts if any."""
    reading = reading_if_any(analysis)
    try:
        preview = preview_of(analysis)
    except RollwatchError:
        return reading
    mapping = preview.guess
    with suppress(RollwatchError):
        mapping = mapping.corrected(corrections_of(analysis), list(preview.sample.columns))
    # The count saw more of the file than its first rows, and may have chosen other columns.
    if reading and {*chain(*reading.mapping.columns.values())} <= {*preview.sample}:
        mapping = reading.mapping
    st.caption(as_markdown(columns_summary(reading.mapping if reading else mapping)))
    is_corrected = any(getattr(analysis, name) != default for name, default in _defaults().items())
    with st.expander("Check or correct the columns", expanded=reading is None or is_corrected):
        first_rows = preview.sample.head(_PREVIEW_ROWS)
        st.dataframe(first_rows, hide_index=True, alt="The first rows of the file.")
        _role_pickers(analysis, preview, mapping)
        if not mapping.is_firm_table:
            _code_editor(analysis, preview.sample, mapping)
        if is_corrected:
            st.button(
                "Return to the guess",
                on_click=update,
                kwargs=_defaults(),
                help="Undo every correction made here.",
            )
    return reading


def _defaults() -> dict[str, object]:
    return widgets.defaults(*CORRECTIONS)


def _role_pickers(analysis: Analysis, preview: TapePreview, mapping: TapeMapping) -> None:
    # A table that is not plainly of loans may be one of firms under unusual headings.
    roles = list(dict.fromkeys([*mapping.roles, *(FIRM_ROLES if mapping.missing else ())]))
    if mapping.missing and mapping.is_firm_table:
        roles.append("status")
    elif not (mapping.is_firm_table or mapping.is_wide or "previous" in roles):
        roles.append("previous")
    fields = [
        field for field in SETTINGS if field not in _LOAN_SETTINGS or not mapping.is_firm_table
    ]
    cells = (cell for _ in count() for cell in st.columns(_PER_ROW))
    for role in roles:
        with next(cells):
            _role_picker(analysis, role, mapping, list(preview.sample.columns))
    for field in fields:
        label, options, help = SETTINGS[field]
        with next(cells):
            widgets.select(analysis, field, label, options, help=help)


def _role_picker(analysis: Analysis, role: str, mapping: TapeMapping, headings: list[str]) -> None:
    key = f"tape-role-{role}"
    st.session_state[key] = list(mapping[role])

    def save() -> None:
        chosen = st.session_state[key]
        # Where only one column makes sense, a second choice replaces the first.
        chosen = chosen if mapping.takes_several(role) else chosen[-1:]
        others = [pair for pair in analysis.tape_columns if pair[0] != role]
        update(tape_columns=(*others, (role, chosen)))

    st.multiselect(
        mapping.label(role), headings, key=key, on_change=save, placeholder="None", help=_HELP[role]
    )


def _code_editor(analysis: Analysis, sample: pd.DataFrame, mapping: TapeMapping) -> None:
    stated = dict(analysis.tape_codes)
    seen = sample[[*mapping["exit"], *mapping["status"]]].melt()["value"].unique()
    values = [value for value in dict.fromkeys([*stated, *seen]) if value][:MAX_CODES]
    left, middle, _ = st.columns(_PER_ROW)
    code = left.selectbox(
        "A status or exit code",
        values,
        index=None,
        key="tape-code",
        accept_new_options=True,
        placeholder="Choose or type one",
        help="To say what one of the lender's codes means. Data checks lists how each was read.",
    )
    st.session_state["tape-meaning"] = stated.get(code or "")

    def save() -> None:
        others = [pair for pair in analysis.tape_codes if pair[0] != code]
        meaning = st.session_state["tape-meaning"]
        update(tape_codes=[*others, (code, meaning)] if meaning else others)

    middle.selectbox(
        "Stands for",
        list(dict.fromkeys([*MEANINGS, *stated.values()])),
        index=None,
        format_func=lambda meaning: MEANINGS.get(meaning, meaning),
        key="tape-meaning",
        on_change=save,
        disabled=code is None,
        placeholder="As guessed",
        help="The state or exit of every row that has this code.",
    )
    if stated:
        pairs = (f"{code} is {MEANINGS.get(state, state)}" for code, state in stated.items())
        st.caption(as_markdown(f"Your codes: {'; '.join(pairs)}."))
