"""The states' balances, checked against any total, whether given as amounts or as shares."""

import re
from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np
import pandas as pd

from estimation.doubts import Doubt, Note, Remarks
from estimation.errors import AmbiguityError, InputError
from estimation.periods import quoted
from estimation.states import CURRENT
from estimation.vocabulary import is_sound, rank, severity
from fdic_client.own_files.headings import RATE, says
from fdic_client.own_files.nesting import separated
from fdic_client.own_files.sums import is_sum, rounding_slack, rounding_step
from fdic_client.tables import RawTable
from fdic_client.tables.numbers import DASHES

# A total may differ from its states by this share, as it does when it includes unearned income.
TOTAL_TOLERANCE = 0.005
_WHOLES: dict[str | None, int] = {"fractions": 1, "percent": 100}
_SERIES_CODE = re.compile(r"[A-Z][A-Z0-9_.]{5,}")
_BEST_OF_SCALE = {"classes": "Pass", "stages": "Stage 1"}


@dataclass
class Balances:
    """A column for each state. ``whole`` is what a row adds up to if these are shares."""

    stocks: pd.DataFrame
    whole: float | None = None
    notes: list[Note] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    def note(self, text: str) -> None:
        self.notes.append(Note("layout", text))


def amounts_and_percentages(table: RawTable, columns: list[str]) -> pd.DataFrame:
    """Columns as numbers, where some may have percent signs and others not."""
    percent = [column for column in columns if table.is_percent(column)]
    groups = [percent, [column for column in columns if column not in percent]]
    return pd.concat([table.amounts(group) for group in groups], axis=1)[columns]


def read_figures(
    table: RawTable, states: list[str], total: str | None, flows: list[str], dash: str | None
) -> pd.DataFrame:
    """The columns as numbers, with percentages as fractions and each dash settled."""
    columns = [*states, *filter(None, [total]), *flows]
    percent = [column for column in columns if table.is_percent(column)]
    figures = amounts_and_percentages(table, columns)
    figures[percent] = (figures[percent] / 100).round(14)
    plain = [state for state in states if state not in percent and figures[state].any()]
    if plain and (odd := [state for state in states if state in percent]):
        raise InputError(
            f"{table.where(0, odd[0])} is a percentage, but {quoted(plain[0])} is not; give every "
            "state as an amount, or every state as a share."
        )
    dashes = table.cells[columns].map(lambda cell: isinstance(cell, str) and cell.strip() in DASHES)
    dashes[figures[states].isna().all(axis=1)] = False
    if dash == "missing" or not dashes.any(axis=None):
        return figures
    is_zero = dash == "zero" or _dashes_are_zero(table, figures, dashes, states, total)
    return figures.mask(dashes, 0.0) if is_zero else figures


def _dashes_are_zero(
    table: RawTable,
    figures: pd.DataFrame,
    dashes: pd.DataFrame,
    states: list[str],
    total: str | None,
) -> bool:
    """Accounting formats show zero as a dash, and statisticians write a dash for "not known"."""
    dashed = dashes[states].any(axis=1)
    if total and dashed.any() and is_sum(figures.mask(dashes, 0.0)[dashed], total, states):
        return True
    if (figures == 0).any(axis=None):
        return False
    row, column = np.argwhere(dashes.to_numpy())[0]
    raise AmbiguityError(
        f"{table.where(int(row), dashes.columns[column])} holds a dash, which is ambiguous: it "
        "could mean zero or missing; write 0 for zero and leave a missing figure empty.",
        "dash",
    )


def build_balances(
    table: RawTable,
    figures: pd.DataFrame,
    states: list[str],
    total: str | None,
    given: str | None,
    buckets: str | None = None,
) -> Balances:
    """One balance for each state, with the best state added if only a total implies it."""
    remarks = Remarks()
    stocks = separated(figures, states, total, buckets, remarks)
    balances = Balances(stocks, None, remarks.notes, remarks.doubts)
    if given != "amounts":
        balances.whole = _whole(table, balances, states, figures.get(total), _WHOLES.get(given))
    if total and balances.whole and not _is_whole(figures[total]):
        balances.stocks = balances.stocks.mul(figures[total] / balances.whole, axis=0)
        balances.whole = None
        balances.note(f"The shares were multiplied by {quoted(total)} to give amounts.")
    elif total and not balances.whole:
        _reconcile(table, balances, figures[total], states)
    elif _lacks_best_state(balances.stocks, most=0.8):
        raise InputError(
            f"{table.where(None, states[0])} heads {quoted(states[0])}, the best state here, so "
            "the loans in good standing are missing; add a column of them, or of total loans."
        )
    return balances


def _is_whole(values: pd.Series) -> bool:
    return any(np.allclose(values.dropna(), whole, rtol=0.011) for whole in (1, 100))


