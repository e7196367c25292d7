"""A server's heavy work, in a few processes of low priority, for as long as somebody waits."""

from collections.abc import Iterator
from contextlib import contextmanager

from dashboard.workers.pool import UnmovableError, WorkerPool

__all__ = ["UnmovableError", "WorkerPool", "current_pool", "serving_with"]

_pools: list[WorkerPool] = []


def current_pool() -> WorkerPool | None:
    """The server's pool. A command, a program or a worker has none, and does its own work."""
    return _pools[-1] if _pools else None


@contextmanager
def serving_with(pool: WorkerPool) -> Iterator[None]:
    """Send every thread's heavy work to this pool, and stop its workers at the end."""
    _pools.append(pool)
    try:
        yield
    finally:
        _pools.remove(pool)
        pool.close()
