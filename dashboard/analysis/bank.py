"""The assumptions of a bank's review and of its capital path."""

from typing import Annotated

from pydantic import Field

from dashboard.analysis.settings import Name, Probability, Settings

Years = Annotated[float, Field(ge=0.25, le=30)]


class BankSettings(Settings):
    """The fields of ``estimation.bank.Assumptions``."""

    lives: tuple[tuple[Name, Years], ...] = Field((), max_length=12)
    earnings_cut: Probability = 0.0
    tax_rate: Probability | None = None
    payout: Probability | None = None
    dividend_quarters: int = Field(4, ge=0, le=9)
    cover_quarters: int = Field(4, ge=0, le=8)