def _whole(
    table: RawTable,
    balances: Balances,
    states: list[str],
    total: pd.Series | None,
    given: int | None,
) -> float | None:
    """1 or 100 if the figures are shares, once every row is seen to add up to it."""
    stocks = balances.stocks
    sums = stocks.sum(axis=1, skipna=False).dropna()
    has_signs = any(map(table.is_percent, states))
    is_headed_so = all(says(RATE, state) for state in states) and sums.median() < 150
    are_shares = has_signs or bool(given) or is_headed_so
    if sums.empty:
        return None
    known = 1 if has_signs else given
    is_part = total is not None and not _has_best_state(stocks) and (sums / total).max() < 0.5
    if _lacks_best_state(stocks, most=1) or (is_part and not _is_whole(sums)):
        # A spreadsheet shows 1.5% but stores 0.015, which beside a total looks like a tiny amount.
        is_tiny = total is not None and sums.max() < 1 and (sums / total).max() < 0.002
        if known is None and (are_shares or is_tiny) and sums.max() < 90:
            known = 100 if are_shares and sums.max() > 1.03 else _refuse_scale(table, states)
        elif known is None and total is not None and sums.max() < 90:
            known = _percent_beside(total, balances, states[0])
        if known and sums.max() < 0.9 * known:
            _add_best_state(balances, known - stocks.sum(axis=1, skipna=False), "100%")
            return known
    whole = known or (1 if sums.median() < 10 else 100)
    slack = rounding_slack(stocks * (100 if has_signs else 1)) / (100 if has_signs else 1)
    gaps = (sums - whole).abs()
    if not are_shares and (gaps <= min(slack, 0.011 * whole)).mean() < 0.75:
        if total is None and len(states) > 1:
            _doubt_rates(table, balances, states)
        return None
    if (off := gaps > max(min(slack, 0.03 * whole), TOTAL_TOLERANCE * whole)).any():
        row = int(off.idxmax())
        raise InputError(
            f"{table.where(row, states[0])} starts shares that add up to {sums[row] / whole:.1%}, "
            "not 100%; correct them, or add the state that is missing."
        )
    return whole


def _percent_beside(total: pd.Series, balances: Balances, first: str) -> int | None:
    """100 where small figures, with no sign to say so, can hardly be in the total's unit."""
    stocks = balances.stocks
    share = (stocks.sum(axis=1) / total).max()
    is_finer = rounding_step(stocks) < rounding_step(total)
    is_percent = share < (0.002 if is_finer else 0.0001) and rounding_step(stocks) < 1
    if is_percent or is_finer:
        assumed = "percentages of it" if is_percent else "amounts, but could be percentages of it"
        text = (
            f"{quoted(first)} and the other states hold small fractions beside "
            f"{quoted(total.name)}, and are taken to be {assumed}; say what the balances are."
        )
        balances.doubts.append(Doubt(text, "balances"))
    return 100 if is_percent else None


def _doubt_rates(table: RawTable, balances: Balances, states: list[str]) -> None:
    """Small fractions that add up to no whole may be unrelated rates, as statisticians publish."""
    stocks = balances.stocks
    if any(map(is_sound, states)) or stocks.max(axis=None) > 25 or rounding_step(stocks) == 1:
        return
    finding = (
        f"{quoted(states[0])} and {quoted(states[1])} hold small fractions that add up to no whole"
    )
    if all(_SERIES_CODE.fullmatch(state) for state in states):
        raise AmbiguityError(
            f"{table.where(None, states[0])} heads a series' code: {finding}, so they seem to be "
            "rates and not the parts of one book; give a balance or share for every state.",
            "balances",
        )
    text = f"{finding}, as rates would, but are taken to be amounts; say what the balances are."
    balances.doubts.append(Doubt(text, "balances"))


def _refuse_scale(table: RawTable, states: list[str]) -> NoReturn:
    raise AmbiguityError(
        f"{table.where(0, states[0])} holds {quoted(table.cells[states[0]].iloc[0])}, which is "
        "ambiguous: it could be a fraction of loans, a percentage or an amount; add a column for "
        "the loans in good standing.",
        "balances",
    )


def _reconcile(table: RawTable, balances: Balances, total: pd.Series, states: list[str]) -> None:
    stocks = balances.stocks
    rest = total - stocks.sum(axis=1, skipna=False)
    slack = rounding_slack(stocks.assign(**{str(total.name): total}))
    if not (rest.abs() > slack).any():
        return
    is_remainder = (
        not any(severity(state) == 0 for state in stocks) and (rest / total).median() > 0.5
    )
    if is_remainder or (_lacks_best_state(stocks, most=1) and (rest / total).median() > 0.05):
        if (rest < 0).any():
            _refuse_total(table, total, rest, rest < 0)
        _add_best_state(balances, rest, quoted(total.name))
    elif (off := rest.abs() > np.maximum(slack, TOTAL_TOLERANCE * total)).any():
        _refuse_total(table, total, rest, off)
    else:
        balances.note(
            f"The states differ from {quoted(total.name)} by up to {(rest / total).abs().max():.2%}"
            "; the states are used."
        )


def _refuse_total(table: RawTable, total: pd.Series, rest: pd.Series, off: pd.Series) -> NoReturn:
    row = int(off.idxmax())
    raise InputError(
        f"{table.where(row, str(total.name))} gives a total of {total[row]:,.10g}, but the states "
        f"add up to {total[row] - rest[row]:,.10g}; correct the figures, or check for a state that "
        "is missing or counted twice."
    )


def _has_best_state(stocks: pd.DataFrame) -> bool:
    return any(place and place.severity < 1 for place in map(rank, stocks.columns))


def _lacks_best_state(stocks: pd.DataFrame, most: float) -> bool:
    """Whether every state is a troubled one, with no more than ``most`` of them in the first."""
    first_share = (stocks.iloc[:, 0] / stocks.sum(axis=1)).median()
    is_troubled = all(map(rank, stocks.columns)) and not _has_best_state(stocks)
    return is_troubled and bool(first_share <= most)


def _add_best_state(balances: Balances, remainder: pd.Series, whole: str) -> None:
    place = rank(balances.stocks.columns[0])
    name = _BEST_OF_SCALE.get(place.scale if place else "", CURRENT)
    balances.stocks.insert(0, name, remainder)
    balances.note(f"{quoted(name)} is not in the file, and is {whole} less the other states.")
