"""The flows as deployments that this process serves: the daily one on a schedule."""

import json
import os
from typing import Any
from zoneinfo import ZoneInfo

from prefect import Flow, serve
from prefect.deployments.runner import EntrypointType, RunnerDeployment
from prefect.schedules import Cron, Schedule

from flows.backfill import backfill
from flows.backtest import backtest
from flows.curve import curve
from flows.daily import daily
from flows.study import study
from schemas.settings import SCHEDULE, SOURCES, Settings
from vasicek.errors import SettingError

FLOWS: dict[str, Flow[..., Any]] = {
    "daily": daily,
    "backfill": backfill,
    "backtest": backtest,
    "curve": curve,
    "study": study,
}


def serve_flows(settings: Settings) -> None:
    """Register every flow, and run them one at a time until interrupted."""
    serve(*deployments(settings), limit=1, print_starting_message=False)


def deployments(settings: Settings) -> list[RunnerDeployment]:
    settings = settings.anchored()
    given = settings.model_dump(mode="json", include=settings.model_fields_set - set(SCHEDULE))
    # Runs inherit these, so a manual run that gives some settings keeps the rest as served.
    for name, value in (given | {"csv": settings.csv}).items():
        if value not in (None, [], {}):
            text = value if isinstance(value, str) else json.dumps(value)
            os.environ[f"VASICEK_{name.upper()}"] = text
    if given.get("csv", []) != settings.csv:
        # Prefect stores parameters, so a URL with a credential travels by the environment alone.
        # So must the other sources, since a source in the parameters would replace it.
        given = {name: value for name, value in given.items() if name not in SOURCES}
    return [
        RunnerDeployment.from_flow(
            flow,
            name=name,
            schedule=schedule(settings) if flow is daily else None,
            # A study names its own data.
            parameters={} if flow is study else {"settings": given},
            concurrency_limit=1,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for name, flow in FLOWS.items()
    ]


def schedule(settings: Settings) -> Schedule:
    try:
        ZoneInfo(settings.timezone)
        return Cron(settings.cron, timezone=settings.timezone)
    except (ValueError, KeyError) as error:
        raise SettingError(
            f"Cannot schedule at --cron {settings.cron!r} in --timezone {settings.timezone!r}. "
            "Give five cron fields, such as '0 18 * * 1-5', and a zone such as Europe/London."
        ) from error
