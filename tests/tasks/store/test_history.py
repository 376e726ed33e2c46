import pandas as pd
import pytest

from tests.stored import DAYS, rows, store_run, whole_runs

RISING = pd.Series([0.01 * day for day in range(100)], DAYS[:100])


def test_repeating_a_run_duplicates_nothing(db):
    store_run(db, 0, mode="backfilled")
    assert whole_runs(db) == {"run0"}
    assert rows(db, "SELECT count(*) FROM observations") == [(10,)]
    assert rows(db, "SELECT mode FROM runs") == [("live",)]


def test_each_run_can_be_explained_after_revised_late_and_withdrawn_rates(tmp_path):
    db, first = tmp_path / "r.duckdb", RISING[:20].drop(DAYS[5])
    second = RISING[:21].drop(DAYS[7])
    second[DAYS[3]] = 9.0
    for number, rates in enumerate([first, second, first]):
        store_run(db, number, rates)
    for number, rates in enumerate([first, second, first]):
        seen = rows(db, f"SELECT date, rate FROM run_observations WHERE run_id = 'run{number}'")
        assert dict(seen) == dict(zip(rates.index.date, rates, strict=True))
    history = f"SELECT revision, rate FROM observations WHERE date = '{DAYS[3]:%F}' ORDER BY 1"
    assert rows(db, history) == [(1, 0.03), (2, 9.0), (3, 0.03)]
    assert rows(db, "SELECT count(*) FROM observations") == [(19 + 4 + 3,)]


def test_latest_means_the_latest_as_of_date_of_each_series(db):
    store_run(db, 9)
    store_run(db, 5)
    store_run(db, 2, series="T")
    assert rows(db, "SELECT series, run_id FROM latest_runs ORDER BY 1") == [
        ("S", "run9"),
        ("T", "run2"),
    ]


@pytest.mark.parametrize("gaps", ["drop", "fill"])
def test_forecasts_are_scored_as_observations_arrive_with_modes_apart(db, gaps):
    assert rows(db, "FROM forecast_accuracy") == []
    store_run(db, 1, mode="backfilled", gaps=gaps)
    store_run(db, 2, gaps=gaps)
    store_run(db, 3, RISING[:12], gaps=gaps)
    store_run(db, 4, gaps=gaps)
    scored = rows(
        db, "SELECT horizon, mode, n, rmse, rmse_ratio, coverage_90 FROM forecast_accuracy"
    )
    assert [row[:3] for row in scored] == [
        *[(1, "backfilled", 1), (1, "live", 2), (2, "backfilled", 1), (2, "live", 2)],
        *[(3, "backfilled", 1), (3, "live", 1), (4, "live", 1)],
    ]
    # The rate rises by 0.01 a step, half of what was forecast.
    for horizon, _, _, *scores in scored:
        assert scores == pytest.approx([0.01 * horizon, 1, float(horizon <= 2)])


def test_a_closure_moves_the_outcome_and_a_hole_voids_it(db):
    store_run(db, 1, pd.concat([RISING[:10], RISING[11:13], RISING[60:]]))
    outcomes = (
        "SELECT horizon, observed_date FROM forecast_outcomes WHERE run_id = 'run0' ORDER BY 1"
    )
    assert rows(db, outcomes) == [(1, DAYS[11].date()), (2, DAYS[12].date())]
