"""The roles of a tape's columns, and the analyst's corrections to a guess at them."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Literal

from estimation.errors import InputError, first_few
from fdic_client.tables.numbers import Mark

Unit = Literal["auto", "days", "months", "labels"]
Role = Literal[
    "loan", "date", "status", "balance", "payment", "scheduled", "exit", "ebitda", "interest"
]
Columns = Mapping[str, tuple[str, ...]]

ROLES = {
    "loan": "Loan",
    "date": "Date",
    "status": "Arrears or status",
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


@dataclass(frozen=True)
class Corrections:
    """What the analyst says instead of the guess.

    ``columns`` pairs a role with its columns; no columns means that the tape lacks it. ``codes``
    pairs a value of the status or exit column with the state or exit that it stands for.
    ``per_year`` (12, 4 or 1) sets the length of a period, in place of the dates' own spacing.
    ``day_first`` and ``decimal`` settle 01/02/2024 and 1,234 where the file itself does not.
    """

    columns: tuple[tuple[str, tuple[str, ...]], ...] = ()
    unit: Unit = "auto"
    codes: tuple[tuple[str, str], ...] = ()
    per_year: int | None = None
    day_first: bool | None = None
    decimal: Mark | None = None

    @property
    def key(self) -> str:
        """A short text that differs whenever the corrections do."""
        return hashlib.sha256(json.dumps(astuple(self)).encode()).hexdigest()[:12]


@dataclass(frozen=True)
class TapeMapping:
    """Columns by role. With a column per period, a role has several, oldest first.

    ``dates`` gives the period of a status column whose heading does not. ``exit_codes`` is the
    publisher's list of numeric exit codes, where the layout is a known one.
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

    def __getitem__(self, role: str) -> tuple[str, ...]:
        return self.columns.get(role, ())

    @property
    def is_firm_table(self) -> bool:
        return bool(self["ebitda"] and self["interest"])

    @property
    def is_wide(self) -> bool:
        return len(self["status"]) > 1

    @property
    def roles(self) -> tuple[str, ...]:
        if self.is_firm_table:
            return FIRM_ROLES
        return tuple(role for role in LOAN_ROLES if role != "date" or not self.is_wide)

    @property
    def description(self) -> str:
        if self.is_firm_table:
            return "One row per firm and period"
        shape = "One column per period" if self.is_wide else "One row per loan and period"
        return self.layout or shape

    @property
    def missing(self) -> list[str]:
        """The roles that counting cannot do without, and that have no column."""
        needed = FIRM_ROLES if self.is_firm_table else ("loan", "date", "status")
        return [] if self.is_wide else [role for role in needed if not self[role]]

    def label(self, role: str) -> str:
        return "Firm" if role == "loan" and self.is_firm_table else ROLES[role]

    def takes_several(self, role: str) -> bool:
        return role in ("date", "status", "exit") or (self.is_wide and role in AMOUNTS)

    def corrected(self, corrections: Corrections, available: Sequence[str]) -> "TapeMapping":
        """This mapping with the analyst's choices in place of the guesses."""
        chosen = {
            role: tuple(_find(name, available) for name in names)
            for role, names in corrections.columns
        }
        # A unit and notes that were guessed for one status column say nothing about another.
        kept = chosen.get("status", self["status"]) == self["status"]
        return replace(
            self,
            columns={**self.columns, **chosen},
            unit=self.unit if kept and corrections.unit == "auto" else corrections.unit,
            codes=dict(corrections.codes),
            per_year=corrections.per_year or self.per_year,
            day_first=self.day_first if corrections.day_first is None else corrections.day_first,
            decimal=corrections.decimal,
            notes=self.notes if kept else (),
        )

    def check(self, available: Sequence[str]) -> None:
        """Refuse a mapping that leaves a needed role empty, or gives one too many columns."""
        if self.missing:
            shown = first_few([f"'{name[:30]}'" for name in available])
            role = self.missing[0]
            raise InputError(
                f"No column was recognised as the {self.label(role).lower()} among {shown}; "
                f"choose it under Columns, or with --column {role}=NAME (a table of totals belongs "
                "on the Data page)."
            )
        for role in self.roles:
            periods = len(self["status"]) if role in (*AMOUNTS, "exit") else 1
            is_free = role == "status" or (role == "exit" and not self.is_wide)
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
