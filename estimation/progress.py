"""How a caller stops a long fit. Draws are made on first use, so no argument could reach them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_callback: ContextVar[Callable[[], None] | None] = ContextVar("callback", default=None)


def checkpoint() -> None:
    """Long loops call this several times a second."""
    if callback := _callback.get():
        callback()


@contextmanager
def at_checkpoints(callback: Callable[[], None]) -> Iterator[None]:
    """Call ``callback`` at each checkpoint in this thread. It stops the work by raising, which
    leaves an estimate as it was: whatever was unfinished is started afresh when next asked for."""
    token = _callback.set(callback)
    try:
        yield
    finally:
        _callback.reset(token)
