"""What all the flows have in common: names, the task runner, and telling someone of a failure."""

import logging
import os
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, TypeVar

from prefect import Flow, flow
from prefect.futures import PrefectFuture
from prefect.runtime import flow_run
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from schemas.settings import Settings
from tasks.notify import notify_of_failure
from tasks.store.runs import check_database
from vasicek.errors import SettingError, VasicekError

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
    if isinstance(error, VasicekError) and not logging.getLogger("vasicek").isEnabledFor(
        logging.DEBUG
    ):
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
        )(function)

    return declare


def start(settings: Settings | None) -> Settings:
    """The settings with absolute paths, once it is clear that the results have somewhere to go."""
    settings = (settings or Settings.load()).anchored()
    check_database(settings.db)
    return settings


def succeeded(name: str, stages: Sequence[PrefectFuture[Any]], failures: dict[str, str]) -> bool:
    """Record the first stage that failed; those after it never started."""
    for stage in stages:
        try:
            stage.result()
        except VasicekError as error:
            failures[name] = str(error)
        except Exception as error:
            failures[name] = f"{name} met an unexpected {error!r}. Please report it."
        if name in failures:
            return False
    return True


def _sources(settings: Settings) -> str:
    names = settings.column + settings.fred or ["sample" if settings.sample else "files"]
    return ", ".join(names[:3])[:60] + (f" +{len(names) - 3}" if len(names) > 3 else "")


class SettingsTaskRunner(TaskRunner[Any]):
    """Threads or Dask, as the running flow's `dask` setting says.

    Prefect fixes a flow's task runner before its parameters are known, so this one chooses when
    the first task is submitted.
    """

    def __init__(self) -> None:
        super().__init__()
        self._chosen: TaskRunner[Any] | None = None

    def duplicate(self) -> "SettingsTaskRunner":
        return type(self)()

    def submit(self, *arguments: Any, **options: Any) -> Any:
        if self._chosen is None:
            settings = flow_run.parameters.get("settings") or Settings.load()
            self._chosen = _runner(settings.dask).__enter__()
        return self._chosen.submit(*arguments, **options)

    def __exit__(self, *failure: Any) -> None:
        if self._chosen is not None:
            self._chosen.__exit__(*failure)
            self._chosen = None
        super().__exit__(*failure)

    def __getstate__(self) -> dict[str, Any]:
        # The flow travels to Dask's workers with each task; its threads and sockets cannot.
        return vars(type(self)())


def _runner(dask: str | None) -> TaskRunner[Any]:
    if not dask:
        return ThreadPoolTaskRunner(max_workers=os.cpu_count())
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise SettingError(
            "--dask needs the dask extra. In the checkout, run: pip install '.[dask]'"
        ) from None
    if dask == "local":
        cluster = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
        return DaskTaskRunner(cluster_kwargs=cluster)
    return DaskTaskRunner(address=dask)
