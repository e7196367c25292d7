"""From files to counts: find the tape's tables, settle its columns, decode it and count it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from estimation.doubts import Doubt
from estimation.errors import AmbiguityError, InputError, SourceError, first_few
from estimation.periods import quoted
from estimation.portfolio import Portfolio
from estimation.tape.counts import TapeCounts
from estimation.tape.coverage import Coverage
from fdic_client.tables import DataFile, Source, peek_columns
from fdic_client.tables.sources import is_hidden
from fdic_client.tapes.columns.firms import is_firm_table
from fdic_client.tapes.columns.guess import guess_columns
from fdic_client.tapes.columns.layouts import known_layout
from fdic_client.tapes.columns.mapping import NAME_DATE, Corrections, TapeMapping
from fdic_client.tapes.files.archives import PlainFile, name_of, plain_files
from fdic_client.tapes.files.parts import Part, parts_of
from fdic_client.tapes.firms import band_firms
from fdic_client.tapes.loans import count_loans
from fdic_client.tapes.sampling import leaves_questions, whole_histories
from fdic_client.tapes.staging import Stage, scratch_database

Sources = Source | PlainFile | Sequence[Source | PlainFile]

_MOST_UNREAD = 20
_NO_CORRECTIONS = Corrections()


@dataclass(frozen=True, eq=False)
class TapePreview:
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

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """What was assumed in reading the file, and could not be confirmed from it."""
        return (self.counts.book if isinstance(self.counts, Coverage) else self.counts).doubts


def preview_tape(sources: Sources, most_tables: int | None = None) -> TapePreview:
    """What the analyst needs to check or correct the columns, without counting anything."""
    with _working_folder() as folder:
        lead, guess = _lead(islice(_parts(sources, folder, {}, heads=True), most_tables))
        return TapePreview(lead.sample, guess)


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
        unread: dict[str, str] = {}
        parts = list(_parts(sources, folder, unread, heads=False))
        lead, guess = _lead(parts, corrections)
        size = sum(path.stat().st_size for path in {part.file.path for part in parts})
        with scratch_database(folder, size) as database:
            mapping = guess.corrected(corrections, lead.columns)
            alike = [part for part in parts if _has_columns(part, mapping)]
            if (len(alike) > 1 or lead.length) and leaves_questions(lead.sample, mapping):
                sample = whole_histories(database, alike, mapping["loan"][0], folder)
                mapping = guess_columns(sample, corrections).corrected(corrections, lead.columns)
            mapping.check([heading for heading in lead.columns if heading != NAME_DATE])
            used = [part for part in parts if _has_columns(part, mapping)]
            others = [part for part in parts if part not in used]
            notes = (*mapping.notes, *_unread_note(unread, others))
            doubts = (
                *_unsettled(mapping.doubts, corrections),
                *_unread_doubts(unread, others, mapping),
            )
            progress(0.05)
            stage = Stage(database, used, mapping, folder)
            progress(0.4)
            name = name or _name(sources)
            if mapping.is_firm_table:
                return Reading(
                    band_firms(stage, name, simulated, doubts), mapping, pd.DataFrame(), notes
                )
            tape, mapping, values = count_loans(stage, progress)
    notes, doubts = (*notes, *tape.notes), (*doubts, *tape.doubts)
    tape = replace(tape, name=name, simulated=simulated, notes=notes, doubts=doubts)
    return Reading(tape, mapping, values, tape.notes)


def firm_book(source: Source) -> Portfolio | None:
    """The book of interest cover, if the file's headings are those of a table of firms."""
    try:
        headings = list(peek_columns(source))
    except InputError:
        return None
    if not is_firm_table(headings):
        return None
    counts = read_tape(source).counts
    return counts.plain_book if isinstance(counts, Coverage) else None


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


def _parts(sources: Sources, folder: Path, unread: dict[str, str], heads: bool) -> Iterator[Part]:
    """The tables in the sources, or a refusal. Files that hold none are added to ``unread``."""
    refusals, found = [], False
    for source in _listed(sources):
        for file in plain_files(source, folder, heads):
            try:
                yield from parts_of(file)
                found = True
            except InputError as refusal:
                refusals.append(refusal)
                unread[file.name] = str(refusal).partition(";")[0].rstrip(".")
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


def _lead(
    parts: Iterable[Part], corrections: Corrections = _NO_CORRECTIONS
) -> tuple[Part, TapeMapping]:
    """The first table that looks like a tape; failing one, the one that comes nearest."""
    guesses = []
    for part in parts:
        guess = guess_columns(part.sample)
        guesses.append((part, guess))
        if not guess.missing:
            break
    part, guess = min(guesses, key=lambda pair: len(pair[1].missing))
    is_steered = corrections.columns or corrections.history
    return part, guess_columns(part.sample, corrections) if is_steered else guess


def _has_columns(part: Part, mapping: TapeMapping) -> bool:
    """Files without headings all have a "Field 1", so they must be of one layout too."""
    if mapping.is_headerless and getattr(known_layout(part.sample), "layout", "") != mapping.layout:
        return False
    return all(name in part.columns for role in mapping.roles for name in mapping[role])


def _unsettled(doubts: Iterable[Doubt], corrections: Corrections) -> Iterator[Doubt]:
    """A choice of columns steers the guess itself; these settings are applied after it."""
    settled = {"period": corrections.per_year, "history": corrections.history}
    return (doubt for doubt in doubts if not settled.get(doubt.setting))


def _unread_note(refused: dict[str, str], others: Sequence[Part]) -> tuple[str, ...]:
    names = [f"{name} ({why})" for name, why in refused.items()]
    names += [f"{part.name} (other columns)" for part in others]
    return (f"Not read: {first_few(names, 5, '; ')}.",) if names else ()


def _unread_doubts(
    refused: dict[str, str], others: Sequence[Part], mapping: TapeMapping
) -> Iterator[Doubt]:
    """A file that was passed over, though it seems to hold some of the tape."""
    for part in others[:_MOST_UNREAD]:
        lacking = [
            name for role in mapping.roles for name in mapping[role] if name not in part.columns
        ]
        if lacking == [NAME_DATE] or not guess_columns(part.sample).missing:
            why = f"has no column {quoted(lacking[0])}" if lacking else "has another layout"
            yield Doubt(
                f"{part.name} looks like a tape too, but {why}, so it was left out; give every "
                "file the same headings, and a date in its name if it has none in a column."
            )
            return
    if damaged := [why for why in refused.values() if "damaged" in why]:
        yield Doubt(f"{damaged[0]}, so it was left out; save or download it again.")


# Its former name.
Preview = TapePreview
