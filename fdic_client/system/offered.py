"""The ids of the systems that are no file, and released names for methods of ``Catalog``."""

from typing import Any

import pandas as pd

from fdic_client.system.loading import Progress
from fdic_client.system.store import StoredSystem

SERVICE, SIMULATED = "fdic", "sim"


def offered_systems(catalog: Any) -> dict[str, str]:
    return catalog.systems()


def open_system(
    catalog: Any, system: str, category: str = "total", progress: Progress | None = None
) -> StoredSystem:
    return catalog.system(system, category, progress)


def failures_for(catalog: Any, system: str) -> tuple[str, pd.DataFrame] | None:
    return catalog.failures(system)
