"""From a staged tape of loans to its counts."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import pandas as pd

from estimation.errors import InputError
from estimation.periods import periods_per_year, quoted
from estimation.tape.counts import TapeCounts
from fdic_client.tapes import cohorts
from fdic_client.tapes.checks import doubts_about
from fdic_client.tapes.columns.mapping import TapeMapping
from fdic_client.tapes.counting import Tally, anomaly, tally
from fdic_client.tapes.decoding import create_sightings, dated, read_distinct, sample_histories
from fdic_client.tapes.staging import Stage
from fdic_client.tapes.values.codes import read_states


def count_loans(
    stage: Stage, progress: Callable[[float], None]
) -> tuple[TapeCounts, TapeMapping, pd.DataFrame]:
    """The counts, the mapping as the data settled it, and how each value was read."""
    mapping, database, distinct = stage.mapping, stage.database, read_distinct(stage)
    histories = cache(partial(sample_histories, stage, distinct))
    progress(0.5)
    codebook = read_states(distinct.values, stage.exits, mapping, stage.where, histories)
    live, spacing, notes = len(codebook.live), cohorts.Spacing(), list(codebook.notes)
    # A count of days is true only on its date, but a grade or a status may stand for years.
    if mapping.rows or (codebook.unit == "labels" and mapping["date"] and not mapping.history):
        spacing = cohorts.spacing_of(histories(), mapping, codebook.is_graded)
    if spacing.per_year and not mapping.per_year and distinct.calendar.first_number is None:
        distinct = dated(stage, distinct.values, distinct.others, spacing.per_year)
    periods, rows = distinct.calendar.periods, int(distinct.values["rows"].sum())

    amounts = {"balance": "balance"} if mapping["balance"] else {}
    if amounts and mapping["payment"] and mapping["scheduled"]:
        amounts["extra"] = "payment - scheduled"
    figures = dict.fromkeys(("balance", "extra"), "NULL::DOUBLE") | amounts
    create_sightings(stage, distinct.values.assign(state=codebook.positions), figures)
    if mapping.looks_back:
        cohorts.drop_hindsight(database, spacing.is_actions)
    is_rated = codebook.is_graded and bool(codebook.default_exit or codebook.withdrawals)
    if spacing.is_actions:
        if cohorts.is_cut_short(histories(), periods_per_year(periods)):
            notes.append(
                f"The actions stop part of the way through {periods[-1]}, which is left out."
            )
            periods = periods[:-1]
        withdrawals = [live + codebook.exits.index(name) for name in codebook.withdrawals]
        rows = cohorts.carry_forward(database, live, len(periods), withdrawals, is_rated)
    if is_rated:
        cohorts.renew_ratings(database, live)
    progress(0.65)

    found = tally(database, live, len(periods), amounts)
    tape = TapeCounts(
        live=codebook.live,
        exits=codebook.exits,
        periods=periods,
        first_number=distinct.calendar.first_number,
        holdings=found.holdings,
        moves=found.moves,
        rows=rows + distinct.others,
        loans=found.loans,
        anomalies=(*found.anomalies, anomaly("not_loans", distinct.others)),
        notes=tuple(notes),
        default_exit=codebook.default_exit,
    )
    _require_loans(tape, mapping, found)
    mapping = replace(mapping, unit=codebook.unit, rows="actions" if spacing.is_actions else None)
    doubts = (*codebook.doubts, *spacing.doubts, *doubts_about(tape, mapping, found))
    return replace(tape, doubts=doubts), mapping, codebook.readings


def _require_loans(tape: TapeCounts, mapping: TapeMapping, found: Tally) -> None:
    """Refuse a count that can only come from a table that is not what it was taken for."""
    # A filing goes on listing the loans that left before it.
    if found.ended_throughout > 0.5 and mapping["exit"] and not mapping.layout:
        raise InputError(
            f"Column '{mapping['exit'][0][:40]}' gives most exits from a loan's first row, so it "
            "seems to be a final outcome rather than that period's event; fill it only where the "
            "loan leaves, or use no exit column (--column exit=)."
        )
    if found.clashes > 0.45 * tape.rows:
        raise InputError(
            f"Each {quoted(mapping['loan'][0])} has several rows for one date with different "
            "figures, so it does not name a loan; choose the column that does (--column "
            "loan=NAME), or open a table of totals on the Data page."
        )
    if tape.steps.empty:
        used = (*mapping["loan"], *mapping["date"], mapping["status"][0])
        named = ", ".join(f"'{name[:40]}'" for name in used)
        advice = f"check the columns {named}, and the length of a period"
        if len(tape.periods) == 1:
            advice = f"give the files of several {tape.period_name}s together, or {advice}"
        raise InputError(
            f"No loan has a known state in two {tape.period_name}s running, so there are no moves "
            f"to count; {advice}."
        )
