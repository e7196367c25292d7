"""How to read an own file. Whatever is left as None is worked out from the file."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Mapping
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from estimation.errors import InputError
from estimation.periods import quoted
from estimation.reported import REPORTED

Figure = Literal["charge_offs", "repaid", "recoveries", "total", "allowance", "tier1_capital"]
Role = Literal["state", "ignore"] | Figure
FIGURES: tuple[Figure, ...] = get_args(Figure)


class ColumnMapping(BaseModel):
    """The analyst's reading of a table.

    Periods run ``down`` the rows or ``across`` the columns; a ``long`` table has a row for each
    period and state. In the last two, the column ``labels`` names the states, and ``amounts`` holds
    a long table's figures. ``only`` pairs columns with values, to pick one book among several.
    ``states`` run best first, and count as noncurrent from ``noncurrent`` on. Each of ``FIGURES``
    names its column, or is "" where the file has none. ``reported`` pairs the names in
    ``estimation.reported`` with their columns. The rest settle what figures alone may leave open.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    sheet: str | None = None
    layout: Literal["down", "across", "long"] | None = None
    period: str | None = None
    labels: str | None = None
    amounts: str | None = None
    only: tuple[tuple[str, str], ...] = ()
    states: tuple[str, ...] | None = None
    noncurrent: str | None = None
    charge_offs: str | None = None
    repaid: str | None = None
    recoveries: str | None = None
    total: str | None = None
    allowance: str | None = None
    tier1_capital: str | None = None
    reported: tuple[tuple[str, str], ...] = ()
    buckets: Literal["nested", "separate"] | None = None
    balances: Literal["amounts", "fractions", "percent"] | None = None
    flows: Literal["per-period", "year-to-date", "cumulative"] | None = None
    charge_off_scale: float | None = Field(default=None, ge=1e-9, le=1e9)
    jumps: Literal["left-out", "ordinary"] | None = None
    period_length: Literal["month", "quarter", "half-year", "year"] | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: Literal["day-first", "month-first"] | None = None
    dash: Literal["zero", "missing"] | None = None
    name: str | None = Field(default=None, max_length=200)
    unit: str | None = Field(default=None, max_length=40)

    @field_validator("reported")
    @classmethod
    def _known_items(cls, pairs: tuple[tuple[str, str], ...]) -> tuple[tuple[str, str], ...]:
        if not dict(pairs).keys() <= REPORTED.keys():
            raise ValueError(f"should name only {', '.join(REPORTED)}")
        return pairs

    @property
    def figures(self) -> dict[Figure, str]:
        """The column of each figure that has one."""
        return {figure: column for figure in FIGURES if (column := getattr(self, figure))}

    def changed(self, /, **changes: object) -> ColumnMapping:
        """A copy with some settings replaced, or an ``InputError`` that names the bad one."""
        try:
            return ColumnMapping.model_validate({**dict(self), **changes})
        except ValidationError as error:
            problem = error.errors()[0]
            setting, reason = problem["loc"][0], problem["msg"]
            reason = reason.removeprefix("Input ").removeprefix("Value error, ")
            if setting not in ColumnMapping.model_fields:
                known = ", ".join(ColumnMapping.model_fields)
                raise InputError(f"A mapping has no {quoted(setting)}; it has {known}.") from None
            raise InputError(
                f"The mapping's {setting} cannot be {quoted(problem['input'])}: it {reason}."
            ) from None

    def corrected(self, /, **changes: object) -> ColumnMapping:
        """As ``changed``, but a column that is given a role gives up the one it had."""
        new = ColumnMapping().changed(**changes)
        taken = {*(new.states or ()), *new.figures.values()}
        freed: dict[str, Any] = {f: "" for f, column in self.figures.items() if column in taken}
        freed["reported"] = [pair for pair in self.reported if pair[1] not in taken]
        if self.states:
            freed["states"] = [state for state in self.states if state not in taken]
        if new.sheet not in (None, self.sheet):
            return ColumnMapping(name=self.name, unit=self.unit).changed(**changes)
        return self.changed(**freed | changes)

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> ColumnMapping:
        return cls().changed(**record)

    @classmethod
    def from_options(cls, options: Iterable[str]) -> ColumnMapping:
        """From a command line's ``decimal=comma``, ``states=Pass,Loss`` or ``only=Bank=Alpha``."""
        settings: dict[str, Any] = {}
        for option in options:
            setting, has_value, value = (part.strip() for part in option.partition("="))
            setting = setting.replace("-", "_")
            if not has_value:
                raise InputError(f"{quoted(option)} has no value; write it like decimal=comma.")
            if setting == "only":
                settings.setdefault("only", []).append(value.partition("=")[::2])
            elif setting in REPORTED:
                settings.setdefault("reported", []).append((setting, value))
            elif setting == "states":
                names = next(csv.reader([" ".join(value.split())], skipinitialspace=True), [])
                settings["states"] = [name.strip() for name in names]
            else:
                settings[setting] = value
        return cls.from_json(settings)
