import json
import sqlite3
from pathlib import Path

import httpx
import numpy as np
import pandas as pd
import pytest

import vasicek
from tests.fred_server import FredServer
from tests.stored import session
from tests.synthetic import dated, reverting, write_rates

DB = "results/vasicek.duckdb"
QUICK = ("--bootstrap-paths", 50, "--model", "vasicek")


@pytest.fixture
def fred(sample, monkeypatch):
    with FredServer({name: sample[name]["2012":].dropna() for name in sample}) as server:
        for name, value in (server.env | {"VASICEK_HTTP_BACKOFF": "0.001"}).items():
            monkeypatch.setenv(name, value)
        yield server


def flow_run(api, query):
    run_id = query("SELECT prefect_run_id FROM runs ORDER BY sequence DESC").prefect_run_id[0]
    return httpx.get(f"{api}/flow_runs/{run_id}").json()


def sizes(query):
    return {name: len(query(f"FROM {name}")) for name in query("SHOW TABLES").name}


def test_sql_gives_the_librarys_chances_and_quantiles(prefect, cli, query):
    rates = reverting()
    assert cli("run", "--csv", write_rates("r.csv", rates), *QUICK).code == 0
    expected = vasicek.forecast(rates, models="vasicek", bootstrap_paths=50)
    stored = query("""
        SELECT forecaster, horizon, probability_above(quantiles, 4.5) AS above,
            rate_quantile(quantiles, 0.01) AS low
        FROM latest_distribution
    """)
    counts = {"best_window": 5, "combined": 252, "random_walk": 5}
    assert stored.groupby("forecaster").size().to_dict() == counts
    for name, rows in stored.set_index("horizon").groupby("forecaster"):
        above = expected.probability(above=4.5, forecaster=name)
        np.testing.assert_allclose(rows.above, above[rows.index], atol=1e-4)
        np.testing.assert_allclose(
            rows.low, expected.quantile(0.01, forecaster=name)[rows.index], atol=1e-4
        )
    pd.testing.assert_frame_equal(
        query("FROM latest_backtest_calibration"),
        expected.calibration.query("forecaster == 'combined'"),
        check_dtype=False,
    )


def test_from_fred_to_duckdb_on_the_temporary_server_with_no_noise(
    fred, cli_process, query, tmp_path
):
    home = tmp_path / "prefect"
    done = cli_process("run", "--fred", "DGS1", FRED_API_KEY=fred.key, PREFECT_HOME=str(home))
    assert done.code == 0, done.err
    assert all(
        line.startswith(("Warning: ", "Note: ", "This product")) for line in done.err.splitlines()
    )
    assert "not endorsed" in done.err
    assert 'terms_of_use.html">' in Path("results/vasicek.html").read_text()
    for words in ("2012-01-03 to 2017-03-29", "half-life", "no change", "90% interval", DB):
        assert words in done.out
    first, second = done.out.split("Best fits")
    assert "  backtest ratio" in first and "  test ratio" in second and "RMSE ratio" not in done.out

    ranking, forecast = query("FROM latest_ranking"), query("FROM latest_forecast")
    assert set(ranking.model) == {"vasicek", "cir"}
    assert set(ranking.method) == {"few_year", "partitioned", "rolling"}
    assert list(ranking["rank"]) == list(range(1, len(ranking) + 1))
    assert forecast.groupby("forecaster").size().to_dict() == dict.fromkeys(
        ["best_window", "combined", "forward", "random_walk"], 252
    )
    empty = {name for name, size in sizes(query).items() if not size}
    assert empty == {
        *(name for name in sizes(query) if "interest" in name or "what_if" in name),
        *("forecast_steps", "latest_steps", "latest_moves"),
        *("shortfall_backtests", "latest_shortfall_backtest"),
        *("book_changes", "contract_terms"),
        "curve_interpolations",
        "study_figures",
        "latest_study",
        "forecast_outcomes",
        "forecast_accuracy",
        "doubts",
        "corrected_inputs",
        "superseded_runs",
        # No book was given.
        *("book_valuations", "risk_measures", "key_rate_dv01s", "value_changes", "var_backtests"),
        *("latest_risk_runs", "latest_risk", "latest_key_rates", "latest_var_backtest"),
        *("contract_values", "book_indices", "latest_contracts", "latest_indices"),
        *("left_out_contracts", "latest_left_out"),
    }
    assert "DGS2" in {request.series_id for request in fred.requests}

    with sqlite3.connect(home / "prefect.db") as prefect:
        states = dict(prefect.execute("SELECT name, state_type FROM task_run"))
    assert states["report 2017-03-29"] == "COMPLETED"
    for stage in ("split DGS1", "calibrate DGS1", "rank DGS1", "forecast DGS1"):
        assert states[stage] == "COMPLETED"
    assert fred.key not in done.out + done.err
    assert not [
        p for p in tmp_path.rglob("*") if p.is_file() and fred.key.encode() in p.read_bytes()
    ]


