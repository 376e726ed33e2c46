from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import pytest

from schemas.sql import RUN_TABLES
from tests.flows.processes import eventually, free_port, running
from tests.synthetic import reverting, write_rates

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")

RUN = (
    *("run", "--sample", "--start", "2010-01-01", "--cashflows", "sample", "--paths", 500),
    *("--column", "DGS1", "--column", "DGS5", "--column", "DGS10"),
)


def assert_same_results(query, *databases):
    for table in RUN_TABLES:
        columns = "run_id, status, data_hash" if table == "runs" else "*"
        found = (query(f"SELECT {columns} FROM {table} ORDER BY ALL", db) for db in databases)
        pd.testing.assert_frame_equal(*found, check_exact=True)


@pytest.mark.slow
def test_killing_a_worker_mid_run_loses_and_duplicates_nothing(prefect, cli, query):
    assert cli(*RUN, "--db", "threads.duckdb").code == 0
    port, local = (
        free_port(),
        ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
    )
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:
        stack.enter_context(running("scheduler.log", "dask", "scheduler", "--port", port, *local))
        workers = {}
        for name in ("one", "two"):
            # In a folder of its own, a worker that opened the database would leave a file there.
            Path(name).mkdir()
            options = ("--name", name, "--nthreads", 1, "--no-nanny", *local)
            workers[name] = stack.enter_context(
                running(f"{name}.log", "dask", "worker", address, *options, cwd=name)
            )
        client = stack.enter_context(distributed.Client(address, timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        names = {where: info["name"] for where, info in client.scheduler_info()["workers"].items()}

        def forecasting_worker():
            assert run.poll() is None, Path("run.log").read_text()
            busy = client.processing().items()
            return next(
                (w for w, keys in busy if any(str(k).startswith("forecast") for k in keys)), None
            )

        run = stack.enter_context(
            running("run.log", "vasicek", *RUN, "--dask", address, "--db", "dask.duckdb")
        )
        workers[names[eventually(forecasting_worker, pause=0.05)]].kill()
        assert run.wait(240) == 0, Path("run.log").read_text()
    assert "Removing worker" in Path("scheduler.log").read_text()
    assert not [*Path("one").iterdir(), *Path("two").iterdir()]
    assert_same_results(query, "threads.duckdb", "dask.duckdb")


@pytest.mark.slow
def test_a_local_cluster_gives_the_same_results(prefect, cli, cli_process, query):
    options = (*RUN[:10], "--model", "vasicek")
    assert cli(*options, "--db", "threads.duckdb").code == 0
    done = cli_process(*options, "--dask", "local", "--db", "dask.duckdb")
    assert done.code == 0 and "Traceback" not in done.err, done.err
    assert_same_results(query, "threads.duckdb", "dask.duckdb")


def test_an_absent_scheduler_is_explained(prefect, cli):
    import dask

    with dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        done = cli(*RUN, "--dask", f"tcp://127.0.0.1:{free_port()}")
    assert done.code == 1 and "--dask local" in done.err


@pytest.mark.slow
def test_a_series_that_fails_on_a_worker_does_not_stop_the_others(prefect, cli_process, query):
    current = reverting(name="current rate")
    write_rates("r.csv", current, current.rename("stale rate")[:-60])
    options = ("--strict", "--as-of", current.index[-1].date(), "--bootstrap-paths", 50)
    done = cli_process("run", "--csv", "r.csv", *options, "--dask", "local")
    assert done.code == 1 and "forecast of stale rate" in done.err and "Traceback" not in done.err
    assert set(query("FROM latest_forecast").series) == {"current rate"}
