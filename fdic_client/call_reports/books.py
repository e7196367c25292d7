"""Books cut from a cleaned panel: one bank's, a group's sum, or totals that the API summed."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from estimation.errors import InputError
from estimation.portfolio import Note, Portfolio, series_fields
from estimation.states import CALL_REPORT_STATES, CURRENT, MERGED_STATES, NONACCRUAL, NONCURRENT
from fdic_client.call_reports.breaks import known_breaks, uncollected_flows
from fdic_client.call_reports.cleaning import FIRST_YEAR_OF_30_89, clean_panel
from fdic_client.call_reports.groups import ALL_BANKS, Group
from fdic_client.call_reports.memoranda import MEMORANDA
from fdic_client.call_reports.names import ordinary_capitals
from fdic_client.call_reports.notes import FINDINGS, WHOLE_BANK_BUFFERS, WITH_FARM_LOANS, notes_from
from fdic_client.call_reports.sums import membership_changes, sum_banks
from fdic_client.categories import API_FIELDS, CATEGORIES, available_categories, require_category

THOUSANDS = "$ thousand"
# A merger on the FDIC's record is left out if it added this share to the bank's loans.
LARGE_MERGER = 0.10

_SERIES = ("charge_offs", "recoveries", "allowance", "tier1_capital", *MEMORANDA)
_SIMULATED = Note("simulated", "These figures are simulated; they describe no real bank.")


def bank_book(
    table: pd.DataFrame,
    cert: int,
    category: str = "total",
    *,
    source: str,
    simulated: bool = False,
    mergers: pd.DataFrame | None = None,
) -> Portfolio:
    """One bank's book from a standard table. ``mergers`` lists its purchases: period and name."""
    rows = table[table["CERT"] == cert]
    if rows.empty:
        raise no_such_bank(cert, source)
    require_balances(rows, f"Certificate {cert}")
    category = require_category(category, available_categories(rows), f"Certificate {cert}")
    history = clean_panel(rows, category).set_index("period")
    notes, large = _recorded_mergers(history, mergers)
    history["likely_merger"] &= ~history.index.isin(list(large))
    names = history["name"].dropna()
    name = names.iloc[-1] if len(names) else f"Certificate {cert}" if cert else "Loan book"
    if not history["insured"].iloc[-1]:
        text = "This filer is uninsured or a foreign bank's branch, and reports only some items."
        notes.append(Note("scope", text))
    history["left_out"] |= history.index.isin(list(large))
    return _book(history, category, notes, name=name, source=source, simulated=simulated)


def summed_book(
    table: pd.DataFrame,
    category: str = "total",
    group: Group = ALL_BANKS,
    *,
    source: str,
    simulated: bool = False,
) -> Portfolio:
    """The sum over a group's banks in a standard table, each cleaned before it is added."""
    require_balances(table, source)
    category = require_category(category, available_categories(table), source)
    if group.state and "STALP" in table:
        # Whole histories, since a flow needs the quarter before the bank moved into the state.
        table = table[table["CERT"].isin(table["CERT"][table["STALP"] == group.state])]
    panel = clean_panel(table, category)
    members = panel[group.members(panel)]
    if members.empty:
        raise InputError(f"No bank in {source} is in the group '{group.label}'; choose another.")
    text = (
        f"This is the sum over {members['cert'].nunique():,} insured banks in {source}, which "
        "need not be all banks; each bank's flows are worked out before adding."
    )
    history = _with_breaks(sum_banks(members), category)
    name = f"{group.label} ({'simulated' if simulated else 'sum of those in the data'})"
    notes = [Note("sum", text)]
    return _book(history, category, notes, name=name, source=source, simulated=simulated)


def totals_book(totals: pd.DataFrame, category: str, group: Group, *, source: str) -> Portfolio:
    """A group's book from a standard table of sums, one row a quarter."""
    history = clean_panel(totals, category).set_index("period")
    history = history.drop(columns=["likely_merger", "likely_sale", "small_bank_fields"])
    # A sum over banks that did not report an item is zero, or a small part of the truth.
    partial = history.index.year < max(FIRST_YEAR_OF_30_89, API_FIELDS[category].first_year)
    history.loc[partial, [*CALL_REPORT_STATES, NONCURRENT]] = float("nan")
    uncollected = uncollected_flows(category, history["charge_offs"])
    history.loc[uncollected, ["charge_offs", "recoveries"]] = float("nan")
    history["differenced"] &= ~uncollected
    history["false_zero"] |= (uncollected | partial) & (history["loans"] > 0)
    notes = [Note("sum", "These totals are summed by the FDIC over each quarter's insured banks.")]
    if category == "agricultural":
        notes.append(Note("substitute", "The farm-loan fields of large and small banks are added."))
    return _book(_with_breaks(history, category), category, notes, name=group.label, source=source)


