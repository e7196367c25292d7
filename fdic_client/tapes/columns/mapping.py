"""The roles of a tape's columns, and the analyst's corrections to a guess at them."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Literal

from estimation.doubts import Doubt
from estimation.errors import InputError, first_few
from fdic_client.tables.numbers import Mark

Unit = Literal["auto", "days", "months", "labels"]
RowKind = Literal["snapshots", "actions"]
Direction = Literal["oldest-first", "newest-first"]
Role = Literal[
    "loan", "date", "status", "previous", "balance", "payment", "scheduled", "exit", "ebitda",
    "interest",
]  # fmt: skip
Columns = Mapping[str, tuple[str, ...]]

ROLES = {
    "loan": "Loan",
    "date": "Date",
    "status": "Arrears or status",
    "previous": "Previous status",
    "balance": "Balance",
    "payment": "Payment",
    "scheduled": "Scheduled payment",
    "exit": "Exit code",
    "ebitda": "EBITDA",
    "interest": "Interest expense",
}
AMOUNTS = ("balance", "payment", "scheduled")
LOAN_ROLES = ("loan", "date", "status", *AMOUNTS, "exit")
FIRM_ROLES = ("loan", "date", "ebitda", "interest")
# The column that a file gains if its name or title has a date.
NAME_DATE = "Date in the name"

_FIRST_CORRECTIONS = 6


@dataclass(frozen=True)
class Corrections:
    """What the analyst says instead of the guess.

    ``columns`` pairs a role with its columns; no columns means that the tape lacks it. ``codes``
    pairs a value of the status or exit column with the state or exit that it stands for.
    ``per_year`` (12, 4, 2 or 1) sets the length of a period, in place of the dates' own spacing.
    ``day_first`` and ``decimal`` settle 01/02/2024 and 1,234 where the file itself does not.
    ``rows`` says whether a row is one period's snapshot, or an action that stands until the next.
    ``history`` says that the status is a string of past statuses, and which way it runs.
    ``order`` lists the lender's own states, best first.
    """

    columns: tuple[tuple[str, tuple[str, ...]], ...] = ()
    unit: Unit = "auto"
    codes: tuple[tuple[str, str], ...] = ()
    per_year: int | None = None
    day_first: bool | None = None
    decimal: Mark | None = None
    rows: RowKind | None = None
    history: Direction | None = None
    order: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        """A short text that differs whenever the corrections do."""
        # Pins are filed under it, so a correction added since counts only where it is made.
        said = astuple(self)
        said = said if any(said[_FIRST_CORRECTIONS:]) else said[:_FIRST_CORRECTIONS]
        return hashlib.sha256(json.dumps(said).encode()).hexdigest()[:12]

    def chosen(self, available: Sequence[str]) -> Columns:
        """The analyst's columns by role, under the file's own headings."""
        return {
            role: tuple(dict.fromkeys(_find(name, available) for name in names))
            for role, names in self.columns
        }


@dataclass(frozen=True)
class HistoryString:
    """How a cell holds many months' statuses: ``width`` characters each, or with a separator."""

    width: int = 1
    separator: str = ""
    newest_first: bool = False

    def split(self, cell: str) -> list[str]:
        """A cell's statuses, as they stand in it."""
        if self.separator:
            return [piece.strip() for piece in cell.split(self.separator)]
        return [cell[at : at + self.width] for at in range(0, len(cell), self.width)]


