"""Identical requests share one computation, and heavy work is bounded and ends when unwanted."""

import gc
import os
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest

from dashboard import results
from dashboard.analysis import Analysis
from dashboard.cache import cached
from dashboard.progress import report_progress, watching_progress, watching_queue
from dashboard.workers import WorkerPool, moving, pool, serving_with
from dashboard.workers.turns import Turns
from estimation import METHODS, EstimationError, InputError, estimate
from estimation.progress import at_checkpoints, checkpoint
from fdic_client.examples import pinnacle_bank
from tests.dashboard import heavy_work


class Left(BaseException):
    pass


def leaving_when(event):
    def check():
        if event():
            raise Left

    return at_checkpoints(check)


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def threads():
    with ThreadPoolExecutor(8) as threads:
        yield threads


@pytest.fixture(scope="class")
def one_worker():
    with serving_with(WorkerPool(1, 600 * 2**20)):
        yield


class TestInThreads:
    def test_those_who_ask_at_once_share_one_computation(self, threads):
        calls, waiting = [], set()

        @cached(2)
        def slow(key):
            calls.append(key)
            until(lambda: len(waiting) == 4)
            return object()

        def ask(_):
            with watching_queue(lambda _: waiting.add(threading.get_ident())):
                return slow("same")

        assert len(set(threads.map(ask, range(5)))) == len(calls) == 1

    def test_when_the_first_leaves_another_takes_over(self, threads):
        begun, is_waiting = threading.Event(), threading.Event()

        @cached(2)
        def slow():
            begun.set()
            is_waiting.wait()
            checkpoint()
            return "done"

        def first():
            with leaving_when(lambda: True), pytest.raises(Left):
                slow()

        leaver = threads.submit(first)
        begun.wait()
        with watching_queue(lambda _: is_waiting.set()):
            assert slow() == "done"
        leaver.result()

    def test_work_that_needs_each_others_results_cannot_deadlock(self, threads):
        both = threading.Barrier(2)

        @cached(4)
        def crossed(key):
            report_progress(key)
            return key

        def ask(key):
            def draw_sidebar(_):
                both.wait(30)
                with watching_progress(lambda _: None):
                    crossed(1 - key), crossed(key)

            with watching_progress(draw_sidebar):
                return crossed(key)

        assert list(threads.map(ask, (0, 1), timeout=30)) == [0, 1]

    def test_a_large_result_displaces_several_and_a_key_holds_no_estimate(self):
        calls = []
        remember = cached(4, entries=len)(calls.append)
        for key in ("a", "b", "ccc", "b", "a", "far too large", "far too large"):
            remember(key)
        assert calls == ["a", "b", "ccc", "a", "far too large"]
        held, states_of = estimate(pinnacle_bank()), cached(2)(lambda found: found.states)
        assert states_of(held)
        held = weakref.ref(held)
        gc.collect()
        assert held() is None

    def test_turns_go_in_order_and_a_long_one_holds_nobody_up(self, threads):
        turns, places, order = Turns(longest=60), {}, []

        def visit(name):
            with turns.taken(lambda place: places.setdefault(name, place)):
                order.append(name)

        with turns.taken(places.get):
            for name in "abc":
                threads.submit(visit, name)
                until(lambda name=name: name in places)
        until(lambda: len(order) == 3)
        assert order == list("abc") and list(places.values()) == [1, 2, 3]
        turns = Turns(longest=0.01)
        with turns.taken(places.get):
            threads.submit(visit, "d").result(30)


@pytest.mark.usefixtures("one_worker")
class TestInAWorker:
    def test_a_reload_joins_the_job_and_the_next_visitor_is_told_to_queue(self, threads, tmp_path):
        started, places, fractions = tmp_path / "started", [], []
        with leaving_when(started.exists), pytest.raises(Left):
            heavy_work.until_released(tmp_path)

        def reload():
            with watching_progress(fractions.append):
                return heavy_work.until_released(tmp_path)

        def another():
            with watching_queue(places.append):
                return heavy_work.niceness("another")

        reloaded, queued = threads.submit(reload), threads.submit(another)
        until(lambda: places and fractions)
        (tmp_path / "released").touch()
        assert reloaded.result() != os.getpid() and started.read_text().count("\n") == 1
        assert places[0] == 1 and fractions[0] == 0.5
        assert queued.result() > psutil.Process().nice()

    def test_a_refusal_arrives_as_it_was_raised(self):
        with pytest.raises(InputError, match="No such thing"):
            heavy_work.refuse()

    def test_work_moves_once_it_turns_out_heavy_unless_it_cannot(self, monkeypatch):
        assert heavy_work.unannounced("quick") == os.getpid()
        monkeypatch.setattr(moving, "_SECONDS_TO_MOVE", 0.0)
        assert heavy_work.unannounced("slow") != os.getpid()
        assert heavy_work.unannounced(threading.Lock()) == os.getpid()

    @pytest.mark.parametrize("method", METHODS)
    def test_an_estimate_comes_back_the_same_with_its_draws(self, method, monkeypatch):
        monkeypatch.setattr(moving, "_SECONDS_TO_MOVE", -1)
        monkeypatch.setattr(results, "_QUICK_SECONDS", -1)
        found = results.estimate_of(pinnacle_bank(), Analysis(method=method, seed=41, draws=200))
        here = estimate(pinnacle_bank(), method, seed=41, draws=200)
        np.testing.assert_allclose(vars(found)["draws"], here.draws, atol=1e-9)

    def test_abandoned_work_ends_and_leaves_no_file(self, tmp_path, monkeypatch):
        monkeypatch.setattr(pool, "GRACE_SECONDS", 0.1)
        started = tmp_path / "started"
        with leaving_when(lambda: started.exists() and started.read_text()), pytest.raises(Left):
            heavy_work.until_released(tmp_path)
        process, scratch = started.read_text().split()
        until(lambda: not psutil.pid_exists(int(process)) and not Path(scratch).exists())

    def test_work_that_needs_too_much_memory_is_refused_and_the_next_is_done(self):
        with pytest.raises(EstimationError, match="more than the 600 MB"):
            heavy_work.hoard(700)
        assert heavy_work.niceness("afterwards")
