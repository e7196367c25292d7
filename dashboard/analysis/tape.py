"""Settings of the tape page."""

from typing import Annotated, Literal

from pydantic import Field

from dashboard.analysis.settings import Identifier, Name, Settings
from estimation.limits import MAX_PERIODS, MAX_STATES
from estimation.tape.counts import Weight
from estimation.tape.intensities import GeneratorMethod
from fdic_client.tapes.columns.mapping import ROLES, Direction, Role, RowKind, Unit

Section = Literal["matrix", "periods", "continuous", "size", "totals", "checks"]
Headings = Annotated[tuple[Name, ...], Field(max_length=MAX_PERIODS)]

MAX_CODES = 200
MAX_OUTLOOK_YEARS = 30


class TapeSettings(Settings):
    """With no ``tape``, the simulated one. With no weight, loans count as one and firms by size."""

    tape: Identifier | None = None
    tape_section: Section = "matrix"
    tape_weight: Weight | None = None
    tape_columns: tuple[tuple[Role, Headings], ...] = Field((), max_length=len(ROLES))
    tape_unit: Unit = "auto"
    tape_codes: tuple[tuple[Name, Name], ...] = Field((), max_length=MAX_CODES)
    tape_per_year: Literal[12, 4, 2, 1] | None = None
    tape_day_first: bool | None = None
    tape_decimal: Literal[".", ","] | None = None
    tape_rows: RowKind | None = None
    tape_history: Direction | None = None
    tape_order: tuple[Name, ...] = Field((), max_length=MAX_STATES)
    smoothing: float = Field(0.8, ge=0.05, le=1)
    generator: GeneratorMethod = "likelihood"
    exact_exits: bool = False
    vanishing_exits: bool = False
    run_off: bool = False
    outlook_years: int = Field(1, ge=1, le=MAX_OUTLOOK_YEARS)
