"""Power cuts, Ctrl-C and a lost server, with real processes."""

import signal

import psutil
import pytest

from flows.runtime.server import local_server
from flows.serving.dead_runs import this_host
from tests.flows.processes import cut_power, eventually, free_port, press_ctrl_c, running
from tests.flows.serving.api import (
    LEAP_DAY,
    Api,
    deploy_to_a_work_pool,
    in_prefect_database,
    log,
    serving,
    worker,
)

NEVER = {"type": "SCHEDULED", "state_details": {"scheduled_time": "2999-01-01T00:00Z"}}
NOTIFY = ("--notify", "custom-webhook/desk")


def hold_a_run(api, fred):
    """Start a run, and wait until it hangs on its source."""
    fred.requests.clear()
    fred.fail("hang")
    run_id = api.start_run()
    eventually(lambda: fred.requests)
    return run_id


def subjects(received):
    return [
        note["text"].partition(": The")[0].split()[-1]
        for note in received
        if "stale" not in note["text"]
    ]


@pytest.mark.slow
def test_after_a_power_cut_serve_reports_the_dead_run_and_catches_up_once(fred, inbox, query):
    api, (url, received) = Api(port := free_port()), inbox
    with serving(port, *LEAP_DAY) as serve:
        api.save_webhook(url)
        dead = hold_a_run(api, fred)
        scheduled = {api.start_run({"state": NEVER}) for _ in range(2)}
        cut_power(serve)
    # As if it had been down for years: served since 2000, with two scheduled runs now overdue.
    in_prefect_database("UPDATE deployment SET created = '2000-01-01 00:00:00.000000'")
    overdue = in_prefect_database("""
        UPDATE flow_run SET auto_scheduled = 1, expected_start_time = '2004-02-29 05:00:00.000000',
            next_scheduled_start_time = '2004-02-29 05:00:00.000000'
        WHERE state_type = 'SCHEDULED' RETURNING id
    """)
    assert scheduled <= {run_id for (run_id,) in overdue}

    with serving(port, *LEAP_DAY, *NOTIFY) as serve:
        [caught_up] = eventually(lambda: api.runs(tags={"all_": ["catch-up"]}))
        api.wait_for(caught_up["id"], "Completed")
        assert api.state(dead) == "Crashed"
        assert not {run["id"] for run in api.runs()} & {run_id for (run_id,) in overdue}
        assert subjects(received) == ["crashed", "run"]
        assert "marked Crashed" in log() and "Catching up" in log()

        interrupted = hold_a_run(api, fred)
        press_ctrl_c(serve)
        assert serve.wait(180) == 0
        assert "Traceback" not in log()
    assert list(query("FROM runs", "out/rates.duckdb").prefect_run_id) == [caught_up["id"]]

    with serving(port, *LEAP_DAY, *NOTIFY) as serve:
        assert api.state(interrupted) == "Cancelled"
        earlier = api.deployment()["last_polled"]
        eventually(lambda: api.deployment()["last_polled"] != earlier)
        children = psutil.Process(serve.pid).children()
        [server] = [child for child in children if "server_process" in str(child.cmdline())]
        server.kill()
        eventually(lambda: "Starting it again" in log() and api.is_up())
        api.wait_for(api.start_run(), "Completed")
        assert len(api.runs(tags={"all_": ["catch-up"]})) == 1


@pytest.mark.slow
def test_serve_tells_of_losing_a_server_that_is_not_its_own(inbox):
    url, received = inbox
    # With a port it is a lasting server, which has the block types that a temporary one skips.
    with local_server(free_port()) as server:
        api = Api(server.wait().rpartition(":")[2])
        api.save_webhook(url)
        # Few retries make serve give up soon. With none, it could not ride out the 503 that a
        # live server sends while its SQLite file is busy.
        environment = {"PREFECT_API_URL": api.url, "PREFECT_CLIENT_MAX_RETRIES": "2"}
        with serving(free_port(), *LEAP_DAY, *NOTIFY, **environment) as serve:
            eventually(lambda: api.deployment()["last_polled"])
            server.stop()
            assert serve.wait(180) == 1
    assert "Error: The schedule has stopped" in log() and subjects(received) == ["stopped"]


@pytest.mark.slow
def test_after_a_power_cut_a_worker_reports_the_dead_run_and_goes_on(fred, inbox, monkeypatch):
    api, (url, received) = Api(port := free_port()), inbox
    monkeypatch.setenv("VASICEK_NOTIFY", NOTIFY[1])
    with local_server(port) as server, monkeypatch.context() as connected:
        server.wait()
        connected.setenv("PREFECT_API_URL", api.url)
        deploy_to_a_work_pool()
        api.change_schedule({"active": False})
        api.save_webhook(url)
        with worker():
            dead = hold_a_run(api, fred)
            api.wait_for(api.start_run(name="recover"), "Completed")
            assert api.state(dead) == "Running"

    with local_server(port) as server:
        server.wait()
        monkeypatch.setenv("PREFECT_API_URL", api.url)
        with worker():
            api.wait_for(dead, "Crashed")
            api.wait_for(api.start_run(), "Completed")
            assert subjects(received) == ["crashed"]

            # With no restart to prompt it, a run that is kept waiting starts the search.
            here = {"vasicek.host": this_host()}
            stuck_id = api.start_run({"state": NEVER, "labels": here})
            api.send("POST", f"flow_runs/{stuck_id}/set_state", {"state": {"type": "PENDING"}})
            api.wait_for(api.start_run(), "Completed")
            assert api.state(stuck_id) == "Crashed"


@pytest.mark.slow
def test_ctrl_c_ends_a_command_without_a_traceback(fred):
    fred.fail("hang")
    with running("serve.log", "vasicek", "run") as run:
        eventually(lambda: fred.requests)
        press_ctrl_c(run)
        assert run.wait(180) == 1
    assert log().strip() == "Aborted!"


@pytest.mark.slow
def test_ctrl_c_is_as_clean_where_it_reaches_the_children_too(fred):
    """As on Windows, where a child has no session of its own."""
    fred.fail("hang")
    with running("serve.log", "vasicek", "run") as run:
        eventually(lambda: fred.requests)
        children = psutil.Process(run.pid).children()
        for child in children:
            child.send_signal(signal.SIGINT)
        press_ctrl_c(run)
        assert run.wait(180) == 1
    assert children and log().strip() == "Aborted!"
    assert in_prefect_database("SELECT state_type FROM flow_run") == [("CRASHED",)]
