"""Which runs count as dead, and which scheduled time was the last."""

from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from uuid import uuid4

import httpx
import pandas as pd
import pytest

from flows.serving import dead_runs
from flows.serving.catch_up import catch_up, last_scheduled_time
from schemas.settings import Settings
from tests.flows.processes import eventually, running
from tests.flows.serving.api import Api


@pytest.mark.parametrize(
    ("now", "due"),
    [
        ("2024-03-08 22:59", "2024-03-07 23:00"),
        ("2024-03-08 23:01", "2024-03-08 23:00"),
        ("2024-03-11 12:00", "2024-03-08 23:00"),
        ("2024-03-11 22:01", "2024-03-11 22:00"),
    ],
    ids=["before", "after", "over a weekend", "in summer time"],
)
def test_the_last_scheduled_time(now, due):
    now, due = (datetime.fromisoformat(f"{moment}Z") for moment in (now, due))
    assert last_scheduled_time(Settings(cron="0 18 * * 1-5"), now) == due


def test_by_default_a_day_that_comes_late_is_picked_up_the_same_evening():
    evening = pd.date_range("2024-03-08 18:00", periods=12, freq="30min", tz="America/New_York")
    due = {last_scheduled_time(Settings(), now.to_pydatetime()) for now in evening}
    assert sorted(f"{run:%H:%M}" for run in due if run.day == 8) == ["18:15", "20:15", "23:15"]


@pytest.mark.slow
def test_only_our_runs_with_no_sign_of_life_are_crashed(prefect, monkeypatch):
    api, now = Api(httpx.URL(prefect).port), datetime.now(UTC) + timedelta(days=1)
    monkeypatch.setattr(dead_runs, "datetime", SimpleNamespace(now=lambda zone: now))

    def long_running(host, flow_name="vasicek-curve"):
        flow = api.send("POST", "flows/", {"name": flow_name})["id"]
        deployment = api.send("POST", "deployments/", {"name": str(uuid4()), "flow_id": flow})["id"]
        state = {"type": "RUNNING"}
        run = {"flow_id": flow, "deployment_id": deployment, "state": state}
        return api.send("POST", "flow_runs/", run | {"labels": {"vasicek.host": host}})["id"]

    here = dead_runs.this_host()
    alive, dead, heard, silent = map(long_running, (here, here, "far", "far"))
    theirs = long_running(here, "the user's own")
    resource = {"prefect.resource.id": f"prefect.flow-run.{heard}"}
    beat = {"event": "prefect.flow-run.heartbeat", "occurred": now.isoformat(), "id": str(uuid4())}
    api.send("POST", "events", [beat | {"resource": resource}])
    around = {"since": (now - timedelta(hours=1)).isoformat(), "until": now.isoformat()}
    beats = {"filter": {"occurred": around}}
    eventually(lambda: api.send("POST", "events/filter", beats)["events"])

    waiting = ("python", "-c", "import signal; signal.pause()")
    with running("run.log", *waiting, PREFECT__FLOW_RUN_ID=alive):
        dead_runs.crash_dead_runs()
    states = [api.state(run) for run in (alive, heard, theirs, dead, silent)]
    assert states == ["Running"] * 3 + ["Crashed"] * 2


def test_a_run_goes_on_when_the_server_refuses_its_label(prefect, monkeypatch):
    # The server has no such run, so it answers with an error.
    for name in ("deployment", "flow_run"):
        monkeypatch.setattr(dead_runs, name, SimpleNamespace(get_id=lambda: str(uuid4())))
    warnings = []
    monkeypatch.setattr(dead_runs.logger, "warning", lambda *parts: warnings.append(parts))
    dead_runs.record_host()
    [(message, status)] = warnings
    assert "which machine" in message and status >= 400


def test_serve_starts_though_its_server_deletes_old_runs_meanwhile(prefect, monkeypatch):
    from prefect.client.orchestration import SyncPrefectClient

    api = Api(prefect.removesuffix("/api").rpartition(":")[2])
    flow = api.send("POST", "flows/", {"name": "vasicek-daily"})["id"]
    deployment = api.send("POST", "deployments/", {"name": "racing", "flow_id": flow})["id"]
    overdue = {"type": "SCHEDULED", "state_details": {"scheduled_time": "2004-01-01T00:00Z"}}
    labels, gone = {"vasicek.host": dead_runs.this_host()}, []

    def listed_and_then_deleted(client, real=SyncPrefectClient.read_flow_runs, **filters):
        runs = [run for run in real(client, **filters) if str(run.deployment_id) == deployment]
        for run in runs:
            client.delete_flow_run(run.id)
            gone.append(run.id)
        return [run.model_copy(update={"auto_scheduled": True}) for run in runs]

    monkeypatch.setattr(SyncPrefectClient, "read_flow_runs", listed_and_then_deleted)
    for state in ({"type": "RUNNING"}, overdue):
        run = {"state": state, "labels": labels}
        api.send("POST", f"deployments/{deployment}/create_flow_run", run)
    assert dead_runs.crash_dead_runs() == []
    catch_up(deployment, Settings())
    assert len(gone) == 2
