"""Which columns are states, in what order, and which are flows, totals or asides."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from estimation.errors import AmbiguityError, InputError
from estimation.limits import MAX_STATES
from estimation.periods import quoted
from estimation.portfolio import BUFFERS
from estimation.vocabulary import LOSS, NONPERFORMING, rank, severity
from fdic_client.own_files import headings
from fdic_client.own_files.headings import says
from fdic_client.own_files.mapping import FIGURES, Role
from fdic_client.own_files.order import best_first
from fdic_client.own_files.shapes import PERIOD, is_numeric
from fdic_client.own_files.sums import find_parts, is_sum
from fdic_client.tables import Table
from fdic_client.tables.numbers import is_missing
from fdic_client.tables.table import name_key

_EXACT = {name_key(name): name for name in FIGURES if name != "total"}
_AGGREGATE = re.compile(r"(?<!\S)(sub ?total|total|classified|critici[sz]ed|adversely)(?!\S)")


@dataclass
class Guess:
    """Each column's role, states best first. A doubt stops the reading until someone settles it."""

    roles: dict[str, Role]
    reasons: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[AmbiguityError] = field(default_factory=list)

    def having(self, role: Role) -> list[str]:
        return [column for column, own in self.roles.items() if own == role]

    def doubt(self, message: str, setting: str = "states") -> None:
        self.doubts.append(AmbiguityError(message, setting))

    def ignore(self, column: str, reason: str) -> None:
        self.roles[column], self.reasons[column] = "ignore", reason


def guess_roles(table: Table) -> Guess:
    """Read the headings, then let the arithmetic correct them. Any other column is a state."""
    guess = Guess({column: "state" for column in table.columns if column != PERIOD})
    for column in guess.roles:
        _by_heading(table, column, guess)
    _drop_other_measures(table, guess)
    _keep_one_of_each(table, guess)
    try:
        figures = table.amounts(guess.having("state") + guess.having("total"))
    except InputError:
        # The same refusal comes when the book is built, by which time the roles can be corrected.
        return guess
    if len(guess.having("state")) <= 2 * MAX_STATES:
        _drop_sums(table, figures, guess)
        _require_one_classification(table, figures, guess)
        _require_one_measure(table, figures, guess)
        _put_best_first(table, figures, guess)
    return guess


def _by_heading(table: Table, column: str, guess: Guess) -> None:
    role = headings.series_role(column)
    is_bare = re.fullmatch(r"(Column [A-Z]+|Row \d+)", column)
    if name_key(column) in _EXACT:
        guess.roles[column] = _EXACT[name_key(column)]
    elif all(map(is_missing, table.cells[column])) and not rank(column):
        guess.ignore(column, "it is empty")
    elif not is_numeric(table, column) and not rank(column):
        guess.ignore(column, "it holds text")
    elif says(headings.MEMO, column) or _is_under_memo(table, column):
        guess.ignore(column, "it is a memorandum item, already counted in the states")
    elif role and says(headings.RATE, column.replace("%", "")):
        guess.ignore(column, "it is a rate, not an amount")
    elif role and not says(headings.SETTLED, column):
        guess.roles[column] = role
    elif role and not table.find(role) and not _only_grows(table, column):
        guess.roles[column] = role
        guess.notes.append(f"{quoted(column)} is read as each period's flow, not as a balance.")
    elif headings.is_total(column):
        guess.roles[column] = "total"
    elif headings.is_other_quantity(column):
        guess.ignore(column, "it is not a balance of loans")
    elif is_bare and _counts_rows(table, column):
        guess.ignore(column, "it only numbers the rows")
    elif is_bare:
        guess.doubt(
            f"{table.where(None, column)} is empty, so the figures under it have no heading; name "
            "them or remove them."
        )


def _is_under_memo(table: Table, column: str) -> bool:
    place = table.column_places[table.columns.index(column)]
    above = [text for row, text in table.skipped if row < place]
    return table.turned and bool(above) and says(headings.MEMO, above[-1])


def _oldest_first(table: Table, column: str) -> pd.Series | None:
    try:
        return table.numbers(column).set_axis(table.periods(PERIOD)).sort_index().dropna()
    except InputError:
        return None


def _only_grows(table: Table, column: str) -> bool:
    values = _oldest_first(table, column)
    return values is not None and values.is_monotonic_increasing and values.nunique() > 2


def _counts_rows(table: Table, column: str) -> bool:
    texts = table.texts(column)
    return bool(texts.str.isdecimal().all() and (np.diff(texts.map(int)) == 1).all())


def _drop_other_measures(table: Table, guess: Guess) -> None:
    """Rates and counts are the states only where the table has no amounts."""
    for pattern, what in ((headings.COUNT, "a count"), (headings.RATE, "a rate")):
        states = guess.having("state")
        marked = [
            column
            for column in states
            if says(pattern, column) or (pattern is headings.RATE and table.is_percent(column))
        ]
        if len(states) - len(marked) >= 2:
            for column in marked:
                guess.ignore(column, f"it is {what}, not an amount")


