"""The macro history behind an analysis, and what a page must say about it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from dashboard.analysis import Analysis
from dashboard.blocks import Caution, Subject
from dashboard.charts import Shade
from dashboard.inputs import catalog, current_inputs, input_data
from dashboard.results import subject_of, whole_book
from estimation.macro import pandemic
from estimation.macro.variables import GDP_GROWTH, UNEMPLOYMENT
from fdic_client.macro import joined
from fdic_client.macro.fred import fetch_series
from fdic_client.macro.library import SIMULATED, MacroLibrary, source_label

OWN_ONLY = "own"


@dataclass(frozen=True)
class MacroSource:
    id: str
    label: str

    @property
    def simulated(self) -> bool:
        return self.id == SIMULATED


def library() -> MacroLibrary:
    return catalog().macro()


def usual_choice(analysis: Analysis, kind: str, choose: Callable[[], str]) -> str:
    """What a setting left open stands for: its choice when the link was pinned, or else now."""
    pin = current_inputs().pin_of(analysis)
    prefix = role_of(kind, "", is_usual=True)
    pinned = (role for role in (pin.data if pin else ()) if role.startswith(prefix))
    return next(pinned, "").removeprefix(prefix) or choose()


def role_of(kind: str, source: str, is_usual: bool) -> str:
    return f"{kind} {'by default' if is_usual else 'from'} {source}"


def usual_history(analysis: Analysis) -> str:
    """The simulated economy for a simulated book; for a real one, the best real history."""
    own = _own_series(analysis)
    # A file with its own growth or unemployment may describe another country.
    if own is not None and {GDP_GROWTH, UNEMPLOYMENT} & set(own):
        return OWN_ONLY
    if whole_book(analysis).simulated:
        return SIMULATED
    return usual_choice(analysis, "macro history", lambda: library().histories[0])


def history_label(source: str) -> str:
    return "Your own file alone" if source == OWN_ONLY else source_label(source)


def macro_source(analysis: Analysis) -> MacroSource:
    source = analysis.macro or usual_history(analysis)
    if source == OWN_ONLY and analysis.own_macro is None:
        source = usual_history(analysis)
    parts = [] if source == OWN_ONLY else [source_label(source)]
    parts += ["the analyst's own series"] * bool(analysis.own_macro)
    parts += [f"FRED's {name}" for name in analysis.fred_series]
    return MacroSource(source, ", ".join(parts))


def macro_history(analysis: Analysis) -> pd.DataFrame:
    """A row per quarter and a column per variable. The analyst's own series come first."""
    source = macro_source(analysis).id
    tables = [_own_series(analysis)]
    for name in analysis.fred_series:
        tables.append(
            input_data(analysis, f"macro series FRED {name}", partial(fetch_series, name))
        )
    if source != OWN_ONLY:
        role = role_of("macro history", source, analysis.macro is None and source != SIMULATED)
        tables.append(input_data(analysis, role, lambda: library().history(source)))
    return joined(table for table in tables if table is not None)


def macro_subject(analysis: Analysis) -> Subject:
    """The book and the macro source; simulated if either is."""
    book, source = subject_of(analysis), macro_source(analysis)
    title = f"{book.title} · Macro data: {source.label}"
    return replace(book, title=title, simulated=book.simulated or source.simulated)


def macro_cautions(analysis: Analysis) -> Iterator[Caution]:
    is_simulated = macro_source(analysis).simulated
    if is_simulated and not whole_book(analysis).simulated:
        yield Caution(
            "This book is real but the economy is simulated, so any link between them is chance. "
            "Upload the Federal Reserve's history or your own series under 'Macro data'."
        )
    elif whole_book(analysis).simulated and not is_simulated:
        yield Caution(
            "This book is simulated but the economy is real, so any link between them is chance. "
            "Choose the simulated economy under 'Macro data'."
        )


def keeps_pandemic(analysis: Analysis) -> bool:
    """Whether 2020 and 2021 are fitted like other years. The simulated economy had no pandemic."""
    return analysis.pandemic == "keep" or macro_source(analysis).simulated


def pandemic_shade(analysis: Analysis, periods: pd.PeriodIndex) -> list[Shade]:
    """A mark for those of ``periods`` that the fit leaves out, if there are any."""
    inside = periods[pandemic.in_pandemic(periods)]
    if keeps_pandemic(analysis) or inside.empty:
        return []
    return [Shade(inside[0], inside[-1], "Pandemic, left out")]


def _own_series(analysis: Analysis) -> pd.DataFrame | None:
    upload = analysis.own_macro
    if upload is None:
        return None
    return input_data(analysis, f"macro series {upload}", lambda: library().history(upload))
