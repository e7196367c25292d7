"""The tapes on offer, each under an id that never names a path: examples, files and uploads."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from estimation.errors import SourceError
from fdic_client.catalog.files import DataFolder
from fdic_client.recognition import TAPE_SUFFIXES, Stamp, found_at
from fdic_client.store import is_upload, open_upload
from fdic_client.tables import DataFile
from fdic_client.tapes.columns.mapping import Corrections
from fdic_client.tapes.examples import simulated_firms, simulated_tape
from fdic_client.tapes.files.archives import PlainFile
from fdic_client.tapes.reading import Reading, TapePreview, preview_tape, read_tape

SIMULATED_LOANS, SIMULATED_FIRMS = "sim:loans", "sim:firms"

_EXAMPLES = {
    SIMULATED_LOANS: ("Simulated mortgages", simulated_tape),
    SIMULATED_FIRMS: ("Simulated firms", simulated_firms),
}


@dataclass(frozen=True)
class TapeSource:
    """A tape's files; an example has none. Two are equal only while the files are unchanged."""

    id: str
    name: str
    files: tuple[PlainFile, ...] = ()
    stamps: Stamp = ()

    def preview(self) -> TapePreview:
        return preview_tape(self.files or _example_file(self.id))

    def read(self, corrections: Corrections, progress: Callable[[float], None]) -> Reading:
        files, simulated = self.files or _example_file(self.id), not self.files
        return read_tape(files, corrections, name=self.name, simulated=simulated, progress=progress)


def tapes_in(folder: DataFolder) -> list[TapeSource]:
    """The tapes in the data folder, and the examples. Uploads are never listed."""
    examples = [TapeSource(tape, name) for tape, (name, _) in _EXAMPLES.items()]
    return [*examples, *(source for source in _candidates(folder) if _is_tape(source))]


def tape_in(folder: DataFolder, tape: str) -> TapeSource:
    """The tape behind an id, which is only ever compared, never turned into a path."""
    if is_example(tape):
        return TapeSource(tape, _EXAMPLES[tape][0])
    if is_upload(tape):
        upload = open_upload(tape)
        if upload.kind == "tape":
            return TapeSource(tape, upload.name, (PlainFile(upload.name, upload.path),))
    for source in _candidates(folder):
        if source.id == tape and _is_tape(source):
            return source
    raise SourceError("This server does not hold that tape; choose another, or upload the file.")


def is_example(tape: str) -> bool:
    return tape in _EXAMPLES


def example_csv(tape: str) -> bytes:
    """An example as a file, which shows a layout that is read without correction."""
    return _EXAMPLES[tape][1]().to_csv(index=False).encode()


@cache
def _example_file(tape: str) -> DataFile:
    name, simulate = _EXAMPLES[tape]
    return DataFile(name, simulate().to_parquet())


def _candidates(data: DataFolder) -> Iterator[TapeSource]:
    """Each folder's files taken together, as a tape delivered in parts is, and then one by one."""

    def source(path: Path, name: str, folder: Path, marks: Stamp) -> TapeSource:
        files = tuple(PlainFile(file, folder / file) for file, _, _ in marks)
        return TapeSource(data.id_of(path, unnamed=""), name, files, marks)

    for folder, listed in data.folders().items():
        marks = tuple(mark for mark in listed if mark[0].lower().endswith(TAPE_SUFFIXES))
        if len(marks) > 1:
            yield source(folder, f"{folder.name} (all {len(marks)} files)", folder, marks)
        for mark in marks:
            yield source(folder / mark[0], data.place_of(folder / mark[0]), folder, (mark,))


def _is_tape(source: TapeSource) -> bool:
    """Whether every file is a tape, and all have the same columns."""
    files = zip(source.files, source.stamps, strict=True)
    layouts = (found_at(file.path, (mark,)).tape_layout for file, mark in files)
    first = next(layouts)
    return first is not None and all(layout == first for layout in layouts)