def _keep_one_of_each(table: Table, guess: Guess) -> None:
    for role in FIGURES:
        columns = guess.having(role)

        def preference(column: str, role: str = role) -> tuple[bool, ...]:
            return (
                name_key(column) == name_key(role) and role != "total",
                not says(headings.RATE, column) and not table.is_percent(column),
                not says(headings.NET, column),
                not says(headings.YEAR_TO_DATE, column) and not says(headings.CUMULATIVE, column),
                "total" in column.lower(),
            )

        best = [c for c in columns if preference(c) == max(map(preference, columns))]
        for column in columns:
            if len(best) > 1 and role in BUFFERS:
                guess.ignore(column, "several columns could be this figure")
            elif column != best[0]:
                guess.ignore(column, f"{quoted(best[0])} is used instead")
        if len(best) > 1 and role not in BUFFERS:
            guess.doubt(
                f"{table.where(None, best[1])} heads {quoted(best[1])}, and {quoted(best[0])} "
                "seems to be the same figure; keep one of them.",
                role,
            )


def _drop_sums(table: Table, figures: pd.DataFrame, guess: Guess) -> None:
    """Counted beside its parts, a total or subtotal would count those loans twice."""
    places = {column: rank(column) for column in guess.having("state")}
    _drop_nonperforming_total(table, figures, guess)
    for column in sorted(guess.having("state"), key=lambda name: figures[name].sum()):
        states = guess.having("state")
        parts = find_parts(figures[states], column)
        is_rest = len(parts) == len(states) - 1
        if parts and is_rest and not guess.having("total") and not places[column]:
            guess.roles[column] = "total"
        elif parts and not (is_rest and severity(column) == 0):
            guess.ignore(column, f"it is the sum of {' and '.join(map(quoted, parts[:4]))}")
    states = guess.having("state")
    for total in guess.having("total"):
        if is_sum(figures, total, states):
            return
        extras = [c for c in states if is_sum(figures, total, [s for s in states if s != c])]
        if len(extras) == 1 and len(states) > 2:
            guess.ignore(extras[0], f"the other states add up to {quoted(total)} without it")
            return
    for column in states:
        if says(_AGGREGATE, column) and not places[column] and len(states) > 3:
            guess.doubt(
                f"{table.where(None, column)} heads {quoted(column)}, which reads as a subtotal "
                "but is not the sum of other columns; remove it or rename it."
            )


def _drop_nonperforming_total(table: Table, figures: pd.DataFrame, guess: Guess) -> None:
    """Beside substandard, doubtful and loss, "NPL" is their total, if only roughly."""
    states = guess.having("state")
    for column in [c for c in states if severity(c) == NONPERFORMING]:
        parts = [c for c in states if c != column and 90 <= severity(c) <= LOSS]
        if len(parts) < 2:
            continue
        ratios = (figures[parts].sum(axis=1) / figures[column]).dropna()
        if ratios.between(0.9, 1.1).all():
            guess.ignore(column, "it overlaps the states that make it up")
        elif not any(is_sum(figures, total, states) for total in guess.having("total")):
            guess.doubt(
                f"{table.where(None, column)} heads {quoted(column)}, which may include "
                f"{quoted(parts[0])}, so loans could be counted twice; remove or rename it."
            )


def _require_one_classification(table: Table, figures: pd.DataFrame, guess: Guess) -> None:
    states = guess.having("state")
    places = {column: place for column in states if (place := rank(column))}
    repeated = [c for c in states if re.sub(r" \(\d+\)$", "", c) in set(states) - {c}]
    best = [column for column, place in places.items() if place.severity == 0]
    staged = [column for column, place in places.items() if place.scale == "stages"]
    if repeated:
        guess.doubt(
            f"{table.where(None, repeated[0])} repeats the heading {quoted(repeated[0][:-4])}; "
            "give each state one column with a name of its own."
        )
    elif any(is_sum(figures, total, states) for total in guess.having("total")):
        return
    elif len({places[column].scale for column in best}) > 1 or 2 < len(staged) < len(places):
        first = (staged or best)[0]
        other = next(
            c for c in (places if staged else best) if places[c].scale != places[first].scale
        )
        guess.doubt(
            f"{table.where(None, other)} heads {quoted(other)}, from a different classification "
            f"than {quoted(first)}, so loans would be counted twice; keep one classification."
        )


def _require_one_measure(table: Table, figures: pd.DataFrame, guess: Guess) -> None:
    states = guess.having("state")
    rates = [column for column in states if says(headings.RATE, column)]
    amounts = [column for column in states if column not in rates and figures[column].max() > 100]
    if rates and amounts:
        guess.doubt(
            f"{table.where(None, rates[0])} heads {quoted(rates[0])}, a rate, beside amounts in "
            f"{quoted(amounts[0])}; give every state as an amount, or every state as a share."
        )


def _put_best_first(table: Table, figures: pd.DataFrame, guess: Guess) -> None:
    states = guess.having("state")
    if len(states) < 2:
        return
    ordered = best_first(figures[states])
    if ordered is None:
        guess.doubt(
            f"{table.where(None, states[-1])} heads {quoted(states[-1])}, which comes last yet "
            "holds most of the book, so the states seem to run worst first; put the best state "
            "first."
        )
    elif ordered != states:
        guess.notes.append(f"The states were put in order, best first: {', '.join(ordered)}.")
        guess.roles = {**dict.fromkeys(ordered, "state"), **guess.roles}
