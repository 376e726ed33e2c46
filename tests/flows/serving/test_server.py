"""The Prefect server that the commands start: who may reach it, and what it keeps."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from pathlib import Path

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from flows.runtime.server import local_server
from tests.flows.processes import eventually, free_port
from tests.flows.serving.api import LEAP_DAY, Api, in_prefect_database, serving
from tests.fred_server import FredServer
from tests.synthetic import reverting


def test_only_its_own_pages_may_use_the_api(prefect_url):
    own = prefect_url.removesuffix("/api")

    def ask(**headers):
        return httpx.post(f"{prefect_url}/flows/filter", headers=headers, timeout=60)

    assert ask().status_code == 200
    for origin in (own, own.replace("127.0.0.1", "localhost")):
        assert ask(Origin=origin).headers["access-control-allow-origin"] == origin
    for origin in ("https://other.example", "http://127.0.0.1:1", "null"):
        assert ask(Origin=origin).status_code == 403
    assert ask(Host="other.example").status_code == 403
    events = f"{prefect_url.replace('http', 'ws')}/events/out"
    with connect(events, origin=own, subprotocols=["prefect"]):
        pass
    with pytest.raises(InvalidStatus, match="403"):
        connect(events, origin="https://other.example", subprotocols=["prefect"])


@pytest.mark.slow
def test_serving_with_a_password_and_a_proxy_that_only_downloads_use(cli_process, query):
    password, port = "desk:hunter2", free_port()
    with FredServer() as proxy:
        proxy.files["/r.csv"] = reverting().rename_axis("date").to_csv().encode()
        # Nothing listens at this address, so only the proxy can deliver the file.
        source = ("--csv", f"http://127.0.0.1:{free_port()}/r.csv")
        environment = {
            "HTTP_PROXY": proxy.url,
            "PREFECT_SERVER_API_AUTH_STRING": password,
            "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": "https://rates.example",
        }
        done = cli_process("run", *source, "--db", "once.duckdb", **environment)
        assert done.code == 0, done.err
        with serving(port, *source, *LEAP_DAY, **environment):
            front = {"Origin": "https://rates.example", "Host": "rates.example"}
            api = Api(port, auth=tuple(password.split(":")), headers=front)
            api.wait_for(api.start_run(), "Completed")
            with pytest.raises(httpx.HTTPStatusError, match="401"):
                Api(port).deployment()
            refused = cli_process("run", PREFECT_API_URL=api.url, HTTP_PROXY=proxy.url)
            assert "wants a password" in refused.err
    assert [request.path for request in proxy.requests] == ["/r.csv"] * 2
    assert len(query("FROM runs", "out/rates.duckdb")) == 1


@pytest.mark.slow
def test_labelling_a_run_waits_for_another_writer():
    with local_server() as server, ThreadPoolExecutor() as pool:
        api = Api(httpx.URL(server.wait()).port)
        flow = api.send("POST", "flows/", {"name": "any"})["id"]
        run = api.send("POST", "flow_runs/", {"flow_id": flow})["id"]
        with closing(sqlite3.connect("prefect/prefect.db", timeout=60)) as writer:
            writer.execute("BEGIN IMMEDIATE")
            address = f"{api.url}/flow_runs/{run}/labels"
            reply = pool.submit(httpx.patch, address, json={"desk": "rates"}, timeout=120)
            # Time enough, on most machines, for the refusal that must not come.
            wait([reply], timeout=2)
        assert reply.result().status_code == 204
        assert api.send("GET", f"flow_runs/{run}")["labels"]["desk"] == "rates"


@pytest.mark.slow
def test_our_old_runs_are_deleted_and_an_unusable_database_is_named(cli_process):
    def counts():
        tables = ("flow_run", "task_run", "log", "artifact")
        return [in_prefect_database(f"SELECT count(*) FROM {table}")[0][0] for table in tables]

    assert cli_process("run").code == 0
    assert all(counts())
    with local_server() as server:
        api = Api(httpx.URL(server.wait()).port)
        for name in ("the user's own", "vasicek-curve"):
            flow = api.send("POST", "flows/", {"name": name})["id"]
            api.send(
                "POST", "flow_runs/", {"flow_id": flow, "name": name, "state": {"type": "RUNNING"}}
            )
    in_prefect_database(
        "UPDATE flow_run SET start_time = '2001-01-01 00:00:00.0' WHERE name <> 'vasicek-curve'"
    )
    with local_server() as server:
        server.wait()
        eventually(lambda: counts() == [2, 0, 0, 0])
    kept = in_prefect_database("SELECT name FROM flow_run ORDER BY 1")
    assert kept == [("the user's own",), ("vasicek-curve",)]

    in_prefect_database("UPDATE alembic_version SET version_num = 'from_the_future'")
    newer = cli_process("run").err
    assert "another version of Prefect" in newer and "PREFECT_HOME" in newer
    for path in Path("prefect").glob("prefect.db*"):
        path.write_bytes(b"not a database" * 100)
    assert "is damaged" in cli_process("run").err
