"""The coefficients of the flow model's forecast."""

from collections.abc import Sequence

import numpy as np

from benchmarks.calibration.cases import Cases, tuning_cases
from benchmarks.calibration.drivers import fit_drivers
from benchmarks.calibration.spread import fit_spread
from estimation.flow.outlook.drivers import TERMS
from estimation.flow.outlook.shocks import SPREAD_TERMS
from estimation.flow.outlook.signals import PEER_SIGNALS
from estimation.result import Array

_MODULE = '''\
"""The forecast's coefficients in hundredths, as written by ``make refit``."""

import numpy as np

# fmt: off
# Columns: entry into past due, entry into noncurrent, then the pace of charge-offs. For each:
# a smooth book's near and far values, then a lumpy book's.
_DRIVERS = {{
{drivers}
}}

# Columns: the past-due, noncurrent and charge-off rates; for each, downwards and then upwards.
_SPREADS = {{
{spreads}
}}
# fmt: on

DRIVER_COEFFICIENTS = np.reshape(list(_DRIVERS.values()), (-1, 3, 2, 2)) / 100
SPREAD_COEFFICIENTS = np.reshape(list(_SPREADS.values()), (-1, 3, 2)) / 100
'''


def calibrated_module(alone: Cases, with_peers: Cases) -> str:
    """Peers' terms are fitted last, so that a book without peers loses nothing to them."""
    start = np.zeros((len(TERMS), 3, 2, 2))
    start[:2] = 0.25
    own = fit_drivers(alone, start, slice(-len(PEER_SIGNALS)))
    drivers = fit_drivers(with_peers, own, slice(-len(PEER_SIGNALS), None))
    spreads = fit_spread(alone, drivers)
    return _MODULE.format(drivers=_table(TERMS, drivers), spreads=_table(SPREAD_TERMS, spreads))


def _table(names: Sequence[str], values: Array) -> str:
    width = max(map(len, names)) + 4
    rows = np.rint(100 * values).astype(int).reshape(len(names), -1)
    return "\n".join(
        "    " + f'"{name}":'.ljust(width) + f"({','.join(f'{value:4}' for value in row)}),"
        for name, row in zip(names, rows, strict=True)
    )


def fitted_module() -> str:
    return calibrated_module(*tuning_cases())
