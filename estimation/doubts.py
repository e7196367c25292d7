"""What a reader of files did to the data, and what it assumed and could not confirm."""

from dataclasses import dataclass, field

import pandas as pd

from estimation.periods import quoted


@dataclass(frozen=True)
class Note:
    """One thing that cleaning found or did, and the periods it touches (none: the whole book)."""

    kind: str
    text: str
    periods: tuple[pd.Period, ...] = ()


@dataclass(frozen=True)
class Doubt:
    """A sentence that quotes the column or value, says what was assumed and how to settle it.

    ``setting`` names the correction that settles it, so that a page can put its control there.
    """

    text: str
    setting: str = ""


@dataclass
class Remarks:
    """The notes and doubts gathered while one book is read.

    ``headings`` has the file's own heading for each column that was given a standard name.
    """

    notes: list[Note] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    headings: dict[str, str] = field(default_factory=dict)

    def heading(self, column: str) -> str:
        """A column as its owner knows it, in quotes."""
        return quoted(self.headings.get(column, column))

    def note(self, text: str, kind: str = "layout", where: pd.Series | None = None) -> None:
        """``where`` is true in the periods concerned. If it is true in none, nothing is noted."""
        if where is None:
            self.notes.append(Note(kind, text))
        elif where.any():
            self.notes.append(Note(kind, text, tuple(where.index[where])))

    def doubt(self, text: str, setting: str = "") -> None:
        self.doubts.append(Doubt(text, setting))
