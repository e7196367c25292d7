"""What the analyst may set in a review."""

from dataclasses import dataclass

from estimation.bank.loan_types import LOAN_TYPES
from estimation.errors import InputError
from estimation.stress.strain import TEST_QUARTERS

SHORTEST_LIFE, LONGEST_LIFE = 0.25, 30
MOST_COVER_QUARTERS = 8


@dataclass(frozen=True)
class Assumptions:
    """Rates are fractions, and None leaves one to the bank's own reports.

    ``lives`` pairs loan types with their remaining lives in years. ``earnings_cut`` comes off
    pre-provision earnings, beyond the scenario's own effect. ``payout`` is the share of any profit
    paid in dividends; for ``dividend_quarters``, last year's go on whatever the profit.
    The allowance is kept at the next ``cover_quarters``' losses or more.
    """

    lives: tuple[tuple[str, float], ...] = ()
    earnings_cut: float = 0.0
    tax_rate: float | None = None
    payout: float | None = None
    dividend_quarters: int = 4
    cover_quarters: int = 4

    def __post_init__(self) -> None:
        for name, years in self.lives:
            if name not in LOAN_TYPES:
                raise InputError(
                    f"'{name[:40]}' is no loan type; choose from {', '.join(LOAN_TYPES)}."
                )
            if not SHORTEST_LIFE <= years <= LONGEST_LIFE:
                raise InputError(
                    f"A life must be from {SHORTEST_LIFE} to {LONGEST_LIFE} years, not {years:g}."
                )
        for name in ("earnings_cut", "tax_rate", "payout"):
            if not 0 <= (getattr(self, name) or 0) <= 1:
                raise InputError(f"The {name.replace('_', ' ')} must be a fraction from 0 to 1.")
        if not 0 <= self.dividend_quarters <= TEST_QUARTERS:
            raise InputError(f"Dividends can go on for 0 to {TEST_QUARTERS} quarters.")
        if not 0 <= self.cover_quarters <= MOST_COVER_QUARTERS:
            raise InputError(f"The allowance can cover 0 to {MOST_COVER_QUARTERS} quarters.")
