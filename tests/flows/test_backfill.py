import pandas as pd
import pytest

from benchmarks.same_runs import assert_same_runs
from tests.synthetic import reverting, write_rates

OPTIONS = ("--csv", "r.csv", "--bootstrap-paths", 50, "--model", "vasicek", "--method", "few_year")


@pytest.fixture(autouse=True)
def rates(in_empty_folder):
    write_rates("r.csv", reverting())
    return reverting()


def test_each_date_is_run_as_of_itself_and_scored_apart_from_live_runs(prefect, cli, query, rates):
    assert cli("backfill", *OPTIONS, "--from", "2003-01-03", "--to", "2003-01-07").code == 0
    runs = query("FROM runs ORDER BY as_of")
    assert list(runs.as_of.dt.day) == [3, 6, 7]
    assert set(runs["mode"]) == {"backfilled"} and runs.prefect_run_id.nunique() == 1

    cli("run", *OPTIONS, "--as-of", "2003-01-06", "--db", "single.duckdb")
    same_day = "FROM forecasts WHERE origin_date = '2003-01-06' ORDER BY ALL"
    pd.testing.assert_frame_equal(query(same_day), query(same_day, "single.duckdb"))

    cli("run", *OPTIONS)
    [scored] = query(
        "FROM forecast_accuracy WHERE forecaster = 'random_walk' AND horizon = 5"
    ).itertuples()
    errors = (rates.shift(-5) - rates)["2003-01-03":"2003-01-07"]
    assert (scored.mode, scored.n) == ("backfilled", 3)
    assert [scored.rmse, scored.rmse_ratio] == pytest.approx([(errors**2).mean() ** 0.5, 1])


def test_backfilled_dates_equal_separate_runs_to_the_last_bit(prefect, cli, sample):
    write_rates("curve.csv", sample.loc["2012":, ["DGS1", "DGS2", "DGS10"]])
    options = ("--csv", "curve.csv", "--column", "DGS1", "--bootstrap-paths", 50)
    options += ("--cashflows", "sample", "--paths", 100)
    dates = ("--from", "2017-03-22", "--every", 5)
    assert cli("backfill", *options, *dates, "--db", "together.duckdb").code == 0
    for day in ("2017-03-22", "2017-03-29"):
        assert cli("run", *options, "--as-of", day, "--db", "apart.duckdb").code == 0
    assert_same_runs("together.duckdb", "apart.duckdb")


def test_an_interrupted_backfill_resumes(prefect, cli, query, monkeypatch):
    from flows import backfill

    def stop_at_the_second_date(part, done):
        if done > 0.4:
            raise RuntimeError("power cut")

    command = ("backfill", *OPTIONS, "--from", "2003-01-06", "--to", "2003-01-09")
    with monkeypatch.context() as broken:
        broken.setattr(backfill, "tell_watchers", stop_at_the_second_date)
        assert cli(*command).code == 1
    assert "backfilled: 2. Already stored: 2" in cli(*command).out
    assert list(query("FROM runs ORDER BY as_of").as_of.dt.day) == [6, 7, 8, 9]


def test_a_date_with_too_little_history_does_not_stop_later_ones(prefect, cli, query):
    done = cli("backfill", *OPTIONS, "--from", "2000-02-01", "--every", 500)
    assert done.code == 1 and "2000-02-01" in done.err and "1 of 2 dates" in done.err
    assert len(query("FROM runs")) == 1


def test_a_backfill_up_to_today_does_not_swallow_the_live_run(
    prefect, cli, query, rates, monkeypatch
):
    monkeypatch.setattr("vasicek.sources.quality._stale", lambda *_: None)
    cli("backfill", *OPTIONS, "--from", rates.index[-1].date())
    cli("run", *OPTIONS)
    assert list(query("FROM runs")["mode"]) == ["live"]
