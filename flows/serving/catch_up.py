"""One run at start for all the scheduled times that passed while nothing was served."""

import logging
from contextlib import suppress
from datetime import UTC, datetime
from uuid import UUID
from zoneinfo import ZoneInfo

from prefect import get_client
from prefect.client.schemas import FlowRun
from prefect.client.schemas.filters import FlowRunFilter
from prefect.exceptions import ObjectNotFound

from flows.runtime.prefect_internals import previous_cron_time
from schemas.settings import Settings
from tasks.report.notify import send

logger = logging.getLogger(__name__)


def catch_up(deployment_id: UUID, settings: Settings) -> None:
    """Start a run unless the last scheduled time had one that ended or is still to end."""
    with get_client(sync_client=True) as client:
        # Prefect's scheduler may take a minute to notice the schedule, and skips what is then past.
        client.request("POST", "/deployments/{id}/schedule", path_params={"id": deployment_id})
        now = datetime.now(UTC)
        due = last_scheduled_time(settings, now)

        def runs(**conditions: object) -> list[FlowRun]:
            chosen = conditions | {"deployment_id": {"any_": [deployment_id]}}
            return client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(chosen))

        # A killed server keeps the runs that it had scheduled, and each would repeat the others.
        for late in runs(
            state={"type": {"any_": ["SCHEDULED"]}}, expected_start_time={"before_": now}
        ):
            # The server may delete an old one first.
            with suppress(ObjectNotFound):
                if late.auto_scheduled:
                    client.delete_flow_run(late.id)
        first_served = client.read_deployment(deployment_id).created
        covering = runs(
            state={"type": {"not_any_": ["CRASHED", "CANCELLED"]}},
            expected_start_time={"after_": due, "before_": now},
        )
        if covering or (first_served and first_served > due):
            return
        client.create_flow_run_from_deployment(deployment_id, tags=["catch-up"])
    message = f"The run due at {due:%Y-%m-%d %H:%M %Z} was missed or cut short. Catching up now."
    logger.warning("%s", message)
    send(settings.notify, "vasicek: missed run", message)


def last_scheduled_time(settings: Settings, now: datetime) -> datetime:
    """On the wall clock of the time zone."""
    zone = ZoneInfo(settings.timezone)
    wall_clock = now.astimezone(zone).replace(tzinfo=None)
    return previous_cron_time(settings.cron, wall_clock).replace(tzinfo=zone)
