"""Quarters in which one of the FDIC's series begins, ends or changes its meaning."""

import pandas as pd

from fdic_client.categories import API_FIELDS

FIRST_YEAR_OF_AUTO = API_FIELDS["auto"].first_year

_CARDS_RETURN = pd.Period("2010Q1")
_CARDS_JUMP = 0.25
_AUTO_SPLIT = pd.Period(f"{FIRST_YEAR_OF_AUTO}Q1")
# From this quarter the FDIC's totals show nothing but zeros for the flows of loans to banks.
_LOANS_TO_BANKS = ("depository_institutions", "domestic_banks", "foreign_banks")
_BANK_FLOWS_END = pd.Period("2017Q1")


def uncollected_flows(category: str, charge_offs: pd.Series) -> pd.Series:
    """The zeros in a total over many banks that date from before or after it was collected."""
    has_begun = (charge_offs.abs() > 0).cummax()
    return (charge_offs == 0) & (~has_begun | flows_have_ended(category, charge_offs.index))


def flows_have_ended(category: str, periods: pd.Series | pd.Index) -> pd.Series:
    """The quarters for which this loan type's charge-offs are no longer collected."""
    return (periods >= _BANK_FLOWS_END) & (category in _LOANS_TO_BANKS)


def cards_return(category: str, period: pd.Series, growth: pd.Series) -> pd.Series:
    """The jump in card balances of 2010Q1, in a book that holds cards and shows it."""
    holds_cards = category in ("credit_card", "consumer")
    return (period == _CARDS_RETURN) & (growth > _CARDS_JUMP) & holds_cards


def known_breaks(category: str, period: pd.Series, growth: pd.Series) -> dict[str, pd.Series]:
    """The breaks in call reports, by finding. ``growth`` is this loan type's, in the quarter."""
    return {
        "cards_return": cards_return(category, period, growth),
        "auto_split": (period == _AUTO_SPLIT) & growth.notna() & (category == "other_consumer"),
    }
