"""Deleting our old flow runs from Prefect's database. This runs inside the server's process.

Prefect's own vacuum would also delete the runs of the user's other flows, which share its home.
"""

import asyncio
import logging
from datetime import UTC, datetime
from typing import Any

from prefect.server import models as server_models
from prefect.server.database import provide_database_interface
from prefect.server.schemas import filters
from prefect.settings import get_current_settings

from vasicek.launcher import PREFECT_FLOW_NAMES

_OUR_FLOWS = filters.FlowFilter(name=filters.FlowFilterName(any_=PREFECT_FLOW_NAMES))
# mypy cannot see through the decorator on these functions.
models: Any = server_models

logger = logging.getLogger(__name__)


async def trim_history_forever() -> None:
    vacuum = get_current_settings().server.services.db_vacuum
    while True:
        try:
            while await _delete_one_run(datetime.now(UTC) - vacuum.retention_period):
                # Each deletion holds the database's write lock, which a running flow needs too.
                await asyncio.sleep(0.05)
        except Exception:
            logger.exception("Could not delete old flow runs.")
        await asyncio.sleep(vacuum.loop_seconds)


async def _delete_one_run(before: datetime) -> bool:
    """With its tasks, logs and artifacts. Prefect itself deletes old events."""
    old = filters.FlowRunFilter.model_validate({"start_time": {"before_": before}})
    database = provide_database_interface()
    async with database.session_context() as session:
        runs = await models.flow_runs.read_flow_runs(
            session, flow_filter=_OUR_FLOWS, flow_run_filter=old, limit=1
        )
    if not runs:
        return False
    its_own: Any = {"any_": [runs[0].id]}
    async with database.session_context(begin_transaction=True, with_for_update=True) as session:
        artifacts = filters.ArtifactFilter(flow_run_id=its_own)
        for artifact in await models.artifacts.read_artifacts(session, artifact_filter=artifacts):
            await models.artifacts.delete_artifact(session, artifact.id)
        await models.logs.delete_logs(session, filters.LogFilter(flow_run_id=its_own))
        await models.flow_runs.delete_flow_run(session, runs[0].id)
    return True
