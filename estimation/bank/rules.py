"""Supervisory rules and published figures, each with the quarter from which it holds."""

from collections.abc import Mapping
from typing import TypeVar

import pandas as pd

T = TypeVar("T")

CATEGORIES = (
    "Well capitalised",
    "Adequately capitalised",
    "Undercapitalised",
    "Significantly undercapitalised",
    "Critically undercapitalised",
)
RATIO_LABELS = {
    "leverage_ratio": "Leverage ratio",
    "cet1_ratio": "Common equity tier 1 ratio",
    "tier1_ratio": "Tier 1 ratio",
    "total_capital_ratio": "Total capital ratio",
}

# Prompt corrective action, 12 CFR 324.403: the least ratio for each category in turn. The last
# is on tangible equity, for which tier 1 capital stands in.
THRESHOLDS: dict[str, dict[str, tuple[float, ...]]] = {
    "1984Q1": {
        "leverage_ratio": (0.05, 0.04, 0.03, 0.02),
        "tier1_ratio": (0.06, 0.04, 0.03),
        "total_capital_ratio": (0.10, 0.08, 0.06),
    },
    "2015Q1": {
        "leverage_ratio": (0.05, 0.04, 0.03, 0.02),
        "cet1_ratio": (0.065, 0.045, 0.03),
        "tier1_ratio": (0.08, 0.06, 0.04),
        "total_capital_ratio": (0.10, 0.08, 0.06),
    },
}
# 12 CFR 324.12. A bank that opts in, and stays above it, reports no risk-weighted assets.
COMMUNITY_BANK_LEVERAGE = {
    "1984Q1": None,
    "2020Q1": 0.09,
    "2020Q2": 0.08,
    "2021Q1": 0.085,
    "2022Q1": 0.09,
    "2026Q3": 0.08,
}
# The federal rate on corporate income.
FEDERAL_TAX_RATE = {"1984Q1": 0.35, "2018Q1": 0.21}
# Whether a bank's allowance is for lifetime losses. In between, large filers had adopted CECL.
UNDER_CECL = {"1984Q1": False, "2020Q1": None, "2023Q1": True}

# The agencies' guidance of December 2006 on commercial real estate, as shares of total capital.
CONSTRUCTION_LIMIT, PROPERTY_LIMIT = 1.0, 3.0
# The same guidance's test of growth, and its span.
PROPERTY_GROWTH, GROWTH_QUARTERS = 0.5, 12

# The UBPR's size bands from February 2026, in $ million.
PEER_BANDS = (50, 100, 300, 1_000, 3_000, 10_000, 100_000)
# The share at each end that the UBPR's peer figure leaves out.
PEER_TRIM = 0.05

# The Federal Reserve's nine-quarter loss rates for 32 large banks under its 2026 severely adverse
# scenario. Farm loans take its rate for other loans.
FED_LOSS_RATES = {
    "construction": 0.088,
    "commercial_real_estate": 0.088,
    "multifamily": 0.088,
    "residential": 0.015,
    "farmland": 0.038,
    "agricultural": 0.038,
    "commercial_industrial": 0.090,
    "credit_card": 0.171,
    "auto": 0.073,
    "other_consumer": 0.073,
    "other": 0.038,
    "total": 0.069,
}
# The same for junior liens and home equity lines.
FED_JUNIOR_LIEN_RATE = 0.032


def in_force(rule: Mapping[str, T], quarter: pd.Period) -> T:
    """The version of a rule that held in that quarter; the first, for any earlier one."""
    begun = [value for start, value in rule.items() if pd.Period(start) <= quarter]
    return begun[-1] if begun else next(iter(rule.values()))
