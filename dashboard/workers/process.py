"""One worker process. It has an executor to itself, so that stopping it stops no other job."""

import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any

from dashboard.progress import POLL_SECONDS, watching_progress
from dashboard.ui.memory import release_freed_memory
from estimation.errors import EstimationError
from fdic_client.limits import MEGABYTE

_IDLE_SECONDS = 600
_NICENESS = 15
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

# In a worker: where its progress goes.
_reports: Any = None


class Worker:
    """Does one piece of work at a time. Its process ends when it has long been idle."""

    def __init__(self, memory: int) -> None:
        self._memory = memory
        self._executor: Any = None
        self._fraction: float | None = None

    def start(self, work: Callable[[], Any]) -> Future[Any]:
        if self._executor is not None:
            self.progress()
            self._fraction = None
            with suppress(BrokenExecutor):
                return self._executor.submit(_do, work)
            self.stop()
        self._open()
        return self._executor.submit(_do, work)

    def progress(self) -> float | None:
        """The last fraction that the work has reported, if any."""
        while self._inbox.poll():
            self._fraction = self._inbox.recv()
        return self._fraction

    def result(self, finished: Future[Any]) -> Any:
        try:
            return finished.result()
        except (BrokenExecutor, MemoryError):
            self.stop()
            raise EstimationError(
                "This calculation was stopped, most likely because it needs more than the "
                f"{self._memory / MEGABYTE:,.0f} MB that the server allows each; ask for fewer "
                "draws or a shorter window, or have ROLLWATCH_WORKER_MB raised."
            ) from None

    def stop(self) -> None:
        """End the process, whatever it is doing. The next piece of work starts another."""
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._executor, self._fraction = None, None
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _open(self) -> None:
        # Unlike Python's own, this executor does not run the main script again in the worker.
        from joblib.externals.loky import ProcessPoolExecutor

        self._inbox, outbox = Pipe(duplex=False)
        # Work that is stopped cannot remove its temporary files, which may be confidential.
        self._scratch = tempfile.mkdtemp(prefix="rollwatch-worker-")
        self._executor = ProcessPoolExecutor(
            1,
            timeout=_IDLE_SECONDS,
            initializer=_prepare,
            initargs=(outbox, os.getpid(), self._memory, self._scratch),
            env=_ONE_THREAD,
        )


def _prepare(reports: Any, server: int, memory: int, scratch: str) -> None:
    import psutil

    global _reports
    _reports, tempfile.tempdir = reports, scratch
    own, parent = psutil.Process(), psutil.Process(server)
    with suppress(psutil.Error):
        own.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", _NICENESS))
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def guard() -> None:
        while parent.is_running() and own.memory_info().rss <= memory:
            time.sleep(POLL_SECONDS)
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(1)

    threading.Thread(target=guard, daemon=True).start()


def _do(work: Callable[[], Any]) -> Any:
    try:
        with watching_progress(_reports.send):
            return work()
    finally:
        release_freed_memory()
