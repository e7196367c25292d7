"""From files to counts: find the tape's tables, settle its columns, decode it and count it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from estimation.errors import AmbiguityError, InputError, SourceError, first_few
from estimation.portfolio import Portfolio
from estimation.tape.counts import TapeCounts
from estimation.tape.coverage import Coverage, interest_coverage
from fdic_client.tables import DataFile, Source, peek_columns
from fdic_client.tables.sources import is_hidden
from fdic_client.tapes.columns.guess import guess_columns
from fdic_client.tapes.columns.headings import headed_as
from fdic_client.tapes.columns.mapping import Corrections, TapeMapping
from fdic_client.tapes.counting import anomaly, tally
from fdic_client.tapes.decoding import Distinct, create_sightings, read_distinct
from fdic_client.tapes.files.archives import PlainFile, name_of, plain_files
from fdic_client.tapes.files.parts import Part, parts_of
from fdic_client.tapes.staging import Stage, scratch_database
from fdic_client.tapes.values.codes import read_states

Sources = Source | PlainFile | Sequence[Source | PlainFile]

MAX_FIRM_ROWS = 5_000_000
_NO_CORRECTIONS = Corrections()


@dataclass(frozen=True, eq=False)
class Preview:
    """A tape's first rows as text, and the guess at its columns."""

    sample: pd.DataFrame
    guess: TapeMapping


@dataclass(frozen=True, eq=False)
class Reading:
    """The counts, with the columns used and the ``values`` of each that were read as each state."""

    counts: TapeCounts | Coverage
    mapping: TapeMapping
    values: pd.DataFrame
    notes: tuple[str, ...]


def preview_tape(sources: Sources, most_tables: int | None = None) -> Preview:
    """What the analyst needs to check or correct the columns, without counting anything."""
    with _working_folder() as folder:
        lead, guess = _lead(islice(_parts(sources, folder, [], heads=True), most_tables))
        return Preview(lead.sample, guess)


