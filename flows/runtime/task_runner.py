"""Where a flow's tasks run."""

import logging
import os
from typing import Any

from prefect.futures import PrefectFuture
from prefect.runtime import flow_run
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import opaque

from flows.runtime.debugging import is_debugging
from schemas.settings import Settings
from vasicek.errors import SettingError
from vasicek.imports import import_lock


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

    def submit(
        self, task: Any, parameters: dict[str, Any], wait_for: Any = None, dependencies: Any = None
    ) -> Any:
        if self._chosen is None:
            settings = flow_run.parameters.get("settings") or Settings.load()
            self._chosen = _runner(settings.dask).__enter__()
        if isinstance(self._chosen, ThreadPoolTaskRunner):
            # This spares Prefect a search of each argument, and a call to its server for each
            # future. Dask would take the wrapper for a tuple.
            parameters = {name: opaque(value) for name, value in parameters.items()}
        else:
            # Anything else only draws an arrow in the graph, and would be sent to the worker.
            wait_for = [one for one in wait_for or () if isinstance(one, PrefectFuture)]
        return self._chosen.submit(task, parameters, wait_for, dependencies)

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
        # The spare threads have the next tasks ready for whichever process comes free.
        return ThreadPoolTaskRunner(max_workers=(os.cpu_count() or 1) + 4)
    try:
        with import_lock:
            from prefect_dask import DaskTaskRunner
    except ImportError:
        raise SettingError(
            "--dask needs the dask extra. In the checkout, run: pip install '.[dask]'"
        ) from None
    if dask == "local":
        cluster = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
        # A heartbeat that meets the shutdown logs a traceback. Tasks' own errors reach the flow.
        quiet = {} if is_debugging() else {"silence_logs": logging.CRITICAL}
        return DaskTaskRunner(cluster_kwargs=cluster | quiet)
    with import_lock:
        from distributed import Client

    try:
        Client(dask, set_as_default=False).close()
    except (OSError, ValueError) as error:
        raise SettingError(
            f"No Dask scheduler answers at {dask} ({error}). Start one, or give --dask local."
        ) from None
    return DaskTaskRunner(address=dask)
