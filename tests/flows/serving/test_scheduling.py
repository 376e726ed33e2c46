import os
import re
import signal
from pathlib import Path

import httpx
import psutil
import pytest

from flows.runtime.server import local_server
from tests.flows.processes import eventually, free_port, is_alive
from tests.flows.serving.api import ROOT, Api, deploy_to_a_work_pool, log, serving, worker
from tests.official_services import OfficialServices, every_market

FLOWS = {"daily", "backfill", "backtest", "curve", "scenarios", "risk", "interest", "study"}


def prove_the_schedule(api, query, deployed=FLOWS):
    """Check the default schedule, then replace it with a quick one and wait for what it starts."""
    assert {each["name"] for each in api.send("POST", "deployments/filter")} == deployed
    daily = api.deployment()
    [entry] = daily["schedules"]
    weekdays = entry["schedule"]
    assert (weekdays["cron"], weekdays["timezone"]) == ("15 18,20,23 * * 1-5", "America/New_York")
    assert daily["global_concurrency_limit"]["limit"] == 1

    api.change_schedule({"schedule": {"interval": 5}})

    def finished():
        runs = [run for run in api.runs() if run["end_time"]]
        return sorted(runs, key=lambda run: run["end_time"]) if len(runs) >= 2 else None

    first, second = eventually(finished)[:2]
    assert [(r["auto_scheduled"], r["state_type"]) for r in (first, second)] == [
        (True, "COMPLETED")
    ] * 2
    assert first["end_time"] <= second["start_time"]
    assert list(query("FROM runs", "out/rates.duckdb").prefect_run_id) == [first["id"]]
    assert len(query("FROM latest_forecast", "out/rates.duckdb")) == 3 * 252


@pytest.mark.slow
def test_serve_runs_the_schedule_beside_the_users_modules_and_stops_its_children(
    query, users_modules
):
    port = free_port()
    with serving(port) as serve:
        api = Api(port)
        assert f"Prefect UI: {api.address}" in log()
        assert "<html" in httpx.get(api.address, follow_redirects=True, timeout=60).text
        assert httpx.get(f"{api.address}/ui-settings", timeout=60).json()["api_url"] == api.url
        prove_the_schedule(api, query)
        children = psutil.Process(serve.pid).children(recursive=True)
        serve.send_signal(signal.SIGTERM)
        assert serve.wait(180) == 0
        assert children and eventually(lambda: not any(map(is_alive, children)))
    assert "No new data" in log() and "Traceback" not in log() and "Catching up" not in log()


@pytest.mark.slow
def test_the_walkthroughs_last_step_values_the_book_on_schedule(query, sample):
    page = (ROOT / "docs" / "walkthrough.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"^```\w+ (\S+)\n(.*?)^```", page, re.S | re.M):
        Path(name).write_text(text, encoding="utf-8")
    api, period = Api(port := free_port()), ("--start", "2016-01-01", "--as-of", "2017-03-29")
    with (
        OfficialServices(every_market(sample["2016":])) as services,
        serving(port, *period, **services.env),
    ):
        api.change_schedule({"schedule": {"interval": 5}})
        first = eventually(lambda: [run for run in api.runs() if run["end_time"]])[0]
    assert (first["auto_scheduled"], first["state_type"]) == (True, "COMPLETED")
    assert set(query("FROM latest_risk").book) == {"assets", "liabilities", "total"}


@pytest.mark.slow
def test_prefect_yaml_deploys_to_a_worker_that_runs_elsewhere(query, monkeypatch, users_modules):
    api = Api(port := free_port())
    with local_server(port) as server:
        server.wait()
        monkeypatch.setenv("PREFECT_API_URL", api.url)
        deploy_to_a_work_pool()
        with worker():
            prove_the_schedule(api, query, FLOWS | {"recover"})


@pytest.mark.slow
def test_what_serve_cannot_start_with_is_explained(prefect_url, cli_process):
    def refusal(*options):
        done = cli_process("serve", *options, PREFECT_API_URL=prefect_url)
        assert (done.code, done.out) == (1, "")
        return done.err

    taken = httpx.URL(prefect_url).port
    assert f"Port {taken} is in use" in cli_process("serve", "--port", taken).err
    assert "five cron fields" in refusal("--cron", "daily")
    assert "notify through slack-webhook/nobody" in refusal("--notify", "slack-webhook/nobody")
    Path("vasicek.py").touch()
    assert f"{Path.cwd() / 'vasicek.py'} comes first" in refusal()


def test_a_url_with_a_credential_reaches_served_runs_without_passing_through_prefect(monkeypatch):
    from flows.serving.deployments import deployments
    from schemas.settings import Settings

    monkeypatch.setattr(os, "environ", dict(os.environ))
    url = "http://me:hunter2@127.0.0.1/r.csv?code=hunter2"
    parameters = deployments(Settings(csv=[url], fred=["DGS1"], column=["x"]))[0].parameters
    assert "hunter2" not in str(parameters)
    served = Settings(**parameters["settings"])
    assert (served.csv, served.fred, served.column) == ([url], ["DGS1"], ["x"])
    assert Settings(seed=5) == served.model_copy(update={"seed": 5})
