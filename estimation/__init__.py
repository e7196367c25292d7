"""The mathematics of Rollwatch: no interface, no files, no network."""

from estimation.doubts import Doubt
from estimation.errors import (
    ConvergenceWarning,
    EstimationError,
    InputError,
    RollwatchError,
    SourceError,
)
from estimation.portfolio import Note, Portfolio
from estimation.registry import METHODS, estimate
from estimation.result import Estimate

__all__ = [
    "METHODS",
    "ConvergenceWarning",
    "Doubt",
    "Estimate",
    "EstimationError",
    "InputError",
    "Note",
    "Portfolio",
    "RollwatchError",
    "SourceError",
    "estimate",
]
