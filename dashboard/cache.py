"""Bounded caches that know data by their content, so a revised book never gets an old answer.

Visitors who ask for the same thing at once share one computation. On a server, one that is heavy
goes to ``dashboard.workers``.
"""

import hashlib
import threading
import weakref
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import fields
from functools import partial, wraps
from operator import itemgetter
from typing import Any, ParamSpec, TypeVar

import pandas as pd
from cachetools import LRUCache

from dashboard.progress import POLL_SECONDS, report_waiting
from dashboard.workers import UnmovableError, current_pool
from dashboard.workers.moving import TurnedOutHeavy, by_name, is_heavy, while_light
from estimation import Estimate, Portfolio
from estimation.progress import checkpoint

P = ParamSpec("P")
T = TypeVar("T")

_thread = threading.local()
# A book never changes, so it is read once.
_book_keys: weakref.WeakKeyDictionary[Portfolio, Hashable] = weakref.WeakKeyDictionary()


def cached(
    max_entries: int,
    *,
    seconds: Callable[..., float] | None = None,
    entries: Callable[..., float] | None = None,
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Keep the most recently used results, shared by all visitors: treat them as read-only.

    Arguments may be books, frames, series, mappings, lists or anything hashable. Pass what the
    work depends on rather than the whole ``Analysis``, or every other control would miss. The
    function may run in another process, so it must depend on nothing else. From its arguments,
    ``seconds`` says how long it should take, and ``entries`` how many a large result counts as.
    """

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        shared = _SharedResults(function, max_entries, seconds, entries)

        @wraps(function)
        def lookup(*args: P.args, **kwargs: P.kwargs) -> T:
            return shared.result(args, kwargs)

        return lookup

    return decorate


class _SharedResults:
    """One function's results, and the keys that some thread is now working out."""

    def __init__(
        self,
        function: Callable[..., Any],
        max_entries: int,
        seconds: Callable[..., float] | None,
        entries: Callable[..., float] | None,
    ) -> None:
        self._function, self._seconds, self._entries = function, seconds, entries
        self._results: LRUCache[Hashable, tuple[int, Any]] = LRUCache(max_entries, itemgetter(0))
        self._begun: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()

    def result(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
        key = self, content_key((args, kwargs))
        while True:
            with self._lock:
                if found := self._results.get(key):
                    return found[1]
                # A thread that others may be waiting for waits for nobody, so none can deadlock.
                is_nested = getattr(_thread, "is_computing", False)
                if is_nested or (other := self._begun.get(key)) is None:
                    finished = None if is_nested else self._begun.setdefault(key, threading.Event())
                    break
            # If the other is refused, or its visitor leaves, one of those waiting takes over.
            while not other.wait(POLL_SECONDS):
                checkpoint()
                report_waiting(0)
        return self._worked_out(key, args, kwargs, finished)

    def _worked_out(
        self,
        key: Hashable,
        args: tuple[Any, ...],
        kwargs: dict[str, Any],
        finished: threading.Event | None,
    ) -> Any:
        def keep(result: Any) -> Any:
            size = self._entries(*args, **kwargs) if self._entries else 1
            with self._lock:
                self._results[key] = int(min(max(size, 1), self._results.maxsize)), result
            return result

        work, pool = partial(self._function, *args, **kwargs), current_pool()
        movable = pool and by_name(self._function)
        try:
            _thread.is_computing = True
            if not (pool and movable):
                return keep(work())
            expected = self._seconds(*args, **kwargs) if self._seconds else 0
            if key not in pool and not is_heavy(pool, expected):
                if finished is None:
                    return keep(work())
                with suppress(TurnedOutHeavy):
                    return keep(while_light(pool, work))
        finally:
            if finished:
                _thread.is_computing = False
                with self._lock:
                    del self._begun[key]
                finished.set()
        try:
            return pool.result(key, partial(movable, *args, **kwargs), keep)
        except UnmovableError:
            return keep(work())


def content_key(value: object) -> Hashable:
    """Equal for values with equal content."""
    if isinstance(value, Portfolio):
        if value not in _book_keys:
            _book_keys[value] = content_key([getattr(value, field.name) for field in fields(value)])
        return _book_keys[value]
    if isinstance(value, pd.DataFrame | pd.Series):
        names = tuple(value.columns) if isinstance(value, pd.DataFrame) else value.name
        return names, str(value.index.dtype), _digest(value)
    if isinstance(value, Estimate):
        # Known by its identity, but a key must not keep its draws in memory.
        return weakref.ref(value)
    if isinstance(value, Mapping):
        return tuple((key, content_key(item)) for key, item in value.items())
    if isinstance(value, tuple | list):
        return tuple(map(content_key, value))
    return value


def _digest(table: pd.DataFrame | pd.Series) -> bytes:
    cells = table.to_numpy()
    if cells.dtype == float and isinstance(table.index, pd.PeriodIndex):
        content = cells.tobytes() + table.index.asi8.tobytes()
    else:
        content = pd.util.hash_pandas_object(table).to_numpy().tobytes()
    return hashlib.blake2b(content, digest_size=16).digest()
