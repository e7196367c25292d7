"""The columns of a table of firms."""

import pandas as pd

from estimation.doubts import Doubt
from estimation.periods import quoted
from fdic_client.tables.numbers import read_number
from fdic_client.tapes.columns.cells import amount_column, mostly
from fdic_client.tapes.columns.headings import headed_as
from fdic_client.tapes.columns.mapping import TapeMapping


def is_firm_table(headings: list[str]) -> bool:
    """Whether the headings name interest, and EBITDA or what adds up to it."""
    has_parts = all(headed_as(role, headings) for role in ("operating_income", "depreciation"))
    return bool(headed_as("interest", headings) and (has_parts or headed_as("ebitda", headings)))


def firm_columns(sample: pd.DataFrame) -> TapeMapping:
    """EBITDA and interest expense, as far as the sample's columns give them."""
    ebitda, interest = amount_column(sample, "ebitda"), amount_column(sample, "interest")
    income, notes, doubts = amount_column(sample, "operating_income"), [], []
    written_down = _depreciation(sample)
    if not ebitda and income and written_down:
        ebitda = (*income, *written_down)
        notes.append(f"EBITDA is the sum of {' and '.join(map(quoted, ebitda))}.")
    figures = [
        name for name in sample.columns.drop(list(ebitda)) if mostly(sample[name], read_number)
    ]
    if ebitda and not interest and len(figures) == 1:
        interest = (figures[0],)
        text = (
            f"Column {quoted(figures[0])} is the only other amount, so it was taken for interest "
            "expense; if not, choose the column (--column interest=NAME)."
        )
        doubts.append(Doubt(text, "column:interest"))
    columns = {"ebitda": ebitda, "interest": interest}
    return TapeMapping(columns, notes=tuple(notes), doubts=tuple(doubts))


def _depreciation(sample: pd.DataFrame) -> tuple[str, ...]:
    """One column for depreciation and amortisation, or one for each."""
    named = headed_as("depreciation", list(sample.columns))
    kinds = {("depr" in name.lower(), "amort" in name.lower()): name for name in reversed(named)}
    if (True, True) in kinds:
        return (kinds[True, True],)
    apart = tuple(kinds[kind] for kind in ((True, False), (False, True)) if kind in kinds)
    return apart or tuple(named[:1])
