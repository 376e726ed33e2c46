from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest

import vasicek
from tests.stored import store_run
from tests.synthetic import dated, reverting, write_rates

DGS1 = ("--sample", "--column", "DGS1")
GIVEN = ("--a", 0.5, "--b", 4, "--sigma", 1, "--r0", 2)


def test_fit_prints_the_librarys_numbers(cli, sample):
    [row] = cli(
        "fit", *DGS1, "--model", "cir", "--estimator", "ols", "--as-of", "2007-12-31", "--json"
    ).json
    expected = vasicek.fit(sample.DGS1[:"2007"], "cir", "ols")
    for name in (
        "series",
        "model",
        "estimator",
        "n",
        "dt",
        "a",
        "b",
        "sigma",
        "log_likelihood",
        "r_squared",
        "valid",
    ):
        assert row[name] == pytest.approx(getattr(expected, name))
    assert "cannot tell mean reversion from a random walk" in cli("fit", *DGS1).out


def test_fit_gives_one_row_per_series_and_keeps_invalid_ones(cli):
    assert [row["model"] for row in cli("fit", "--sample", "--json").json] == ["vasicek"] * 11
    [row] = cli("fit", "--sample", "--column", "DGS3MO", "--model", "cir", "--json").json
    assert (row["valid"], row["a"]) == (False, None) and "zero or negative" in row["reason"]


def test_a_fit_that_a_stray_value_ruins_comes_with_the_warning_that_explains_it(cli):
    rates = dated([4.0, 4.01] * 60, name="spoiled rate")
    rates.iloc[60] = 0
    done = cli("fit", "--csv", write_rates("r.csv", rates, reverting(120)))
    assert done.code == 1 and "no persistence" in done.err and "0 on 2000-03-27" in done.err
    assert done.out.startswith("rate: vasicek")


def test_simulate_from_given_parameters(cli):
    rows = cli("simulate", *GIVEN, "--steps", 12, "--dt", 1 / 12, "--above", 3, "--json").json
    assert rows[-1]["mean"] == pytest.approx(4 - 2 * np.exp(-0.5))
    assert rows[-1]["prob_above"] == pytest.approx(0.394, abs=0.02)
    done = cli("simulate", "--a", 0, *GIVEN[2:], "--paths", 100)
    assert done.code == 0 and "not positive" in done.err and "Monte Carlo error" in done.out


@pytest.mark.parametrize("name", ["paths.csv", "paths.parquet"])
def test_exported_scenarios_are_the_paths_summarised(cli, name):
    options = ("--model", "cir", "--steps", 3, "--paths", 13_000, "--out", name, "--json")
    summary = cli("simulate", *DGS1, *options).json
    paths = duckdb.sql(f"FROM '{name}'").df().pivot(index="path", columns="step", values="rate")
    assert paths.shape == (13_000, 4)
    assert list(paths.mean()) == pytest.approx([1.04, *(row["mean"] for row in summary)])


def test_compare_sets_the_models_side_by_side(cli):
    options = ("compare", *DGS1, "--start", "2014-01-01", "--paths", 50)
    assert [(row["model"], len(row["paths"])) for row in cli(*options, "--json").json] == [
        ("vasicek", 5),
        ("cir", 5),
    ]
    assert "maximum" in cli(*options).out


def test_backtest_prints_stores_and_exports_the_same_scores(prefect, cli, query):
    options = ("--model", "vasicek", "--from", "2015-01-01", "--every", 10, "--horizons", "21,63")
    scores = pd.DataFrame(
        cli("backtest", *DGS1, *options, "--forecasts-out", "f.csv", "--json").json
    )
    assert {"series", "n", "rmse_ratio", "dm_p", "crps", "coverage_90"} < set(scores)
    printed = scores.set_index(["forecaster", "horizon"]).rmse.to_dict()
    stored = query("FROM latest_backtest WHERE period = 'all'").set_index(["forecaster", "horizon"])
    forecasts = pd.read_csv("f.csv")
    squared = ((forecasts["mean"] - forecasts.actual) ** 2).groupby(
        [forecasts.forecaster, forecasts.horizon]
    )
    assert len(printed) == 18
    assert printed == stored.rmse.to_dict() == pytest.approx(np.sqrt(squared.mean()).to_dict())
    assert list(forecasts) == [
        *query("SELECT * EXCLUDE (doubtful, flaws) FROM latest_forecast"),
        "actual",
    ]
    assert (
        "coverage_90"
        in cli(
            "backtest", "--csv", write_rates("r.csv", reverting()), "--forecaster", "combined"
        ).out
    )


def test_sql_prints_and_never_writes(cli):
    store_run(Path("results/vasicek.duckdb"), 0)
    query = "SELECT origin_date, horizon, 'nan'::DOUBLE AS x FROM latest_forecast"
    assert cli("sql", query, "--json").json[0] == {
        "origin_date": "2020-01-14",
        "horizon": 1,
        "x": None,
    }
    done = cli("sql", query, "--max-rows", 2)
    assert done.out.count("2020-01-14") == 2 and "first 2 rows" in done.err
    assert cli("sql", "SELECT 1 a, 2 a", "--json").json == [{"a": 1, "a_1": 2}]
    assert "read-only" in cli("sql", "DELETE FROM forecasts").err
    assert "SHOW TABLES" in cli("sql", "FROM nowhere").err


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["run"], "--sample, --fred ID or --file PATH"),
        (["fit", "--sample", "--column", "DGS4"], "DGS10"),
        (["fit", "--csv", "absent.csv"], "absent.csv"),
        (["fit", "--sample", "--as-of", "yesterday"], "YYYY-MM-DD"),
        (["fit", *DGS1, "--start", "2017-03-29"], "longer series"),
        (["simulate", "--a", "1"], "--sigma and --r0"),
        (["simulate", "--sample"], "--column"),
        (["simulate", *GIVEN, "--out", "paths.txt"], ".parquet"),
        (["sql", "SELECT 1"], "vasicek run"),
        (["report"], "vasicek run"),
        (["prune", "--before", "2020-01-01"], "vasicek run"),
    ],
)
def test_a_failure_is_one_message_with_a_remedy(cli, arguments, remedy):
    done = cli(*arguments)
    assert (done.code, done.out) == (1, "")
    assert remedy in done.err and "Traceback" not in done.err and "Unexpected" not in done.err


def test_debug_shows_the_traceback(cli_process):
    assert "Traceback" in cli_process("fit", "--csv", "absent.csv", "--debug").err
