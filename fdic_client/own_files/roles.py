"""Which columns are states, in what order, and which are flows, totals or asides."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from estimation.doubts import Remarks
from estimation.errors import InputError
from estimation.limits import MAX_STATES
from estimation.periods import quoted
from estimation.portfolio import BUFFERS
from estimation.states import days_late
from estimation.vocabulary import is_noncurrent, is_sound, rank, severity
from fdic_client.own_files import evidence, headings
from fdic_client.own_files.balances import amounts_and_percentages
from fdic_client.own_files.guess import Guess
from fdic_client.own_files.headings import says
from fdic_client.own_files.mapping import FIGURES, ColumnMapping
from fdic_client.own_files.order import best_first
from fdic_client.own_files.shapes import PERIOD, is_numeric, periods_of
from fdic_client.own_files.sums import is_sum
from fdic_client.tables import RawTable
from fdic_client.tables.numbers import is_missing
from fdic_client.tables.table import name_key

_EXACT = {name_key(name): name for name in FIGURES if name != "total"}
_NO_BALANCE = "it is not a balance of loans"


def guess_roles(table: RawTable) -> Guess:
    """Read the headings, then let the arithmetic correct them. Any other column is a state."""
    guess = Guess({column: "state" for column in table.columns if column != PERIOD})
    for column in guess.roles:
        _by_heading(table, column, guess)
    _stages_by_expected_loss(guess)
    _drop_other_measures(table, guess)
    try:
        figures = _figures(table, guess)
    except InputError:
        # The same refusal comes when the book is built, by which time the roles can be corrected.
        _keep_one_of_each(table, guess)
        return guess
    evidence.drop_identifiers(figures, guess)
    evidence.restore_best_state(figures, guess)
    evidence.drop_totals_of_arrears(figures, guess)
    _keep_one_of_each(table, guess)
    _doubt_unused_losses(table, guess)
    if len(guess.having("state")) <= 2 * MAX_STATES:
        evidence.drop_sums(table, figures, guess)
        _require_one_classification(table, figures, guess)
        _require_one_measure(table, figures, guess)
        _put_best_first(table, figures, guess)
        _doubt_unused_noncurrent(table, guess)
        if not any(
            is_sum(figures, total, guess.having("state")) for total in guess.having("total")
        ):
            _doubt_loss_columns(figures, guess)
            _doubt_gaps_among_states(table, guess)
    return guess


def _figures(table: RawTable, guess: Guess) -> pd.DataFrame:
    """The states and totals, and any other column that the sums may yet show to be a state."""
    figures = amounts_and_percentages(table, guess.having("state") + guess.having("total"))
    for column, role in guess.roles.items():
        is_open = role != "ignore" or guess.reasons[column] == _NO_BALANCE
        if is_open and column not in figures and name_key(column) not in _EXACT:
            with suppress(InputError):
                figures = figures.assign(**{column: table.numbers(column)})
    return _oldest_first(table, figures)


def _by_heading(table: RawTable, column: str, guess: Guess) -> None:
    role = headings.series_role(column)
    is_bare = re.fullmatch(r"(Column [A-Z]+|Row \d+)", column)
    if name_key(column) in _EXACT:
        guess.roles[column] = _EXACT[name_key(column)]
    elif all(map(is_missing, table.cells[column])) and not rank(column):
        guess.ignore(column, "it is empty")
    elif not is_numeric(table, column) and not rank(column):
        guess.ignore(column, "it holds text")
    elif (item := headings.reported_item(column)) and item not in guess.reported:
        guess.reported[item] = column
        guess.ignore(column, "the analyst left it out")
    elif item:
        guess.ignore(column, f"{quoted(guess.reported[item])} is used instead")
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
        guess.ignore(column, _NO_BALANCE)
    elif is_bare and _counts_rows(table, column):
        guess.ignore(column, "it only numbers the rows")
    elif is_bare:
        guess.doubt(
            f"{table.where(None, column)} is empty, so the figures under it have no heading; name "
            "them or remove them."
        )


def _is_under_memo(table: RawTable, column: str) -> bool:
    place = table.column_places[table.columns.index(column)]
    above = [text for row, text in table.skipped if row < place]
    return table.turned and bool(above) and says(headings.MEMO, above[-1])


def _oldest_first(table: RawTable, figures: pd.DataFrame) -> pd.DataFrame:
    with suppress(InputError):
        order = periods_of(table, ColumnMapping(), Remarks()).argsort()
        return figures.iloc[order].reset_index(drop=True)
    return figures


def _only_grows(table: RawTable, column: str) -> bool:
    with suppress(InputError):
        values = _oldest_first(table, table.amounts([column]))[column].dropna()
        return values.is_monotonic_increasing and values.nunique() > 2
    return False


def _counts_rows(table: RawTable, column: str) -> bool:
    texts = table.texts(column)
    return bool(texts.str.isdecimal().all() and (np.diff(texts.map(int)) == 1).all())


def _stages_by_expected_loss(guess: Guess) -> None:
    """Where nothing else gives the stages, "12-month ECL" and "Lifetime ECL" head loans."""
    staged = [
        column
        for column in guess.having("allowance")
        if (place := rank(column))
        and place.scale == "stages"
        and not says(headings.PROVIDED, column)
    ]
    if len(staged) > 1 and not any(map(is_sound, guess.having("state"))):
        guess.roles |= dict.fromkeys(staged, "state")


def _doubt_unused_losses(table: RawTable, guess: Guess) -> None:
    losses = guess.having("charge_offs")
    for column in guess.having("ignore") if not losses else ():
        is_filled = is_numeric(table, column) and not all(map(is_missing, table.cells[column]))
        if headings.series_role(column) == "charge_offs" and is_filled:
            guess.assume(
                f"{quoted(column)} looks like charge-offs, but is not used, so the book has no "
                "losses; give them as amounts within each period, and name their column.",
                "charge_offs",
            )
            return


def _doubt_loss_columns(figures: pd.DataFrame, guess: Guess) -> None:
    """After "doubtful", a column of losses may be a class; after days past due, a flow."""
    states, flows = guess.having("state"), guess.having("charge_offs")
    for column in [c for c in (*states, *flows) if says(headings.LOSSES, c)]:
        if column in flows and max(map(severity, states), default=0) == severity("doubtful"):
            taken, other = "each period's charge-offs", "the worst class of loans"
        elif (
            not flows
            and any(map(days_late, states))
            and not figures[column].is_monotonic_increasing
        ):
            taken, other = "a state", "each period's charge-offs"
        else:
            continue
        guess.assume(
            f"{quoted(column)} is taken to be {taken}, but could be {other}; confirm or correct "
            "the states.",
            "states",
        )


def _doubt_gaps_among_states(table: RawTable, guess: Guess) -> None:
    places = [table.columns.index(state) for state in guess.having("state")]
    for column in table.columns[min(places, default=0) : max(places, default=0)]:
        is_unused = guess.reasons.get(column) == _NO_BALANCE and guess.roles[column] == "ignore"
        if is_unused and headings.only_hints_at_other_quantity(column):
            guess.assume(
                f"{quoted(column)} stands among the states, but by its heading is taken to be no "
                "balance of loans; confirm or correct the states.",
                "states",
            )
            return


def _doubt_unused_noncurrent(table: RawTable, guess: Guess) -> None:
    if any(map(is_noncurrent, guess.having("state"))):
        return
    for column in filter(is_noncurrent, guess.having("ignore")):
        is_balance = guess.reasons[column] != _NO_BALANCE and not headings.series_role(column)
        if is_balance and column not in guess.reported.values() and is_numeric(table, column):
            guess.assume(
                f"{quoted(column)} is not used, because {guess.reasons[column]}, so it does not "
                "set the noncurrent rate; give it as a state of its own, or confirm the states.",
                "states",
            )
            return


def _drop_other_measures(table: RawTable, guess: Guess) -> None:
    """Rates and counts are the states only where the table has no amounts."""
    for pattern, what in ((headings.COUNT, "a count"), (headings.RATE, "a rate")):
        states = guess.having("state")
        marked = [
            column
            for column in states
            if says(pattern, column) or (pattern is headings.RATE and table.is_percent(column))
        ]
        amounts = [column for column in states if column not in marked]
        for column in marked:
            if len(amounts) > 1 or (rank(column) and rank(column) in map(rank, amounts)):
                guess.ignore(column, f"it is {what}, not an amount")


def _keep_one_of_each(table: RawTable, guess: Guess) -> None:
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


def _require_one_classification(table: RawTable, figures: pd.DataFrame, guess: Guess) -> None:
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


def _require_one_measure(table: RawTable, figures: pd.DataFrame, guess: Guess) -> None:
    states = guess.having("state")
    rates = [column for column in states if says(headings.RATE, column)]
    amounts = [column for column in states if column not in rates and figures[column].max() > 100]
    if rates and amounts:
        guess.doubt(
            f"{table.where(None, rates[0])} heads {quoted(rates[0])}, a rate, beside amounts in "
            f"{quoted(amounts[0])}; give every state as an amount, or every state as a share."
        )


def _put_best_first(table: RawTable, figures: pd.DataFrame, guess: Guess) -> None:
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
