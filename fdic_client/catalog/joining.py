"""One bank's reports from several sources as one standard table, with no tied figures mixed.

A loan type's balance and arrears in a quarter come from one source. A year-to-date figure is
later differenced, so a year of it comes from one source too, or from sources that agree.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.doubts import Doubt
from fdic_client.call_reports.fields import KEYS, quarters_of
from fdic_client.categories import (
    ALSO_NEEDED,
    API_FIELDS,
    SMALL_BANK_FARM,
    TEXT_FIELDS,
    categories_among,
)

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Figures differ if by more than both of these: rounding ($ thousand), and a share of the larger.
ROUNDING, TOLERANCE = 1.0, 0.005
# A source whose loans or assets are usually off by this factor has another bank, or another unit.
OTHER_BANK_FACTOR = 1.25

STOCKS, BALANCE_ALONE, FLOWS = "Balance and arrears", "Balance alone", "Charge-offs and recoveries"
_SIZES = ("LNLSGR", "ASSET")
_TOTAL_SUBSTITUTES = ("LNLS", "LNLSNET", "P3ASSET", "P9ASSET", "NAASSET", "NCLNLS")
_AT_QUARTER_END = {
    "Assets and allowance": "ASSET AVASSETJ RWAJT LNATRES ORE INTAN",
    "Capital": "EQ RBCT1J RBCT1 RBCT1C RBCT2 RBC RBCRWAJ RBC1AAJ",
}
_EARNINGS = "NETINC ELNATR NIM INTINC EINTEXP NONII NONIX ITAX EQCDIV"


@dataclass(frozen=True, eq=False)
class Join:
    """The joined ``table``, and an account of it.

    ``given`` has a row for each source, part, loan type and period that went in. ``differences``
    has one for each field and period in which the ``other`` source's figure is not the one used.
    """

    table: pd.DataFrame
    given: pd.DataFrame
    differences: pd.DataFrame
    doubts: tuple[Doubt, ...]


class _Tie(NamedTuple):
    """Fields that are taken from one source together."""

    part: str
    loan_type: str
    fields: tuple[str, ...]


def join_reports(sources: Mapping[str, pd.DataFrame]) -> Join:
    """Join one bank's standard tables, given by their sources' names in order of precedence."""
    tables, doubts = _of_one_bank({name: t.set_index("REPDTE") for name, t in sources.items()})
    dates = np.unique(np.concatenate([table.index for table in tables.values()]))
    columns = dict.fromkeys(name for table in tables.values() for name in table)
    fields = [name for name in columns if name not in (*KEYS, *TEXT_FIELDS)]
    # By source, quarter and field.
    figures = np.stack([t.reindex(dates, columns=fields).to_numpy(float) for t in tables.values()])
    names, periods = list(tables), quarters_of(pd.Series(dates)).astype(str)

    origins, given = np.zeros(figures.shape[1:], int), []
    for tie in _ties(fields):
        places = [fields.index(name) for name in tie.fields]
        origin, parts = _choose(tie, figures[:, :, places], dates // 10_000)
        origins[:, places] = origin[:, None]
        given += [
            (names[origin[row]], part, tie.loan_type, periods[row])
            for row, part in enumerate(parts)
            if part
        ]
    used = np.take_along_axis(figures, origins[None], axis=0)[0]
    differences = [
        (fields[at], periods[row], names[origins[row, at]], used[row, at], names[other], figure)
        for (other, row, at), figure in _differing(figures, used)
    ]
    cert = next(iter(tables.values()))["CERT"].iloc[0]
    identity = pd.DataFrame({"CERT": cert, "REPDTE": dates, **dict(_texts(tables, dates))})
    return Join(
        pd.concat([identity, pd.DataFrame(used, columns=fields)], axis=1),
        pd.DataFrame(
            dict.fromkeys(given).keys(), columns=["source", "part", "loan_type", "period"]
        ),
        pd.DataFrame(
            differences, columns=["field", "period", "source", "figure", "other", "other_figure"]
        ),
        doubts,
    )


def _of_one_bank(
    tables: dict[str, pd.DataFrame],
) -> tuple[dict[str, pd.DataFrame], tuple[Doubt, ...]]:
    """The tables that agree with those before them on the bank's size; a doubt for the rest."""
    kept: dict[str, pd.DataFrame] = {}
    doubts = []
    for name, table in tables.items():
        for earlier, field, factor in _size_factors(table, kept):
            if not 1 / OTHER_BANK_FACTOR < factor < OTHER_BANK_FACTOR:
                text = (
                    f"'{field}' in {name} is {factor:,.4g} times that in {earlier} for the same "
                    f"certificate and quarters, so {name} was left out; check its certificate "
                    "numbers, and that its amounts are in $ thousand."
                )
                doubts.append(Doubt(text))
                break
        else:
            kept[name] = table
    return kept, tuple(doubts)


