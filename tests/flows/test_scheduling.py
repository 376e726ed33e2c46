import os
import shutil
import signal
import subprocess
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import psutil
import pytest

from flows.server import local_server
from tests.flows.processes import BIN, eventually, free_port, running
from tests.synthetic import reverting, write_rates

ROOT = Path(__file__).resolve().parents[2]
FLOWS = {"daily", "backfill", "backtest", "curve", "study"}
SETTINGS = 'csv = "r.csv"\nmodel = "vasicek"\nbootstrap_paths = 50\ndb = "out/rates.duckdb"'

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@pytest.fixture(autouse=True)
def project(in_empty_folder, monkeypatch, tmp_path):
    write_rates("r.csv", reverting())
    Path("vasicek.toml").write_text(SETTINGS)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
    for poller in ("RUNNER_POLL_FREQUENCY", "WORKER_QUERY_SECONDS"):
        monkeypatch.setenv(f"PREFECT_{poller}", "1")
    # By default a changed schedule may go unseen for a minute, and times passed by then never run.
    monkeypatch.setenv("PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS", "1")


def listed(api, kind):
    return httpx.post(f"{api}/{kind}/filter", timeout=60).raise_for_status().json()


def deployments(api):
    found = {d["name"]: d for d in listed(api, "deployments")}
    return found if set(found) == FLOWS else None


def prove_the_schedule(api, query):
    """Check the default schedule, then replace it with one due now and wait for what it starts."""
    daily = eventually(lambda: deployments(api))["daily"]
    [entry] = daily["schedules"]
    weekdays = entry["schedule"]
    assert (weekdays["cron"], weekdays["timezone"]) == ("0 18 * * 1-5", "America/New_York")
    assert daily["global_concurrency_limit"]["limit"] == 1

    soon = (datetime.now(UTC) + timedelta(seconds=12)).strftime("%Y%m%dT%H%M%S")
    rule = {"rrule": f"DTSTART:{soon}\nRRULE:FREQ=SECONDLY;COUNT=2", "timezone": "UTC"}
    httpx.patch(
        f"{api}/deployments/{daily['id']}/schedules/{entry['id']}",
        json={"schedule": rule},
        timeout=60,
    ).raise_for_status()

    def finished():
        runs = [run for run in listed(api, "flow_runs") if run["end_time"]]
        return sorted(runs, key=lambda run: run["end_time"]) if len(runs) >= 2 else None

    first, second = eventually(finished)[:2]
    assert [(r["auto_scheduled"], r["state_type"]) for r in (first, second)] == [
        (True, "COMPLETED")
    ] * 2
    assert first["end_time"] <= second["start_time"]
    assert list(query("FROM runs", "out/rates.duckdb").prefect_run_id) == [first["id"]]
    assert len(query("FROM latest_forecast", "out/rates.duckdb")) == 3 * 252


def test_serve_runs_the_schedule_and_stops_its_children(query):
    port = free_port()
    with running("serve.log", "vasicek", "serve", "--port", port) as serve:
        address = f"http://127.0.0.1:{port}"
        eventually(lambda: f"Prefect UI: {address}" in Path("serve.log").read_text())
        assert "<html" in httpx.get(address, follow_redirects=True, timeout=60).text
        assert httpx.get(f"{address}/ui-settings", timeout=60).json()["api_url"] == f"{address}/api"
        prove_the_schedule(f"{address}/api", query)
        children = psutil.Process(serve.pid).children(recursive=True)
        serve.send_signal(signal.SIGTERM)
        assert serve.wait(60) == 0
        assert children and not [
            c for c in psutil.wait_procs(children, 20)[1] if c.status() != "zombie"
        ]
    log = Path("serve.log").read_text()
    assert "No new data" in log and "Traceback" not in log


def test_prefect_yaml_deploys_to_a_worker_that_runs_elsewhere(query, tmp_path, monkeypatch):
    shutil.copy(ROOT / "prefect.yaml", tmp_path)
    (tmp_path / "elsewhere").mkdir()
    with local_server(free_port()) as server:
        api = f"{server.wait()}/api"
        monkeypatch.setenv("PREFECT_API_URL", api)
        pool = {"name": "vasicek", "type": "process"}
        for command in (
            ["work-pool", "create", pool["name"], "--type", pool["type"]],
            ["deploy", "--all"],
        ):
            subprocess.run(
                [BIN / "prefect", *command], check=True, env=os.environ | {"PWD": str(tmp_path)}
            )
        with running(
            "worker.log", "prefect", "worker", "start", "--pool", "vasicek", cwd="elsewhere"
        ):
            prove_the_schedule(api, query)


def test_a_port_in_use_and_a_bad_schedule_are_explained(prefect_url, cli_process):
    taken = httpx.URL(prefect_url).port
    assert f"Port {taken} is in use" in cli_process("serve", "--port", taken).err
    assert (
        "five cron fields"
        in cli_process("serve", "--cron", "daily", PREFECT_API_URL=prefect_url).err
    )


def test_a_url_with_a_credential_reaches_served_runs_without_passing_through_prefect(monkeypatch):
    from flows.deployments import deployments
    from schemas.settings import Settings

    monkeypatch.setattr(os, "environ", dict(os.environ))
    url = "http://me:hunter2@127.0.0.1/r.csv"
    parameters = deployments(Settings(csv=[url], fred=["DGS1"], column=["x"]))[0].parameters
    assert "hunter2" not in str(parameters)
    served = Settings(**parameters["settings"])
    assert (served.csv, served.fred, served.column) == ([url], ["DGS1"], ["x"])
    assert Settings(seed=5) == served.model_copy(update={"seed": 5})