def test_an_unreachable_fred_fails_and_stores_nothing(prefect, cli, monkeypatch):
    monkeypatch.setenv("VASICEK_HTTP_BACKOFF", "0.001")
    done = cli("run", "--fred", "DGS1")
    assert (done.code, done.out) == (1, "")
    assert "FRED DGS1" in done.err and "Traceback" not in done.err
    assert not Path(DB).exists()


def test_one_failed_series_is_visible_everywhere_and_the_others_are_published(
    prefect, fred, cli, query
):
    fred.series["GOOD"], fred.series["WILD"] = (
        reverting(),
        reverting().mask(lambda r: r.index == r.index[5], 9999),
    )
    done = cli("run", "--fred", "GOOD,GONE,WILD", *QUICK)
    assert done.code == 1
    assert "GOOD: 900" in done.out and "GONE" in done.err and "2000-01-10 = 9999" in done.err
    assert set(query("FROM latest_forecast").series) == {"GOOD"}
    assert list(query("FROM runs").status) == ["partial"]
    assert set(query("FROM run_series WHERE status = 'failed'").series) == {"GONE", "WILD"}
    assert flow_run(prefect, query)["state_type"] == "FAILED"


def test_a_repeat_changes_nothing_and_a_revision_is_kept_beside_the_original(prefect, cli, query):
    rates = reverting()
    command = ("run", "--csv", write_rates("r.csv", rates), *QUICK)
    assert cli(*command).code == 0
    before, stored = sizes(query), Path(DB).read_bytes()
    assert "No new data" in cli(*command).out
    assert Path(DB).read_bytes() == stored

    rates.iloc[-2] += 0.05
    write_rates("r.csv", rates)
    assert "No new data" not in cli(*command).out
    after = sizes(query)
    assert after["observations"] == before["observations"] + 1
    assert after["latest_forecast"] == before["latest_forecast"]
    assert query("FROM runs").data_hash.nunique() == 2

    write_rates("r.csv", rates + 1)
    assert "give it a --db of its own" in cli(*command).err


def test_nothing_after_the_as_of_date_is_read(prefect, cli, query, sample):
    panel = sample.loc["2008":, ["DGS1", "DGS2"]]
    for name, rates in (
        ("a", panel),
        ("b", panel.mask(panel.index.to_series() > "2015-06-30", 7.0, axis=0)),
    ):
        options = ("--column", "DGS1", "--as-of", "2015-06-30", "--db", f"{name}.duckdb", *QUICK)
        assert cli("run", "--csv", write_rates(f"{name}.csv", rates), *options).code == 0
    pd.testing.assert_frame_equal(*(query("FROM latest_forecast", f"{n}.duckdb") for n in "ab"))
    assert query("SELECT max(date) AS last FROM observations", "a.duckdb")["last"][
        0
    ] == pd.Timestamp("2015-06-30")
    assert list(query("FROM runs", "a.duckdb")["mode"]) == ["replayed"]


