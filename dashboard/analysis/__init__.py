"""Everything the analyst chose: the link, the command line's input and the report's footer."""

from __future__ import annotations

from pydantic import ConfigDict, ValidationError, model_validator

from dashboard.analysis.bank import BankSettings
from dashboard.analysis.book import BookSettings
from dashboard.analysis.caseload import CaseloadSettings
from dashboard.analysis.drivers import DriverSettings
from dashboard.analysis.horizons import HorizonSettings
from dashboard.analysis.model import ModelSettings, option_named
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
    """One flat, frozen value made of each page's settings, and of any estimator's own options."""

    model_config = ConfigDict(extra="allow")

    @model_validator(mode="after")
    def _with_own_options(self) -> Analysis:
        """Checked, in order of name, and without those that None leaves to the estimator."""
        extra = self.model_extra or {}
        for name in sorted(extra):
            if (option := option_named(name)) is None:
                raise ValueError(f"there is no setting called '{name[:40]}'")
            if (value := extra.pop(name)) is not None:
                extra[name] = option.checked(value)
        return self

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