def read_tape(
    sources: Sources,
    corrections: Corrections = _NO_CORRECTIONS,
    *,
    name: str | None = None,
    simulated: bool = False,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Reading:
    """Count a loan tape, or band a firm table. Several files or a folder are read as one."""
    with _working_folder() as folder, _offering_settings():
        unread: list[str] = []
        parts = list(_parts(sources, folder, unread, heads=False))
        lead, guess = _lead(parts)
        mapping = guess.corrected(corrections, lead.columns)
        mapping.check(lead.columns)
        used = [part for part in parts if _has_columns(part, mapping)]
        unread += [f"{part.name} (other columns)" for part in parts if part not in used]
        notes = (*mapping.notes, *_unread_note(unread))
        name = name or _name(sources)
        progress(0.05)
        size = sum(part.file.path.stat().st_size for part in used)
        with scratch_database(folder, size) as database:
            stage = Stage(database, used, mapping, folder)
            progress(0.4)
            distinct = read_distinct(stage)
            if mapping.is_firm_table:
                coverage = _coverage(stage, distinct, name, simulated)
                return Reading(coverage, mapping, pd.DataFrame(), notes)
            progress(0.5)
            tape, mapping, values = _count(stage, distinct, progress)
    tape = replace(tape, name=name, simulated=simulated, notes=(*notes, *tape.notes))
    return Reading(tape, mapping, values, tape.notes)


def firm_book(source: Source) -> Portfolio | None:
    """The book of interest cover, if the file's headings are those of a table of firms."""
    try:
        headings = list(peek_columns(source))
    except InputError:
        return None
    if not all(headed_as(role, headings) for role in ("ebitda", "interest")):
        return None
    counts = read_tape(source).counts
    return counts.book if isinstance(counts, Coverage) else None


@contextmanager
def _working_folder() -> Iterator[Path]:
    try:
        with TemporaryDirectory(prefix="rollwatch-") as folder:
            yield Path(folder)
    except OSError as error:
        raise SourceError(
            f"The tape could not be read ({error.strerror or 'a fault of the disk'}); check that "
            "its files can be opened and that the disk has room for temporary files."
        ) from None


@contextmanager
def _offering_settings() -> Iterator[None]:
    try:
        yield
    except AmbiguityError as error:
        option = f"choose under Columns or with --{error.setting}"
        raise AmbiguityError(f"{str(error).rstrip('.')}, or {option}.", error.setting) from None


def _parts(sources: Sources, folder: Path, unread: list[str], heads: bool) -> Iterator[Part]:
    """The tables in the sources, or a refusal. Files that hold none are added to ``unread``."""
    refusals, found = [], False
    for source in _listed(sources):
        for file in plain_files(source, folder, heads):
            try:
                yield from parts_of(file)
                found = True
            except InputError as refusal:
                refusals.append(refusal)
                unread.append(f"{file.name} ({str(refusal).partition(';')[0].rstrip('.')})")
    if not found:
        raise refusals[0]


def _listed(sources: Sources) -> list[Source | PlainFile]:
    if isinstance(sources, Sequence) and not isinstance(sources, str):
        if not sources:
            raise InputError("No file was given; name the tape's file or folder.")
        return [file for source in sources for file in _listed(source)]
    if isinstance(sources, DataFile | PlainFile) or not Path(sources).is_dir():
        return [sources]
    if not (files := files_in(Path(sources))):
        raise InputError(f"The folder {name_of(sources)} holds no files; check the path.")
    return [*files]


def files_in(folder: Path) -> list[Path]:
    visible = (path for path in folder.iterdir() if not is_hidden(path.name))
    return sorted(path for path in visible if path.is_file())


def _name(sources: Sources) -> str:
    if not isinstance(sources, Sequence) or isinstance(sources, str):
        return name_of(sources)
    return first_few(list(map(name_of, sources)), 1)


def _lead(parts: Iterable[Part]) -> tuple[Part, TapeMapping]:
    """The first table that looks like a tape; failing one, the one that comes nearest."""
    guesses = []
    for part in parts:
        guess = guess_columns(part.sample)
        if not guess.missing:
            return part, guess
        guesses.append((part, guess))
    return min(guesses, key=lambda pair: len(pair[1].missing))


def _has_columns(part: Part, mapping: TapeMapping) -> bool:
    """Files without headings all have a "Field 1", so they must be of one layout too."""
    if mapping.is_headerless and guess_columns(part.sample).layout != mapping.layout:
        return False
    return all(name in part.columns for role in mapping.roles for name in mapping[role])


def _unread_note(names: Sequence[str]) -> tuple[str, ...]:
    return (f"Not read: {first_few(names, 5, '; ')}.",) if names else ()


def _count(
    stage: Stage, distinct: Distinct, progress: Callable[[float], None]
) -> tuple[TapeCounts, TapeMapping, pd.DataFrame]:
    mapping, calendar = stage.mapping, distinct.calendar
    codebook = read_states(distinct.values, stage.exits, mapping, stage.where)
    amounts = {"balance": "balance"} if mapping["balance"] else {}
    if amounts and mapping["payment"] and mapping["scheduled"]:
        amounts["extra"] = "payment - scheduled"
    figures = dict.fromkeys(("balance", "extra"), "NULL::DOUBLE") | amounts
    create_sightings(stage, distinct.values.assign(state=codebook.positions), figures)
    progress(0.65)
    found = tally(stage.database, len(codebook.live), len(calendar.periods), amounts)
    if found.ended_throughout > 0.5 and mapping["exit"]:
        raise InputError(
            f"Column '{mapping['exit'][0][:40]}' gives most exits from a loan's first row, so it "
            "seems to be a final outcome rather than that period's event; fill it only where the "
            "loan leaves, or use no exit column (--column exit=)."
        )
    tape = TapeCounts(
        live=codebook.live,
        exits=codebook.exits,
        periods=calendar.periods,
        first_number=calendar.first_number,
        holdings=found.holdings,
        moves=found.moves,
        rows=int(distinct.values["rows"].sum()) + distinct.others,
        loans=found.loans,
        anomalies=(*found.anomalies, anomaly("not_loans", distinct.others)),
        notes=codebook.notes,
    )
    if tape.steps.empty:
        used = (*mapping["loan"], *mapping["date"], mapping["status"][0])
        named = ", ".join(f"'{name[:40]}'" for name in used)
        raise InputError(
            f"No loan has a known state in two {tape.period_name}s running, so there are no moves "
            f"to count; check the columns {named}, and the length of a period."
        )
    return tape, replace(mapping, unit=codebook.unit), codebook.readings


def _coverage(stage: Stage, distinct: Distinct, name: str, simulated: bool) -> Coverage:
    if distinct.values["rows"].sum() > MAX_FIRM_ROWS:
        raise InputError(f"{name} has more than the limit of {MAX_FIRM_ROWS:,} rows of firms.")
    figures = {"ebitda": "ebitda", "interest": "interest"}
    create_sightings(stage, distinct.values.assign(state=0), figures)
    rows = stage.database.execute(
        "SELECT loan AS firm, period, ebitda, interest FROM sightings"
    ).df()
    rows["period"] = distinct.calendar.periods[rows["period"].to_numpy(dtype=int)]
    source = "Simulated firms" if simulated else "Firm table"
    coverage = interest_coverage(rows, name=name, source=source, simulated=simulated)
    others = replace(anomaly("not_loans", distinct.others), label="Rows without a firm or a date")
    return replace(coverage, anomalies=(*coverage.anomalies, others))
