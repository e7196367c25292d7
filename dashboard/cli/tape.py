"""``rollwatch tape``."""

from pathlib import Path
from typing import Annotated, Any, Literal

import pandas as pd
import typer

from dashboard import formats
from dashboard.cli.output import print_cautions, print_doubts, print_json
from estimation import InputError
from estimation.periods import PERIODS_A_YEAR
from estimation.tape.counts import TapeCounts, Weight
from estimation.tape.coverage import Coverage
from estimation.tape.intensities import GeneratorMethod, TapeFlows
from estimation.tape.matrix import one_year_default, tape_interval, tape_matrix
from estimation.tape.states import tape_label
from fdic_client.tapes import Corrections, Reading, read_tape
from fdic_client.tapes.columns.mapping import ROLES, Direction, RowKind, Unit

_COLUMN_HELP = (
    f"ROLE=NAME, with ROLE one of {', '.join(ROLES)}. NAME is a heading or a column's number; "
    "leave it empty for none. Repeat a role to give it several columns."
)
_CODE_HELP = "VALUE=STATE, such as 7=charged_off, for a status or exit code. Repeatable."
_ROWS_HELP = "Whether a row holds for its own period only, or stands until the loan's next."
_HISTORY_HELP = "The status is a string with one for each month, which runs this way."


def command(
    files: Annotated[list[Path], typer.Argument(help="A tape: one or more files, or a folder.")],
    weight: Annotated[
        Weight | None, typer.Option(help="By default, loans by count and firms by interest.")
    ] = None,
    column: Annotated[list[str] | None, typer.Option(help=_COLUMN_HELP)] = None,
    unit: Annotated[Unit, typer.Option(help="What a number in the status column is.")] = "auto",
    code: Annotated[list[str] | None, typer.Option(help=_CODE_HELP)] = None,
    period: Annotated[
        Literal["month", "quarter", "half-year", "year"] | None,
        typer.Option(help="The length of a period."),
    ] = None,
    dates: Annotated[
        Literal["day-first", "month-first"] | None, typer.Option(help="How to read 01/02/2024.")
    ] = None,
    decimal: Annotated[Literal[".", ","] | None, typer.Option(help="The decimal mark.")] = None,
    rows: Annotated[RowKind | None, typer.Option(help=_ROWS_HELP)] = None,
    history: Annotated[Direction | None, typer.Option(help=_HISTORY_HELP)] = None,
    order: Annotated[str, typer.Option(help="The lender's own states, best first: A,B,C.")] = "",
    generator: Annotated[
        GeneratorMethod | None, typer.Option(help="Also estimate intensities, by this method.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print every period's counts.")] = False,
) -> None:
    """Count a loan tape's transitions, or those of firms between bands of interest cover."""
    from dashboard.exports.tables import frame_csv
    from dashboard.views.tape.checks import plain_notes
    from dashboard.views.tape.source import as_shown, weight_of

    if as_json and as_csv:
        raise InputError("Choose either --json or --csv.")
    corrections = Corrections(
        columns=_columns(column),
        unit=unit,
        codes=tuple(_pairs(code, "--code", "7=charged_off")),
        per_year=PERIODS_A_YEAR[period] if period else None,
        day_first=dates == "day-first" if dates else None,
        decimal=decimal,
        rows=rows,
        history=history,
        order=tuple(filter(None, map(str.strip, order.split(",")))),
    )
    reading = read_tape(files, corrections)
    counts, weight = reading.counts, weight_of(weight, reading.counts)
    if isinstance(counts, Coverage) and (generator or as_csv):
        raise InputError("--generator and --csv are for loan tapes, and this is a table of firms.")
    if isinstance(counts, TapeCounts):
        counts.measure(weight)
    print_doubts(reading.doubts)
    if as_json:
        print_json(_payload(reading, weight, generator))
    elif as_csv and isinstance(counts, TapeCounts):
        print(frame_csv(counts.ledger()), end="")
        print_cautions([*plain_notes(reading), *_irregularities(reading)])
    else:
        _print_tables(as_shown(reading), weight, generator)


def _pairs(texts: list[str] | None, flag: str, example: str) -> list[tuple[str, str]]:
    if bad := [text for text in texts or () if "=" not in text]:
        raise InputError(f"{flag} cannot be '{bad[0][:40]}'; write it like {flag} {example}.")
    return [
        (name.strip(), value.strip()) for name, _, value in (t.partition("=") for t in texts or ())
    ]


