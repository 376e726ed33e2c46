import os
import shutil
from pathlib import Path

import pytest

from tests.fred_server import FredServer
from tests.synthetic import reverting, write_rates

SETTINGS = 'csv = "r.csv"\nmodel = "vasicek"\nbootstrap_paths = 50\ndb = "out/rates.duckdb"'


@pytest.fixture(autouse=True)
def project(in_empty_folder, monkeypatch, tmp_path, empty_prefect_database):
    """A folder with rates and settings, and a Prefect home of its own."""
    if os.name != "posix":
        pytest.skip("needs POSIX signals")
    write_rates("r.csv", reverting())
    Path("vasicek.toml").write_text(SETTINGS)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
    Path("prefect").mkdir()
    shutil.copy(empty_prefect_database, "prefect/prefect.db")
    for poller in ("RUNNER_POLL_FREQUENCY", "WORKER_QUERY_SECONDS"):
        monkeypatch.setenv(f"PREFECT_{poller}", "1")
    # By default a changed schedule may go unseen for a minute, and a free slot for half of one.
    monkeypatch.setenv("PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS", "1")
    monkeypatch.setenv("PREFECT_SERVER_DEPLOYMENTS_CONCURRENCY_SLOT_WAIT_SECONDS", "3")


@pytest.fixture
def fred(monkeypatch):
    """The project's source, in place of its file. A test can hold a run by making it hang."""
    with FredServer({"RATE": reverting()}) as server:
        for name, value in (server.env | {"VASICEK_HTTP_TIMEOUT": "3600"}).items():
            monkeypatch.setenv(name, value)
        monkeypatch.setenv("VASICEK_FRED", "RATE")
        yield server


@pytest.fixture
def users_modules():
    """Files of the user's own, under names that the pipeline or Python uses too."""
    Path("flows").mkdir()
    for name in ("tasks.py", "schemas.py", "flows/__init__.py", "statistics.py"):
        Path(name).write_text("open('executed', 'w')")
    yield
    assert not Path("executed").exists()
