"""Tests of a count against what any book of loans does. Each failure is a doubt."""

from collections.abc import Iterator

import numpy as np

from estimation.doubts import Doubt
from estimation.periods import quoted
from estimation.states import CURRENT, OTHER_EXIT
from estimation.tape.counts import TapeCounts
from estimation.tape.states import LIVE_STATES, tape_label
from fdic_client.tapes.columns.headings import period_named
from fdic_client.tapes.columns.mapping import TapeMapping
from fdic_client.tapes.counting import Tally
from fdic_client.tapes.values.endings import BLANK, code_option

_MANY = 0.25
_SOME = 0.02
_ENOUGH = 10


def doubts_about(tape: TapeCounts, mapping: TapeMapping, found: Tally) -> Iterator[Doubt]:
    """A publisher's layout settles what the columns mean, so only its rows are tested."""
    yield from _rows_lost(tape, mapping, found)
    if not mapping.layout:
        yield from _moves(tape, mapping)
        yield from _missed_exits(tape, mapping, found)


def _rows_lost(tape: TapeCounts, mapping: TapeMapping, found: Tally) -> Iterator[Doubt]:
    counts = {anomaly.kind: anomaly.count for anomaly in tape.anomalies}
    status, period = quoted(mapping["status"][0]), tape.period_name
    moves, steps = tape.moves["loans"].sum(), tape.steps["loans"].sum()
    if moves - steps > _MANY * moves:
        dates = quoted(mapping["date"][0]) if mapping["date"] else status
        yield Doubt(
            f"By the dates in {dates}, {moves - steps:,} of {moves:,} moves skip a {period} and "
            "were left out; choose a longer period (--period), or say that a status stands until "
            "the next row (--rows actions).",
            "period",
        )
    if found.clashes > _SOME * tape.rows and mapping["loan"]:
        yield Doubt(
            f"{found.clashes:,} of {tape.rows:,} rows repeat a date for one "
            f"{quoted(mapping['loan'][0])} with other figures, and were left out; choose a column "
            "that tells every loan apart (--column loan=NAME).",
            "column:loan",
        )
    if counts["unknown_status"] > _MANY * tape.rows and not mapping.history:
        yield Doubt(
            f"Column {status} gives no status on {counts['unknown_status']:,} of {tape.rows:,} "
            "rows, which were left out; if an empty cell means current, say so (--code "
            "blank=current).",
            f"code:{BLANK}",
        )
    if counts["not_loans"] > max(_MANY * tape.rows, _ENOUGH):
        keys = " or ".join(map(quoted, (*mapping["loan"], *mapping["date"])))
        yield Doubt(
            f"{counts['not_loans']:,} of {tape.rows:,} rows have nothing under {keys}, and were "
            "left out; fill those cells on every row.",
        )
    if found.revived > max(_SOME * found.loans, 0.1 * found.ended):
        ways = " or ".join(map(quoted, (*mapping["exit"], mapping["status"][0])))
        yield Doubt(
            f"{found.revived:,} of {found.ended:,} loans that leave by {ways} are open again "
            "later, and those rows were left out; if a value there is no exit, say what it stands "
            "for (--code VALUE=STATE).",
            "code",
        )


def _moves(tape: TapeCounts, mapping: TapeMapping) -> Iterator[Doubt]:
    status, live, period = quoted(mapping["status"][0]), list(tape.live), tape.period_name
    counts = tape.counts().loc[live]
    among = counts[live].to_numpy()
    stays, held = np.trace(among), counts.sum(axis=1)
    choose = "choose the column that does (--column status=NAME), or its unit (--unit)"
    if among.sum() == stays and (np.count_nonzero(held) > 1 or stays == held.sum()):
        yield Doubt(
            f"By column {status} no loan ever changes state, so it may not hold each {period}'s "
            f"status; {choose}.",
            "column:status",
        )
        return
    if not stays and among.sum() >= _ENOUGH / 2 and tape.live != LIVE_STATES:
        yield Doubt(
            f"By column {status} no loan ever keeps its state, so the file may list only changes; "
            "add the loans that stayed, or say that a status stands until the next row "
            "(--rows actions).",
            "rows",
        )
    for state in live[1:]:
        stayed = counts.at[state, state]
        enough = _ENOUGH if state == live[-1] else 3 * _ENOUGH
        if stayed == held[state] >= enough and counts[state].sum() > stayed:
            name = tape_label(state)
            yield Doubt(
                f"No loan ever leaves {quoted(name)} in column {status}, which was still counted "
                "as open; if it means that the loan is lost or repaid, say so "
                f"({code_option('VALUE' if state in LIVE_STATES else state)}).",
                "code" if state in LIVE_STATES else f"code:{state}",
            )
    if tape.live == LIVE_STATES and mapping.unit != "labels":
        leaps = np.triu(among, 2 + (12 // tape.periods_per_year - 1) * 2).sum()
        is_leaping = leaps > np.triu(among, 1).sum() / 2 and leaps > 1
        if is_leaping or not (held[CURRENT] or counts[CURRENT].any() or tape.exits):
            why = f"most arrears rise by more than a {period} allows" if is_leaping else ""
            yield Doubt(
                f"Column {status} was read as {mapping.unit} past due, but then "
                f"{why or 'no loan is ever current'}; it may hold amounts, totals or grades, so "
                "choose the status (--column status=NAME), or its unit (--unit).",
                "column:status",
            )
    elif tape.first_number is not None and not mapping.per_year:
        dates = (*mapping["date"], *mapping["status"])[0]
        if not period_named(dates) and tape.live[0] != CURRENT:
            yield Doubt(
                f"Column {quoted(dates)} only numbers the periods, so each was taken for a month; "
                "say how long one is (--period).",
                "period",
            )


def _missed_exits(tape: TapeCounts, mapping: TapeMapping, found: Tally) -> Iterator[Doubt]:
    counts, status = tape.counts(), quoted(mapping["status"][0])
    if found.emptied > 0.1 * found.ended:
        balance = mapping["balance"][0]
        yield Doubt(
            f"Column {quoted(balance)} falls to zero for good on {found.emptied:,} of the loans, "
            "which were still counted as open; choose the column that says how they left "
            "(--column exit=NAME), or this one if none does.",
            "column:exit",
        )
    if tape.loss_exit in tape.exits or len(tape.live) < 2:
        return
    worst, name = tape.live[-1], quoted(tape_label(tape.live[-1]))
    held = tape.stocks("loans")[worst].iloc[:-1].sum()
    gone = held - tape.moves.loc[tape.moves["origin"] == len(tape.live) - 1, "loans"].sum()
    ways = {
        "vanish from the file": gone,
        "are current a period later": counts.at[worst, CURRENT] if CURRENT in tape.live else 0,
        "are closed without a reason": counts.at[worst, OTHER_EXIT] if OTHER_EXIT in counts else 0,
    }
    for way, least in zip(ways, (0.1, 0.5, 0.1), strict=True):
        if ways[way] > least * held and ways[way] >= 2:
            yield Doubt(
                f"Of the loans at {name} in column {status}, {ways[way]:,.0f} {way}, and the tape "
                "records no loss, so none was assumed; if they were charged off, choose the column "
                "that says so (--column exit=NAME).",
                "column:exit",
            )
