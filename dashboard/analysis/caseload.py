"""The supervisor's list of banks, and those of them to compare."""

from typing import Annotated

from pydantic import AfterValidator, Field

from dashboard.analysis.settings import Identifier, Settings
from dashboard.analysis.watchlist import Certificate
from fdic_client.store.lists import LONGEST_NAME, MAX_BANKS

FEWEST_COMPARED, MOST_COMPARED = 2, 6

Certificates = Annotated[
    tuple[Certificate, ...], AfterValidator(lambda certs: tuple(dict.fromkeys(certs)))
]


class CaseloadSettings(Settings):
    """With no ``list_source``, the ``banks`` are real ones, from every source that has them.

    With no ``banks``, the page opens the saved list of that name, or else the last one changed.
    """

    list_name: str | None = Field(None, alias="list", pattern=r"\S", max_length=LONGEST_NAME)
    banks: Certificates = Field((), max_length=MAX_BANKS)
    list_source: Identifier | None = None
    compare: Certificates = Field((), max_length=MOST_COMPARED)
