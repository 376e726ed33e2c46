"""Check a run's results and spool them beside the database, and then publish them.

Flows call these tasks directly, so they never run on a worker.
"""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

from prefect import get_run_logger
from prefect.futures import PrefectFuture
from prefect.runtime import flow_run

from schemas.records import Inputs, Run, Tables
from schemas.settings import Settings
from tasks.execution.declare import pipeline_task, show_as_failed, succeeded
from tasks.execution.progress import tell_watchers
from tasks.rows.series import merge, remaining_rows
from tasks.store import publishing
from tasks.store.database import StoreBusyError
from tasks.store.spool import RunWriter, checked, write_run
from vasicek.errors import DataError


@pipeline_task("check and spool results")
def spool(writer: RunWriter, tables: Tables) -> None:
    writer.add(tables)


@pipeline_task("check and spool results")
def spool_series(writer: RunWriter, by_series: dict[str, Tables]) -> dict[str, str]:
    """Spool some series or curves. A wrong result fails only its own; the reasons are returned."""
    failures = {}
    try:
        writer.add(merge(by_series.values()))
    except DataError:
        for name, own in by_series.items():
            try:
                checked(own, name)
            except DataError as error:
                failures[name] = str(error)
        writer.add(merge(own for name, own in by_series.items() if name not in failures))
    return failures


@pipeline_task("publish")
def publish(settings: Settings) -> list[str]:
    """Publish every waiting run: this one, and any that an open session held up before."""
    return publishing.publish(settings.db, settings.lock_timeout)


def publish_unless_held(run: Run, settings: Settings) -> tuple[list[str], str | None]:
    """The runs published, or else the reason: an open session makes them wait in the spool."""
    try:
        return publish(settings, return_state=False, wait_for=[run]), None
    except StoreBusyError as error:
        return [], str(error)


@pipeline_task("close the run")
def finish(writer: RunWriter, run: Run, failures: dict[str, str]) -> Run:
    message = "\n".join(dict.fromkeys(failures.values())) or None
    status = "partial" if failures else run.status
    run = replace(run, prefect_run_id=flow_run.get_id(), status=status, message=message)
    writer.finish(run)
    return run


class Draft:
    """A daily run in the making. It spools the series a batch at a time, which bounds memory."""

    def __init__(self, run: Run, inputs: Inputs, settings: Settings, writer: RunWriter) -> None:
        self._run, self._inputs, self._writer = run, inputs, writer
        self._batch_size, self._done = settings.batch_size, 0
        self._waiting: dict[str, tuple[PrefectFuture[Any], ...]] = {}
        self.failures = dict(inputs.failures)
        # What each spooling returned, from which Prefect draws its arrow to closing the run.
        self._spooled: list[dict[str, str]] = []

    def add_series(self, name: str, *stages: PrefectFuture[Any]) -> None:
        """The last of its stages gives a series' rows."""
        self._waiting[name] = stages
        # One batch is left calculating while another is spooled, so that no core waits.
        if len(self._waiting) == 2 * self._batch_size:
            self._spool_batch()
            # The batch's results sit in reference cycles, which are seldom collected.
            gc.collect()

    def close(self, others: Mapping[str, PrefectFuture[Tables]]) -> Run:
        """Wait for the series and the `others`. Fail if no series is left."""
        while self._waiting:
            self._spool_batch()
        if all(reading.name in self.failures for reading in self._inputs.readings):
            raise DataError("\n".join(dict.fromkeys(self.failures.values())))
        self._writer.add(merge(remaining_rows(self._inputs, self.failures)))
        rest = {n: one.result() for n, one in others.items() if succeeded(n, [one], self.failures)}
        if rest:
            self._spool(rest)
        return finish(
            self._writer, self._run, self.failures, return_state=False, wait_for=self._spooled
        )

    def _spool_batch(self) -> None:
        by_series, total = {}, len(self._inputs.readings)
        for name in list(islice(self._waiting, self._batch_size)):
            if succeeded(name, stages := self._waiting.pop(name), self.failures):
                by_series[name] = stages[-1].result()
            self._done += 1
            get_run_logger().info("Series %d of %d: %s", self._done, total, name)
            # A backfill counts its dates instead.
            if self._run.mode != "backfilled":
                tell_watchers(f"{self._done:,} of {total:,} series", self._done / total)
        self._spool(by_series)

    def _spool(self, by_name: dict[str, Tables]) -> None:
        self._spooled.append(spool_series(self._writer, by_name))
        show_as_failed("check the results of", self._spooled[-1])
        self.failures |= self._spooled[-1]


@contextmanager
def drafting(run: Run, inputs: Inputs, settings: Settings) -> Iterator[Draft]:
    """Nothing of the draft is kept unless it is closed."""
    with write_run(settings.db, run.run_id) as writer:
        yield Draft(run, inputs, settings, writer)
