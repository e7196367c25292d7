"""The coefficients of the flow model's forecast."""

from collections.abc import Sequence

import numpy as np

from benchmarks.calibration.cases import ForecastCases, tuning_cases
from benchmarks.calibration.multipliers import fit_multipliers
from benchmarks.calibration.spread import fit_spread
from estimation.flow.outlook.multipliers import TERMS
from estimation.flow.outlook.shocks import SPREAD_TERMS
from estimation.flow.outlook.signals import PEER_SIGNALS
from estimation.result import Array

_MODULE = '''\
"""The forecast's coefficients in hundredths, as written by ``make refit``."""

import numpy as np

# fmt: off
# Fitted, in hundredths, for entry into past due, entry into noncurrent, then the pace of
# charge-offs. For each: a smooth book's near and far values, then a lumpy book's.
_MULTIPLIERS = {{
{multipliers}
}}

# Fitted, in hundredths, for the past-due, noncurrent and charge-off rates. For each: downwards,
# then upwards.
_SPREADS = {{
{spreads}
}}
# fmt: on

# Derived: by term, multiplier, smooth or lumpy, and near or far.
MULTIPLIER_COEFFICIENTS = np.reshape(list(_MULTIPLIERS.values()), (-1, 3, 2, 2)) / 100
# Derived: by term, rate, and down or up.
SPREAD_COEFFICIENTS = np.reshape(list(_SPREADS.values()), (-1, 3, 2)) / 100
# Its former name.
DRIVER_COEFFICIENTS = MULTIPLIER_COEFFICIENTS
'''


def calibrated_module(alone: ForecastCases, with_peers: ForecastCases) -> str:
    """Peers' terms are fitted last, so that a book without peers loses nothing to them."""
    start = np.zeros((len(TERMS), 3, 2, 2))
    start[:2] = 0.25
    own = fit_multipliers(alone, start, slice(-len(PEER_SIGNALS)))
    multipliers = fit_multipliers(with_peers, own, slice(-len(PEER_SIGNALS), None))
    spreads = fit_spread(alone, multipliers)
    return _MODULE.format(
        multipliers=_table(TERMS, multipliers), spreads=_table(SPREAD_TERMS, spreads)
    )


def _table(names: Sequence[str], values: Array) -> str:
    width = max(map(len, names)) + 4
    rows = np.rint(100 * values).astype(int).reshape(len(names), -1)
    return "\n".join(
        "    " + f'"{name}":'.ljust(width) + f"({','.join(f'{value:4}' for value in row)}),"
        for name, row in zip(names, rows, strict=True)
    )


def fitted_module() -> str:
    return calibrated_module(*tuning_cases())
