"""Each assumption about Prefect's internals, so that an upgrade says which no longer holds."""

import inspect
import sys
from datetime import datetime
from pathlib import Path

import httpx
import pytest
from prefect import flow, task
from prefect.runner import Runner
from prefect.settings import Settings as PrefectSettings
from prefect.workers.base import BaseJobConfiguration

from flows.runtime import prefect_internals as internals
from tests.synthetic import reverting, write_rates


def test_each_of_the_servers_variables_is_still_a_setting(monkeypatch):
    variables = internals.server_variables(is_temporary=True)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    read = PrefectSettings().to_environment_variables(exclude_unset=True, include_aliases=True)
    assert set(variables) <= set(read)


def test_the_server_is_an_application_that_we_can_serve(prefect_url):
    assert httpx.get(f"{prefect_url}/health", timeout=60).json() is True


def test_flushing_empties_the_queues_of_events_and_logs(prefect):
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    flow(lambda: task(lambda: None)())()
    assert EventsWorker._instances
    internals.flush_to_server()
    assert not EventsWorker._instances and not APILogWorker._instances


def test_a_run_goes_on_if_the_queues_have_moved(monkeypatch):
    monkeypatch.setitem(sys.modules, "prefect.events.worker", None)
    assert internals.flush_to_server() is None


def test_a_runs_process_has_its_id_in_its_environment():
    assert internals.RUN_ID_VARIABLE in inspect.getsource(BaseJobConfiguration)


def test_the_cron_parser_looks_back():
    monday = datetime(2024, 1, 8, 9)
    assert internals.previous_cron_time("15 18 * * 1-5", monday) == datetime(2024, 1, 5, 18, 15)


def test_a_runner_can_be_stopped_as_on_sigterm(monkeypatch):
    runner, stops = Runner(), []
    assert internals.is_stopping(runner) is False
    monkeypatch.setattr(runner, "handle_sigterm", lambda: stops.append("stopped"))
    internals.stop_as_on_sigterm(runner)
    monkeypatch.setattr(runner, "stopping", True)
    internals.stop_as_on_sigterm(runner)
    assert stops == ["stopped"]


# Only our own server's process finds the module gone.
MOVED = """
import sys
if "server_process" in str(sys.orig_argv):
    sys.modules["prefect.server.api.server"] = None
"""


@pytest.mark.slow
def test_a_plain_run_falls_back_to_prefects_own_server(cli_process, query, tmp_path):
    Path("changed").mkdir()
    Path("changed/sitecustomize.py").write_text(MOVED)
    environment = {"PYTHONPATH": str(tmp_path / "changed"), "PREFECT_HOME": str(tmp_path / "home")}
    done = cli_process("run", "--csv", write_rates("r.csv", reverting()), **environment)
    assert done.code == 0 and "Prefect's own temporary server" in done.err, done.err
    assert "Traceback" not in done.err and len(query("FROM runs")) == 1
