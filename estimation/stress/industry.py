"""An industry's sensitivities: fitted to its book, or built in for US banks.

The built-in figures are this package's own fit to the FDIC's Quarterly Banking Profile, 1991Q1 to
2025Q4, and the Federal Reserve's 2026 stress-test history, without the pandemic quarters. A test
repeats that fit, and prints the table afresh if it has moved.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from estimation import flow
from estimation.portfolio import Portfolio
from estimation.stress.book import in_quarters
from estimation.stress.economy import Economy
from estimation.stress.sensitivities import (
    Sensitivities,
    fit_sensitivities,
    fitted_multipliers,
    lack_of_history,
)
from estimation.stress.strain import STRAINS, variables_for

BUILT_IN = "US banks from 1991 to 2025 (built in)"
# The standard error given to each built-in slope. Assumed.
_BUILT_IN_SD = 0.05

# In hundredths: a row of the three multipliers for each strain that the loan type feels.
SLOPES = {
    "total": [[5, 11, 0], [2, 10, 4], [8, 1, 8], [4, 10, 0], [11, 9, 8], [0, 6, 0], [0, 0, 0]],
    "real_estate": [
        [7, 5, 6],
        [0, 4, 0],
        [6, 0, 0],
        [6, 13, 15],
        [16, 14, 18],
        [0, 5, 2],
        [1, 2, 8],
    ],
    "construction": [
        [7, 8, 7],
        [0, 2, 0],
        [13, 10, 0],
        [12, 26, 20],
        [22, 19, 14],
        [0, 3, 0],
        [0, 6, 12],
    ],
    "farmland": [[3, 7, 10], [4, 2, 4], [7, 7, 1], [1, 1, 0], [6, 8, 5], [0, 2, 0], [0, 12, 15]],
    "residential": [[6, 3, 7], [0, 10, 0], [5, 0, 0], [7, 8, 9], [14, 15, 27]],
    "home_equity": [[5, 9, 3], [0, 0, 0], [0, 0, 3], [13, 9, 3], [13, 0, 31]],
    "multifamily": [[13, 10, 11], [0, 3, 6], [0, 8, 3], [1, 10, 0], [20, 15, 10]],
    "commercial_real_estate": [[10, 13, 8], [2, 1, 0], [5, 7, 0], [1, 9, 5], [11, 13, 15]],
    "commercial_industrial": [[7, 21, 11], [6, 34, 13], [16, 14, 0]],
    "agricultural": [[0, 1, 7], [14, 14, 12], [13, 17, 10]],
    "consumer": [[1, 1, 0], [11, 3, 3], [4, 2, 7]],
    "credit_card": [[0, 0, 0], [14, 9, 0], [5, 2, 7]],
    "leases": [[4, 5, 3], [20, 24, 11], [2, 11, 0]],
}
# Types that have been reported for too short a time, or are too small, follow a wider one.
_WIDER = {
    "construction": "residential_construction other_construction",
    "residential": "first_lien closed_end_residential",
    "home_equity": "junior_lien",
    "commercial_real_estate": "owner_occupied non_owner_occupied",
    "commercial_industrial": "domestic_commercial_industrial foreign_commercial_industrial",
    "consumer": "auto other_consumer consumer_leases",
    "leases": "other_leases",
}


def built_in_sensitivities(category: str) -> Sensitivities:
    """Those of US banks for a loan type, or for all their loans if it has none of its own."""
    wider = (name for name, parts in _WIDER.items() if category in parts.split())
    category = category if category in SLOPES else next(wider, "total")
    strains = [name for name, s in STRAINS.items() if s.variable in variables_for(category)]
    slopes = pd.DataFrame(SLOPES[category], strains, flow.MULTIPLIERS) / 100
    covariance = np.tile(_BUILT_IN_SD**2 * np.eye(len(strains)), (len(flow.MULTIPLIERS), 1, 1))
    return Sensitivities(slopes, covariance, industry=BUILT_IN)


def industry_sensitivities(
    industry: Portfolio, history: pd.DataFrame, keep_pandemic: bool = False
) -> Sensitivities | None:
    """Fitted to all the quarters that the two share; None if those hold no credit cycle."""
    industry = in_quarters(industry)
    last = min(industry.periods[-1], history.index[-1])
    if last < industry.periods[0]:
        return None
    strains = Economy.at(last, history, industry.category, keep_pandemic).strains
    multipliers = fitted_multipliers(flow.fit(industry).multipliers, strains, keep_pandemic)
    if lack_of_history(multipliers, strains):
        return None
    return replace(fit_sensitivities(multipliers, strains), industry=industry.name)
