"""A file of macro series as a table by quarter, under the names that the models know."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import pandas as pd

from estimation.errors import InputError
from estimation.macro.variables import UNEMPLOYMENT, require_plausible, variable, with_derived
from estimation.periods import is_period
from fdic_client.macro.headings import variable_names
from fdic_client.macro.quarters import on_every_quarter, to_quarters
from fdic_client.tables import DataFile, RawTable, Source, read_table
from fdic_client.tables.table import name_key

MAX_SERIES = 200
DATE_HEADINGS = ("date", "observation date", "period", "quarter", "month", "year", "time")
SCENARIO_HEADINGS = ("scenario name", "scenario")
_ACTUAL = re.compile(r"actual|histor|^$", re.IGNORECASE)
_SUMMARY = (
    r"(?i)\W*(grand |sub-?)?(totals?|sum|averages?|avg|mean|median|min(imum)?|max(imum)?|peak|"
    r"trough|change|cumulative)\b.*"
)
# No economy's unemployment or growth stays below this many percent, or reaches this fraction.
_LARGEST_FRACTION = 0.4


def read_macro(source: Source) -> pd.DataFrame:
    """A history: a row per quarter, a column per series, and rates in percent."""
    table = _dated_rows(source)
    names = _scenario_names(table)
    actual = names.str.contains(_ACTUAL)
    if not actual.any():
        raise InputError(
            f"{table.name} holds the scenario '{names.iloc[0]}', not a history; give the file of "
            "actual figures as the history, or mark its rows 'Actual'."
        )
    return _by_quarter(table.select(actual))


def read_scenario(source: Source) -> pd.DataFrame:
    """A scenario, laid out as a history is. Rows marked as actual figures are left out.

    It remembers the levels from which it sets out, so that it can follow a history whose indices
    have another base: those of its actual rows, or of the Federal Reserve's files beside it.
    """
    # Imported here because listing the data folder needs this module, and not the stress test.
    from estimation.stress.scenarios import on_own_base
    from fdic_client.macro.openings import published_levels

    scenario, actual = _scenario_and_actual_rows(source)
    before = None
    if actual is not None:
        with suppress(InputError, KeyError):
            before = _by_quarter(actual).loc[scenario.index[0] - 1]
    if before is None and not isinstance(source, DataFile):
        before = published_levels(
            scenario, Path(source), read_macro, lambda path: _scenario_and_actual_rows(path)[0]
        )
    return on_own_base(scenario, before)


def joined(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Several histories side by side. Of two series with one name, the first is kept whole."""
    together = pd.concat(list(tables), axis=1)
    return with_derived(on_every_quarter(together.loc[:, ~together.columns.duplicated()]))


def _dated_rows(source: Source) -> RawTable:
    """The table without its rows of totals, averages and the like."""
    table = read_table(source).periods_down()
    labels = [table.texts(column) for column in table.columns[:2]]
    sums_up = [texts.str.fullmatch(_SUMMARY) & ~texts.duplicated(keep=False) for texts in labels]
    is_summary = pd.concat(sums_up, axis=1).any(axis=1).to_numpy(copy=True)
    for row in is_summary.nonzero()[0]:
        is_summary[row] = not any(is_period(texts[row]) for texts in labels)
    return table if is_summary.all() else table.select(~is_summary)


def _scenario_and_actual_rows(source: Source) -> tuple[pd.DataFrame, RawTable | None]:
    table = _dated_rows(source)
    names = _scenario_names(table)
    ahead = ~names.str.contains(_ACTUAL)
    if names[ahead].map(name_key).nunique() > 1:
        raise InputError(
            f"{table.name} holds several scenarios ({', '.join(names[ahead].unique()[:4])}); keep "
            "one in each file."
        )
    if ahead.all() or not ahead.any():
        return _by_quarter(table), None
    return _by_quarter(table.select(ahead)), table.select(~ahead)


def _scenario_names(table: RawTable) -> pd.Series:
    column = table.find(*SCENARIO_HEADINGS)
    names = (
        table.texts(column).str.normalize("NFKC")
        if column
        else pd.Series([""] * len(table), dtype="str")
    )
    # A name may be written once, beside the first of its rows.
    return names.mask(names == "").ffill().fillna("")


