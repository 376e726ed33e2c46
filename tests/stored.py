"""Small runs for testing the store. As a program: spool one to a database, then publish."""

import subprocess
import sys
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from schemas.records import Run
from tasks.store import database, spool
from tasks.store.publishing import publish

ROOT = Path(__file__).resolve().parents[1]
HORIZONS = 252
SPREAD = np.linspace(-0.0375, 0.0375, 13)
DAYS = pd.bdate_range("2020-01-01", periods=2000)


def spool_run(db, number, rates=None, *, mode="live", gaps="drop", series="S", source=None):
    """Run `number` forecasts a rise of 0.02 a step, give or take 0.025, from its last rate."""
    if rates is None:
        rates = pd.Series([0.01 * day for day in range(number + 10)], DAYS[: number + 10])
    origin, ahead = rates.index[-1], pd.RangeIndex(1, HORIZONS + 1)
    mean = rates.iloc[-1] + 0.02 * ahead
    forecasts = {"forecaster": "combined", "horizon": ahead, "origin_date": origin, "mean": mean}
    forecasts |= {"target_date": pd.bdate_range(origin, periods=HORIZONS + 1)[1:]}
    for level in (90, 95):
        forecasts |= {f"lower_{level}": mean - 0.025, f"upper_{level}": mean + 0.025}
    facts = {"first_date": rates.index[0], "last_date": origin, "last_rate": rates.iloc[-1]}
    tables = {
        "observations": pd.DataFrame({"date": rates.index, "rate": rates.to_numpy()}),
        "run_series": pd.DataFrame(
            [facts | {"status": "published", "gaps": gaps, "source": source}]
        ),
        "forecasts": pd.DataFrame(forecasts),
        "forecast_quantiles": pd.DataFrame(
            {"forecaster": "combined", "horizon": ahead, "quantiles": [m + SPREAD for m in mean]}
        ),
    }
    started = datetime(2021, 1, 1) + timedelta(minutes=number)
    run = Run(
        f"run{number}", "daily", mode, date(*origin.timetuple()[:3]), started, "{}", "", "", ""
    )
    with spool.write_run(db, run.run_id) as writer:
        writer.add({name: rows.assign(series=series) for name, rows in tables.items()})
        writer.finish(run)


def store_run(db, number, rates=None, **options):
    spool_run(db, number, rates, **options)
    publish(db)


def rows(db, query):
    with database.read(db) as connection:
        return connection.sql(query).fetchall()


def whole_runs(db):
    """The stored runs, read as any client reads them. Fails if one is there only in part."""
    with duckdb.connect(db, read_only=True) as connection:
        counts = dict(
            connection.sql("SELECT run_id, count(*) FROM forecasts GROUP BY 1").fetchall()
        )
        listed = {run_id for (run_id,) in connection.sql("SELECT run_id FROM runs").fetchall()}
    assert counts == dict.fromkeys(listed, HORIZONS)
    return listed


def start_run(db, number, **options):
    command = [sys.executable, "-m", "tests.stored", str(db), str(number)]
    return subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True, **options)


@contextmanager
def session(db, *, read_only):
    """An analyst's session in another process. Yields the process and a way to send it SQL."""
    program = f"""
import sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only={read_only})
for line in sys.stdin:
    print(connection.execute(line).fetchall(), flush=True)
connection.close()
"""
    command, pipe = [sys.executable, "-c", program, str(db)], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as process:

        def ask(sql):
            print(sql, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        assert ask("SELECT 1") == "[(1,)]"
        yield process, ask


if __name__ == "__main__":
    store_run(Path(sys.argv[1]), int(sys.argv[2]))
