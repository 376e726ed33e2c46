"""The flows as deployments that this process serves: the daily one on a schedule."""

import json
import os
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Any, cast
from uuid import UUID
from zoneinfo import ZoneInfo

from prefect import Flow
from prefect.deployments.runner import EntrypointType, RunnerDeployment
from prefect.runner import Runner
from prefect.schedules import Cron, Schedule

from flows.backfill import backfill
from flows.backtest import backtest
from flows.curve import curve
from flows.daily import daily
from flows.interest import interest
from flows.risk import risk
from flows.scenarios import scenarios
from flows.serving.catch_up import catch_up
from flows.serving.dead_runs import crash_dead_runs
from flows.serving.supervising import run_until_stopped
from flows.study import study
from schemas.settings import SCHEDULE, SOURCES, Settings
from tasks.report.notify import load_notifier
from vasicek import launcher
from vasicek.errors import SettingError

FLOWS: dict[str, Flow[..., Any]] = {
    "daily": daily,
    "backfill": backfill,
    "backtest": backtest,
    "curve": curve,
    "scenarios": scenarios,
    "risk": risk,
    "interest": interest,
    "study": study,
}


def serve_flows(settings: Settings, when_ready: Callable[[], None] = lambda: None) -> None:
    """Register every flow, and run them one at a time until interrupted."""
    notifier = load_notifier(settings.notify) if settings.notify else None
    # Prefect looks for a run's entry point in the current folder first, whatever the path says.
    launcher.check_packages(("vasicek",), [str(Path.cwd())])
    os.environ["PYTHONSAFEPATH"] = "1"
    runner = Runner(limit=1)
    ids = {each.name: cast(UUID, runner.add_deployment(each)) for each in deployments(settings)}
    crash_dead_runs(start_up=timedelta(0))
    catch_up(ids["daily"], settings)
    when_ready()
    run_until_stopped(runner, notifier)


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
    served = [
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
    for each in served:
        each.entrypoint = f"{launcher.__name__}.{each.name}"
    return served


def schedule(settings: Settings) -> Schedule:
    try:
        ZoneInfo(settings.timezone)
        return Cron(settings.cron, timezone=settings.timezone)
    except (ValueError, KeyError) as error:
        raise SettingError(
            f"Cannot schedule at --cron {settings.cron!r} in --timezone {settings.timezone!r}. "
            "Give five cron fields, such as '0 18 * * 1-5', and a zone such as Europe/London."
        ) from error
