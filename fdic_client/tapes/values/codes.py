"""From the distinct values of a tape's status and exit columns to states."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from estimation import vocabulary
from estimation.doubts import Doubt
from estimation.errors import InputError
from estimation.limits import MAX_STATES
from estimation.periods import quoted
from estimation.states import CHARGED_OFF, OTHER_EXIT, REPAID
from estimation.tape.counts import UNKNOWN
from estimation.tape.states import EXITS, LIVE_STATES, tape_label
from fdic_client.tapes.columns.mapping import TapeMapping, Unit
from fdic_client.tapes.evidence import Histories
from fdic_client.tapes.values.endings import Endings, code_option
from fdic_client.tapes.values.order import as_stated, ordered
from fdic_client.tapes.values.statuses import Statuses
from fdic_client.tapes.values.units import count_in

_MOST_DOUBTS = 5


@dataclass(frozen=True)
class Codebook:
    """The states, the position among them of each row given, and how the values were read.

    ``is_graded`` says that the states are the lender's own, and ``withdrawals`` which of the exits
    are withdrawn ratings.
    """

    live: tuple[str, ...]
    exits: tuple[str, ...]
    positions: np.ndarray
    unit: Unit
    readings: pd.DataFrame
    notes: tuple[str, ...]
    doubts: tuple[Doubt, ...] = ()
    default_exit: str | None = None
    withdrawals: tuple[str, ...] = ()
    is_graded: bool = False


def read_states(
    seen: pd.DataFrame,
    exit_columns: list[str],
    mapping: TapeMapping,
    where: Callable[[str, str], str],
    histories: Callable[[], Histories] | None = None,
) -> Codebook:
    """Decode the text of ``status`` and of each exit column, on ``rows`` rows of the tape each.

    An exit code decides; failing one, the status does; failing that, the state is unknown.
    ``where`` names the cell in which a role has a value. ``histories`` gives loans' own rows of
    ``seen``, for what the names leave open.
    """
    histories = histories or cache(lambda: Histories.none(seen))
    endings = {
        column: Endings(heading, seen[column], mapping, histories)
        for column, heading in zip(exit_columns, mapping["exit"], strict=False)
    }

    def trail() -> tuple[Histories, pd.Series]:
        rows = histories().rows
        return histories(), _ended(rows, endings).fillna(rows["status"])

    ended = _ended(seen, endings)
    frequency = seen[ended.isna()].groupby("status")["rows"].sum()
    statuses = Statuses(frequency, mapping, CHARGED_OFF in set(ended), trail, where)
    state = ended.fillna(seen["status"].map(statuses.readings))
    _require_few(state, statuses, mapping)

    @cache
    def moves() -> pd.DataFrame:
        rows = histories().rows
        states = _ended(rows, endings).fillna(rows["status"].map(statuses.readings))
        pairs, names = histories().pairs(states), state.dropna().unique()
        counted = pd.crosstab(pairs["before"], pairs["after"])
        return counted.reindex(index=names, columns=names, fill_value=0).astype(float)

    live, order_doubts = _live_states(statuses, mapping, moves)
    names = _ExitNames(live, statuses, set(state.dropna()), moves)
    for ending in endings.values():
        names.settle_column(ending)
    for name, label in statuses.unknown.items():
        names.settle(name, label, statuses.heading, may_guess=True)
    left = {names.final(name) for name in state.dropna().unique()} - set(live)
    exits = (*(name for name in EXITS if name in left), *sorted(left - set(EXITS)))
    places = {name: at for at, name in enumerate((*live, *exits))}
    positions = state.map({name: places[names.final(name)] for name in state.dropna().unique()})
    by_column = {statuses.heading: statuses.readings} | {
        e.heading: e.readings for e in endings.values()
    }
    return Codebook(
        live,
        exits,
        positions.fillna(UNKNOWN).to_numpy(dtype=int),
        statuses.unit,
        _readings(by_column, names, (*live, *exits)),
        names.notes(),
        (*names.doubts(), *statuses.doubts[:_MOST_DOUBTS], *order_doubts),
        names.default_exit,
        tuple(statuses.withdrawals),
        statuses.is_graded,
    )


def _ended(rows: pd.DataFrame, endings: Mapping[str, Endings]) -> pd.Series:
    """Each row's exit by the first column that gives one, unless a later one says more."""
    ended = pd.Series(None, rows.index, dtype=object)
    for column, ending in endings.items():
        own = rows[column].map(ending.readings).astype(object)
        ended = ended.mask(own.notna() & (ended.isna() | (ended == OTHER_EXIT)), own)
    return ended


def _require_few(state: pd.Series, statuses: Statuses, mapping: TapeMapping) -> None:
    own = {band.state for band in statuses.bands.values()}
    live = own if statuses.is_graded else own | set(LIVE_STATES)
    exits = set(state.dropna()) - live
    if len(live) + len(exits) > MAX_STATES:
        is_status = len(live) + len(statuses.exits) > len(exits) / 2 or not mapping["exit"]
        raise InputError(
            f"Column '{statuses.heading if is_status else mapping['exit'][0]}' gives "
            f"{len(live) + len(exits):,} different states, above the limit of {MAX_STATES}; choose "
            "another column, or say that it holds days past due."
        )


