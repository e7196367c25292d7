"""The flow model's parts, each with the stand-ins that take it out, by their names in the model."""

from collections.abc import Sequence

import numpy as np

from estimation.flow.matrix.specification import _LOANS_AND_SPREAD
from estimation.flow.outlook.calibration import MULTIPLIER_COEFFICIENTS, SPREAD_COEFFICIENTS
from estimation.flow.outlook.multipliers import TERMS
from estimation.flow.outlook.shocks import SPREAD_TERMS
from estimation.result import Array

Part = dict[str, object]

_ENDLESS, _NIL = 1e9, 1e-9
# About the mean of Farm Credit associations.
_USUAL_FALLS = 0.12


def _zeroed(coefficients: Array, is_out: Sequence[bool]) -> Array:
    return (coefficients.T * np.logical_not(is_out)).T


def _terms(*endings: str, peers: bool = False) -> Part:
    is_out = [term.endswith(endings) and term.startswith("peers") == peers for term in TERMS]
    return {"model.MULTIPLIER_COEFFICIENTS": _zeroed(MULTIPLIER_COEFFICIENTS, is_out)}


def _spread_terms(*names: str) -> Part:
    is_out = [term in names for term in SPREAD_TERMS]
    return {"model.SPREAD_COEFFICIENTS": _zeroed(SPREAD_COEFFICIENTS, is_out)}


def _likelihood(**stand_ins: object) -> Part:
    return {f"matrix.likelihood.{name}": value for name, value in stand_ins.items()}


def _prior(**stand_ins: object) -> Part:
    return {f"matrix.specification.{name}": value for name, value in stand_ins.items()}


MATRIX: dict[str, Part] = {
    "Learnt priors on noncurrent loans": {"matrix.workouts._KINDS": {}},
    "Visible falls": {"matrix.workouts.visible_falls": lambda _: _USUAL_FALLS},
    "Tilt by loan type": {"matrix.sources._TYPE_TILT": 0},
    "Relapse": {"matrix.sources._RELAPSE": 1},
    "Even spread": _prior(
        _LOANS_AND_SPREAD={named: (loans, 0) for named, (loans, _) in _LOANS_AND_SPREAD.items()}
    ),
    "A looser prior for unnamed ages": _prior(
        _LOANS_AND_SPREAD=dict.fromkeys((True, False), _LOANS_AND_SPREAD[True])
    ),
    "A shape of its own for skipping": _prior(_SHAPE_OF_SKIPPING=1),
    "Loosening": {"matrix.posterior._VARIANCE_UNLIKE": 1},
    "Maturity": {"history.FEW_TRANSITIONS": _NIL},
    "Drift": _likelihood(_LOG_ODDS=np.array([0, *4 * [-_ENDLESS]])),
    "Odds in favour of drift": _likelihood(_LOG_ODDS=np.zeros(5)),
    "Discount under drift": _likelihood(_MOST_UNDER_DRIFT=_ENDLESS),
    "Echo": _likelihood(_ECHO=((0, 0), (_NIL, _NIL))),
    "The echo's fading in an exact book": _likelihood(_EXACT=0),
    "Steadiness": _likelihood(_steadiness=lambda *_: 0),
    "Adding up": _likelihood(_adding_up=lambda *_: 0),
    "Prior on the noise": _likelihood(_NOISE_SPREAD=_ENDLESS),
    "Least level": _likelihood(_LEAST_LEVEL=_NIL),
    "Draws of exactly zero": {"matrix.posterior._NEVER": 0},
}
OUTLOOK: dict[str, Part] = {
    "Seasons": {"history.seasonal_factors": lambda rates, year: np.ones((len(rates), year, 3))},
    "Their shrinkage": {"seasons._DOUBT": 0},
    "The longer readings": _terms("this phase", "the long run"),
    "Glide": {"outlook.multipliers._GLIDE_PER_QUARTER": 1},
    "Skew": _terms("skew"),
    "Latest changes": _terms("latest"),
    "Recent changes": _terms("recent"),
    "Their sizes": _terms("size"),
    "Pipeline of past due": _terms("pipeline of past due"),
    "Pace of write-offs": _terms("pace of write-offs"),
    "Swing": _terms("swing"),
    "Cap on the tilt": {"outlook.multipliers._LARGEST_TILT": _ENDLESS},
    "Mobility": {"outlook.signals._HALF_MOBILE": _NIL},
}
SHOCKS: dict[str, Part] = {
    "Floor: share of the level": {"outlook.shocks._FLOOR_SHARE": 0},
    "Floor: a loan or two": {"outlook.shocks._FLOOR_AMOUNT": np.zeros(3)},
    "Lasting shocks": {"outlook.shocks._LASTING": 0},
    "Passing shocks": {"outlook.shocks._LASTING": 1},
    "Fading of roughness": {"outlook.signals._ROUGHNESS_YEARS": _ENDLESS},
    "Noncurrent's change and its size": _spread_terms("noncurrent's recent change", "its size"),
    "Swing": _spread_terms("swing"),
    "Short history": _spread_terms("short history"),
}
PEERS: dict[str, Part] = {
    "Their rates in the prior": _prior(_PEERS_SHARE=0),
    "Their changes": _terms("latest", "recent", peers=True),
    "Their levels": _terms("over own", peers=True),
}
