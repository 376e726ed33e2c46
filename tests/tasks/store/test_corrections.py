"""What the views answer after a source withdraws or corrects a value, or a run is forgotten."""

import shutil

import numpy as np
import pandas as pd
import pytest

from tasks.store import database
from tasks.store.database import StoreError
from tasks.store.forgetting import forget
from tasks.store.publishing import publish
from tests.stored import DAYS, rows, spool_run, store_run, whole_runs

RISING = pd.Series([1 + 0.01 * day for day in range(200)], DAYS[:200])


@pytest.fixture
def db(tmp_path, migrated_in_advance):
    return tmp_path / "r.duckdb"


def latest(db):
    return dict(rows(db, "SELECT series, run_id FROM latest_runs"))


def scored(db):
    return {run_id for (run_id,) in rows(db, "SELECT run_id FROM forecast_outcomes")}


def changed(rates, at, by):
    return rates + by * (np.arange(len(rates)) == at % len(rates))


def test_a_live_run_records_a_withdrawal_and_supersedes_until_the_row_returns(db):
    store_run(db, 1, RISING[:22], source="a")
    store_run(db, 2, RISING[:20], source="a")
    assert latest(db) == {"S": "run2"}
    assert rows(db, "SELECT run_id, superseded_by FROM superseded_runs") == [("run1", "run2")]
    assert rows(db, "SELECT count(*) FROM latest_observations") == [(20,)]
    assert rows(db, "SELECT count(*) FROM run_observations WHERE run_id = 'run1'") == [(22,)]
    store_run(db, 3, RISING[:22], source="a")
    assert latest(db) == {"S": "run3"} and rows(db, "FROM superseded_runs") == []


@pytest.mark.parametrize(
    ("number", "options"),
    [(2, {"mode": "replayed"}), (2, {"mode": "backfilled"}), (2, {"source": "b"}), (0, {})],
    ids=["replayed", "backfilled", "another source", "read earlier, published later"],
)
def test_other_shorter_readings_withdraw_nothing(db, number, options):
    store_run(db, 1, RISING[:22], source="a")
    store_run(db, number, RISING[:20], **{"source": "a"} | options)
    assert latest(db) == {"S": "run1"}
    assert rows(db, "SELECT count(*) FROM latest_observations") == [(22,)]


@pytest.mark.parametrize(
    ("at", "by", "counts"),
    [(-1, 0.01, False), (-2, 1.0, False), (-2, 0.05, True), (0, 1.0, True)],
    ids=["starting rate", "recent typo", "routine revision", "long ago"],
)
def test_a_forecast_from_a_corrected_value_stays_stored_but_is_not_scored(db, at, by, counts):
    store_run(db, 1, changed(RISING[:150], at, by), source="a")
    store_run(db, 2, RISING[:150], source="a")
    store_run(db, 3, RISING, source="a")
    assert scored(db) == {"run1" if counts else "run2"}
    assert rows(db, "SELECT DISTINCT n FROM forecast_accuracy") == [(1,)]
    assert len(rows(db, "FROM corrected_inputs")) == (not counts)
    assert whole_runs(db) == {"run1", "run2", "run3"}


@pytest.mark.parametrize("span", [slice(0, 160), slice(0, 50), slice(110, 160)], ids=str)
def test_no_forecast_is_scored_against_another_series_of_its_name(db, span):
    def errors():
        return rows(
            db, "FROM forecast_outcomes WHERE abs(actual - last_rate - 0.01 * horizon) > 1e-6"
        )

    store_run(db, 1, RISING[:100], source="a")
    store_run(db, 2, RISING[:105], source="a")
    store_run(db, 3, RISING[span] + 3, source="b")
    assert errors() == []
    store_run(db, 4, RISING[:140], source="a")
    assert errors() == [] and scored(db) == {"run1", "run2"}


def test_a_series_whose_file_is_named_anew_each_day_keeps_its_record(db):
    for number in (1, 2, 3):
        store_run(db, number, RISING[number : 100 + number], source=f"day{number}.csv")
    assert scored(db) == {"run1", "run2"}


def answers(db):
    """Every table and view. The order of publishing may have gaps, so its numbers are left out."""
    everything = "SELECT COLUMNS(lambda name: name <> 'sequence') FROM {} ORDER BY ALL"
    with database.read(db) as connection:
        names = [name for (name,) in connection.sql("SHOW TABLES").fetchall()]
        return {name: connection.sql(everything.format(name)).fetchall() for name in names}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_forgetting_a_run_gives_the_database_that_never_had_it(tmp_path, seed):
    rng, history = np.random.default_rng(seed), {}
    for number in range(1, 8):
        rates = RISING[rng.integers(3) : rng.integers(8, 14)]
        rates = (rates + rng.choice([0, 0, 0, 1], len(rates)))[rng.random(len(rates)) < 0.85]
        source, mode = rng.choice(["a", "a", "a", "b"]), rng.choice(["live", "live", "replayed"])
        history[number] = {"rates": rates, "source": str(source), "mode": str(mode)}

    def published(name, numbers):
        for number in numbers:
            spool_run(tmp_path / name, number, **history[number])
        publish(tmp_path / name)
        return tmp_path / name

    whole = published("whole.duckdb", history)
    for gone in (1, int(rng.integers(2, 7)), 7):
        trial = shutil.copy(whole, tmp_path / f"trial{gone}.duckdb")
        assert forget(trial, f"run{gone}").run_id == f"run{gone}"
        assert answers(trial) == answers(
            published(f"never{gone}.duckdb", sorted(set(history) - {gone}))
        )


def test_forget_takes_one_run_or_none_and_leaves_no_waiting_copy(db):
    for number in (1, 10, 11):
        store_run(db, number, RISING[:20])
    for wanted, cause in (
        ("", "no run"),
        ("x", "no run"),
        ("run", "3 runs"),
        ("2020-01-28", "3 runs"),
    ):
        with pytest.raises(StoreError, match=cause):
            forget(db, wanted)
    spool_run(db, 1, RISING[:20])
    forget(db, "run1")
    assert publish(db) == [] and whole_runs(db) == {"run10", "run11"}
