"""How slow work tells whoever is watching how far it has got, or that it has yet to start."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any

# How often a thread that waits for another's work looks up from it.
POLL_SECONDS = 0.1

_listener: ContextVar[Callable[[float], None] | None] = ContextVar("listener", default=None)
_waiter: ContextVar[Callable[[int], None] | None] = ContextVar("waiter", default=None)


def report_progress(fraction: float) -> None:
    """Move the bar of the last ``Working`` block. On a page, a changed control stops work here."""
    if listener := _listener.get():
        listener(min(max(fraction, 0.0), 1.0))


def report_steps(done: int, total: int) -> None:
    report_progress(done / total)


def report_waiting(place: int) -> None:
    """The work is being done elsewhere (0), or has this place in the server's queue."""
    if waiter := _waiter.get():
        waiter(place)


def watching_progress(listener: Callable[[float], None]) -> AbstractContextManager[None]:
    return _set(_listener, listener)


def watching_queue(waiter: Callable[[int], None]) -> AbstractContextManager[None]:
    return _set(_waiter, waiter)


@contextmanager
def _set(variable: ContextVar[Any], value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
