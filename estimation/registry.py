"""The estimators by name. Adding one is a module with a ``fit`` function and a line here."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name
from typing import Any, get_type_hints

from estimation.errors import ConvergenceWarning, InputError
from estimation.options import Option
from estimation.portfolio import Portfolio
from estimation.result import Estimate


@dataclass(frozen=True)
class Method:
    """An estimator: its name for a supervisor, and where its functions live.

    ``layout`` names a function from a book to the matrix's states. Without one, finding them
    costs a fit. ``rolling`` names one that forecasts from many origins at once, for backtests.
    """

    label: str
    function: str
    layout: str | None = None
    rolling: str | None = None

    @property
    def fit(self) -> Callable[..., Estimate]:
        return resolve_name(self.function)

    @cached_property
    def declared(self) -> dict[str, Option]:
        """The options that ``fit`` names after the book. One with no annotation has its default's
        type."""
        _, *parameters = inspect.signature(self.fit).parameters.values()
        hints = get_type_hints(self.fit, include_extras=True)
        return {
            one.name: Option(one.name, one.default, hints.get(one.name, type(one.default)))
            for one in parameters
            if one.kind is not one.VAR_KEYWORD
        }

    @property
    def takes_any_option(self) -> bool:
        return inspect.getfullargspec(self.fit).varkw is not None

    @property
    def defaults(self) -> dict[str, Any]:
        """The keyword arguments that it takes, with their default values."""
        return {name: option.default for name, option in self.declared.items()}

    @property
    def options(self) -> tuple[str, ...]:
        return tuple(self.defaults)

    def states(self, book: Portfolio) -> tuple[str, ...]:
        """The rows of the matrix that it would estimate for this book."""
        return resolve_name(self.layout)(book) if self.layout else self.fit(book).states


_JONES = "estimation.shares.layout:jones_states"

METHODS = {
    "flow": Method(
        "Flow model",
        "estimation.flow:fit",
        "estimation.flow:states",
        "estimation.flow.batch:rolling",
    ),
    "gls": Method("Generalised least squares", "estimation.shares.least_squares:fit_gls", _JONES),
    "ols": Method("Least squares", "estimation.shares.least_squares:fit_ols", _JONES),
    "bayes": Method("Bayesian posterior", "estimation.bayes:fit", _JONES),
    "entropy": Method("Cross-entropy", "estimation.entropy:fit", "estimation.entropy:model_states"),
}
DEFAULT_METHOD = "flow"


def estimate(book: Portfolio, method: str = DEFAULT_METHOD, **options: Any) -> Estimate:
    """Estimate how the book's loans move between states, or refuse with a ``RollwatchError``."""
    result = method_for(book, method, options).fit(book, **options)
    if not result.converged:
        message = f"The {method} estimate did not converge. {' '.join(result.cautions)}"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return result


def method_for(book: Portfolio, method: str, options: Iterable[str]) -> Method:
    """The estimator of that name, having checked that it takes this book and these options."""
    if not isinstance(book, Portfolio):
        raise InputError("The book must be a Portfolio; make one with Portfolio.from_frame(table).")
    if method not in METHODS:
        raise InputError(f"There is no estimator '{method}'; choose from {', '.join(METHODS)}.")
    estimator = METHODS[method]
    unknown = sorted(set(options) - set(estimator.options))
    if unknown and not estimator.takes_any_option:
        raise InputError(
            f"The {method} estimator has no option '{unknown[0]}'; it takes "
            f"{', '.join(estimator.options) or 'none'}."
        )
    for name, value in options.items() if isinstance(options, Mapping) else ():
        if (option := estimator.declared.get(name)) and option.is_restricted:
            try:
                option.checked(value)
            except ValueError as error:
                raise InputError(f"The option {name} cannot be {value!r}: {error}.") from None
    return estimator
