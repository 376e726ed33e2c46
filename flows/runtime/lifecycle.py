"""What all the flows have in common: how they are declared, start and end."""

import logging
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, ParamSpec, TypeVar

from prefect import Flow, flow
from prefect.runtime import flow_run

from flows.runtime.debugging import is_debugging
from flows.runtime.task_runner import SettingsTaskRunner
from flows.serving.dead_runs import record_host
from schemas.records import Run, Tables
from schemas.settings import SOURCES, Settings
from tasks.execution import processes
from tasks.publish import finish, publish_unless_held, spool
from tasks.report.notify import notify_of_failure, warn_if_unable_to_notify, warn_of_flaws
from tasks.store.marks import Marks
from tasks.store.runs import check_database
from tasks.store.spool import write_run
from vasicek.errors import VasicekError, interruptible
from vasicek.options import naming_flags
from vasicek.sources.providers.registry import PROVIDERS

P = ParamSpec("P")
R = TypeVar("R")


class IncompleteRunError(VasicekError):
    """Part of a run failed. `outcome` is what the flow would otherwise have returned."""

    def __init__(self, message: str, outcome: Any = None) -> None:
        super().__init__(message)
        self.outcome = outcome


def _without_expected_traceback(record: logging.LogRecord) -> bool:
    """An error with its own remedy needs no traceback in Prefect's log, short of --debug."""
    error = record.exc_info[1] if record.exc_info else None
    if isinstance(error, VasicekError) and not is_debugging():
        record.exc_info = None
    return True


for _logger in ("flow_runs", "task_runs", "engine"):
    logging.getLogger(f"prefect.{_logger}").addFilter(_without_expected_traceback)


def pipeline_flow(name: str) -> Callable[[Callable[P, R]], Flow[P, R]]:
    """Declare a flow that takes a `settings` parameter."""

    def run_name() -> str:
        settings = flow_run.parameters.get("settings") or Settings.load()
        subject = flow_run.parameters.get("name") or _sources(settings)
        return f"{name} {subject} {settings.as_of or flow_run.get_scheduled_start_time().date()}"

    def declare(function: Callable[P, R]) -> Flow[P, R]:
        return flow(
            name=f"vasicek-{name}",
            flow_run_name=run_name,
            task_runner=SettingsTaskRunner(),
            persist_result=False,
            on_failure=[notify_of_failure],
            on_crashed=[notify_of_failure],
        )(naming_flags(interruptible(function)))

    return declare


def start(settings: Settings | None) -> Settings:
    """The settings with absolute paths, once it is clear that the results have somewhere to go."""
    record_host()
    settings = (settings or Settings.load()).anchored()
    check_database(settings.db)
    warn_if_unable_to_notify(settings)
    return settings


def child_processes(forecasts: int, settings: Settings) -> AbstractContextManager[None]:
    """Dask's workers calculate for themselves."""
    return processes.started(0 if settings.dask else forecasts)


def conclude(
    run: Run, tables: Tables, settings: Settings, failures: dict[str, str], outcome: R
) -> R:
    """Store a run whose results are all in hand, and fail the flow if any part of it failed."""
    with write_run(settings.db, run.run_id) as writer:
        spool(writer, tables)
        run = finish(writer, run, failures)
    _, why_unpublished = publish_unless_held(run, settings)
    warn_of_flaws(Marks.of(tables), settings)
    return unless_incomplete(outcome, [run.message, why_unpublished])


def unless_incomplete(outcome: R, problems: Sequence[str | None]) -> R:
    if any(problems):
        raise IncompleteRunError("\n".join(filter(None, problems)), outcome)
    return outcome


def _sources(settings: Settings) -> str:
    services = ["market", *(one.setting for one in PROVIDERS.values() if one.setting)]
    codes = [code for s in SOURCES if s in services for code in getattr(settings, s)]
    names = settings.column + codes or ["sample" if settings.sample else "files"]
    return ", ".join(names[:3])[:60] + (f" +{len(names) - 3}" if len(names) > 3 else "")
