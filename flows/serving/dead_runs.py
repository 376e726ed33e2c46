"""Finding the runs that died with nobody to report it, as in a power cut.

Prefect leaves such a run Running, with its deployment's only slot, for ever.
"""

import logging
import socket
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from uuid import UUID

import psutil
from prefect import State, get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas import FlowRun, filters
from prefect.exceptions import ObjectNotFound, PrefectHTTPStatusError
from prefect.runtime import deployment, flow_run
from prefect.states import Crashed

from flows.runtime.history import OUR_FLOWS
from flows.runtime.prefect_internals import RUN_ID_VARIABLE
from tasks.report.notify import notify_of_failure

_HOST_LABEL = "vasicek.host"
_UNDER_WAY = {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}
_START_UP = timedelta(minutes=1)
# Five of Prefect's heartbeats.
_LONGEST_SILENCE = timedelta(minutes=15)
_MESSAGE = (
    "The run's process ended without a word, as in a power cut or a forced stop. Earlier results "
    "are whole, and the next run goes ahead."
)

logger = logging.getLogger(__name__)


def this_host() -> str:
    """With the user, since another user's processes are as hidden as another machine's."""
    return f"{psutil.Process().username()}@{socket.gethostname()}"


def record_host() -> None:
    """Say where this deployed run is, since only that machine can see whether it lives."""
    if deployment.get_id() and (run_id := flow_run.get_id()):
        try:
            with get_client(sync_client=True) as client:
                client.update_flow_run_labels(UUID(run_id), {_HOST_LABEL: this_host()})
        except PrefectHTTPStatusError as error:
            # A busy SQLite server can refuse every retry. This machine still sees the process.
            status = error.response.status_code
            logger.warning("Could not record which machine this run is on (HTTP %s).", status)


def crash_dead_runs(start_up: timedelta = _START_UP) -> list[FlowRun]:
    """Mark our dead runs Crashed, which frees their slots, and notify of each.

    A run that has not yet said where it is gets `start_up` to do so.
    """
    under_way = filters.FlowRunFilter.model_validate(
        {"state": _UNDER_WAY, "deployment_id": {"is_null_": False}}
    )
    crashed = []
    with get_client(sync_client=True) as client:
        runs = client.read_flow_runs(flow_filter=OUR_FLOWS, flow_run_filter=under_way)
        alive = _run_ids_of_processes() if runs else set()
        for run in runs:
            if str(run.id) in alive or _may_live_elsewhere(client, run, start_up):
                continue
            # Since it was listed, it may have ended properly, or been deleted as old.
            with suppress(ObjectNotFound):
                if client.read_flow_run(run.id).state_id == run.state_id:
                    _crash(client, run)
                    crashed.append(run)
    return crashed


def _run_ids_of_processes() -> set[str | None]:
    environments = (process.info["environ"] or {} for process in psutil.process_iter(["environ"]))
    return {environment.get(RUN_ID_VARIABLE) for environment in environments}


def _may_live_elsewhere(client: SyncPrefectClient, run: FlowRun, start_up: timedelta) -> bool:
    host, now = run.labels.get(_HOST_LABEL), datetime.now(UTC)
    if host == this_host() or not run.state:
        return False
    if host is None:
        return now - run.state.timestamp < start_up
    recent = {
        "occurred": {"since": (now - _LONGEST_SILENCE).isoformat(), "until": now.isoformat()},
        "resource": {"id": [f"prefect.flow-run.{run.id}"]},
    }
    heard = client.request("POST", "/events/filter", json={"filter": recent, "limit": 1}).json()
    return bool(heard["events"]) or now - run.state.timestamp < _LONGEST_SILENCE


def _crash(client: SyncPrefectClient, run: FlowRun) -> None:
    state: State[None] = Crashed(message=_MESSAGE)
    client.set_flow_run_state(run.id, state, force=True)
    logger.warning("The run %r had died, and is now marked Crashed.", run.name)
    notify_of_failure(None, run, state)
    unfinished = filters.TaskRunFilter.model_validate(
        {"state": _UNDER_WAY, "flow_run_id": {"any_": [run.id]}}
    )
    for task_run in client.read_task_runs(task_run_filter=unfinished):
        client.set_task_run_state(task_run.id, Crashed(message=_MESSAGE), force=True)
