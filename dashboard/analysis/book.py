"""Which loans, over which periods."""

from pydantic import Field

from dashboard.analysis.settings import Identifier, PeriodText, Settings

# Settings that only make sense for the book they were chosen for.
TIED_TO_BOOK = (
    *("category", "start", "end", "pin", "peers", "break_date"),
    *("absorbing", "impossible", "prior", "pool_support", "pool_prior"),
)


class BookSettings(Settings):
    """With no ``book``, the catalogue's default; with no window, all the comparable history."""

    book: Identifier | None = None
    category: Identifier = "total"
    start: PeriodText | None = Field(None, alias="from")
    end: PeriodText | None = Field(None, alias="to")
    pin: Identifier | None = None