def test_awkward_series_each_get_an_honest_result(prefect, cli, query):
    series = [
        dated([2.5] * 900, name="flat rate"),
        reverting(name="negative rate") - 4,
        reverting(name="basis point rate") * 100,
        reverting(name="new rate")[-20:],
        dated(np.repeat([1.0, 1.25, 1.75], 300), name="policy rate"),
    ]
    done = cli(
        "run", "--csv", write_rates("r.csv", *series), "--batch-size", 2, "--bootstrap-paths", 50
    )
    assert done.code == 0, done.err
    assert "no best_window forecast" in done.err and "too little history" in done.err
    forecasters = query(
        "SELECT series, count(DISTINCT forecaster) AS n FROM latest_forecast GROUP BY 1"
    )
    assert dict(forecasters.values) == {
        "flat rate": 2,
        "negative rate": 3,
        "basis point rate": 3,
        "policy rate": 3,
    }
    assert set(query("FROM calibrations WHERE series = 'negative rate' AND valid").model) == {
        "vasicek"
    }
    assert list(query("FROM warnings WHERE kind = 'units'").series) == ["basis point rate"]
    assert list(query("FROM runs").status) == ["success"]


@pytest.mark.parametrize(
    ("freq", "count", "steps"), [("W-MON", 200, 52), ("MS", 36, 12), ("QE", 80, 4), ("YS", 60, 1)]
)
def test_sparser_data_are_forecast_a_year_ahead(prefect, cli, query, freq, count, steps):
    rates = dated(reverting(count * 20).to_numpy()[::20], freq, start="1960")
    done = cli("run", "--csv", write_rates("r.csv", rates), "--bootstrap-paths", 50)
    assert done.code == 0, done.err
    targets = query("FROM latest_forecast WHERE forecaster = 'combined'").target_date
    assert list(targets) == list(pd.date_range(rates.index[-1], periods=steps + 1, freq=freq)[1:])


@pytest.mark.slow
def test_a_held_database_keeps_the_run_for_the_next_one(prefect, cli, query):
    command = ("run", "--csv", write_rates("r.csv", reverting()), "--lock-timeout", 0, *QUICK)
    cli(*command, "--as-of", "2003-01-02")
    with session(DB, read_only=False) as (process, _):
        done = cli(*command, "--as-of", "2003-01-03")
    assert done.code == 1 and f"PID {process.pid}" in done.err
    assert "to 2003-01-03" in done.out
    assert cli(*command, "--as-of", "2003-01-06").code == 0
    assert list(query("FROM runs ORDER BY sequence").as_of.dt.day) == [2, 3, 6]


def test_a_foreign_file_is_refused_before_any_work(prefect, cli):
    write_rates("r.csv", reverting())
    done = cli("run", "--csv", "r.csv", "--db", "r.csv")
    assert done.code == 1 and "left untouched" in done.err
    assert [path.name for path in Path().iterdir()] == ["r.csv"]


def test_a_hostile_name_stays_text_and_each_run_has_its_artifacts(prefect, cli, query):
    name = '=x\'); DROP TABLE runs; -- <b>|"{y}" [bold]`rate`'
    done = cli("run", "--csv", write_rates("r.csv", reverting(name=name)), *QUICK)
    assert done.code == 0 and name in done.out
    assert set(query("FROM latest_ranking").series) == {name}
    cli("sql", "SELECT DISTINCT series FROM latest_forecast", "--out", "out.csv")
    assert list(pd.read_csv("out.csv").series) == [f"'{name}"]

    chosen = {"artifacts": {"flow_run_id": {"any_": [flow_run(prefect, query)["id"]]}}}
    artifacts = httpx.post(f"{prefect}/artifacts/filter", json=chosen).json()
    assert {artifact["key"] for artifact in artifacts} == {"data-quality", "ranking", "forecast"}
    assert all("| `` {} `` |".format(name.replace("|", "\\|")) in a["data"] for a in artifacts)


