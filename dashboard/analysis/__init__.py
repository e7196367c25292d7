"""Everything the analyst chose: the link, the command line's input and the report's footer."""

from __future__ import annotations

from pydantic import ValidationError

from dashboard.analysis.bank import BankSettings
from dashboard.analysis.book import BookSettings
from dashboard.analysis.caseload import CaseloadSettings
from dashboard.analysis.drivers import DriverSettings
from dashboard.analysis.horizons import HorizonSettings
from dashboard.analysis.model import ModelSettings
from dashboard.analysis.regimes import RegimeSettings
from dashboard.analysis.stress import StressSettings
from dashboard.analysis.tape import TapeSettings
from dashboard.analysis.watchlist import WatchlistSettings
from estimation.errors import InputError


# Pydantic orders fields from the last base to the first, and links follow that order.
class Analysis(
    CaseloadSettings,
    WatchlistSettings,
    TapeSettings,
    BankSettings,
    StressSettings,
    DriverSettings,
    RegimeSettings,
    HorizonSettings,
    ModelSettings,
    BookSettings,
):
    """One flat, frozen value made of each page's settings."""

    def changed(self, **changes: object) -> Analysis:
        """A copy with some settings replaced, or an ``InputError`` that names the bad one."""
        try:
            return Analysis.model_validate({**dict(self), **changes})
        except ValidationError as error:
            problem = error.errors()[0]
            field = str(problem["loc"][0]) if problem["loc"] else ", ".join(changes)
            reason = problem["msg"].removeprefix("Value error, ").rstrip(".")
            value = str(changes.get(field, problem["input"]))
            shown = value if len(value) <= 40 else f"{value[:40]}..."
            raise InputError(
                f"The setting {parameter_name(field)} cannot be '{shown}': "
                f"{reason[:1].lower()}{reason[1:]}."
            ) from None


def parameter_name(field: str) -> str:
    """The query parameter that carries a setting."""
    known = Analysis.model_fields.get(field)
    return (known and known.alias) or field
