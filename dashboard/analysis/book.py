"""Which loans, over which periods."""

from pydantic import Field

from dashboard.analysis.settings import Identifier, Name, PeriodText, Settings

# Settings that only make sense for the book they were chosen for.
TIED_TO_BOOK = (
    *("category", "start", "end", "pin", "peers", "break_date", "corrections"),
    *(
        "absorbing",
        "impossible",
        "prior",
        "pool_support",
        "pool_prior",
        "lives",
        "tax_rate",
        "payout",
    ),
)
# Settings of an own file's mapping, with their values.
Corrections = tuple[tuple[Name, str | float | tuple[Name, ...]], ...]


class BookSettings(Settings):
    """With no ``book``, the catalogue's default; with no window, all the comparable history."""

    book: Identifier | None = None
    category: Identifier = "total"
    start: PeriodText | None = Field(None, alias="from")
    end: PeriodText | None = Field(None, alias="to")
    pin: Identifier | None = None
    corrections: Corrections = Field((), alias="map", max_length=30)
