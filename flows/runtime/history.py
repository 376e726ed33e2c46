"""Deleting our old flow runs from Prefect's database. This runs in the server's process.

Prefect's own vacuum would also delete the runs of the user's other flows, which share its home.
"""

import logging
import time
from contextlib import suppress
from datetime import UTC, datetime

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas import filters
from prefect.exceptions import ObjectNotFound
from prefect.settings import get_current_settings

from vasicek.launcher import PREFECT_FLOW_NAMES

OUR_FLOWS = filters.FlowFilter(name=filters.FlowFilterName(any_=PREFECT_FLOW_NAMES))

logger = logging.getLogger(__name__)


def trim_history_forever(address: str) -> None:
    server = get_current_settings().server
    vacuum, password = server.services.db_vacuum, server.api.auth_string
    client = SyncPrefectClient(
        address,
        auth_string=password.get_secret_value() if password else None,
        httpx_settings={"trust_env": False},
    )
    while True:
        try:
            while _delete_one_run(client, datetime.now(UTC) - vacuum.retention_period):
                # Each deletion holds the database's write lock, which a running flow needs too.
                time.sleep(0.05)
        except Exception:
            logger.exception("Could not delete old flow runs.")
        time.sleep(vacuum.loop_seconds)


def _delete_one_run(client: SyncPrefectClient, before: datetime) -> bool:
    """With its artifacts. Prefect deletes its tasks and logs with it, and old events in time."""
    old = filters.FlowRunFilter.model_validate({"start_time": {"before_": before}})
    for run in client.read_flow_runs(flow_filter=OUR_FLOWS, flow_run_filter=old, limit=1):
        its_own = filters.ArtifactFilter.model_validate({"flow_run_id": {"any_": [run.id]}})
        for artifact in client.read_artifacts(artifact_filter=its_own):
            client.delete_artifact(artifact.id)
        with suppress(ObjectNotFound):
            client.delete_flow_run(run.id)
        return True
    return False
