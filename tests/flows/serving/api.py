"""Starting `vasicek serve`, and asking its server what an operator would look up in the UI."""

import os
import shutil
import sqlite3
import ssl
import subprocess
from contextlib import closing, contextmanager
from pathlib import Path

import httpx

from tests.flows.processes import BIN, eventually, running

ROOT = Path(__file__).resolve().parents[3]
# Loading the usual ones for each poll of a plain HTTP server would take a third of a core.
NO_AUTHORITIES = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
# A schedule that is due only once in four years, so that tests decide when runs start.
LEAP_DAY = ("--cron", "0 0 29 2 *")


class Api:
    def __init__(self, port, **options):
        self.address = f"http://127.0.0.1:{port}"
        self.url = f"{self.address}/api"
        self._options = {"timeout": 60, "trust_env": False, "verify": NO_AUTHORITIES} | options

    def send(self, method, path, body=None):
        def attempt():
            reply = httpx.request(method, f"{self.url}/{path}", json=body, **self._options)
            # Prefect answers 503 while its database is busy, and expects clients to ask again.
            return reply if reply.status_code != 503 else None

        reply = eventually(attempt)
        return reply.raise_for_status().json() if reply.content else reply.raise_for_status()

    def is_up(self):
        try:
            return self.send("GET", "health")
        except httpx.TransportError:
            return False

    def deployment(self, name="daily"):
        return self.send("GET", f"deployments/name/vasicek-{name}/{name}")

    def start_run(self, body=None, name="daily"):
        path = f"deployments/{self.deployment(name)['id']}/create_flow_run"
        return self.send("POST", path, body or {})["id"]

    def change_schedule(self, change):
        daily = self.deployment()
        [entry] = daily["schedules"]
        self.send("PATCH", f"deployments/{daily['id']}/schedules/{entry['id']}", change)

    def state(self, run_id):
        return self.send("GET", f"flow_runs/{run_id}")["state_name"]

    def wait_for(self, run_id, state):
        eventually(lambda: self.state(run_id) == state)

    def runs(self, **conditions):
        chosen = {"flow_runs": conditions, "flows": {"name": {"any_": ["vasicek-daily"]}}}
        return self.send("POST", "flow_runs/filter", chosen | {"sort": "EXPECTED_START_TIME_ASC"})

    def save_webhook(self, url):
        """A notification block, `custom-webhook/desk`."""
        kind = self.send("GET", "block_types/slug/custom-webhook")["id"]
        chosen = {"block_schemas": {"block_type_id": {"any_": [kind]}}}
        schema = self.send("POST", "block_schemas/filter", chosen)[0]["id"]
        data = {"name": "desk", "url": url, "json_data": {"text": "{{subject}}: {{body}}"}}
        block = {"name": "desk", "data": data, "block_schema_id": schema, "block_type_id": kind}
        self.send("POST", "block_documents/", block)


@contextmanager
def serving(port, *options, **environment):
    with running("serve.log", "vasicek", "serve", "--port", port, *options, **environment) as serve:
        eventually(lambda: "Press Ctrl-C" in log() or serve.poll() is not None)
        assert serve.poll() is None, log()
        yield serve


def log():
    return Path("serve.log").read_text()


def deploy_to_a_work_pool():
    shutil.copy(ROOT / "prefect.yaml", ".")
    environment = os.environ | {"PWD": str(Path.cwd())}
    for command in (["work-pool", "create", "vasicek", "--type", "process"], ["deploy", "--all"]):
        subprocess.run([BIN / "prefect", *command], check=True, env=environment)
    Path("elsewhere").mkdir()


def worker():
    return running("worker.log", "prefect", "worker", "start", "--pool", "vasicek", cwd="elsewhere")


def in_prefect_database(statement):
    with closing(sqlite3.connect("prefect/prefect.db", timeout=60)) as connection, connection:
        return connection.execute(statement).fetchall()
