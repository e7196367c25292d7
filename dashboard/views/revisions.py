"""What has changed since a link was pinned: in its sources, and in the model."""

from collections.abc import Iterator, Sequence

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Caution, Details, Table, Text
from dashboard.inputs import Inputs, by_todays_model, current_inputs, version_of
from dashboard.pinned import working_out
from dashboard.pinned.differences import ABSENT, differences
from dashboard.pinned.encoding import is_same
from estimation import RollwatchError
from estimation.tape.counts import TapeCounts
from estimation.version import MODEL_VERSION
from fdic_client import store
from fdic_client.tables import DataFile

TODAY = "This page by today's model"

_MOST_DIFFERENCES = 1_000


def view(inputs: Inputs) -> Iterator[Block]:
    """How the sources now differ from the pinned data that a page has used."""
    is_older = any(pin.model_version != MODEL_VERSION for pin in inputs.pins.values())
    for role, load_latest in list(inputs.latest.items()):
        # Another model's table would differ from today's even if no report had been revised.
        if role in inputs.outdated:
            continue
        kind, pinned = _kind(role), inputs.used[role]
        try:
            latest = load_latest()
            if kind == "tape" and _has_same_counts(pinned, latest):
                continue
            changes = store.what_changed(pinned, latest)
        except RollwatchError as error:
            yield Text(f"The pinned {kind} data cannot be compared with their source. {error}")
            continue
        if changes:
            cause = ", or this release reads them otherwise" * is_older
            yield Caution(f"The source's {kind} data have changed since{cause}. {changes.summary}")
            if len(changes.cells):
                cells = changes.cells.rename(columns=str.capitalize)
                yield Details("What changed", [Table(f"Revisions to the {kind} data", cells)])
    yield from not_pinned(inputs)


def not_pinned(inputs: Inputs) -> Iterator[Text]:
    """What a pinned link has had to take from today's sources."""
    if kinds := dict.fromkeys(_kind(role) for role in inputs.used if role not in inputs.latest):
        yield Text(
            f"The pin lacks the {formats.listed(kinds)} data that this page uses, so they come "
            "from their source as it stands now."
        )


def model_changed(pin: store.Pin) -> Iterator[Caution]:
    """For a page whose results the pin does not hold."""
    if pin.model_version != MODEL_VERSION:
        which = " for this page with these settings" * bool(pin.results)
        yield Caution(
            f"The model has changed since this link was pinned, from version {pin.model_version} "
            f"to version {MODEL_VERSION}, and the pin holds no results{which}. What is worked "
            "out from its data is today's model's, and may differ from what was first seen."
        )


def beside_today(analysis: Analysis, page: str, shown: Sequence[Block]) -> Iterator[Block]:
    """How today's model differs from the blocks that are shown, and the page as it has it."""
    inputs = current_inputs()
    with by_todays_model():
        today = yield from working_out(analysis, page)
    yield from _outdated(inputs)
    found = differences(shown, today)
    model = f"Today's model (version {MODEL_VERSION})"
    if not (changed := int((found["Today"] != ABSENT).sum())):
        if len(found):
            yield Text(f"{model} gives the same figures, where it can work them out here.")
        elif not inputs.unrepeated:
            yield Text(f"{model} gives the same figures.")
        return
    yield Caution(
        f"{model} gives other results, with {formats.counted(changed, 'difference')} on this page."
    )
    yield Details("The differences", list(_tables(found)))
    yield Details(TODAY, today)


def _tables(found: pd.DataFrame) -> Iterator[Table]:
    is_sentence = found["Figure"] == ""
    for title, rows in {
        "The pinned findings beside today's": found[is_sentence].drop(columns="Figure"),
        "The pinned figures beside today's": found[~is_sentence],
    }.items():
        cut = f"These are the first {_MOST_DIFFERENCES:,} of {len(rows):,}."
        if len(rows):
            is_cut = len(rows) > _MOST_DIFFERENCES
            yield Table(title, rows.head(_MOST_DIFFERENCES), caption=cut * is_cut)


def _outdated(inputs: Inputs) -> Iterator[Text]:
    for role in inputs.outdated:
        today = "Today's model works from those reports as they stand now."
        if role in inputs.unrepeated:
            today = f"Today's model cannot work them out again. {inputs.unrepeated[role]}"
        yield Text(
            f"The {_kind(role)} figures are as pinned, by version {version_of(inputs.used[role])} "
            f"of the model, since a pin cannot hold every bank's reports. {today}"
        )


def _kind(role: str) -> str:
    return role.replace("-", " ").split()[0]


def _has_same_counts(*files: DataFile) -> bool:
    """Whatever the format, notes and doubts with which each release stored them."""
    from fdic_client.tapes.stored import from_stored

    def figures(file: DataFile) -> object:
        counts = from_stored(file).counts
        if isinstance(counts, TapeCounts):
            return counts.states, counts.periods, counts.holdings, counts.moves
        return counts.book.periods, counts.book.stocks, counts.counts, counts.amounts

    return is_same(*map(figures, files))
