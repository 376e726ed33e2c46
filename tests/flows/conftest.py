import json
import os
import shutil
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import duckdb
import pytest
from filelock import FileLock

from flows.cli.main import main
from flows.runtime.server import local_server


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
def in_empty_folder(tmp_path, monkeypatch, migrated_in_advance):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def empty_prefect_database(tmp_path_factory, worker_id):
    """Made once for all test processes: a copy is much quicker than a server's own migration."""
    own = tmp_path_factory.getbasetemp()
    path = (own if worker_id == "master" else own.parent) / "empty-prefect.db"
    with FileLock(path.with_suffix(".lock")), pytest.MonkeyPatch.context() as environment:
        if not path.exists():
            environment.setenv("PREFECT_HOME", str(home := tmp_path_factory.mktemp("prefect")))
            with local_server() as server:
                server.wait()
            with closing(sqlite3.connect(home / "prefect.db")) as made:
                made.execute("VACUUM INTO ?", [str(path)])
    return path


@pytest.fixture(scope="session")
def prefect_url(empty_prefect_database):
    """One Prefect server for all the tests in this process."""
    shutil.copy(empty_prefect_database, Path(os.environ["PREFECT_HOME"], "prefect.db"))
    with local_server() as server:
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
def cli(capsys, monkeypatch):
    """Run a command in this process. One that starts a flow also needs the `prefect` fixture."""
    # The command would otherwise leave this set for later tests' processes.
    monkeypatch.setenv("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")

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


@pytest.fixture
def inbox():
    """A webhook on loopback: its address, and the list of JSON bodies posted to it."""
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response_only(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", received
        server.shutdown()


@pytest.fixture
def notifier(prefect, inbox):
    """The name of a notification block that posts to `inbox`, and what it has posted."""
    from prefect.blocks.notifications import CustomWebhookNotificationBlock

    url, received = inbox
    message = {"text": "{{subject}}: {{body}}"}
    block = CustomWebhookNotificationBlock(name="desk", url=url, json_data=message)
    block.save("desk", overwrite=True)
    return "custom-webhook/desk", received
