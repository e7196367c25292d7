"""The order of a lender's own states: by their names where those tell, else by the moves."""

import re
from collections.abc import Sequence
from string import ascii_uppercase

import numpy as np
import pandas as pd

from estimation import vocabulary
from estimation.doubts import Doubt
from estimation.errors import InputError, first_few
from estimation.periods import quoted
from estimation.states import plain_words
from fdic_client.tapes.columns.headings import names_grades

_ENOUGH_CHANGES, _ENOUGH_LOSSES = 30, 5
_PASSES = 3


def ordered(
    states: Sequence[str], heading: str, moves: pd.DataFrame, losses: pd.Series
) -> tuple[list[str], list[Doubt]]:
    """The states best first, with a doubt if that was guessed.

    ``moves`` counts moves between them, from by to, and ``losses`` the loans lost from each.
    """
    known, is_nominal = _by_name(states, heading)
    order, why = _placed(known, [state for state in states if state not in known], moves), ""
    if len(known) < len(states) > 1:
        order = order[::-1] if len(known) < 2 and _is_upside_down(order, moves, losses) else order
        unknown = first_few([quoted(state) for state in order if state not in known])
        why = f"The place of {unknown} in column {quoted(heading)} was guessed from the moves"
    elif is_nominal and losses.sum() >= _ENOUGH_LOSSES and _tilt(order, losses, moves) < 0:
        order = order[::-1]
        why = f"Losses come from the low end of column {quoted(heading)}, so it was reversed"
    elif is_nominal and _is_belied(order, moves):
        why = f"Column {quoted(heading)} was sorted by name, which its moves do not bear out"
    text = f"{why}: from best to worst, {', '.join(order)}; if not, give the order (--order A,B,C)."
    return order, [Doubt(text, "order")] if why else []


def as_stated(states: Sequence[str], order: Sequence[str]) -> list[str]:
    """The states that the analyst lists, in that order, and then any others."""
    spelled = {state.casefold(): state for state in states}
    if absent := [name for name in order if name.casefold() not in spelled]:
        raise InputError(
            f"The order names {quoted(absent[0])}, which is none of the tape's own states "
            f"({first_few(list(states), 12) or 'it has only bands of arrears'}); correct the order."
        )
    return list(dict.fromkeys([*(spelled[name.casefold()] for name in order), *states]))


def are_initials(states: Sequence[str], heading: str) -> bool:
    """Whether single letters may stand for words, as A for active does, and not for grades."""
    letters = "".join(sorted({state.upper() for state in states}))
    is_scale = names_grades(heading) or ascii_uppercase.startswith(letters) or letters == "ABD"
    return not is_scale and all(len(state) == 1 and state.isalpha() for state in states)


def _by_name(states: Sequence[str], heading: str) -> tuple[list[str], bool]:
    """The largest set of states on one scale, in order, and whether only their spelling says so."""
    has_letters = not are_initials(states, heading)
    rated = [state for state in states if vocabulary.rating_place(state) is not None]
    named = [state for state in states if vocabulary.rank(state) or vocabulary.label_rank(state)]
    lettered = [state for state in states if re.fullmatch(r"([A-Z])\1{0,2}[1-9]?[+-]?", state)]
    numbered = [state for state in states if re.search(r"\d|\b[IVX]+$", state)]
    scales = [
        (sorted(rated if has_letters else [], key=vocabulary.grade_key), False),
        (sorted(numbered if all(s[0].isdigit() for s in numbered) else [], key=_natural), True),
        (sorted((s for s in named if not vocabulary.is_code(s)), key=_severity), False),
        (sorted(numbered, key=_natural), True),
        (sorted(lettered if has_letters else [], key=_alphabetical), True),
    ]
    return max(scales, key=lambda scale: len(scale[0]))


def _severity(state: str) -> tuple[object, ...]:
    place = vocabulary.rank(state) or vocabulary.label_rank(state)
    return (vocabulary.is_noncurrent(state), place.severity if place else 0, _natural(state))


def _natural(state: str) -> list[str]:
    return [word.zfill(12) if word.isdecimal() else word for word in plain_words(state).split()]


def _alphabetical(state: str) -> tuple[object, ...]:
    letters = re.sub(r"[^A-Z]", "", state)
    return (letters[0], -len(letters), re.sub(r"\D", "", state), ("-" in state) - ("+" in state))


def _weights(moves: pd.DataFrame) -> pd.DataFrame:
    """How closely two states are linked, whichever way loans go between them."""
    return (moves + moves.T) ** 0.5


def _cost(order: Sequence[str], weights: pd.DataFrame) -> float:
    """Loans mostly move a step at a time, so the best order keeps linked states close."""
    at = weights.index.get_indexer(pd.Index(order))
    apart = np.subtract.outer(*[np.arange(len(order))] * 2)
    return float((weights.to_numpy()[np.ix_(at, at)] * apart**2).sum())


def _placed(known: Sequence[str], unknown: Sequence[str], moves: pd.DataFrame) -> list[str]:
    """Each unknown state where it fits best, the commonest first; of equal places, the last."""
    order, weights, sizes = list(known), _weights(moves), moves.sum(axis=0) + moves.sum(axis=1)
    first = int(bool(known) and vocabulary.is_sound(known[0]))
    for state in sorted(unknown, key=lambda state: -sizes[state]) * _PASSES:
        rest = [other for other in order if other != state]
        trials = ([*rest[:at], state, *rest[at:]] for at in range(len(rest), first - 1, -1))
        order = min(trials, key=lambda trial: round(_cost(trial, weights), 9))
    return order


def _is_belied(order: Sequence[str], moves: pd.DataFrame) -> bool:
    """Whether another order fits the moves far better."""
    if moves.sum(axis=None) - np.trace(moves) < _ENOUGH_CHANGES:
        return False
    weights = _weights(moves)
    return _cost(order, weights) > 2 * _cost(_placed([], order, moves), weights)


def _is_upside_down(order: Sequence[str], moves: pd.DataFrame, losses: pd.Series) -> bool:
    """By any loose word, else by where losses come from, else by where most loans are."""
    places = np.arange(len(order)) - (len(order) - 1) / 2
    by_words = places @ [vocabulary.is_troubled(s) - vocabulary.is_sound(s) for s in order]
    by_size = -places @ moves.sum(axis=1)[list(order)]
    return bool((by_words or _tilt(order, losses, moves) or by_size) < 0)


def _tilt(order: Sequence[str], losses: pd.Series, moves: pd.DataFrame) -> float:
    """Above zero if the rate of loss rises along the order."""
    rates = (losses / (moves.sum(axis=1) + losses)).fillna(0.0)[list(order)]
    return float((np.arange(len(order)) - (len(order) - 1) / 2) @ rates)
