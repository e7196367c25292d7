"""Layouts that a publisher has fixed, and that need no guessing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from estimation.states import CHARGED_OFF, OTHER_EXIT, PAST_DUE_90, REPAID, REPURCHASED, SOLD
from fdic_client.tapes.columns.mapping import TapeMapping

ExitCodes = dict[int, str | None]

# Zero-balance codes. The agencies report a loss on 2 (a third-party sale at foreclosure), 3 (a
# short sale or charge-off), 9 (a sale of foreclosed property) and 15 (a sale of a defaulted note);
# 97 and 98 are Fannie Mae's other credit events. 16 is a sale of a loan that performs again.
AGENCY_EXITS: ExitCodes = {
    1: REPAID,
    16: SOLD,
    **dict.fromkeys((2, 3, 9, 15, 97, 98), CHARGED_OFF),
    **dict.fromkeys((6, 96), REPURCHASED),
}
# Freddie Mac's 96 is a repurchase for a defect; Fannie Mae's is any removal that is no loss.
_FANNIE_MAE_EXITS = AGENCY_EXITS | {96: OTHER_EXIT}


@dataclass(frozen=True)
class _Headerless:
    """A layout known by its number of fields and the form of its date. Fields count from 1."""

    name: str
    widths: range
    date_form: str
    fields: dict[str, int]
    exits: ExitCodes
    masks_balances: bool = False

    def fits(self, row: Sequence[str]) -> bool:
        return len(row) in self.widths and bool(
            re.fullmatch(self.date_form, row[self.fields["date"] - 1].strip())
        )


_YEAR_AND_MONTH = r"(19|20)\d\d(0[1-9]|1[0-2])"
_HEADERLESS = (
    _Headerless(
        "Fannie Mae, current layout",
        range(100, 200),
        r"(0?[1-9]|1[0-2])(19|20)\d\d",
        {"loan": 2, "date": 3, "balance": 12, "status": 40, "exit": 44},
        _FANNIE_MAE_EXITS,
        masks_balances=True,
    ),
    _Headerless(
        "Fannie Mae, older layout",
        range(28, 33),
        r"\d\d?/(\d\d?/)?\d{4}|\d{4}-\d\d-\d\d",
        {"loan": 1, "date": 2, "balance": 5, "status": 11, "exit": 13},
        _FANNIE_MAE_EXITS,
    ),
    _Headerless(
        "Freddie Mac performance file",
        range(18, 60),
        _YEAR_AND_MONTH,
        {"loan": 1, "date": 2, "balance": 3, "status": 4, "exit": 9},
        AGENCY_EXITS,
    ),
)


@dataclass(frozen=True)
class _Schedule:
    """One kind of asset in the SEC's Schedule AL, known by any of its ``marks``.

    Each role has the schema's own field first, and then those that copies of a filing use.
    """

    name: str
    marks: tuple[str, ...]
    fields: dict[str, tuple[str, ...]]
    exits: ExitCodes
    statuses: dict[str, str] = field(default_factory=dict)


_PERIOD = ("reportingPeriodEndDate", "reportingPeriodEndingDate", "reportingPeriodBeginningDate")
_AUTO = {
    "date": _PERIOD,
    "status": ("currentDelinquencyStatus",),
    "payment": ("totalActualAmountPaid",),
    "scheduled": ("reportingPeriodScheduledPaymentAmount",),
    "exit": ("zeroBalanceCode",),
}
# One number ends a loan, a lease and a commercial mortgage in different ways. None is no exit:
# 99 means "unavailable", and a curtailment repays only a part.
_SCHEDULES = {
    "cmbs": _Schedule(
        "SEC Form ABS-EE, commercial mortgages",
        ("paymentStatusLoanCode",),
        {
            "date": _PERIOD,
            "status": ("paymentStatusLoanCode",),
            "balance": ("reportPeriodEndActualBalanceAmount",),
            "exit": ("liquidationPrepaymentCode",),
        },
        {
            4: REPURCHASED,
            **dict.fromkeys((1, 10, 11)),
            **dict.fromkeys((2, 5, 8, 9), REPAID),
            **dict.fromkeys((3, 6, 7), CHARGED_OFF),
        },
        {"A": "0", "B": "0", "4": "Past maturity, paying", "5": "Past maturity, not paying"},
    ),
    "autolease": _Schedule(
        "SEC Form ABS-EE, auto leases",
        ("reportingPeriodEndActualBalanceAmount", "terminationIndicator", "acquisitionCost"),
        _AUTO | {"balance": ("reportingPeriodEndActualBalanceAmount",)},
        {1: REPAID, 2: REPURCHASED, 3: CHARGED_OFF, 4: OTHER_EXIT, 99: None},
    ),
    "autoloan": _Schedule(
        "SEC Form ABS-EE",
        ("currentDelinquencyStatus",),
        _AUTO
        | {
            "date": ("reportingPeriodEndingDate", *_PERIOD),
            "balance": ("reportingPeriodActualEndBalanceAmount",),
        },
        {1: REPAID, 2: SOLD, 3: REPURCHASED, 4: CHARGED_OFF, 5: OTHER_EXIT, 99: None},
    ),
}

# The credit bureaus' Metro 2 format has the newest month first. B and D are no history, E is no
# balance, G to K are collection, foreclosure and repossession, and L is a charge-off.
METRO_2_FIELD = "payment history profile"
METRO_2_STATUSES = {
    "E": "0",
    "L": CHARGED_OFF,
    **dict.fromkeys("BD", "unknown"),
    **dict.fromkeys("GHJK", PAST_DUE_90),
}

# PAY_0, for September, is coded differently from the other five months, so it is not among them.
_CARD_MONTHS = {6: "2005-04", 5: "2005-05", 4: "2005-06", 3: "2005-07", 2: "2005-08"}


def field_name(position: int) -> str:
    """What a column without a heading is called."""
    return f"Field {position}"


def is_headerless(first_row: Sequence[str]) -> bool:
    return any(layout.fits(first_row) for layout in _HEADERLESS)


def is_origination_file(first_row: Sequence[str]) -> bool:
    """Freddie Mac's is as wide as its performance file, but has a second date for the status."""
    dates = [cell.strip() for cell in first_row[1:4:2]]
    is_dated = all(re.fullmatch(_YEAR_AND_MONTH, date) for date in dates)
    return is_dated and _HEADERLESS[-1].fits(first_row)


