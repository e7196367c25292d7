"""From an analysis to its tape's counts."""

import re
from dataclasses import replace

from dashboard.analysis import Analysis
from dashboard.blocks import Subject
from dashboard.cache import cached
from dashboard.inputs import current_inputs, input_data
from dashboard.progress import report_progress
from estimation import InputError, RollwatchError
from estimation.states import CHARGED_OFF
from estimation.tape.counts import TapeCounts, Weight
from estimation.tape.coverage import Coverage
from fdic_client import settings
from fdic_client.tables import DataFile
from fdic_client.tapes import Corrections, Reading, TapePreview
from fdic_client.tapes.library import SIMULATED_LOANS, TapeSource, find_tape
from fdic_client.tapes.stored import from_stored, is_same_count, to_stored

_DEFAULT = "Default"
# A doubt names the command's option in brackets. On the page, its control stands under it.
_OPTION = re.compile(r" \(--(?:[^()]|\([^()]*\))*\)")


def tape_id(analysis: Analysis) -> str:
    return analysis.tape or SIMULATED_LOANS


def corrections_of(analysis: Analysis) -> Corrections:
    return Corrections(
        analysis.tape_columns,
        analysis.tape_unit,
        analysis.tape_codes,
        analysis.tape_per_year,
        analysis.tape_day_first,
        analysis.tape_decimal,
        analysis.tape_rows,
        analysis.tape_history,
        analysis.tape_order,
    )


def reading_of(analysis: Analysis) -> Reading:
    """A shared link pins the counts, not the file, so it holds no loan's own rows."""
    corrections, inputs = corrections_of(analysis), current_inputs()
    role = f"tape {tape_id(analysis)} {corrections.key}"

    def latest() -> DataFile:
        counts = _count(_source(analysis), corrections)
        if isinstance(counts, str):
            raise InputError(counts)
        pinned = inputs.used.get(role)
        return pinned if pinned and is_same_count(pinned, counts) else counts

    return _reading(input_data(analysis, role, latest))


def reading_if_any(analysis: Analysis) -> Reading | None:
    try:
        return reading_of(analysis)
    except RollwatchError:
        return None


def preview_of(analysis: Analysis) -> TapePreview:
    return _preview(_source(analysis))


def weight_of(chosen: Weight | None, counts: TapeCounts | Coverage) -> Weight:
    """Jones weighs firms by their interest expense."""
    return chosen or ("balance" if isinstance(counts, Coverage) else "count")


def weight_words(weight: Weight, counts: TapeCounts | Coverage) -> str:
    if isinstance(counts, Coverage):
        return "by interest expense" if weight == "balance" else "by number of firms"
    return "by balance" if weight == "balance" else "by number of loans"


def as_shown(reading: Reading) -> Reading:
    """Programs know a default as ``charged_off``; people are shown it by its own name."""
    tape = reading.counts
    if not isinstance(tape, TapeCounts) or tape.default_exit != CHARGED_OFF:
        return reading
    exits = tuple(_DEFAULT if name == CHARGED_OFF else name for name in tape.exits)
    values = reading.values.replace({"state": {CHARGED_OFF: _DEFAULT}})
    return replace(reading, counts=replace(tape, exits=exits, default_exit=_DEFAULT), values=values)


def subject(counts: TapeCounts | Coverage, weight: Weight) -> Subject:
    about = counts.book if isinstance(counts, Coverage) else counts
    title = f"{about.name} · {about.window} · {weight_words(weight, counts)}"
    doubts = tuple(replace(doubt, text=_OPTION.sub("", doubt.text)) for doubt in about.doubts)
    return Subject(title, about.source, about.simulated, doubts)


def _source(analysis: Analysis) -> TapeSource:
    return find_tape(tape_id(analysis), settings.data_folder())


@cached(8)
def _count(source: TapeSource, corrections: Corrections) -> DataFile | str:
    """The counts or why there are none: a refusal can take as long to reach as an answer."""
    try:
        return to_stored(source.read(corrections, report_progress))
    except InputError as refusal:
        return str(refusal)


@cached(8)
def _reading(file: DataFile) -> Reading:
    return as_shown(from_stored(file))


_preview = cached(8)(TapeSource.preview)
