"""Scenarios, and one book's stress test: by the bank model, or on the book's own history."""

from estimation.stress.comparison import StressTest, stress_test
from estimation.stress.industry import built_in_sensitivities, industry_sensitivities
from estimation.stress.model import StressModel, fit_stress
from estimation.stress.outcome import Outcome
from estimation.stress.sensitivities import Sensitivities

__all__ = [
    "Outcome",
    "Sensitivities",
    "StressModel",
    "StressTest",
    "built_in_sensitivities",
    "fit_stress",
    "industry_sensitivities",
    "stress_test",
]
