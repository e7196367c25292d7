"""The FDIC's Quarterly Banking Profile time-series workbook: all insured banks, by loan type.

Its sheet "Loan Performance" has a block for each loan type: a heading with no figures, then rows
under the same labels in every block. Everything is found by label, since rows move between issues.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from estimation.errors import InputError
from estimation.portfolio import Note, Portfolio, series_fields
from estimation.states import CALL_REPORT_STATES, CURRENT, NONACCRUAL, PAST_DUE_30_89, PAST_DUE_90
from fdic_client.call_reports.breaks import cards_return, uncollected_flows
from fdic_client.call_reports.flows import repair_charge_offs
from fdic_client.call_reports.notes import WHOLE_BANK_BUFFERS, notes_from
from fdic_client.categories import CATEGORIES, require_category
from fdic_client.limits import MAX_CELLS
from fdic_client.tables import Source, sheet_names
from fdic_client.tables.sheets import sheet_rows

INDUSTRY = "All FDIC-insured institutions"
COMPARABLE_FROM = pd.Period("1991Q1")

_LOAN_SHEET, _BALANCE_SHEET = "loan performance", "balance sheet"
_INCOME_SHEET = "quarterly income"
_SECURED = "real estate loans secured by"
_HEADINGS = {
    "total loans and leases": "total",
    "total real estate loans": "real_estate",
    "construction and development loans": "construction",
    "1 4 family residential construction loans": "residential_construction",
    "all other construction and land loans": "other_construction",
    f"{_SECURED} farmland": "farmland",
    f"{_SECURED} 1 4 family residential properties": "residential",
    "home equity lines of credit": "home_equity",
    "closed end first lien 1 4 family residential mortgages": "first_lien",
    "closed end second lien 1 4 family residential mortgages": "junior_lien",
    f"{_SECURED} multifamily residential properties": "multifamily",
    f"{_SECURED} nonfarm nonresidential properties": "commercial_real_estate",
    f"{_SECURED} owner occupied nonfarm nonresidential properties": "owner_occupied",
    f"{_SECURED} other nonfarm nonresidential properties": "non_owner_occupied",
    "real estate loans in foreign offices": "foreign_real_estate",
    "loans to depository institutions": "depository_institutions",
    "agricultural production loans": "agricultural",
    "commercial and industrial loans": "commercial_industrial",
    "credit cards": "credit_card",
    "other loans to individuals": "other_consumer",
    "auto loans": "auto",
    "loans to foreign governments and official institutions": "foreign_governments",
    "all other loans": "other",
    "lease financing receivables": "leases",
    "all other 1 4 family residential real estate loans": "closed_end_residential",
    "loans to u s depository institutions": "domestic_banks",
    "loans to foreign depository institutions": "foreign_banks",
    "commercial and industrial loans to u s addressees": "domestic_commercial_industrial",
    "commercial and industrial loans to non u s addressees": "foreign_commercial_industrial",
    "leases to individuals": "consumer_leases",
    "all other leases": "other_leases",
}
_GUARANTEED = "rebooked gnma loans"
_HOLD_GUARANTEED = ("total", "real_estate", "residential", "closed_end_residential", "first_lien")
_ROWS = {
    "30 89 days past due": PAST_DUE_30_89,
    "90 days or more past due": PAST_DUE_90,
    "in nonaccrual status": NONACCRUAL,
    "total outstanding": "loans",
    "total charge offs": "charge_offs",
    "total recoveries": "recoveries",
    "net charge offs": "net_charge_offs",
}
_BUFFERS = {
    r"less (reserve|allowance) for": "allowance",
    r"tier 1 (leverage|risk based) capital": "tier1_capital",
}
_WHOLE_BANK = {
    r"total assets$": "total_assets",
    r"other real estate owned": "foreclosed_property",
    r"total bank equity capital": "equity",
    r"total risk based capital": "total_capital",
    r"net interest income$": "margin",
    r"total noninterest income$": "fees",
    r"total noninterest expense$": "expenses",
    r"applicable income taxes": "income_tax",
    r"net income loss attributable to bank$": "net_income",
    r"cash dividends": "dividends",
}
_ARREARS = [PAST_DUE_30_89, PAST_DUE_90, NONACCRUAL]
_QUARTER = re.compile(r"\s*(?:19|20)\d\d[Qq][1-4]\s*")
_EARLY_ARREARS_STEP = pd.Period("1990Q1")

Rows = Sequence[Sequence[object]]


@dataclass(frozen=True)
class Workbook:
    """The workbook's blocks by loan type, each indexed by quarter, in $ million."""

    blocks: dict[str, pd.DataFrame]
    buffers: pd.DataFrame
    guaranteed_late: pd.Series | None
    rebooked: pd.DataFrame = field(default_factory=pd.DataFrame)
    whole_bank: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def categories(self) -> tuple[str, ...]:
        return tuple(key for key in CATEGORIES if key in self.blocks)

    @cached_property
    def last_quarter(self) -> pd.Period:
        return max(block.index[-1] for block in self.blocks.values())

    def book(self, category: str = "total") -> Portfolio:
        """One loan type's whole history."""
        category = require_category(category, self.categories, "The FDIC's workbook")
        block, findings = _cleaned(self.blocks[category], category)
        periods = block.index
        breaks = _breaks(category, block["loans"])
        series = {name: block[name] for name in ("charge_offs", "recoveries")}
        series |= {name: values.reindex(periods) for name, values in self.buffers.items()}
        if category in _HOLD_GUARANTEED:
            series |= dict(self.rebooked.add_prefix("guaranteed_").reindex(periods).items())
        notes = [*self._caveats(category, block), *notes_from(findings.join(breaks))]
        return Portfolio(
            block[list(CALL_REPORT_STATES)],
            left_out=frozenset(periods[breaks.any(axis=1)]),
            notes=tuple(notes),
            name=INDUSTRY,
            source="FDIC Quarterly Banking Profile",
            unit="$ million",
            category=category,
            suggested_start=min(
                max(COMPARABLE_FROM, block[CURRENT].first_valid_index()), periods[-1]
            ),
            **series_fields({name: one for name, one in series.items() if one.notna().any()}),
        )

    def accounts(self) -> pd.DataFrame:
        """The industry as one bank."""
        from estimation.bank.accounts import ITEMS, accounts_of, column
        from estimation.bank.loan_types import NAMED_TYPES

        types = {name: self.book(name) for name in NAMED_TYPES if name in self.blocks}
        accounts = accounts_of(self.book(), types).set_index("period")
        if {"auto", "other_consumer"} <= types.keys():
            for item in ITEMS:
                accounts[column("other_consumer", item)] -= accounts[column("auto", item)].fillna(0)
        blocks = {name: block["loans"] for name, block in self.blocks.items()}
        bank = self.whole_bank.reindex(columns=list(_WHOLE_BANK.values()))
        earned = bank.pop("margin") + bank.pop("fees") - bank.pop("expenses")
        return (
            accounts.join([bank, self.rebooked.add_prefix("gnma_")])
            .assign(
                pre_provision_income=earned,
                non_owner_occupied=blocks.get("non_owner_occupied", np.nan),
                junior_liens=blocks.get("home_equity", np.nan) + blocks.get("junior_lien", np.nan),
            )
            .dropna(axis=1, how="all")
            .reset_index()
        )

    def _caveats(self, category: str, block: pd.DataFrame) -> Iterator[Note]:
        if category == "total":
            text = (
                "Loans 30-89 days past due step up by about half, a break in the series; the "
                "transition is kept, so start at 1991Q1 to avoid it."
            )
            if _EARLY_ARREARS_STEP in block.index[1:]:
                yield Note("break", text, (_EARLY_ARREARS_STEP,))
        else:
            early = tuple(block.index[block.index < COMPARABLE_FROM])
            if early:
                yield Note("break", "Arrears by loan type are incomplete before 1991Q1.", early)
            if not self.buffers.empty:
                yield WHOLE_BANK_BUFFERS
        if category == "other_consumer":
            yield Note("scope", "In the FDIC's workbook, this loan type includes auto loans.")
        if category == "other":
            text = (
                "In the FDIC's workbook, these arrears also count those on loans to states, and "
                "most of those on farm loans, which the balance leaves out."
            )
            yield Note("scope", text)
        if category in _HOLD_GUARANTEED and self.guaranteed_late is not None:
            share = (self.guaranteed_late / block[PAST_DUE_90]).dropna()
            if not share.empty:
                text = (
                    f"Government-guaranteed GNMA loans, which seldom cause a loss, are up to "
                    f"{share.max():.0%} of loans 90 or more days past due."
                )
                yield Note("scope", text, tuple(share.index))


