"""How the file was read, and everything irregular in it."""

import math
from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.blocks import Block, Caution, Table, Text
from estimation.tape.counts import TapeCounts
from estimation.tape.states import tape_label
from fdic_client.tapes import Reading, TapeMapping

# Enough rows or loans affected that the matrix may be off, not merely untidy.
_MATERIAL = 0.02
_FEW_MOVES = 30


def cautions(reading: Reading) -> Iterator[Block]:
    notes = plain_notes(reading)
    if isinstance(tape := reading.counts, TapeCounts):
        material = [
            f"{found.label.lower()} ({found.count:,})"
            for found in tape.anomalies
            if found.count > _MATERIAL * _bases(tape).get(found.kind, math.inf)
        ]
        if material:
            notes.append(
                f"The rates may be affected by {formats.listed(material)}: see Data checks."
            )
        moves = tape.counts().sum(axis=1)
        if thin := [tape_label(state) for state in moves.index[moves.between(1, _FEW_MOVES - 1)]]:
            notes.append(
                f"Fewer than {_FEW_MOVES} moves start from {formats.listed(thin)}, so those "
                "rates are rough."
            )
    if notes:
        yield Caution(" ".join(notes))


def plain_notes(reading: Reading) -> list[str]:
    """The notes that no doubt repeats."""
    doubted = " ".join(doubt.text for doubt in reading.doubts)
    return [note for note in reading.notes if note not in doubted]


def _bases(tape: TapeCounts) -> dict[str, int]:
    """What each irregularity that can bias a rate is measured against."""
    by_row = (
        "conflicting_duplicates",
        "missing_periods",
        "unknown_status",
        "after_exit",
        "not_loans",
    )
    by_loan = ("vanished", "exit_after_gap", "only_exit")
    return dict.fromkeys(by_row, tape.rows) | dict.fromkeys(by_loan, tape.loans)


def view(reading: Reading) -> Iterator[Block]:
    anomalies = sorted(reading.counts.anomalies, key=lambda anomaly: not anomaly.count)
    found = sum(anomaly.count > 0 for anomaly in anomalies)
    yield Text(
        f"{found} of {len(anomalies)} checks found something. Every row is counted, or listed here."
        if found
        else f"None of the {len(anomalies)} checks found anything."
    )
    rows = [(one.label, one.count, one.treatment if one.count else "") for one in anomalies]
    yield Table("Irregularities", pd.DataFrame(rows, columns=["Check", "Found", "Treatment"]))
    mapping = reading.mapping
    used = [(mapping.label(role), _columns_text(mapping, role)) for role in mapping.roles]
    yield Table(
        "Columns used",
        pd.DataFrame(used, columns=["Role", "Column"]),
        caption=f"Layout: {mapping.description}.",
    )
    if len(reading.values):
        values = reading.values.assign(state=reading.values["state"].map(tape_label))
        names = {"column": "Column", "values": "Values", "state": "Read as"}
        yield Table(
            "How the values were read",
            values.rename(columns=names),
            caption="An exit code overrules the status on its row.",
        )


def columns_summary(mapping: TapeMapping) -> str:
    used = [
        f"{mapping.label(role)}: {_columns_text(mapping, role)}"
        for role in mapping.roles
        if mapping[role]
    ]
    return " · ".join([mapping.description, *used])


def _columns_text(mapping: TapeMapping, role: str) -> str:
    names = mapping[role]
    text = f"{names[0]} to {names[-1]}" if len(names) > 3 else ", ".join(names) or "none"
    is_counted = role == "status" and mapping.unit in ("days", "months")
    return f"{text} ({mapping.unit} past due)" if is_counted else text
