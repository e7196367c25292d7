"""How a file was read, for the analyst to check before using it."""

import pandas as pd

from dashboard import formats
from dashboard.blocks import Table
from estimation import Portfolio
from estimation.plain_layout import SERIES_LABELS
from estimation.states import state_label
from fdic_client.own_files import Preview
from fdic_client.tables.table import as_text, column_letters

FIGURE_LABELS = {**SERIES_LABELS, "total": "Total loans"}
_ROWS_SHOWN, _COLUMNS_SHOWN = 8, 12


def reading_sentence(book: Portfolio) -> str:
    periods = formats.counted(len(book.periods), book.period_name)
    states = ", ".join(map(state_label, book.states))
    reported = [] if book.reported is None else list(book.reported)
    names = [SERIES_LABELS[name].lower() for name in book.series if name not in reported]
    if reported:
        names.append(formats.counted(len(reported), "reported item"))
    series = formats.listed(names)
    return (
        f"Read as {periods}, {book.window}, in {len(book.states)} states ({states}), "
        f"with {series or 'no charge-offs or repayments'}."
    )


def roles_table(found: Preview) -> Table:
    """What each column of figures was taken to be."""
    mapping = found.mapping
    states = mapping.states or ()
    roles = {state: f"State {place} of {len(states)}" for place, state in enumerate(states, 1)}
    roles |= {column: FIGURE_LABELS[figure] for figure, column in mapping.figures.items()}
    roles |= {column: FIGURE_LABELS[item] for item, column in mapping.reported if column}
    roles |= {column: f"Not used: {why}" for column, why in found.unused.items()}
    if mapping.period:
        roles = {mapping.period: "Periods", **roles}
    frame = pd.DataFrame({"In the file": list(roles), "Read as": list(roles.values())})
    return Table("The mapping", frame)


def first_cells(found: Preview) -> Table:
    """The top of the table as the file has it, under the spreadsheet's letters and numbers."""
    table = found.table
    cells = table.cells.iloc[:_ROWS_SHOWN, :_COLUMNS_SHOWN].astype(object).map(as_text)
    letters = map(column_letters, table.column_places)
    cells.columns = [f"{letter}: {name}" for letter, name in zip(letters, cells, strict=False)]
    cells.index = pd.Index((table.row_places[:_ROWS_SHOWN] + 1).astype(str), name="Row")
    size = f"{formats.counted(len(table), 'row')} and {len(table.columns):,} columns"
    return Table("The file's first cells", cells, caption=f"The whole table has {size}.")
