"""From a staged table of firms to their bands of interest cover."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from estimation.doubts import Doubt
from estimation.errors import InputError
from estimation.periods import quoted
from estimation.tape.coverage import Coverage, interest_coverage
from fdic_client.tapes.cohorts import spacing_of
from fdic_client.tapes.columns.mapping import TapeMapping
from fdic_client.tapes.counting import anomaly
from fdic_client.tapes.decoding import create_sightings, dated, read_distinct, sample_histories
from fdic_client.tapes.staging import Stage

MAX_FIRM_ROWS = 5_000_000

_MANY = 0.25
# Earnings this many times interest, or this small a part of it, are in another unit.
_OTHER_UNIT = 200


def band_firms(stage: Stage, name: str, simulated: bool, doubts: Sequence[Doubt]) -> Coverage:
    """The firms' moves between bands, with these doubts and any that the figures raise."""
    mapping, distinct = stage.mapping, read_distinct(stage)
    if distinct.values["rows"].sum() > MAX_FIRM_ROWS:
        raise InputError(f"{name} has more than the limit of {MAX_FIRM_ROWS:,} rows of firms.")
    if not mapping.per_year and distinct.calendar.first_number is None:
        per_year = spacing_of(sample_histories(stage, distinct), mapping, False).per_year
        distinct = dated(stage, distinct.values, distinct.others, per_year)
    figures = {"ebitda": "ebitda", "interest": "interest"}
    create_sightings(stage, distinct.values.assign(state=0), figures)
    query = "SELECT loan AS firm, period, ebitda, interest FROM sightings"
    rows = stage.database.execute(query).df()
    rows["period"] = distinct.calendar.periods[rows["period"].to_numpy(dtype=int)]
    negative, positive = int((rows["interest"] < 0).sum()), int((rows["interest"] > 0).sum())
    if negative > positive:
        rows["interest"] *= -1
    source = "Simulated firms" if simulated else "Firm table"
    coverage = interest_coverage(rows, name=name, source=source, simulated=simulated)
    doubts = (*doubts, *_signs(mapping, negative, positive), *_checks(coverage, rows, mapping))
    others = replace(anomaly("not_loans", distinct.others), label="Rows without a firm or a date")
    book = replace(coverage.book, doubts=doubts)
    return replace(coverage, book=book, anomalies=(*coverage.anomalies, others))


def _signs(mapping: TapeMapping, negative: int, positive: int) -> Iterator[Doubt]:
    """Accounts often write every expense below zero. Only a mixture leaves a doubt."""
    fewer, interest = min(negative, positive), quoted(mapping["interest"][0])
    if negative > positive > 0 or fewer > 0.1 * positive > 0:
        usual = "negative" if negative > positive else "positive"
        yield Doubt(
            f"Column {interest} is {usual} on most rows, which were read as expenses, and the "
            f"other {fewer:,} were left out as net interest income; if those are expenses too, "
            "give them all one sign."
        )


def _checks(coverage: Coverage, rows: pd.DataFrame, mapping: TapeMapping) -> Iterator[Doubt]:
    ebitda, interest, date = (quoted(mapping[role][0]) for role in ("ebitda", "interest", "date"))
    counts = {found.kind: found.count for found in coverage.anomalies}
    moves, period = int(coverage.counts.sum(axis=None)), coverage.book.period_name
    usable = len(rows) - counts["blank"] - counts["no_interest"]
    possible = usable - counts["duplicates"] - coverage.firms
    if moves <= (1 - _MANY) * possible:
        yield Doubt(
            f"By the dates in {date}, {'only' if moves else 'there are'} {moves:,} moves "
            f"{'run ' if moves else ''}from one {period} to the next; choose the column of fiscal "
            "periods (--column date=NAME), or their length (--period).",
            "column:date",
        )
    if counts["duplicates"] > _MANY * usable:
        yield Doubt(
            f"{counts['duplicates']:,} of {usable:,} rows repeat a {quoted(mapping['loan'][0])} "
            f"and a {date}, and only the lowest cover of each was kept; choose columns that tell "
            "every row apart (--column loan=NAME, --column date=NAME).",
            "column:date",
        )
    if usable < len(rows) / 2:
        yield Doubt(
            f"Only {usable:,} of {len(rows):,} rows have both {ebitda} and an expense under "
            f"{interest}, and the rest were left out; choose fuller columns if there are any "
            "(--column interest=NAME).",
            "column:interest",
        )
    typical = (rows["ebitda"] / rows["interest"].where(rows["interest"] > 0)).abs().median()
    if abs(np.log(max(typical, 1e-12))) > np.log(_OTHER_UNIT):
        yield Doubt(
            f"{ebitda} is typically {typical:,.3g} times {interest}, and the two were taken to be "
            "amounts in one unit; if they are not, convert one, or choose another column "
            "(--column interest=NAME).",
            "column:interest",
        )
