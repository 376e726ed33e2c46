import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pytest

from flows.cli.main import main
from flows.server import local_server


@dataclass
class Result:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def prefect_url():
    """One Prefect server for all the tests in this process."""
    with local_server(Path(os.environ["PREFECT_HOME"])) as server:
        yield f"{server.wait()}/api"
        from flows.runtime import flush_to_server

        flush_to_server()


@pytest.fixture
def prefect(prefect_url, monkeypatch):
    """Point flows, here and in child processes, at the shared server."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    monkeypatch.setenv("PREFECT_API_URL", prefect_url)
    with temporary_settings({PREFECT_API_URL: prefect_url}):
        yield prefect_url


@pytest.fixture
def cli(capsys):
    """Run a command in this process. One that starts a flow also needs the `prefect` fixture."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Result(stopped.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def cli_process():
    """Run a command as a user does, in a process of its own."""

    def run(*arguments, **environment):
        command = [Path(sys.executable).with_name("vasicek"), *map(str, arguments)]
        done = subprocess.run(
            command, capture_output=True, text=True, env=os.environ | environment, timeout=300
        )
        return Result(done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture
def query():
    """Query a results database as an analyst does."""

    def run(sql, db="results/vasicek.duckdb"):
        with duckdb.connect(db, read_only=True) as connection:
            return connection.sql(sql).df()

    return run
