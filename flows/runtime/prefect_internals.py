"""All that this project takes from Prefect beyond its public interface. A test checks each.

A plain run needs only the first three, and goes on without any that has changed. Each import is
made on use, so that one that fails costs nothing else.
"""

from contextlib import suppress
from datetime import datetime
from typing import TYPE_CHECKING, Any

from vasicek.imports import import_lock

if TYPE_CHECKING:
    from prefect.runner import Runner

CHANGED = (ImportError, AttributeError, TypeError)
"""What a moved module, name or argument raises."""


def server_variables(*, is_temporary: bool) -> dict[str, str]:
    """Settings that make a server quicker. Prefect ignores any that it no longer has."""
    # The default is one database write for each of a task's three events.
    variables = {
        f"PREFECT_SERVER_SERVICES_{service}_{setting}": "500"
        for service in ("TASK_RUN_RECORDER", "EVENT_PERSISTER")
        for setting in ("BATCH_SIZE", "READ_BATCH_SIZE")
    }
    variables["PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL"] = "1"
    if is_temporary:
        # Only the UI lists the block types. Saving a block registers its own.
        variables["PREFECT_SERVER_REGISTER_BLOCKS_ON_START"] = "false"
        variables["PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION"] = "false"
    return variables


def server_application(*, is_temporary: bool) -> Any:
    """Prefect's server as an ASGI application, so that ours can choose its socket and its guard."""
    with import_lock:
        from prefect.server.api.server import create_app

    return create_app(ephemeral=is_temporary, final=True)


def flush_to_server() -> None:
    """Events and logs still queued when the server stops end in pages of tracebacks."""
    with suppress(*CHANGED):
        with import_lock:
            from prefect.events.worker import EventsWorker
            from prefect.logging.handlers import APILogWorker

        APILogWorker.drain_all()
        EventsWorker.drain_all()


RUN_ID_VARIABLE = "PREFECT__FLOW_RUN_ID"
"""Runners and workers set this in the environment of a flow run's process."""


def previous_cron_time(cron: str, wall_clock: datetime) -> datetime:
    """By the parser that Prefect schedules with."""
    with import_lock:
        from prefect._vendor.croniter import croniter

    due: datetime = croniter(cron, wall_clock).get_prev(datetime)
    return due


def is_stopping(runner: "Runner") -> bool:
    return runner.stopping


def stop_as_on_sigterm(runner: "Runner") -> None:
    """It cancels its runs first."""
    if not is_stopping(runner):
        runner.handle_sigterm()
