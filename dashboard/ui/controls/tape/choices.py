"""Which tape, which section of the page, and that section's settings."""

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.analysis.tape import MAX_OUTLOOK_YEARS, Section
from dashboard.ui import widgets
from dashboard.ui.uploads import upload_control
from dashboard.views.tape import sections_of
from dashboard.views.tape.continuous import METHOD_LABELS
from dashboard.views.tape.source import tape_id, weight_of
from estimation.tape.counts import TapeCounts
from fdic_client import settings
from fdic_client.store import is_upload
from fdic_client.tapes import Reading, preview_tape
from fdic_client.tapes.library import SIMULATED_LOANS, example_csv, is_example, offered_tapes

CORRECTIONS = (
    "tape_columns",
    "tape_unit",
    "tape_codes",
    "tape_per_year",
    "tape_day_first",
    "tape_decimal",
    "tape_rows",
    "tape_history",
    "tape_order",
)
_TIED_TO_TAPE = (*CORRECTIONS, "tape_weight", "pin")


def tape_controls(analysis: Analysis) -> None:
    chosen = tape_id(analysis)
    with st.spinner("Looking for tapes"):
        names = {source.id: source.name for source in offered_tapes(settings.data_folder())}
    names.setdefault(chosen, "Your upload" if is_upload(chosen) else "A tape from elsewhere")
    widgets.select(
        analysis,
        "tape",
        "Tape",
        names,
        usual=SIMULATED_LOANS,
        help="The simulated examples, and the tapes in the server's data folder.",
        resets=_TIED_TO_TAPE,
    )
    upload_control(
        analysis,
        "tape",
        "Your own tape",
        kind="tape",
        help="CSV, pipe-separated, Parquet, xlsx, ABS-EE XML, gzip or zip: a row per loan and "
        "month, a column or a file per month, rating actions, or firms' EBITDA and interest by "
        "year. Files chosen together are read as one.",
        check=preview_tape,
        resets=_TIED_TO_TAPE,
        several=True,
    )
    if is_example(chosen):
        st.download_button(
            "This example as a file",
            lambda: example_csv(chosen),
            f"simulated-{chosen.partition(':')[2]}.csv",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
            help="Shows a layout that is read without any correction.",
        )


def section_picker(analysis: Analysis, reading: Reading) -> Section:
    sections = sections_of(reading)
    chosen = analysis.tape_section if analysis.tape_section in sections else "matrix"
    st.segmented_control(
        "Section",
        list(sections),
        format_func=sections.__getitem__,
        required=True,
        label_visibility="collapsed",
        help="The report holds all of them.",
        **widgets.bind("tape_section", chosen),
    )
    return chosen


def section_controls(analysis: Analysis, reading: Reading, section: Section) -> None:
    counts = reading.counts
    is_loans = isinstance(counts, TapeCounts)
    if not isinstance(counts, TapeCounts) or counts.has_balances or analysis.tape_weight:
        widgets.segments(
            analysis.changed(tape_weight=weight_of(analysis.tape_weight, counts)),
            "tape_weight",
            "Weigh by",
            {"count": "Number", "balance": "Balance" if is_loans else "Interest expense"},
            help="By number, every borrower counts as one. Otherwise a move weighs its opening "
            "amount, as it does in a bank's reported totals.",
        )
    if section == "periods":
        widgets.number(
            analysis,
            "smoothing",
            "Weight on the newest period (%)",
            help="Exponential smoothing. 100% is no smoothing; Corcoran (1978) used 80%.",
            scale=100,
            step=5.0,
            format="%g",
        )
    if isinstance(counts, TapeCounts) and section in ("continuous", "size"):
        _generator_controls(analysis, counts)
    if section == "size":
        help = "On: no new loans, as in a closed pool. Off: lending goes on at the tape's pace."
        widgets.toggle(analysis, "run_off", "Run-off", help=help)


def _generator_controls(analysis: Analysis, tape: TapeCounts) -> None:
    widgets.number(
        analysis,
        "outlook_years",
        "Years ahead",
        help=f"The horizon, from 1 to {MAX_OUTLOOK_YEARS} years after the tape's last period.",
        step=1,
    )
    widgets.select(
        analysis,
        "generator",
        "Intensities by",
        METHOD_LABELS,
        help="Maximum likelihood alone uses moves across gaps. EM and the logarithm start from "
        "one-period counts. The slope is the method of Hassan, Liu and Nassar.",
    )
    if analysis.generator == "likelihood" and tape.exits:
        widgets.toggle(
            analysis,
            "exact_exits",
            "Exits are dated exactly",
            help="On: a loan leaves on the date of its exit's row. Off: at some time since the "
            "row before, which is all that most tapes show.",
        )
    if any(found.kind == "vanished" and found.count for found in tape.anomalies):
        widgets.toggle(
            analysis,
            "vanishing_exits",
            "Vanished loans have left",
            help="On: dropping out of the tape is an exit of its own. Off: such a loan is merely "
            "no longer seen.",
        )
