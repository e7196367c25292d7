"""From an analysis to its screen: the one path that the list and a bank's peer range take."""

from dataclasses import dataclass

import pandas as pd

from dashboard.analysis import Analysis
from dashboard.blocks import Subject
from dashboard.cache import cached
from dashboard.inputs import catalog, input_result
from dashboard.progress import report_progress
from estimation.doubts import Doubt
from estimation.screening.score import CAPITAL_BASIS
from estimation.screening.track_record import top_count
from fdic_client.categories import category_label
from fdic_client.system.offered import SIMULATED, offered_systems, open_system
from fdic_client.system.screens import seconds_to_screen, stored_screen
from fdic_client.system.store import StoredSystem

_ABOUT = ("system", "source", "category")

screened = cached(4, seconds=seconds_to_screen)(stored_screen)


@dataclass(frozen=True)
class Screen:
    """One quarter's banks, worst first."""

    banks: pd.DataFrame
    system: str
    source: str
    category: str
    doubts: tuple[Doubt, ...] = ()

    @property
    def quarter(self) -> pd.Period:
        return pd.Period(self.banks["period"].iloc[0], "Q")

    @property
    def basis(self) -> str:
        """What the scores are a share of."""
        return self.banks["score_basis"].iloc[0]

    @property
    def has_capital(self) -> bool:
        return self.basis == CAPITAL_BASIS

    @property
    def scored(self) -> pd.DataFrame:
        return self.banks[self.banks["score"].notna()]

    @property
    def is_worst(self) -> pd.Series:
        """Which banks are in the worst 5% of those scored."""
        return (self.banks["rank"] <= top_count(len(self.scored))).fillna(False).astype(bool)

    @property
    def subject(self) -> Subject:
        parts = (self.source, category_label(self.category), f"as of {self.quarter}")
        return Subject(" · ".join(parts), self.source, self.system == SIMULATED, self.doubts)


def system_id(analysis: Analysis) -> str:
    """The source of the banks to screen. A book's id stands for its source."""
    if analysis.system is None:
        return next(iter(offered_systems(catalog())))
    return catalog().bank_id(analysis.system, 0).removesuffix(":0")


def system_of(analysis: Analysis) -> StoredSystem:
    return open_system(catalog(), system_id(analysis), analysis.category, report_progress)


def screen_of(analysis: Analysis) -> Screen:
    """The screen for the analyst's loan type or, where the banks do not report it, their first."""

    def load(analysis: Analysis = analysis) -> pd.DataFrame:
        system = system_of(analysis)
        is_held = analysis.category in system.categories
        category = analysis.category if is_held else next(iter(system.categories), "total")
        banks = screened(system, analysis.as_of, category, report_progress).copy(deep=False)
        # What a pin must keep beside the figures, to show them when the source is gone.
        banks.attrs = {"system": system_id(analysis), "source": system.source, "category": category}
        banks.attrs["doubts"] = [doubt.text for doubt in system.doubts]
        return banks

    def repeat(pinned: pd.DataFrame) -> pd.DataFrame:
        return load(analysis.changed(system=pinned.attrs["system"], as_of=pinned["period"].iloc[0]))

    role = f"screen {analysis.system or 'default'} {analysis.as_of or 'latest'} {analysis.category}"
    banks = input_result(analysis, role, load, repeat)
    system, source, category = (str(banks.attrs.get(key)) for key in _ABOUT)
    return Screen(banks, system, source, category, tuple(map(Doubt, banks.attrs.get("doubts", ()))))
