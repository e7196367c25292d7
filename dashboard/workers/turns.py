"""Pages take turns. Python runs one thread at a time, so ten at once would all finish last."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dashboard.progress import POLL_SECONDS


class Turns:
    """First come, first served. A turn that outlasts ``longest`` seconds holds nobody up."""

    def __init__(self, longest: float) -> None:
        self._longest = longest
        self._changed = threading.Condition()
        self._queue: deque[int] = deque()
        self._holder: int | None = None
        self._ends_at = 0.0

    @property
    def has_queue(self) -> bool:
        return bool(self._queue)

    @contextmanager
    def taken(self, meanwhile: Callable[[int], None]) -> Iterator[None]:
        """Wait for this thread's turn. ``meanwhile`` is told its place, and may raise to leave."""
        me = threading.get_ident()
        with self._changed:
            self._queue.append(me)
        try:
            while place := self._try_to_begin(me):
                meanwhile(place)
            yield
        finally:
            with self._changed:
                if me in self._queue:
                    self._queue.remove(me)
                self.give_up()

    def give_up(self) -> None:
        """End this thread's turn, if it has one, and let it go on beside the next."""
        with self._changed:
            if self._holder == threading.get_ident():
                self._holder = None
            self._changed.notify_all()

    def _try_to_begin(self, me: int) -> int:
        def is_mine() -> bool:
            is_free = self._holder is None or time.monotonic() > self._ends_at
            return is_free and self._queue[0] == me

        with self._changed:
            if not self._changed.wait_for(is_mine, POLL_SECONDS):
                return self._queue.index(me) + 1
            self._holder, self._ends_at = self._queue.popleft(), time.monotonic() + self._longest
            return 0
