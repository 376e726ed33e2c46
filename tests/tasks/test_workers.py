import os
import sys
from concurrent.futures import CancelledError
from contextvars import copy_context

import pytest

import vasicek
from tasks import workers
from tasks.batches import Batch
from vasicek.errors import DataError
from vasicek.models import MODELS


@pytest.fixture(autouse=True)
def one_thread(monkeypatch):
    monkeypatch.setattr(workers, "processes", lambda: 1)


def only_the_child_is_free():
    pool = workers._POOL.get()
    assert pool.free.get() is None
    return pool


def test_a_child_answers_alike_without_prefect_and_its_death_costs_only_time(sample):
    with workers.started(1):
        [child] = only_the_child_is_free().children
        assert workers.run(os.getpid) != os.getpid()
        assert not workers.run(eval, "'prefect' in __import__('sys').modules")
        rates = sample.DGS1["2015":]
        assert workers.run(vasicek.fit, rates, "cir") == vasicek.fit(rates, "cir")
        with pytest.raises(DataError, match="too few"):
            workers.run(vasicek.fit, rates[:1])
        assert workers.run(os.getpid) != os.getpid()
        child.stop()
        assert workers.run(os.getpid) == os.getpid()
    assert workers._POOL.get() is None


def test_a_child_that_lacks_a_registered_model_is_not_used(monkeypatch):
    class Child:
        def call(self, function, arguments, built_in=workers._registered()):  # noqa: B008
            return built_in

    pool = workers._Pool(0)
    pool._admit(Child())
    monkeypatch.setitem(MODELS, "twin", vasicek.Vasicek)
    pool._admit(Child())
    assert pool.free.qsize() == 2


def test_waiting_work_is_dropped_when_the_flow_stops():
    with pytest.raises(KeyboardInterrupt), workers.started(0):
        of_a_task = copy_context()
        raise KeyboardInterrupt
    with pytest.raises(CancelledError):
        of_a_task.run(workers.run, sys.exit)


def test_a_failure_stays_with_its_own_series_and_date_through_later_stages():
    batch = Batch({"x": {0: 2, 1: 0}, "y": {1: 4}})
    found = batch.each(lambda value, *_: 1 / value).each(lambda value, *_: 2 * value)
    assert (found.get("x", 0), found.get("y", 1)) == (1, 0.5)
    with pytest.raises(DataError, match="x met an unexpected ZeroDivisionError"):
        found.get("x", 1)
