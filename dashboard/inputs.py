"""Where an analysis gets its data: from the pin that its link names, or else from the source.

Each input has a role that names its source, such as "book qbp total". A page's run records the
inputs it used, so that sharing can pin exactly those.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from dashboard.analysis import Analysis
from dashboard.analysis.link import to_parameters
from estimation.errors import RollwatchError
from estimation.version import MODEL_VERSION
from fdic_client import settings, store
from fdic_client.catalog import Catalog

T = TypeVar("T")


@dataclass
class Inputs:
    """The data used so far by role, and how to load the latest of those that came from a pin.

    ``outdated`` lists the pinned results that another version of the model made, and
    ``unrepeated`` says why today's could not make one again.
    """

    used: dict[str, Any] = field(default_factory=dict)
    latest: dict[str, Callable[[], Any]] = field(default_factory=dict)
    pins: dict[str, store.Pin] = field(default_factory=dict)
    outdated: list[str] = field(default_factory=list)
    unrepeated: dict[str, str] = field(default_factory=dict)
    repeats_outdated: bool = False

    def pin_of(self, analysis: Analysis) -> store.Pin | None:
        if analysis.pin is None:
            return None
        if analysis.pin not in self.pins:
            self.pins[analysis.pin] = store.open_pin(analysis.pin)
        return self.pins[analysis.pin]

    def pinned(self, analysis: Analysis, results: Mapping[str, bytes] | None = None) -> Analysis:
        """Store what was used and pinned before, with any results, and name it in the analysis."""
        earlier = self.pin_of(analysis)
        uploads = store.uploads_in(" ".join(to_parameters(analysis).values()))
        # An upload that the link no longer names must not travel on inside its pin.
        kept = {
            role: value
            for role, value in (earlier.data if earlier else {}).items()
            if set(store.uploads_in(role)) <= set(uploads)
        }
        data = kept | self.used
        if not (data or results):
            return analysis
        return analysis.changed(pin=store.pin(data, uploads, results))


_recording: ContextVar[Inputs | None] = ContextVar("inputs", default=None)


@contextmanager
def recording_inputs() -> Iterator[Inputs]:
    """Within this, each role is loaded once, so a page never mixes two versions of its data."""
    inputs = Inputs()
    token = _recording.set(inputs)
    try:
        yield inputs
    finally:
        _recording.reset(token)


def current_inputs() -> Inputs:
    return _recording.get() or Inputs()


def input_data(analysis: Analysis, role: str, load: Callable[[], T]) -> T:
    """A book, table or file. Call it on every run, outside any cache, or it will not be pinned."""
    inputs = current_inputs()
    if role not in inputs.used:
        pin = inputs.pin_of(analysis)
        if pin and role in pin.data:
            inputs.used[role], inputs.latest[role] = pin.data[role], load
        else:
            inputs.used[role] = load()
    return inputs.used[role]


def input_result(
    analysis: Analysis,
    role: str,
    compute: Callable[[], pd.DataFrame],
    repeat: Callable[[pd.DataFrame], pd.DataFrame] | None = None,
) -> pd.DataFrame:
    """A table that the model makes from more data than a pin can hold, so is pinned in their place.

    Its role must name every setting that it depends on. ``repeat`` makes a pinned one again, where
    ``compute`` might answer for a later quarter.
    """

    def stamped() -> pd.DataFrame:
        table = compute().copy(deep=False)
        table.attrs["model_version"] = MODEL_VERSION
        return table

    inputs, table = current_inputs(), input_data(analysis, role, stamped)
    if version_of(table) == MODEL_VERSION:
        return table
    if role not in inputs.outdated:
        inputs.outdated.append(role)
    if inputs.repeats_outdated:
        try:
            return repeat(table) if repeat else compute()
        except RollwatchError as error:
            inputs.unrepeated[role] = str(error)
    return table


def version_of(result: pd.DataFrame) -> int:
    """The version of the model that made an ``input_result``. The first left no mark."""
    return result.attrs.get("model_version", 1)


@contextmanager
def by_todays_model() -> Iterator[None]:
    """Within this, results that another model pinned are made again from their sources."""
    inputs = current_inputs()
    inputs.repeats_outdated = True
    try:
        yield
    finally:
        inputs.repeats_outdated = False


def catalog() -> Catalog:
    """The books that this server offers."""
    return _catalog_of(settings.data_folder(), settings.home())


@lru_cache(maxsize=2)
def _catalog_of(folder: Path | None, _home: Path) -> Catalog:
    return Catalog(folder)
