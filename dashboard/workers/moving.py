"""When work leaves a page's thread for a worker: at once if it is expected to be slow, and
otherwise as soon as it turns out to be, which costs what it had done so far."""

import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from pkgutil import resolve_name
from typing import Any, TypeVar

from dashboard.progress import report_progress, watching_progress
from dashboard.workers.pool import WorkerPool
from estimation.progress import at_checkpoints, checkpoint

T = TypeVar("T")

# Work of the first length goes to a worker if one is free; of the second, even if it must queue.
_SECONDS_TO_MOVE, _SECONDS_TO_QUEUE = 1.0, 5.0


class TurnedOutHeavy(BaseException):
    """Unwinds work that should move. No ``except Exception`` within it can swallow this."""


def is_heavy(pool: WorkerPool, seconds: float) -> bool:
    return seconds > (_SECONDS_TO_MOVE if pool.has_room else _SECONDS_TO_QUEUE)


def while_light(pool: WorkerPool, work: Callable[[], T]) -> T:
    """Do the work here, but raise ``TurnedOutHeavy`` at a checkpoint or report that shows it is."""
    outside, started, done = copy_context(), time.thread_time(), 0.0

    def judge() -> None:
        spent = time.thread_time() - started
        to_come = spent * (1 - done) / done if done else spent
        if is_heavy(pool, min(spent, to_come)):
            raise TurnedOutHeavy

    def at_checkpoint() -> None:
        outside.run(checkpoint)
        judge()

    def at_report(fraction: float) -> None:
        nonlocal done, started
        paused, done = time.thread_time(), fraction
        outside.run(report_progress, fraction)
        started += time.thread_time() - paused
        judge()

    with at_checkpoints(at_checkpoint), watching_progress(at_report):
        return work()


def by_name(function: Callable[..., T]) -> Callable[..., T] | None:
    """The function as a worker can find it, without any cache around it; None if it cannot."""
    with suppress(AttributeError, ImportError, ValueError):
        name = f"{function.__module__}:{function.__qualname__}"
        if _uncached(name) is function:
            return partial(_call, name)
    return None


def _call(name: str, /, *args: Any, **kwargs: Any) -> Any:
    return _uncached(name)(*args, **kwargs)


def _uncached(name: str) -> Any:
    found = resolve_name(name)
    return getattr(found, "__wrapped__", found)