def is_workbook(source: Source) -> bool:
    """Whether this is a spreadsheet with the workbook's loan sheet, by the names of its sheets."""
    return _LOAN_SHEET in map(_words, sheet_names(source))


def read_workbook(source: Source) -> Workbook:
    """Every loan type in the workbook, with the industry's allowance and capital."""
    sheets = {
        _words(name): sheet_rows(source, name, MAX_CELLS)
        for name in sheet_names(source)
        if _words(name) in (_LOAN_SHEET, _BALANCE_SHEET, _INCOME_SHEET)
    }
    return parse_workbook(
        *(sheets.get(name, []) for name in (_LOAN_SHEET, _BALANCE_SHEET, _INCOME_SHEET))
    )


def parse_workbook(loan_rows: Rows, balance_rows: Rows, income_rows: Rows = ()) -> Workbook:
    """The workbook from the cells of its sheets."""
    found: dict[str, dict[str, np.ndarray]] = {}
    block: dict[str, np.ndarray] = {}
    periods, rows = _labelled_rows(loan_rows)
    for label, values in rows:
        if label in _ROWS:
            block.setdefault(_ROWS[label], values)
        elif np.isnan(values).all() and not label.endswith("rate") and "outstanding" not in label:
            block = {}
            found.setdefault(_HEADINGS.get(label, label), block)
    blocks = {
        key: pd.DataFrame(block, periods).reindex(columns=list(_ROWS.values()))
        for key, block in found.items()
        if key in CATEGORIES and {"loans", *_ARREARS} <= block.keys()
    }
    if {"credit_card", "other_consumer"} <= blocks.keys():
        blocks["consumer"] = blocks["credit_card"] + blocks["other_consumer"]
    blocks = {key: block for key, block in blocks.items() if _complete(block).any()}
    if not blocks:
        raise InputError(
            "The sheet 'Loan Performance' has no loan type with balances and arrears under a row "
            "of quarters such as 2024Q1; use the workbook as the FDIC publishes it."
        )
    gnma = pd.DataFrame(found.get(_GUARANTEED, {}), periods).reindex(columns=_ARREARS)
    rebooked = {
        "past_due": gnma[PAST_DUE_30_89],
        "noncurrent": gnma[PAST_DUE_90] + gnma[NONACCRUAL].fillna(0),
    }
    balances, income = _labelled_rows(balance_rows), _labelled_rows(income_rows)
    return Workbook(
        blocks,
        _matching(_BUFFERS, *balances),
        gnma[PAST_DUE_90] if _GUARANTEED in found else None,
        pd.DataFrame(rebooked),
        _matching(_WHOLE_BANK, *balances).join(_matching(_WHOLE_BANK, *income)),
    )