def _by_quarter(table: RawTable) -> pd.DataFrame:
    dates, used, yearly = _dates(table)
    skipped = {*used, table.find(*SCENARIO_HEADINGS)}
    headings = [name for name in table.columns if name not in skipped and _has_figures(table, name)]
    if not 1 <= len(headings) <= MAX_SERIES:
        raise InputError(
            f"{table.name} has {len(headings):,} columns of figures beside its dates; give from 1 "
            f"to {MAX_SERIES}, one for each series."
        )
    # Each series has a unit of its own, so each is read by itself.
    series = zip(variable_names(headings), map(table.numbers, headings), strict=True)
    figures = pd.DataFrame(dict(series)).set_axis(dates)
    figures = _without_repeats(figures, table, used[0]).sort_index().dropna(axis=1, how="all")
    quarterly = pd.DataFrame(
        {name: to_quarters(series.dropna(), yearly) for name, series in figures.items()}
    ).dropna(axis=1, how="all")
    if quarterly.empty:
        raise InputError(f"{table.name} covers no whole quarter; give a longer series.")
    macro = _in_percent(on_every_quarter(quarterly), table.name)
    require_plausible(macro, table.name)
    return with_derived(macro)


def _dates(table: RawTable) -> tuple[pd.DatetimeIndex, list[str], bool]:
    """Each row's date, the columns that gave it, and whether the rows are years."""
    year, quarter = table.find("year"), table.find("quarter", "qtr", "q")
    if year and quarter and table.texts(quarter).str.fullmatch("[Qq]?[1-4]").all():
        written = table.texts(year) + "Q" + table.texts(quarter).str[-1]
        table.periods(year)
        return pd.PeriodIndex(written, freq="Q").to_timestamp(), [year, quarter], False
    dated = (name for name in table.columns if all(map(is_period, table.cells[name].head(8))))
    column = table.find(*DATE_HEADINGS) or next(dated, None)
    if column is None:
        raise InputError(
            f"{table.name} has no column of dates; add one headed 'Date', with values like 2024Q1 "
            "or 2024-03-31."
        )
    yearly = bool(table.texts(column).str.fullmatch(r"\d{4}").all())
    return table.dates(column), [column, *([year] if year else [])], yearly


def _has_figures(table: RawTable, column: str) -> bool:
    """Whether it is a series, rather than comments or an empty column."""
    texts = table.texts(column)
    written = texts[~texts.str.fullmatch(r"\W*|[Nn]/?[Aa][Nn]?|#N/A")]
    return len(written) > 0 and written.str.match(r"\W*\d").mean() >= 0.5


def _without_repeats(figures: pd.DataFrame, table: RawTable, column: str) -> pd.DataFrame:
    copies = figures.reset_index(drop=True).set_axis(range(figures.shape[1]), axis=1)
    is_copy = copies.assign(date=figures.index).duplicated().to_numpy()
    clashes = (figures.index.duplicated() & ~is_copy).nonzero()[0]
    if len(clashes):
        raise InputError(
            f"{table.where(int(clashes[0]), column)} repeats an earlier date with other figures; "
            "keep one row for each date, and a column for each series."
        )
    return figures[~is_copy]


def _in_percent(macro: pd.DataFrame, holder: str) -> pd.DataFrame:
    """Rates that a spreadsheet holds as fractions (4.5% as 0.045), turned to percent.

    Interest rates can truly be that low, so they follow the file's unemployment rate.
    """
    largest = macro.abs().max()
    small = [
        n for n in macro if variable(n).unit.startswith("%") and largest[n] < _LARGEST_FRACTION
    ]
    if UNEMPLOYMENT not in macro:
        growth = [name for name in small if variable(name).kind == "growth"]
        fractions = [name for name in growth if largest[name] < 0.1 or macro[name].count() >= 20]
    elif UNEMPLOYMENT in small:
        fractions = small
    elif macro[UNEMPLOYMENT].min() < min(_LARGEST_FRACTION, largest[UNEMPLOYMENT] / 20):
        raise InputError(
            f"{holder} puts unemployment at {macro[UNEMPLOYMENT].min():g} in "
            f"{macro[UNEMPLOYMENT].idxmin()} and at {largest[UNEMPLOYMENT]:g} elsewhere, which "
            "mixes fractions and percent; write every figure in percent, and no gap as a zero."
        )
    else:
        fractions = []
    return macro.assign(**{name: (100 * macro[name]).round(10) for name in fractions})
