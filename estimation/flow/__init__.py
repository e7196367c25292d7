"""The flow model: an open book whose rates of entry into arrears move with the cycle."""

from estimation.flow.batch import Forecasts, forecast_many
from estimation.flow.estimator import FlowEstimate, built_in_prior, fit
from estimation.flow.layout import states
from estimation.flow.matrix.prior import Prior
from estimation.flow.outlook.flows import DRIVERS, MULTIPLIERS

__all__ = [
    "DRIVERS",
    "MULTIPLIERS",
    "FlowEstimate",
    "Forecasts",
    "Prior",
    "built_in_prior",
    "fit",
    "forecast_many",
    "states",
]
