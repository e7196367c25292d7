"""Roles that sizes and sums give to columns, whatever their headings say."""

import pandas as pd

from estimation.periods import quoted
from estimation.vocabulary import LOSS, NONPERFORMING, is_sound, rank, severity, tier
from fdic_client.own_files.guess import Guess
from fdic_client.own_files.headings import AGGREGATE, says
from fdic_client.own_files.nesting import total_shows_nesting
from fdic_client.own_files.sums import columns_to_change, find_parts, is_sum, rounding_step
from fdic_client.tables import RawTable


def drop_identifiers(figures: pd.DataFrame, guess: Guess) -> None:
    """Beside known states, a stranger that never changes is a lender's number or a code."""
    states = guess.having("state")
    if sum(rank(column) is not None for column in states) > 1 and len(figures) > 3:
        for column in states:
            if tier(column) is None and figures[column].nunique() == 1:
                guess.ignore(column, "it holds the same figure in every period")


def restore_best_state(figures: pd.DataFrame, guess: Guess) -> None:
    """A column that holds most of the book is no flow, though it be headed "Repayment"."""
    states = guess.having("state")
    if not states or any(map(is_sound, states)):
        return
    for column in figures.columns.difference([*states, *guess.having("total")], sort=False):
        could_be = is_sound(column) or (
            guess.roles[column] == "repaid" and not guess.having("total")
        )
        if could_be and (figures[column] > 2 * figures[states].sum(axis=1)).mean() > 0.9:
            guess.roles[column] = "state"
            return


def drop_totals_of_arrears(figures: pd.DataFrame, guess: Guess) -> None:
    """Under a list of buckets, "Total" adds up only those."""
    sizes = figures[guess.having("total")].sum()
    for column in sizes.index[sizes < sizes.max() / 2]:
        guess.ignore(column, f"it is only a part of {quoted(sizes.idxmax())}")


def drop_sums(table: RawTable, figures: pd.DataFrame, guess: Guess) -> None:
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
        if is_sum(figures, total, states) or total_shows_nesting(figures, states, total):
            return
        others = [
            c for c in figures if c not in states and guess.roles[c] != "total" and c not in places
        ]
        if changes := columns_to_change(figures, total, states, others):
            _fit_to_total(figures, changes, total, guess)
            return
    for column in states:
        if says(AGGREGATE, column) and not places[column] and len(states) > 3:
            guess.doubt(
                f"{table.where(None, column)} heads {quoted(column)}, which reads as a subtotal "
                "but is not the sum of other columns; remove it or rename it."
            )


def _fit_to_total(figures: pd.DataFrame, changes: list[str], total: str, guess: Guess) -> None:
    extras = [column for column in changes if guess.roles[column] == "state"]
    for column in changes:
        if column in extras:
            guess.ignore(column, f"the other states add up to {quoted(total)} without it")
        else:
            guess.roles[column] = "state"
            guess.assumptions = [d for d in guess.assumptions if quoted(column) not in d.text]
            guess.notes.append(f"{quoted(column)} is a state, since {quoted(total)} includes it.")
    step = rounding_step(figures[total])
    strangers = [c for c in extras if tier(c) is None and figures[c].max() >= step]
    if strangers and not guess.having("charge_offs"):
        guess.assume(
            f"{quoted(strangers[0])} is no part of {quoted(total)} and is not used, but could be "
            "charge-offs; name their column, or say that there is none.",
            "charge_offs",
        )


def _drop_nonperforming_total(table: RawTable, figures: pd.DataFrame, guess: Guess) -> None:
    """Beside substandard, doubtful and loss, "NPL" is their total, if only roughly."""
    states = guess.having("state")
    for column in [c for c in states if severity(c) == NONPERFORMING]:
        parts = [c for c in states if c != column and 90 <= severity(c) <= LOSS]
        if len(parts) < 2:
            continue
        ratios = (figures[parts].sum(axis=1) / figures[column]).dropna()
        if ratios.between(0.9, 1.1).all():
            guess.ignore(column, "it overlaps the states that make it up")
        elif not (guess.having("total") and any(map(is_sound, states))):
            guess.doubt(
                f"{table.where(None, column)} heads {quoted(column)}, which may include "
                f"{quoted(parts[0])}, so loans could be counted twice; remove or rename it."
            )
