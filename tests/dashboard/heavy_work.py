"""Work for the tests of workers, in a module that a worker can import."""

import os
import tempfile
import time

import psutil

from dashboard.cache import cached
from dashboard.progress import report_progress
from estimation import InputError
from estimation.progress import checkpoint

heavy = cached(4, seconds=lambda *_: 60)


@heavy
def until_released(folder):
    with (folder / "started").open("a") as record:
        print(os.getpid(), tempfile.mkdtemp(), file=record)
    report_progress(0.5)
    while not (folder / "released").exists():
        time.sleep(0.01)
    return os.getpid()


@heavy
def niceness(_key):
    return psutil.Process().nice()


@heavy
def refuse():
    raise InputError("No such thing.")


@heavy
def hoard(megabytes):
    held = b"x" * megabytes * 2**20
    time.sleep(30)
    return len(held)


@cached(4)
def unannounced(_key):
    sum(range(100_000))
    checkpoint()
    return os.getpid()
