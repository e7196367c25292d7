"""Banks' accounts: one table, a row to a bank and quarter, which every source is brought to.

Rows are sorted by ``cert`` and ``period``. ``is_jump`` says that the move from the quarter before
is no real transition. Each loan type and the ``total`` has a column for each of ``ITEMS``, named
as in ``construction:loans``. Flows are each quarter's own. A column that a source lacks is absent.
"""

from collections.abc import Mapping

import pandas as pd

from estimation.bank.loan_types import UNDIVIDED, nearest_type
from estimation.portfolio import Portfolio
from estimation.states import PAST_DUE_90
from estimation.stress.book import in_quarters

# ``late`` is the part of noncurrent loans that is 90 days or more past due and still accruing.
ITEMS = ("loans", "past_due", "late", "noncurrent", "net_charge_offs")
IDENTITY = ("name", "city", "state")
# Income and dividends within the quarter.
INCOME = ("pre_provision_income", "net_income", "income_tax", "dividends")
# The whole bank's, at the quarter's end. ``under_cecl`` is 1, 0 or unknown.
BALANCES = (
    *("total_assets", "leverage_assets", "risk_weighted_assets", "foreclosed_property"),
    *("allowance", "equity", "tier1_capital", "common_equity_tier1", "total_capital"),
    *("non_owner_occupied", "unsecured_property_loans", "junior_liens", "maturing_within_year"),
    "under_cecl",
)
# Guaranteed arrears, and the part of them that is rebooked GNMA loans.
GUARANTEES = ("guaranteed_past_due", "guaranteed_noncurrent", "gnma_past_due", "gnma_noncurrent")
FLOWS = ("nonaccrual_additions", "recoveries")


def column(loan_type: str, item: str) -> str:
    return f"{loan_type}:{item}"


def accounts_of(book: Portfolio, loan_types: Mapping[str, Portfolio] | None = None) -> pd.DataFrame:
    """One lender's accounts from its book of all loans, and its books by loan type if it has any.

    A book of one category, with no ``loan_types``, is taken to be all of that type.
    """
    book = in_quarters(book)
    parts = {name: in_quarters(part) for name, part in (loan_types or {}).items()}
    if not parts and (kind := nearest_type(book.category)) != UNDIVIDED:
        parts = {kind: book}
    columns = {
        column(name, item): values.reindex(book.periods)
        for name, part in (parts | {"total": book}).items()
        for item, values in _items(part).items()
    }
    known = (*INCOME, *BALANCES, *GUARANTEES, *FLOWS)
    columns |= {name: values for name, values in book.series.items() if name in known}
    table = pd.DataFrame(columns).assign(is_jump=book.periods.isin(list(book.left_out)))
    return table.rename_axis("period").reset_index().assign(cert=0, name=book.name)


def _items(book: Portfolio) -> dict[str, pd.Series]:
    def held_in(states: tuple[str, ...]) -> pd.Series:
        return book.stocks[list(states)].sum(axis=1, skipna=False)

    items = {"loans": book.loans, "noncurrent": held_in(book.noncurrent_states)}
    if book.past_due_states:
        items["past_due"] = held_in(book.past_due_states)
    if book.is_call_report and PAST_DUE_90 in book.states:
        items["late"] = book.stocks[PAST_DUE_90]
    if book.charge_offs is not None:
        # Where no recoveries are reported, the charge-offs may be net already.
        recovered = 0 if book.recoveries is None else book.recoveries.fillna(0)
        items["net_charge_offs"] = book.charge_offs - recovered
    return items