def _words(label: object) -> str:
    return " ".join(re.findall(r"[a-z0-9]+", str(label).lower().replace("&", " and ")))


def _labelled_rows(rows: Rows) -> tuple[pd.PeriodIndex, list[tuple[str, np.ndarray]]]:
    """The quarters, oldest first, and each row's label and figures down to the next table."""
    headers = ((number, found) for number, found in enumerate(map(_quarters_in, rows)) if found)
    start, quarters = next(headers, (len(rows), {}))
    end, _ = next(headers, (len(rows), {}))
    names = sorted(quarters)
    columns = [quarters[name] for name in names]
    labelled = []
    for row in rows[start + 1 : end]:
        if label := _words(" ".join(map(str, row[: min(columns)]))):
            cells = (row[at] for at in columns)
            figures = [cell if type(cell) is float else _number(cell) for cell in cells]
            labelled.append((label, np.array(figures)))
    years, numbers = [int(name[:4]) for name in names], [int(name[5]) for name in names]
    ordinals = [(year - 1970) * 4 + number - 1 for year, number in zip(years, numbers, strict=True)]
    return pd.PeriodIndex.from_ordinals(ordinals, freq="Q", name="period"), labelled


def _quarters_in(row: Sequence[object]) -> dict[str, int]:
    texts = [(cell, at) for at, cell in enumerate(row) if cell and type(cell) is str]
    return {text.strip().upper(): at for text, at in texts if _QUARTER.fullmatch(text)}