def test_a_credential_in_a_url_is_not_kept(prefect, fred, cli, query):
    fred.files["/r.csv"] = reverting().rename_axis("date").to_csv().encode()
    done = cli("run", "--csv", f"{fred.url}/r.csv?code=hunter2&appid=hunter2", *QUICK)
    assert done.code == 0, done.err
    assert fred.requests[0].query == {"code": "hunter2", "appid": "hunter2"}
    kept = [
        json.dumps(flow_run(prefect, query)),
        query("FROM runs").to_csv(),
        query("FROM run_series").to_csv(),
    ]
    assert "hunter2" not in "".join(
        [*kept, done.out, done.err, Path("results/vasicek.html").read_text()]
    )


def test_stale_data_and_failures_reach_a_notification_block(cli, notifier):
    block, received = notifier
    notify = ("--notify", block)
    assert cli("run", "--csv", write_rates("r.csv", reverting()), *notify, *QUICK).code == 0
    assert cli("run", "--csv", "missing.csv", *notify).code == 1
    stale, failed = (note["text"] for note in received)
    assert "stale data: rate ends on 2003" in stale
    assert "failed" in failed and "missing.csv" in failed

    done = cli("run", "--csv", "r.csv", "--notify", "custom-webhook/nobody", *QUICK)
    assert done.code == 0 and "Could not notify" in done.err


def test_a_cir_winner_cannot_start_below_zero_and_costs_no_other_forecast(prefect, cli, query):
    sinking = reverting(name="sinking rate")
    sinking.iloc[-3:] = -0.05
    done = cli(
        "run", "--csv", write_rates("r.csv", sinking, reverting()), "--model", "cir", *QUICK[:2]
    )
    assert done.code == 0 and "cannot start" in done.err
    assert len(query("SELECT DISTINCT series, forecaster FROM latest_forecast")) == 5


def test_a_column_that_starts_after_training_ends_is_skipped(prefect, cli, query):
    path = write_rates("r.csv", reverting(), reverting(name="late rate")[500:])
    assert cli("run", "--csv", path, "--train-end", "2001-06-29", *QUICK).code == 0
    assert list(query("FROM run_series WHERE status = 'skipped'").series) == ["late rate"]


def test_a_repeat_restores_rates_that_another_run_overwrote(prefect, cli, query):
    command = ("run", "--csv", write_rates("r.csv", reverting()), *QUICK)
    cli(*command)
    original = query("FROM latest_observations ORDER BY date")
    wednesdays = write_rates("weekly.csv", reverting()[2::5])
    assert "--db of its own" in cli("backtest", "--csv", wednesdays, "--forecaster", "combined").err
    assert "No new data" not in cli(*command).out
    pd.testing.assert_frame_equal(query("FROM latest_observations ORDER BY date"), original)
    assert set(query("FROM latest_backtest").forecaster) == {"combined", "random_walk"}


def test_a_stray_value_warns_in_the_series_and_in_its_curve(prefect, cli, sample):
    panel = sample.loc["2005":"2007", ["DGS1", "DGS2"]].copy()
    panel.iloc[-2, 0], panel.iloc[-1, 1] = 0, 30.5
    done = cli("run", "--csv", write_rates("r.csv", panel), "--column", "DGS1", *QUICK)
    assert "0 on 2007-12-28" in done.err and "part of the curve" in done.err


def test_a_page_that_cannot_be_written_does_not_hide_the_results(prefect, cli, query):
    done = cli(
        "run", "--csv", write_rates("r.csv", reverting()), "--report", "r.csv/x.html", *QUICK
    )
    assert done.code == 1 and "vasicek report" in done.err and "90% interval" in done.out
    assert len(query("FROM runs")) == 1