def no_such_bank(cert: int, source: str) -> InputError:
    return InputError(
        f"No bank with certificate number {cert} is in {source}; check the number, or search by "
        "name."
    )


def require_balances(table: pd.DataFrame, holder: str) -> None:
    """Refuse a table from which no loan type can be built."""
    if not available_categories(table):
        raise InputError(
            f"{holder} has no loan type with both a balance and arrears; for total loans, export "
            "LNLSGR, P3LNLS, P9LNLS, NALNLS and DRLNLS."
        )


def _with_breaks(sums: pd.DataFrame, category: str) -> pd.DataFrame:
    """A group's history, with the moves marked that are no transition of the same loans."""
    growth = sums["loans"] / sums["loans"].where(sums["loans"] > 0).shift() - 1
    breaks = pd.DataFrame(known_breaks(category, sums.index.to_series(), growth))
    breaks["membership"] = membership_changes(sums) & ~breaks.any(axis=1)
    return sums.assign(**breaks, left_out=breaks.any(axis=1))


def _recorded_mergers(
    history: pd.DataFrame, mergers: pd.DataFrame | None
) -> tuple[list[Note], frozenset[pd.Period]]:
    notes: list[Note] = []
    large = set()
    for period, names in [] if mergers is None else mergers.groupby("period")["name"]:
        if period not in history.index[1:]:
            continue
        growth = history.loc[period, ["growth", "type_growth"]].astype(float).max()
        bought = names.iloc[0] if len(names) == 1 else f"{len(names)} banks"
        outcome = "loans grew little, so the transition is kept"
        if pd.isna(growth):
            continue
        if growth > LARGE_MERGER:
            large.add(period)
            outcome = f"loans grew {growth:.0%}, so the transition is left out"
        notes.append(Note("merger", f"The bank took over {bought}; {outcome}.", (period,)))
    return notes, frozenset(large)


def _book(
    history: pd.DataFrame,
    category: str,
    notes: Sequence[Note],
    simulated: bool = False,
    **details: Any,
) -> Portfolio:
    complete = history.index[history[CURRENT].notna() & (history["loans"] > 0)]
    bank = ordinary_capitals(details["name"])
    if complete.empty and history.get("farm_unreported", pd.Series(dtype=bool)).any():
        why = FINDINGS["farm_unreported"][1]
        raise InputError(f"{bank} reports no farm arrears. {why}")
    if complete.empty:
        raise InputError(
            f"{bank} reports no quarter with both loans and arrears for the loan type "
            f"'{CATEGORIES[category].label}'; choose another loan type or bank."
        )
    notes = [*([_SIMULATED] if simulated else []), *notes]
    if complete[-1] < history.index[-1]:
        text = f"Reports after {complete[-1]} show no such loans or are incomplete, and are unused."
        notes.append(Note("gap", text))
    first = history.index[history["loans"] > 0][0]
    periods = pd.period_range(first, complete[-1], name="period")
    findings = history.filter([*FINDINGS, "left_out"]).reindex(periods, fill_value=False)
    history = history.reindex(periods)

    findings["unsplit"] = history[CURRENT].notna() & history[NONACCRUAL].isna()
    stocks = history[list(MERGED_STATES if findings["unsplit"].any() else CALL_REPORT_STATES)]
    findings["gap"] = stocks.isna().any(axis=1)
    findings["missing_flow"] = history["charge_offs"].isna() & ~findings["gap"]
    findings["missing_flow"] &= ~findings.filter(["implausible_flow", "securities_losses"]).any(
        axis=1
    )
    series = dict(history.filter(_SERIES).dropna(axis=1, how="all").items())
    if category == "other":
        notes.append(WITH_FARM_LOANS)
    if category != "total" and ("allowance" in series or "tier1_capital" in series):
        notes.append(WHOLE_BANK_BUFFERS)
    return Portfolio(
        stocks,
        left_out=frozenset(periods[1:][findings["left_out"].iloc[1:]]),
        notes=(*notes, *notes_from(findings)),
        unit=THOUSANDS,
        category=category,
        simulated=simulated,
        suggested_start=complete[0] if complete[0] > first else None,
        **series_fields(series),
        **details,
    )
