"""Keeps the former names of arguments and attributes working."""

from collections.abc import Callable
from functools import wraps
from operator import attrgetter
from typing import Any, TypeVar

_Target = TypeVar("_Target", bound=Callable[..., Any])


def former_arguments(**new_names: str) -> Callable[[_Target], _Target]:
    """Decorates a function or a class, so that it also takes each argument by its former name."""

    def decorate(target: Any) -> Any:
        if isinstance(target, type):
            target.__init__ = decorate(target.__init__)  # type: ignore[misc]
            return target

        @wraps(target)
        def call(*args: Any, **kwargs: Any) -> Any:
            former = {new: kwargs.pop(old) for old, new in new_names.items() if old in kwargs}
            return target(*args, **kwargs, **former)

        return call

    return decorate


def former_attribute(new_name: str) -> Any:
    """Stands in a class under the former name of an attribute or a method."""
    return property(attrgetter(new_name), doc=f"The former name of ``{new_name}``.")
