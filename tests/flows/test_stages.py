"""What Prefect records of a daily run, from which its UI draws the graph."""

from itertools import pairwise

import httpx
import numpy as np

from flows.runtime import flush_to_server
from tests.flows.processes import eventually
from tests.synthetic import reverting, write_rates
from vasicek import forecasting
from vasicek.selection import ranking


def task_runs(api, run_id):
    flush_to_server()
    chosen = {"flow_runs": {"id": {"any_": [run_id]}}}

    def once_recorded():
        runs = httpx.post(f"{api}/task_runs/filter", json=chosen, timeout=60).json()
        ended = [run for run in runs if run["state_name"] not in ("Pending", "Running")]
        return ended == runs and any(run["name"].startswith("report") for run in runs) and runs

    return eventually(once_recorded)


def test_each_series_fails_at_its_own_stage_and_the_graph_joins_the_stages(
    prefect, cli, query, sample, monkeypatch
):
    def calibrate(series, *arguments, real=ranking.calibrate):
        return 1 / 0 if series.name == "unfitted rate" else real(series, *arguments)

    def forecast(ranked, *arguments, real=forecasting.forecast, **options):
        found = real(ranked, *arguments, **options)
        found.table.loc[found.table.series == "spoilt rate", "mean"] = np.inf
        return found

    monkeypatch.setattr(ranking, "calibrate", calibrate)
    monkeypatch.setattr(forecasting, "forecast", forecast)
    monkeypatch.setattr("loky.cpu_count", lambda: 1)
    monkeypatch.setenv("VASICEK_HTTP_BACKOFF", "0.001")
    wild = reverting(name="wild rate")
    wild.iloc[5] = 9999
    write_rates("r.csv", wild, *(reverting(name=f"{n} rate") for n in ("unfitted", "spoilt")))
    write_rates("curve.csv", sample.loc["2015":, ["DGS1", "DGS2", "DGS5", "DGS10"]])
    sources = ("--csv", "r.csv", "--csv", "curve.csv", "--fred", "GONE", "--cashflows", "sample")
    done = cli("run", *sources, "--bootstrap-paths", 50, "--paths", 50, "--model", "vasicek")
    assert done.code == 1 and "unfitted rate met an unexpected ZeroDivisionError" in done.err
    assert "forecasts of spoilt rate" in done.err
    assert set(query("FROM latest_forecast").series) == {"DGS1", "DGS2", "DGS5", "DGS10"}

    runs = task_runs(prefect, query("FROM runs").prefect_run_id[0])
    failed = [run for run in runs if run["state_type"] == "FAILED"]
    assert {run["name"] for run in failed} == {
        "ingest GONE",
        "validate wild rate",
        "calibrate unfitted rate",
        "check the results of spoilt rate",
    }
    # The graph folds a task run that has a parent into it.
    assert not [run for run in failed if "__parents__" in run["task_inputs"]]
    names = {run["id"]: run["name"] for run in runs}
    arrows = {
        (names[source["id"]].split()[0], run["name"].split()[0])
        for run in runs
        for sources in run["task_inputs"].values()
        for source in sources
    }
    series = ["ingest", "validate", "split", "calibrate", "rank", "forecast", "check"]
    others = {("validate", "curve"), ("validate", "risk"), ("curve", "check"), ("risk", "check")}
    assert arrows >= {
        *pairwise(series),
        *others,
        *pairwise(["check", "close", "publish", "report"]),
    }