def _size_factors(
    table: pd.DataFrame, others: dict[str, pd.DataFrame]
) -> Iterator[tuple[str, str, float]]:
    for name, other in others.items():
        for field in (field for field in _SIZES if field in table and field in other):
            ratios = table[field].where(table[field] > 0) / other[field].where(other[field] > 0)
            if ratios.notna().any():
                yield name, field, float(ratios.median())


def _ties(fields: list[str]) -> Iterator[_Tie]:
    """Each field in one tie. One that is not known here is treated as if it ran year to date."""
    left = dict.fromkeys(fields)
    for tie in _loan_type_ties():
        if held := tuple(name for name in tie.fields if name in left):
            left = {name: None for name in left if name not in held}
            yield tie._replace(fields=held)
    parts = {**_AT_QUARTER_END, "Earnings": _EARNINGS}
    part_of = {name: part for part, names in parts.items() for name in names.split()}
    yield from (_Tie(part_of.get(name, "Other items"), "", (name,)) for name in left)


@cache
def _loan_type_ties() -> list[_Tie]:
    owned = {name for fields in (*API_FIELDS.values(), SMALL_BANK_FARM) for name in fields.names}
    ties = []
    for key, fields in API_FIELDS.items():
        twins = SMALL_BANK_FARM.names if key == "agricultural" else ()
        extras = _TOTAL_SUBSTITUTES if key == "total" else ALSO_NEEDED.get(key, ())
        stocks = (*fields.names[:4], *twins[1:4], *(n for n in extras if n not in owned))
        ties += [_Tie(STOCKS, key, stocks), _Tie(FLOWS, key, (*fields.names[4:], *twins[4:]))]
    return ties


def _choose(
    tie: _Tie, figures: Array, years: NDArray[np.int64]
) -> tuple[NDArray[np.intp], list[str]]:
    """Each quarter's source, and what it gave, if anything."""
    known = ~np.isnan(figures)
    has_any = np.asarray(known.any(axis=2))
    if tie.part == STOCKS:
        is_whole = np.apply_along_axis(lambda row: _is_whole(tie, tuple(row)), 2, known)
        origin = (has_any.astype(int) + is_whole).argmax(axis=0)
        parts = np.where(is_whole.any(axis=0), STOCKS, BALANCE_ALONE)
    else:
        origin = has_any.argmax(axis=0)
        for year in () if tie.part in _AT_QUARTER_END else np.unique(years):
            origin[years == year] = _within_year(figures[:, years == year])
        parts = np.full(len(years), tie.part)
    return origin, np.where(has_any[origin, np.arange(len(years))], parts, "").tolist()


@cache
def _is_whole(tie: _Tie, known: tuple[bool, ...]) -> bool:
    names = [name for name, is_known in zip(tie.fields, known, strict=True) if is_known]
    # Net loans need the allowance, and other consumer loans may be what two other types leave.
    return tie.loan_type in categories_among([*names, "LNATRES", *_lent(tie)])


def _lent(tie: _Tie) -> list[str]:
    return [name for name in ALSO_NEEDED.get(tie.loan_type, ()) if name.startswith("LN")]


def _within_year(figures: Array) -> NDArray[np.intp]:
    """The source with most of the year's quarters; for the rest, any that agrees with it."""
    has_any = np.asarray(~np.isnan(figures).all(axis=2))
    leader, *others = np.argsort(-has_any.sum(axis=1), kind="stable")
    origin, taken = np.full(figures.shape[1], leader), figures[leader].copy()
    for other in others:
        gaps = np.isnan(taken).all(axis=1) & has_any[other]
        if gaps.any() and not _differ(figures[other], taken).any():
            origin[gaps], taken[gaps] = other, figures[other][gaps]
    return origin


def _differ(these: Array, those: Array) -> Mask:
    larger = np.maximum(np.abs(these), np.abs(those))
    return np.abs(these - those) > np.maximum(ROUNDING, TOLERANCE * larger)


def _differing(figures: Array, used: Array) -> Iterator[tuple[list[int], float]]:
    differ = _differ(figures, used)
    return zip(np.argwhere(differ).tolist(), figures[differ].tolist(), strict=True)


def _texts(
    tables: dict[str, pd.DataFrame], dates: NDArray[np.int64]
) -> Iterator[tuple[str, object]]:
    for name in TEXT_FIELDS:
        if held := [table[name].dropna() for table in tables.values() if name in table]:
            texts = pd.concat(held)
            texts = texts[~texts.index.duplicated()].reindex(dates).reset_index(drop=True)
            # A place or charter holds until a report gives another. A name may be in two fields.
            yield name, texts if name.startswith("NAME") else texts.ffill()
