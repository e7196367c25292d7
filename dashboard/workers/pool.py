"""The queue of heavy jobs: first come, first served, and one job for identical requests."""

import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pickle import PicklingError
from typing import Any

from dashboard.progress import POLL_SECONDS, report_progress, report_waiting
from dashboard.workers.process import Worker
from estimation.progress import checkpoint

# Long enough for a reloaded page to ask again, and so lose none of the work.
GRACE_SECONDS = 3.0


class UnmovableError(Exception):
    """This work cannot be sent to another process, so must be done where it is."""


@dataclass(eq=False)
class _Job:
    work: Callable[[], Any]
    keep: Callable[[Any], None]
    outcome: Future[Any] = field(default_factory=Future)
    fraction: float | None = None
    waiters: int = 0
    left_at: float = 0.0


class WorkerPool:
    """Up to ``size`` processes, each started on demand and stopped above ``memory`` bytes."""

    def __init__(self, size: int, memory: int) -> None:
        self._size = size
        self._workers = [Worker(memory) for _ in range(size)]
        self._idle = list(self._workers)
        self._jobs: dict[Hashable, _Job] = {}
        self._lock = threading.Lock()
        self._supervisors = ThreadPoolExecutor(size, "rollwatch-supervisor")
        self._is_closed = False

    @property
    def has_room(self) -> bool:
        """Whether a new job would start at once."""
        return len(self._jobs) < self._size

    def __contains__(self, key: Hashable) -> bool:
        return key in self._jobs

    def result(self, key: Hashable, work: Callable[[], Any], keep: Callable[[Any], None]) -> Any:
        """Wait for the job of that key, which does ``work`` if it is new and passes on its result
        to ``keep``. The wait reports progress and passes checkpoints, as the work itself would."""
        with self._lock:
            if (job := self._jobs.get(key)) is None:
                job = self._jobs[key] = _Job(work, keep)
                self._supervisors.submit(self._supervise, key, job)
            job.waiters += 1
        try:
            while not wait([job.outcome], POLL_SECONDS).done:
                checkpoint()
                report_waiting(self._place_of(job))
                if job.fraction is not None:
                    report_progress(job.fraction)
            return job.outcome.result()
        finally:
            with self._lock:
                job.waiters, job.left_at = job.waiters - 1, time.monotonic()

    def close(self) -> None:
        self._is_closed = True
        self._supervisors.shutdown()
        for worker in self._workers:
            worker.stop()

    def _place_of(self, job: _Job) -> int:
        """Its place in the queue, from 1; or 0 once it has a worker."""
        with self._lock:
            jobs = list(self._jobs.values())
        queued = [other for other in jobs[self._size :] if other.waiters]
        return queued.index(job) + 1 if job in queued else 0

    def _supervise(self, key: Hashable, job: _Job) -> None:
        # The worker that was last used is the likeliest to be running still.
        worker = self._idle.pop()
        try:
            result = self._carry_out(key, job, worker)
            job.keep(result)
            job.outcome.set_result(result)
        except PicklingError as error:
            job.outcome.set_exception(UnmovableError(error))
        except BaseException as error:
            job.outcome.set_exception(error)
        finally:
            self._idle.append(worker)
            with self._lock:
                if self._jobs.get(key) is job:
                    del self._jobs[key]

    def _carry_out(self, key: Hashable, job: _Job, worker: Worker) -> Any:
        self._require_wanted(key, job, grace=0)
        try:
            running = worker.start(job.work)
        except (OSError, NotImplementedError) as error:
            raise UnmovableError(error) from error
        while not wait([running], POLL_SECONDS).done:
            job.fraction = worker.progress()
            try:
                self._require_wanted(key, job, GRACE_SECONDS)
            except InterruptedError:
                worker.stop()
                raise
        return worker.result(running)

    def _require_wanted(self, key: Hashable, job: _Job, grace: float) -> None:
        with self._lock:
            if self._is_closed or (not job.waiters and time.monotonic() - job.left_at >= grace):
                # Forgotten under the lock, so that nobody joins a job that is about to end.
                del self._jobs[key]
                raise InterruptedError("Nobody is waiting for this work.")