def _live_states(
    statuses: Statuses, mapping: TapeMapping, moves: Callable[[], pd.DataFrame]
) -> tuple[tuple[str, ...], list[Doubt]]:
    """The four default states and any others, unless the tape draws its lines elsewhere."""
    bands = sorted(statuses.bands.values(), key=lambda band: band.first_day)
    own = list(dict.fromkeys(band.state for band in bands if band.first_day == math.inf))
    dated = list(dict.fromkeys(band.state for band in bands if band.state not in own))
    if statuses.is_graded:
        losses = moves().filter([statuses.default_exit or CHARGED_OFF]).sum(axis=1)[own]
        own, doubts = ordered(own, statuses.heading, moves().loc[own, own], losses)
    else:
        dated = list(LIVE_STATES) if set(dated) <= set(LIVE_STATES) else dated
        own.sort(key=vocabulary.grade_key)
        unknown = [name for name in own if not (statuses.is_said(name) or vocabulary.rank(name))]
        doubts = [_unplaced(name, statuses.heading) for name in unknown[:_MOST_DOUBTS]]
    if mapping.order:
        return (*dated, *as_stated(own, mapping.order)), []
    return (*dated, *own), doubts


def _unplaced(name: str, heading: str) -> Doubt:
    text = (
        f"{quoted(name)} in column {quoted(heading)} is no known band of arrears, so it was kept "
        f"as a state of its own after them; say what it stands for ({code_option(name)})."
    )
    return Doubt(text, f"code:{name}")


class _ExitNames:
    """What exits of unknown meaning are taken for, going by the states from which loans leave."""

    def __init__(
        self,
        live: tuple[str, ...],
        statuses: Statuses,
        found: set[str],
        moves: Callable[[], pd.DataFrame],
    ) -> None:
        self._live, self._statuses, self._moves = live, statuses, moves
        self.default_exit = statuses.default_exit
        self._taken = found | ({CHARGED_OFF} if self.default_exit else set())
        self._renamed: dict[str, str] = {}
        self._unnamed: dict[str, tuple[str, str]] = {}
        self._doubts: list[Doubt] = []

    def final(self, name: str) -> str:
        return self._renamed.get(name, name)

    def settle_column(self, ending: Endings) -> None:
        for name, code in ending.unknown.items():
            self.settle(name, code, ending.heading, may_guess=not ending.is_coded)
        codes = [label for label, name in ending.readings.items() if name and count_in(label)]
        if ending.is_guessed:
            text = (
                f"The codes in column {quoted(ending.heading)} were read as Fannie Mae's and "
                f"Freddie Mac's zero-balance codes, so {quoted(codes[0])} is "
                f"{tape_label(str(ending.readings[codes[0]])).lower()}; if they are the lender's "
                f"own, say what each stands for ({code_option(codes[0])})."
            )
            self._doubts.append(Doubt(text, f"code:{codes[0]}"))

    def settle(self, name: str, code: str, heading: str, may_guess: bool) -> None:
        if name not in self._taken:
            return
        meaning, why = self._likeliest(name) if may_guess else (None, "")
        if meaning is None:
            self._unnamed[name] = (code, heading)
            return
        if meaning == CHARGED_OFF and self._statuses.is_graded:
            self.default_exit, label = name, "default"
        else:
            self._renamed[name], label = meaning, tape_label(meaning).lower()
        self._taken.add(meaning)
        subject = "An entry" if code == heading else quoted(code)
        text = (
            f"{subject} in column {quoted(heading)} was read as {label}, since loans come to it "
            f"{why} and do not return; if not, say what it stands for ({code_option(code)})."
        )
        self._doubts.append(Doubt(text, f"code:{code}"))

    def _likeliest(self, name: str) -> tuple[str | None, str]:
        """Loans are lost from the bad end of a scale, and repaid mostly from the good."""
        origins = self._moves()[name].reindex(self._live, fill_value=0.0)
        worse = origins.iloc[len(origins) // 2 :].sum()
        if CHARGED_OFF not in self._taken and len(origins) > 1 and worse > 0.7 * origins.sum():
            return CHARGED_OFF, "from the worst states"
        is_sound = not self._statuses.is_graded and origins.iloc[0] == origins.max() > 0
        return (REPAID, "most often from the best state") if is_sound else (None, "")

    def notes(self) -> tuple[str, ...]:
        notes = [f"{self._unknown()}; say what each code stands for."] if self._unnamed else []
        notes += [
            f"A withdrawn rating ({name}) is an exit of its own. To leave such issuers out of the "
            f"period instead, say that it is unknown ({code_option(name, 'unknown')})."
            for name in self._statuses.withdrawals[:1]
        ]
        return tuple(notes)

    def doubts(self) -> list[Doubt]:
        if not self._unnamed:
            return self._doubts[:_MOST_DOUBTS]
        code, heading = self._unnamed[min(self._unnamed)]
        text = (
            f"{self._unknown()}; say what each code stands for. The first is {quoted(code)} in "
            f"column {quoted(heading)} ({code_option(code)})."
        )
        return [Doubt(text, f"code:{code}"), *self._doubts[:_MOST_DOUBTS]]

    def _unknown(self) -> str:
        counts = "none of them counts" if len(self._unnamed) > 1 else "it does not count"
        return (
            f"The meaning of {', '.join(sorted(self._unnamed))} is not known, so {counts} as a loss"
        )


def _readings(
    by_column: Mapping[str, Mapping[str, str | None]], names: _ExitNames, states: tuple[str, ...]
) -> pd.DataFrame:
    """For each column and state, the values that were read as it."""
    rows = []
    for heading, reading in by_column.items():
        final = {label: names.final(name) for label, name in reading.items() if name}
        for state in filter(set(final.values()).__contains__, states):
            labels = [label for label, found in final.items() if found == state]
            labels.sort(key=lambda label: (count_in(label) or 0, label))
            is_range = len(labels) > 6 and None not in map(count_in, labels)
            shown = f"{labels[0]} to {labels[-1]}" if is_range else ", ".join(labels[:12])
            rows.append((heading, shown, state))
    return pd.DataFrame(rows, columns=["column", "values", "state"])
