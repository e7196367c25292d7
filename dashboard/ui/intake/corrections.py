"""The controls that show a draft's mapping, and let the analyst correct it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from dashboard.ui.intake.draft import Draft
from dashboard.ui.text import as_markdown
from dashboard.views.data.reading import FIGURE_LABELS
from estimation.errors import first_few
from estimation.periods import PERIODS_A_YEAR
from estimation.states import state_label
from fdic_client.own_files import FIGURES, ColumnMapping, Preview

_ROLES = ("states", "noncurrent", *FIGURES)
_SHAPE = ("period", "labels", "amounts", "only")
_LAYOUTS = {
    "down": "Periods down the rows",
    "across": "Periods across the columns",
    "long": "A row per period and state",
}
_FIGURE_HELP = {
    "charge_offs": "Loans written off within each period.",
    "repaid": "Principal repaid within each period.",
    "recoveries": "Amounts recovered within each period on loans already written off.",
    "total": "It checks the states, turns shares into amounts, or implies a missing best state.",
    "allowance": "The allowance for credit losses, which stress losses are set against.",
    "tier1_capital": "The capital that stress losses are set against.",
}
STATES_HELP = (
    "The balances that together make up the book, with no loan counted twice. They run in the "
    "order that you pick them."
)
NONCURRENT_HELP = "This state and all worse ones count as noncurrent, or nonperforming."
# For each convention: its label, its choices and its help.
CONVENTIONS: dict[str, tuple[str, dict[Any, str], str]] = {
    "decimal": (
        "Decimal mark",
        {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
        "Whether 1,234 is over a thousand or just over one.",
    ),
    "dates": (
        "Order of dates",
        {"day-first": "Day first: 31/03", "month-first": "Month first: 03/31"},
        "Whether 01/04 is in April or in January.",
    ),
    "dash": (
        "A dash means",
        {"zero": "Zero", "missing": "Missing"},
        "Accounting formats show zero as a dash; statistical tables use it for 'not known'.",
    ),
    "balances": (
        "Balances are",
        {"amounts": "Amounts", "fractions": "Fractions: 0.015", "percent": "Percent: 1.5"},
        "A spreadsheet stores a cell that shows 1.5% as the fraction 0.015.",
    ),
    "flows": (
        "Flows are",
        {
            "per-period": "Within each period",
            "year-to-date": "Year to date",
            "cumulative": "Running totals",
        },
        "Year-to-date charge-offs and repayments are split into each period's own.",
    ),
    "buckets": (
        "Buckets are",
        {"nested": "Nested: 30 days includes 60", "separate": "Separate"},
        "A nested bucket holds all loans at least that late, so the later ones are taken out.",
    ),
    "charge_off_scale": (
        "Charge-offs are",
        {
            1.0: "In the balances' unit",
            1e-3: "To be divided by 1,000",
            1e-6: "To be divided by 1,000,000",
            1e3: "To be multiplied by 1,000",
        },
        "Charge-offs and recoveries are brought to the balances' unit.",
    ),
    "jumps": (
        "A jump in size is",
        {
            "left-out": "A merger, sale or change of unit",
            "ordinary": "Ordinary lending or repayment",
        },
        "Nothing is learnt from the move into a merger, a sale or a change of unit.",
    ),
    "period_length": (
        "Numbered periods are",
        {length: f"{length.capitalize()}s" for length in PERIODS_A_YEAR},
        "How long a period is, where the file only counts them.",
    ),
}


class CorrectionControls:
    """Each control shows the mapping as it stands, guesses included, and writes to the draft."""

    def __init__(self, draft: Draft, found: Preview) -> None:
        self._draft, self._found, self._mapping = draft, found, found.mapping

    def ask_question(self) -> None:
        """The one control that settles an ambiguous file, right under the refusal."""
        setting = self._found.question
        if setting in CONVENTIONS:
            with st.container(width=320):
                self._convention(setting, place="question")
        elif setting in _ROLES:
            st.button(
                "The mapping below is right",
                on_click=self._change,
                kwargs={setting: getattr(self._mapping, setting)},
                help="Accept the states, their order and the other columns as they are shown.",
            )

    def answer(self, setting: str, value: object) -> None:
        """Take the analyst's answer to a doubt."""
        self._change(**{setting: value})

    def draw(self) -> None:
        with st.container(border=True):
            st.markdown("**The mapping.** Change anything that was guessed wrongly.")
            self._shape()
            if self._found.columns:
                self._roles()
            with st.expander("Name, unit, other figures and number formats"):
                self._particulars()

    def _shape(self) -> None:
        layout, columns = self._mapping.layout, _named(self._found.table.columns)
        with st.container(horizontal=True):
            if len(sheets := self._draft.sheets) > 1:
                help, resets = "The sheet with the balances.", ("layout", *_SHAPE, *_ROLES)
                self._select("sheet", "Sheet", _named(sheets), help, resets)
            self._select("layout", "Layout", _LAYOUTS, "How the table is set out.", _SHAPE + _ROLES)
            if layout != "across":
                help = "The column of months, quarters, years or dates."
                self._select("period", "Periods are in", columns, help, _ROLES)
            if layout in ("across", "long"):
                help = "The column that says which state each row is."
                self._select("labels", "States are named in", columns, help, _ROLES)
            if layout == "long":
                self._select("amounts", "Figures are in", columns, "The balances.", _ROLES)
            for place, (column, values) in enumerate(self._found.books.items()):
                self._book(place, column, values)

    def _book(self, place: int, column: str, values: list[str]) -> None:
        only = dict(self._mapping.only)
        others = [pair for pair in only.items() if pair[0] != column]
        st.selectbox(
            as_markdown(f"Only rows whose {column} is"),
            values,
            index=None,
            help="The file holds several books, and this column tells them apart.",
            **self._bind(
                "only",
                only.get(column),
                lambda value: [*others, (column, value)] if value else others,
                _ROLES,
                place=str(place),
            ),
        )

    def _roles(self) -> None:
        states, book = self._mapping.states or (), self._found.book
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.multiselect(
                "States, best first",
                list(dict.fromkeys([*states, *self._found.columns])),
                help=STATES_HELP,
                **self._bind("states", list(states), tuple, ("noncurrent",)),
            )
            st.button(
                "Reverse",
                icon=":material/swap_horiz:",
                on_click=self._change,
                kwargs={"states": states[::-1], "noncurrent": None},
                help="Put the states in the opposite order.",
            )
        with st.container(horizontal=True):
            if book and not book.is_call_report:
                self._select(
                    "noncurrent",
                    "Noncurrent from",
                    {state: state_label(state) for state in book.states[1:]},
                    NONCURRENT_HELP,
                    shown=book.noncurrent_states[0],
                )
            self._figures("charge_offs", "repaid", "total")
        if unused := list(self._found.unused):
            st.caption(as_markdown(f"Not used: {first_few(unused)}."))

    def _figures(self, *figures: str) -> None:
        options = {"": "Not in the file", **_named(self._found.columns)}
        for figure in figures:
            self._select(figure, FIGURE_LABELS[figure], options, _FIGURE_HELP[figure])

    def _particulars(self) -> None:
        book = self._found.book
        texts = (
            ("name", "Name of the book", 200, "Shown on every page and report."),
            ("unit", "Unit", 40, "Such as EUR million or $ thousand. It only labels amounts."),
        )
        with st.container(horizontal=True):
            for setting, label, longest, help in texts:
                shown = getattr(self._mapping, setting) or getattr(book, setting, "")
                binding = self._bind(setting, shown, lambda typed: typed.strip() or None)
                st.text_input(label, max_chars=longest, help=help, **binding)
        if self._found.columns:
            with st.container(horizontal=True):
                self._figures("recoveries", "allowance", "tier1_capital")
        settings = list(CONVENTIONS)
        for row in (settings[:5], settings[5:]):
            with st.container(horizontal=True):
                for setting in row:
                    self._convention(setting)

    def _convention(self, setting: str, place: str = "") -> None:
        label, options, help = CONVENTIONS[setting]
        st.selectbox(
            label,
            list(options),
            index=None,
            format_func=options.__getitem__,
            placeholder="Choose one" if place else "As the file shows",
            help=help,
            **self._bind(setting, getattr(self._mapping, setting), place=place),
        )

    def _select(
        self,
        setting: str,
        label: str,
        options: Mapping[str, str],
        help: str,
        resets: Sequence[str] = (),
        shown: str | None = None,
    ) -> None:
        value = shown or getattr(self._mapping, setting)
        st.selectbox(
            label,
            list(options),
            format_func=options.__getitem__,
            help=help,
            **self._bind(setting, value if value in options else None, resets=resets),
        )

    def _bind(
        self,
        setting: str,
        shown: object,
        convert: Callable[[Any], object] = lambda value: value,
        resets: Sequence[str] = (),
        place: str = "",
    ) -> dict[str, Any]:
        key = f"mapping-{setting}-{place}"
        st.session_state[key] = shown

        def on_change() -> None:
            cleared = {name: ColumnMapping.model_fields[name].default for name in resets}
            self._change(**cleared | {setting: convert(st.session_state[key])})

        return {"key": key, "on_change": on_change}

    def _change(self, **changes: Any) -> None:
        self._draft.mapping = self._draft.mapping.corrected(**changes)


def _named(names: Sequence[str]) -> dict[str, str]:
    return {name: name for name in names}


# Its former name.
Corrections = CorrectionControls