def schedule_fields(namespace: str) -> list[str]:
    """The fields that are counted in an ABS-EE filing, which leaves out any that is empty."""
    schedule = _SCHEDULES.get(namespace.removesuffix("/assetdata").rpartition("/")[2])
    return [names[0] for names in schedule.fields.values()] if schedule else []


def known_layout(sample: pd.DataFrame) -> TapeMapping | None:
    """The mapping of a layout that is recognised from its first rows."""
    named = {re.sub(r"[\W_]", "", name).casefold(): name for name in sample.columns}
    return _agency(sample) or _abs_ee(named) or _taiwan_cards(named)


def _agency(sample: pd.DataFrame) -> TapeMapping | None:
    if sample.columns[0] != field_name(1):
        return None
    for layout in _HEADERLESS:
        if layout.fits(sample.iloc[0].tolist()):
            columns = {role: (field_name(position),) for role, position in layout.fields.items()}
            return TapeMapping(
                columns,
                layout.name,
                "months",
                exit_codes=layout.exits,
                per_year=12,
                day_first=False,
                is_headerless=True,
                masks_balances=layout.masks_balances,
            )
    return None


def _abs_ee(named: dict[str, str]) -> TapeMapping | None:
    """Every role but the loan's: copies of these files often keep their key in another column."""

    def present(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(named[name.casefold()] for name in names if name.casefold() in named)[:1]

    for schedule in _SCHEDULES.values():
        columns = {role: present(names) for role, names in schedule.fields.items()}
        if present(schedule.marks) and columns["date"] and columns["status"]:
            return TapeMapping(
                columns,
                schedule.name,
                "months" if schedule.statuses else "days",
                exit_codes=schedule.exits,
                status_codes=schedule.statuses,
                day_first=False,
            )
    return None


def _taiwan_cards(named: dict[str, str]) -> TapeMapping | None:
    stems = {"status": "pay", "balance": "billamt", "payment": "payamt"}
    if not all(f"pay{month}" in named for month in _CARD_MONTHS) or "billamt2" not in named:
        return None
    columns = {
        role: tuple(named[f"{stem}{month}"] for month in _CARD_MONTHS)
        for role, stem in stems.items()
        if all(f"{stem}{month}" in named for month in _CARD_MONTHS)
    }
    dates = {named[f"pay{month}"]: date for month, date in _CARD_MONTHS.items()}
    september = {named[name]: "2005-09" for name in ("pay0", "pay1") if name in named}
    note = "September's status is left out, because it is coded differently from the rest."
    return TapeMapping(
        columns,
        "Taiwan credit cards",
        "months",
        dates=dates | september,
        notes=(note,) if september else (),
    )