@dataclass(frozen=True)
class TapeMapping:
    """Columns by role. With a column per period, a role has several, oldest first.

    ``dates`` gives the period of a status column whose heading does not. ``exit_codes`` is the
    publisher's list of numeric exit codes, where the layout is a known one, and ``status_codes``
    that of its statuses. ``exit_amounts`` has the exit columns that hold an amount, and whether
    that can be part of a loan that stays. ``dates_opening`` says that a row with a previous status
    is dated by that one, and ``masks_balances`` that a balance of zero is one withheld.
    """

    columns: Columns
    layout: str = ""
    unit: Unit = "auto"
    dates: Mapping[str, str] = field(default_factory=dict)
    exit_codes: Mapping[int, str | None] | None = None
    codes: Mapping[str, str] = field(default_factory=dict)
    per_year: int | None = None
    day_first: bool | None = None
    decimal: Mark | None = None
    is_headerless: bool = False
    notes: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    status_codes: Mapping[str, str] = field(default_factory=dict)
    exit_amounts: Mapping[str, bool] = field(default_factory=dict)
    history: HistoryString | None = None
    dates_opening: bool = False
    masks_balances: bool = False
    rows: RowKind | None = None
    order: tuple[str, ...] = ()

    def __getitem__(self, role: str) -> tuple[str, ...]:
        return self.columns.get(role, ())

    @property
    def is_firm_table(self) -> bool:
        return bool(self["ebitda"] and self["interest"]) or (
            bool(self["ebitda"] or self["interest"]) and not self["status"]
        )

    @property
    def looks_back(self) -> bool:
        """Whether a row gives earlier periods' statuses too, and so needs no date."""
        return bool(self.history or self["previous"]) and not self.is_wide

    @property
    def is_wide(self) -> bool:
        return len(self["status"]) > 1

    @property
    def roles(self) -> tuple[str, ...]:
        if self.is_firm_table:
            return FIRM_ROLES
        roles = tuple(role for role in LOAN_ROLES if role != "date" or not self.is_wide)
        return (*roles, "previous") if self["previous"] and not self.is_wide else roles

    @property
    def description(self) -> str:
        if self.is_firm_table:
            return "One row per firm and period"
        if self.layout or self.is_wide:
            return self.layout or "One column per period"
        if self.history:
            return (
                f"A string of statuses, {'newest' if self.history.newest_first else 'oldest'} first"
            )
        if self.rows == "actions":
            return "One row per action, carried forward"
        return "One row per move" if self["previous"] else "One row per loan and period"

    @property
    def missing(self) -> list[str]:
        """The roles that counting cannot do without, and that have no column."""
        needed = FIRM_ROLES if self.is_firm_table else ("loan", "date", "status")
        return (
            []
            if self.is_wide or (self.looks_back and self["status"])
            else [role for role in needed if not self[role]]
        )

    def label(self, role: str) -> str:
        return "Firm" if role == "loan" and self.is_firm_table else ROLES[role]

    def takes_several(self, role: str) -> bool:
        return role in ("date", "status", "exit", "ebitda") or (self.is_wide and role in AMOUNTS)

    def corrected(self, corrections: Corrections, available: Sequence[str]) -> "TapeMapping":
        """This mapping with the analyst's choices in place of the guesses."""
        chosen = corrections.chosen(available)
        # A unit and notes that were guessed for one status column say nothing about another.
        kept = chosen.get("status", self["status"]) == self["status"]
        return replace(
            self,
            columns={**self.columns, **chosen},
            unit=self.unit if kept and corrections.unit == "auto" else corrections.unit,
            codes=dict(corrections.codes),
            status_codes=self.status_codes if kept else {},
            per_year=corrections.per_year or self.per_year,
            day_first=self.day_first if corrections.day_first is None else corrections.day_first,
            decimal=corrections.decimal,
            notes=self.notes if kept else (),
            rows=corrections.rows or self.rows,
            order=corrections.order,
        )

    def check(self, available: Sequence[str]) -> None:
        """Refuse a mapping that leaves a needed role empty, or gives one too many columns."""
        if self.missing:
            shown = first_few([f"'{name[:30]}'" for name in available])
            role = self.missing[0]
            named = self.label(role) if role == "ebitda" else self.label(role).lower()
            other = "a table of totals belongs on the Data page"
            if self.is_firm_table:
                other = f"for loans, name --column status=NAME; {other}"
            raise InputError(
                f"No column was recognised as the {named} among {shown}; choose it under Columns, "
                f"or with --column {role}=NAME ({other})."
            )
        for role in self.roles:
            periods = len(self["status"]) if role in (*AMOUNTS, "exit") else 1
            is_free = role in ("status", "ebitda") or (role == "exit" and not self.is_wide)
            is_split_date = role == "date" and len(self[role]) == 2
            if not (is_free or is_split_date) and len(self[role]) not in (0, 1, periods):
                raise InputError(
                    f"{len(self[role])} columns are given as the {self.label(role).lower()}; "
                    f"give one{', or one for each status column' if periods > 1 else ''}."
                )


def _find(name: str, available: Sequence[str]) -> str:
    """A column by its heading in any letter case or, failing that, by its number."""
    matches = [column for column in available if column.casefold() == name.strip().casefold()]
    if not matches and name.isdecimal() and 0 < int(name) <= len(available):
        return available[int(name) - 1]
    if not matches:
        raise InputError(f"The tape has no column '{name[:60]}'; choose one of its own.")
    return name if name in matches else matches[0]