def _columns(texts: list[str] | None) -> tuple[tuple[str, tuple[str, ...]], ...]:
    columns: dict[str, tuple[str, ...]] = {}
    for role, name in _pairs(texts, "--column", "loan=ID"):
        if role not in ROLES:
            raise InputError(f"--column has no role '{role[:40]}'; choose from {', '.join(ROLES)}.")
        columns[role] = (*columns.get(role, ()), *filter(None, [name]))
    return tuple(columns.items())


def _tables(counts: TapeCounts | Coverage, weight: Weight) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The matrix, and the moves behind it."""
    if isinstance(counts, Coverage):
        return counts.matrix(weight), counts.moves(weight)
    return tape_matrix(counts, weight), counts.counts(weight)


def _payload(reading: Reading, weight: Weight, method: GeneratorMethod | None) -> dict[str, Any]:
    counts, mapping = reading.counts, reading.mapping
    about = counts.book if isinstance(counts, Coverage) else counts
    times = counts.times if isinstance(counts, TapeCounts) else about.periods
    matrix, moves = _tables(counts, weight)
    payload = {
        "name": about.name,
        "layout": mapping.description,
        "columns": {role: mapping[role] for role in mapping.roles},
        "from": times[0],
        "to": times[-1],
        "period": about.period_name,
        "weight": weight,
        "states": matrix.index,
        "matrix": matrix.to_numpy(),
        "counts": moves.to_numpy(dtype=int if weight == "count" else float),
        "anomalies": {found.kind: found.count for found in counts.anomalies},
        "notes": reading.notes,
        "doubts": [doubt.text for doubt in reading.doubts],
    }
    if isinstance(counts, Coverage):
        return payload | {"firms": counts.firms, "shares": counts.shares.to_dict("index")}
    low, high = tape_interval(counts, weight)
    payload |= {
        "matrix_low": low.to_numpy(),
        "matrix_high": high.to_numpy(),
        "one_year_default": one_year_default(counts, weight).to_dict(),
        "loans": counts.loans,
        "rows": counts.rows,
        "status_unit": mapping.unit,
    }
    if method:
        fitted = TapeFlows(counts, weight).generator(method)
        payload["generator"] = {
            "states": fitted.matrix.index,
            "matrix": fitted.matrix.to_numpy(),
            "converged": fitted.converged,
            "notes": fitted.notes,
        }
    return payload


def _irregularities(reading: Reading) -> list[str]:
    return [found.sentence for found in reading.counts.anomalies if found.count]


def _print_tables(reading: Reading, weight: Weight, method: GeneratorMethod | None) -> None:
    from dashboard.views.tape.checks import columns_summary, plain_notes
    from dashboard.views.tape.source import subject
    from dashboard.views.tape.wording import loss_word, rate_or_unknown

    counts, cautions = reading.counts, plain_notes(reading)
    matrix, moves = _tables(counts, weight)
    about = counts.book if isinstance(counts, Coverage) else counts
    live = list(counts.live if isinstance(counts, TapeCounts) else matrix.index)
    tables = {
        f"Transition matrix over one {about.period_name}": matrix.map(rate_or_unknown),
        "Moves counted" if weight == "count" else "Opening amounts moved": moves.map(formats.count),
    }
    if method and isinstance(counts, TapeCounts):
        fitted = TapeFlows(counts, weight).generator(method)
        tables[f"Intensities per {about.period_name}"] = fitted.matrix.map(formats.number)
        cautions += fitted.notes
    print(f"{subject(counts, weight).title}\n{columns_summary(reading.mapping)}")
    for title, table in tables.items():
        labelled = table.loc[live].rename(index=tape_label, columns=tape_label)
        print(f"\n{title}\n{labelled.to_string()}")
    if isinstance(counts, TapeCounts) and (lost := one_year_default(counts, weight)).notna().any():
        chances = lost.map(rate_or_unknown).rename(index=tape_label).to_string()
        print(f"\nProbability of {loss_word(counts)} within a year\n{chances}")
    for sentence in _irregularities(reading):
        print(f"\nNote: {sentence}")
    print_cautions(cautions)
