"""The former names of ``estimation.flow.outlook.multipliers``."""

from estimation.flow.outlook.multipliers import TERMS, returned
from estimation.flow.outlook.multipliers import multiplier_ends as driver_ends
from estimation.flow.outlook.multipliers import multiplier_paths as driver_paths

__all__ = ["TERMS", "driver_ends", "driver_paths", "returned"]
