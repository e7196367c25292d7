"""The levels from which a scenario sets out, which the Federal Reserve's own files leave out."""

from collections.abc import Callable
from contextlib import suppress
from difflib import SequenceMatcher
from pathlib import Path

import pandas as pd

from estimation.errors import RollwatchError
from estimation.stress.scenarios import is_supervisory, levels_before

Reader = Callable[[Path], pd.DataFrame]


def published_levels(
    scenario: pd.DataFrame, path: Path, read_history: Reader, read_baseline: Reader
) -> pd.Series | None:
    """From the Fed's history beside the file or, failing that, traced back along its baseline."""
    if not is_supervisory(scenario):
        return None
    start = scenario.index[0]
    for sibling in _beside(path, "histor"):
        with suppress(RollwatchError):
            history = read_history(sibling)
            if is_supervisory(history) and history.index[-1] == start - 1:
                return history.iloc[-1]
    for sibling in _beside(path, "baseline"):
        with suppress(RollwatchError):
            baseline = read_baseline(sibling)
            if is_supervisory(baseline) and baseline.index[0] == start and len(baseline) > 1:
                return levels_before(baseline)
    return None


def _beside(path: Path, word: str) -> list[Path]:
    """The nearest in name first, so that a proposed scenario gets the proposed history."""
    with suppress(OSError):
        named = [file for file in sorted(path.parent.iterdir()) if word in file.name.lower()]
        small = [file for file in named if file.stat().st_size < 2**20]
        return sorted(small, key=lambda f: -SequenceMatcher(None, f.name, path.name).ratio())
    return []
