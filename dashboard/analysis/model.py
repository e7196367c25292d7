"""The estimator, with its supports and priors. None leaves an option to the estimator."""

from itertools import chain
from typing import Annotated, Literal

from pydantic import Field, field_validator

from dashboard.analysis.settings import Name, Probability, Settings
from estimation.limits import MAX_DRAWS, MAX_STATES, MAX_SUPPORT_POINTS
from estimation.options import Option
from estimation.registry import DEFAULT_METHOD, METHODS

Support = Annotated[tuple[float, ...], Field(max_length=MAX_SUPPORT_POINTS)]


class ModelSettings(Settings):
    method: str = DEFAULT_METHOD
    prior: tuple[tuple[Name, Name, Probability], ...] = Field((), max_length=MAX_STATES**2)
    prior_strength: float | None = Field(None, ge=0.01, le=10_000)
    peers: Literal["none", "industry", "state", "size"] = "none"
    absorbing: tuple[Name, ...] = Field((), max_length=MAX_STATES)
    impossible: tuple[tuple[Name, Name], ...] = Field((), max_length=MAX_STATES**2)
    growth_adjustment: bool | None = None
    sampler: Literal["auto", "integration", "mcmc"] = "auto"
    preset: Literal["scaled", "paper"] = "scaled"
    probability_support: Support = ()
    probability_prior: Support = ()
    error_support: Support = ()
    error_prior: Support = ()
    pool_support: Support = ()
    pool_prior: Support = ()
    pool_persists: bool | None = None
    draws: int | None = Field(None, ge=100, le=MAX_DRAWS)
    seed: int = Field(0, ge=0, lt=2**32)

    @property
    def named_states(self) -> set[str]:
        """The states that the priors and the allowed moves speak of."""
        moves = (*self.impossible, *(row[:2] for row in self.prior))
        return {*self.absorbing, *chain.from_iterable(moves)}

    @field_validator("method")
    @classmethod
    def _is_registered(cls, method: str) -> str:
        if method not in METHODS:
            raise ValueError(f"choose from {', '.join(METHODS)}")
        return method


def own_options(method: str) -> dict[str, Option]:
    """An estimator's options that are no field above, and that a link can carry."""
    shared = {*ModelSettings.model_fields, "prior_rates"}
    declared = METHODS[method].declared.items()
    return {name: option for name, option in declared if name not in shared and option.schema}


def option_named(name: str) -> Option | None:
    """Any estimator's own option. It loads them all, so ask only of a name that is no field."""
    return next(filter(None, (own_options(method).get(name) for method in METHODS)), None)