@lru_cache(maxsize=64)
def _number(cell: object) -> float:
    if isinstance(cell, str):
        text = cell.strip().replace(",", "")
        return float(text) if re.fullmatch(r"-?\d+(\.\d+)?", text) else np.nan
    return float(cell) if isinstance(cell, int | float) else np.nan


def _matching(
    patterns: dict[str, str], periods: pd.PeriodIndex, rows: Iterable[tuple[str, np.ndarray]]
) -> pd.DataFrame:
    found: dict[str, np.ndarray] = {}
    for label, values in rows:
        for pattern, name in patterns.items():
            if re.match(pattern, label):
                found.setdefault(name, np.where(values == 0, np.nan, values))
    return pd.DataFrame(found, periods)


def _complete(block: pd.DataFrame) -> pd.Series:
    arrears = block[_ARREARS].sum(axis=1, skipna=False)
    return (arrears > 0) & (arrears <= block["loans"])


def _cleaned(block: pd.DataFrame, category: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A block from its first balance to its last whole quarter, and what was found in it."""
    first, last = block.index[block["loans"] > 0][0], block.index[_complete(block)][-1]
    block = block.reindex(pd.period_range(first, last, name="period"))
    arrears = block[_ARREARS]
    false_arrears = (block[PAST_DUE_30_89] == 0) & (block.index < COMPARABLE_FROM)
    block[CURRENT] = block["loans"] - arrears.sum(axis=1, skipna=False)
    impossible = (block[list(CALL_REPORT_STATES)] < 0).any(axis=1)
    block.loc[false_arrears | impossible, list(CALL_REPORT_STATES)] = np.nan

    false_flow = uncollected_flows(category, block["charge_offs"])
    block.loc[false_flow, ["charge_offs", "recoveries", "net_charge_offs"]] = np.nan
    gross, net = block["charge_offs"], block["net_charge_offs"]
    findings = pd.DataFrame(repair_charge_offs(gross.fillna(net), block["loans"])).assign(
        false_zero=false_arrears | false_flow,
        impossible=impossible,
        gap=block[CURRENT].isna(),
        net_for_gross=gross.isna() & net.notna(),
        missing_flow=gross.isna() & net.isna() & block[CURRENT].notna(),
    )
    block["charge_offs"] = findings.pop("charge_offs")
    block["recoveries"] = block["recoveries"].clip(lower=0)
    return block, findings


def _breaks(category: str, loans: pd.Series) -> pd.DataFrame:
    """The breaks whose transitions are left out, by finding."""
    period, growth = loans.index.to_series(), loans / loans.shift() - 1
    is_completed = (period == COMPARABLE_FROM) & growth.notna() & (category != "total")
    return pd.DataFrame(
        {"types_complete": is_completed, "cards_return": cards_return(category, period, growth)}
    )
