"""From an arranged table and its roles to a book."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import PurePosixPath

import pandas as pd

from estimation.checks.order import dominant_state, doubt_start, is_rating_scale
from estimation.doubts import Doubt, Note, Remarks
from estimation.errors import InputError
from estimation.periods import quoted
from estimation.plain_layout import require_history
from estimation.portfolio import FLOWS, Portfolio
from estimation.reported import GROSS_FLOWS, INCOME
from estimation.states import days_late, guess_first_noncurrent
from estimation.vocabulary import is_noncurrent, is_troubled, tier
from fdic_client.own_files.balances import Balances, build_balances, read_figures
from fdic_client.own_files.flows import read_flow
from fdic_client.own_files.headings import call_report_names
from fdic_client.own_files.mapping import ColumnMapping
from fdic_client.own_files.shapes import PERIOD, periods_of, require_column
from fdic_client.own_files.sums import is_sum
from fdic_client.tables import RawTable
from fdic_client.tables.numbers import is_missing, read_number

_CURRENCIES = {"$": r"\$|\busd\b", "EUR": r"€|\bt?eur(os?)?\b", "GBP": r"£|\bgbp\b"}
_SIZES = {
    "thousand": r"thousands?\b|\b000s?\b|\btsd\b|\bteur\b|([$€£]|eur|usd|gbp) ?k\b",
    "million": r"million|\bmio\b|\bmn\b|([$€£]|eur|usd|gbp) ?mm?\b",
    "billion": r"billion|\bmrd\b|\bbn\b",
}


def build_book(
    table: RawTable,
    mapping: ColumnMapping,
    notes: list[Note],
    doubts: Iterable[Doubt] = (),
    guessed: Collection[str] = (),
) -> Portfolio:
    """The book that the mapping describes, or a refusal that names the cell at fault.

    ``guessed`` names the settings that the analyst did not choose, which stay open to doubt.
    """
    remarks = Remarks([*notes], [*doubts])
    states, columns = _columns_by_role(table, mapping)
    total = columns.pop("total", None)
    table = _without_empty_ends(table, states)
    periods = periods_of(table, mapping, remarks)
    require_history(periods, table.where)
    figures = read_figures(table, states, total, list(columns.values()), mapping.dash)
    balances = build_balances(table, figures, states, total, mapping.balances, mapping.buckets)
    _require_one_size(table, [*states, *columns.values()])
    _doubt_decimal_mark(table, figures, remarks)
    remarks.notes += balances.notes
    remarks.doubts += balances.doubts
    names = call_report_names(list(balances.stocks))
    remarks.headings = origins = {new: old for old, new in names.items()} | columns
    frame = balances.stocks.rename(columns=names).set_axis(periods)
    start = _first_noncurrent(frame, mapping, names, remarks)
    for role, column in columns.items():
        values = figures[column].set_axis(periods)
        _require_same_unit(table, values, balances)
        frame[role] = _series(table, values, role, mapping, remarks)
    for item, column in mapping.reported:
        if column and _fits_unit(table, column, balances, states, remarks):
            values = table.numbers(column).set_axis(periods)
            frame[item] = _series(table, values, item, mapping, remarks)
    if balances.whole:
        remarks.note("The figures are shares, so the book's size and growth are unknown.", "scope")
    settled = {name for name, value in mapping if value is not None and name not in guessed}
    if len(states) == 2 and total and is_sum(figures, total, states):
        # The total proves that both are states, and their sizes which is the better.
        is_proven = dominant_state(figures[states]) == states[0] and not is_troubled(states[0])
        is_open = any(doubt.setting == "states" for doubt in remarks.doubts)
        settled |= {"states"} if is_proven and not is_open else set()

    def where(row: int, column: str) -> str:
        origin = origins.get(column, column)
        return table.where(row, origin if origin in table.columns else PERIOD)

    book = Portfolio.from_frame(
        frame.reset_index(),
        where=where,
        remarks=remarks,
        settled=settled - {"jumps"} if mapping.jumps == "left-out" else settled,
        name=mapping.name or ", ".join([_stem(table.name), *dict(mapping.only).values()]),
        source=f"Own file, {table.name}",
        unit=mapping.unit or _unit(table, balances),
        simulated=_is_marked_simulated(table),
        first_noncurrent=start,
    )
    return replace(book, doubts=tuple(d for d in book.doubts if d.setting not in settled))


def _columns_by_role(table: RawTable, mapping: ColumnMapping) -> tuple[list[str], dict[str, str]]:
    states = list(mapping.states or ())
    columns = {str(figure): column for figure, column in mapping.figures.items()}
    named = [*states, *columns.values(), *(column for _, column in mapping.reported if column)]
    for column in named:
        require_column(table, column)
        if named.count(column) > 1 or column == PERIOD:
            raise InputError(f"{quoted(column)} is given two roles; give each column only one.")
    if len(states) + bool(states and "total" in columns) < 2:
        found = f"only one, {quoted(states[0])}" if states else "none"
        raise InputError(
            f"A book needs balances for at least two states, and {table.name} has {found}; give "
            "a column for each state, best first, such as current, past due and nonaccrual."
        )
    return states, columns


def _without_empty_ends(table: RawTable, states: list[str]) -> RawTable:
    """Periods typed ahead of their figures are not part of the book."""
    filled = ~table.cells[states].map(is_missing).all(axis=1)
    if not filled.any():
        raise InputError(f"{table.name} has no figures under its states; fill them in.")
    inside = filled.cummax() & filled[::-1].cummax()[::-1]
    return table.select(inside & (filled | (table.texts(PERIOD) != "")))


def _series(
    table: RawTable, values: pd.Series, role: str, mapping: ColumnMapping, remarks: Remarks
) -> pd.Series:
    """A flow within each period, or a balance at its end."""
    if role in ("charge_offs", "recoveries") and mapping.charge_off_scale:
        values = values * mapping.charge_off_scale
    if role not in (*FLOWS, *GROSS_FLOWS, *INCOME):
        return values.abs() if (values <= 0).all() else values
    values, found = read_flow(table, values, role, mapping.flows)
    remarks.notes += [note for note in found if note.kind != "check"]
    remarks.doubts += [Doubt(note.text, "flows") for note in found if note.kind == "check"]
    return values


def _doubt_decimal_mark(table: RawTable, figures: pd.DataFrame, remarks: Remarks) -> None:
    """A mark read by convention, where the file itself offers no proof."""
    if table.decimal is None and table.clues.proven is None:
        cells = table.cells[figures.columns].to_numpy().ravel()
        for cell, value in zip(cells, figures.to_numpy().ravel(), strict=True):
            if (written := read_number(cell)) and written.is_doubtful and "%" not in cell:
                reading = f"{value:.0f}" if abs(value) >= 1000 else f"about {value:.1f}"
                finding = f"Numbers such as {quoted(cell)} were read as {reading}"
                # Where every figure has the mark, the other reading changes no rate.
                is_mixed = not all(_is_doubtful(cell) for cell in cells if not is_missing(cell))
                is_doubt = is_mixed and abs(value) < 1000
                remarks.note(f"{finding}.", "layout" if is_doubt else "check")
                if is_doubt:
                    remarks.doubt(f"{finding}; say which the decimal mark is.", "decimal")
                return


def _is_doubtful(cell: object) -> bool:
    written = read_number(cell)
    return written is not None and bool(written.is_doubtful)


def _first_noncurrent(
    stocks: pd.DataFrame, mapping: ColumnMapping, names: dict[str, str], remarks: Remarks
) -> str | None:
    states = list(stocks.columns)
    if mapping.noncurrent:
        return names.get(mapping.noncurrent, mapping.noncurrent)
    start = states[2] if _are_five_classes(stocks) else None
    if start:
        doubt_start(states, start, remarks)
    if not names and len(states) > 2:
        worst = states[states.index(start or guess_first_noncurrent(states)) :]
        remarks.note(f"Counted as noncurrent: {', '.join(worst)}.", "scope")
    return start


def _are_five_classes(stocks: pd.DataFrame) -> bool:
    """Most supervisors have five classes, whatever they call them, and the last three are bad."""
    states = list(stocks.columns)
    if len(states) != 5 or is_rating_scale(states) or any(map(days_late, states)):
        return False
    are_words = any(re.search(r"[^\W\d_]{3}|[^\x00-\x7f]", state) for state in states)
    is_open = tier(states[2]) is None and not is_noncurrent(states[1])
    return are_words and is_open and dominant_state(stocks) == states[0]


def _fits_unit(
    table: RawTable, column: str, balances: Balances, states: list[str], remarks: Remarks
) -> bool:
    """The book stands without a reported item, so one in another unit is only left out."""
    is_amount = balances.whole is None and not table.is_percent(column)
    if is_amount and len(_sizes([*states, column])) < 2:
        return True
    remarks.note(f"{quoted(column)} is not used: it is not in the balances' unit.")
    return False


def _require_same_unit(table: RawTable, values: pd.Series, balances: Balances) -> None:
    column = str(values.name)
    is_percent = table.is_percent(column)
    if balances.whole is None and (is_percent or "%" in column):
        row, problem = 0, "a percentage, but the balances are amounts"
    elif balances.whole and not is_percent and (values.abs() > balances.whole).any():
        row = int((values.abs() > balances.whole).argmax())
        problem = "an amount, but the balances are shares"
    elif balances.whole == 100 and is_percent:
        row, problem = 0, "written with a percent sign, but the balances are not"
    else:
        return
    raise InputError(
        f"{table.where(row, column)} is {problem}; give {quoted(column)} in the balances' unit, "
        "or add a column of total loans."
    )


def _sizes(columns: list[str]) -> dict[str, str]:
    return {
        size: column
        for column in columns
        for size, words in _SIZES.items()
        if re.search(words, column.lower())
    }


def _require_one_size(table: RawTable, columns: list[str]) -> None:
    sizes = _sizes(columns)
    if len(set(sizes.values())) > 1:
        first, second, *_ = sizes.items()
        raise InputError(
            f"{table.where(None, second[1])} is in {second[0]}s, but {quoted(first[1])} is in "
            f"{first[0]}s; give all the figures in one unit."
        )


def _unit(table: RawTable, balances: Balances) -> str:
    if balances.whole:
        return "share of loans" if balances.whole == 1 else "percent of loans"
    first_row = [cell for cell in table.cells.iloc[0] if isinstance(cell, str) and len(cell) < 30]
    skipped = [text for _, text in table.skipped[:1]]
    around = " ".join((table.title, *table.columns, *table.footnotes, *skipped)).lower()
    symbols = around + " ".join(first_row).lower()
    currencies = [name for name, sign in _CURRENCIES.items() if re.search(sign, symbols)]
    sizes = [name for name, words in _SIZES.items() if re.search(words, around)]
    # A currency sign alone leaves the scale unknown: "$1,200" may well be in thousands.
    if len(sizes) != 1:
        return "units"
    return " ".join([*currencies, *sizes]) if len(currencies) == 1 else sizes[0]


def _is_marked_simulated(table: RawTable) -> bool:
    """Exports of simulated data say so in their title, or in a column of their own."""
    in_column = "Data" in table.columns and (table.texts("Data") == "simulated").all()
    return in_column or "SIMULATED DATA" in " ".join((table.title, *table.footnotes))


def _stem(name: str) -> str:
    return re.sub(r"\.\w{2,7}$", "", PurePosixPath(name).name) or name
