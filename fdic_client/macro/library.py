"""The macro histories and scenarios on offer, each under an id that never names a path."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import pandas as pd

from estimation.errors import SourceError
from fdic_client import settings
from fdic_client.examples import simulated_system
from fdic_client.macro.fred import fetch_history
from fdic_client.macro.reading import joined, read_macro, read_scenario
from fdic_client.recognition import MacroFile, found_at, mark_of
from fdic_client.store import is_upload, open_upload

SIMULATED, FRED_FILES, FRED_LIVE = "simulated", "fred-files", "fred"
FILE = "file~"

_LABELS = {
    SIMULATED: "Simulated economy",
    FRED_FILES: "FRED downloads",
    FRED_LIVE: "FRED, live",
}
_FED_NAME = re.compile(r"(20\d\d).*?(?:supervisory (.+?)|historic(?:al)?) domestic$")


class MacroLibrary:
    """The macro files among ``paths``, with FRED, the simulated economy and uploads."""

    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self._files: dict[str, MacroFile] = {}
        for path in sorted(paths):
            with suppress(OSError):
                if file := found_at(path, (mark_of(path),)).macro:
                    name = file_id(path.name)
                    while name in self._files:
                        name += "~"
                    self._files[name] = file

    @property
    def histories(self) -> list[str]:
        """Best first: the Fed's files from the newest, then other files, FRED, the simulator."""
        files = sorted(
            self._of("history"),
            key=lambda name: (
                source_label(name).startswith("Fed "),
                self._files[name].table.index[-1],
            ),
            reverse=True,
        )
        downloads = [FRED_FILES] if self._of("fred") else []
        return [*files, *downloads, *([] if settings.offline() else [FRED_LIVE]), SIMULATED]

    @property
    def scenarios(self) -> dict[str, pd.Period]:
        """Each scenario's first quarter, newest first."""
        starts = {name: self._files[name].table.index[0] for name in self._of("scenario")}
        return dict(sorted(starts.items(), key=lambda pair: pair[1], reverse=True))

    def history(self, source: str) -> pd.DataFrame:
        if source == SIMULATED:
            return simulated_system().macro
        if source == FRED_LIVE:
            return fetch_history()
        if source == FRED_FILES and self._of("fred"):
            return joined(self._files[name].table for name in self._of("fred"))
        if is_upload(source):
            return read_macro(open_upload(source).file)
        return self._table(source, "history")

    def scenario(self, source: str) -> pd.DataFrame:
        if is_upload(source):
            return read_scenario(open_upload(source).file)
        return self._table(source, "scenario")

    def _of(self, kind: str) -> list[str]:
        return [name for name, file in self._files.items() if file.kind == kind]

    def _table(self, source: str, kind: str) -> pd.DataFrame:
        if source not in self._of(kind):
            raise SourceError(
                f"This server has no macro {kind} '{source_label(source)}'; choose another, or "
                "put the file in its data folder."
            )
        return self._files[source].table


def file_id(name: str) -> str:
    return FILE + "_".join(re.findall("[A-Za-z0-9]+", Path(name).stem))[:90]


def source_label(source: str) -> str:
    """A history's or scenario's name, from its id alone, so that a pinned one keeps it."""
    if is_upload(source):
        return "Uploaded file"
    words = source.removeprefix(FILE).replace("_", " ").replace("~", " (another)")
    if fed := _FED_NAME.match(words.lower()):
        proposed = " (proposed)" * ("proposed" in words.lower())
        return f"Fed {fed[1]} {fed[2] or 'history'}{proposed}"
    return _LABELS.get(source, words)
