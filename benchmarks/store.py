"""Publishing time and file size with one year and ten years of daily runs stored."""

import shutil
import time
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from benchmarks.measure import VASICEK, measure_process, time_call, warm_up
from schemas.records import Run
from schemas.sql import RUN_TABLES
from tasks.store import database, publishing, retention, spool

RUNS_A_YEAR = 252


def add_earlier_runs(db: Path, first: int, last: int) -> None:
    """Copy the one real run to earlier dates, with noise so that the copies do not compress."""
    with database.connect(db) as connection:
        [(real,)] = connection.execute("SELECT run_id FROM runs WHERE sequence = 1").fetchall()
        for table in RUN_TABLES:
            changes = ["left(md5(ago::VARCHAR), 16) AS run_id"]
            for name, kind, *_ in connection.execute(f"DESCRIBE {table}").fetchall():
                if kind in ("DOUBLE", "FLOAT") and name not in ("maturity", "probability"):
                    changes.append(f'"{name}" * (1 + random() / 100) AS "{name}"')
                elif kind == "FLOAT[]":
                    noisy = f'list_transform("{name}", lambda rate: rate * (1 + random() / 100))'
                    changes.append(f'{noisy} AS "{name}"')
                elif kind == "DATE":
                    changes.append(f'"{name}" - (ago * 7 // 5)::INTEGER AS "{name}"')
                elif name == "sequence":
                    changes.append("-ago AS sequence")
            connection.execute(
                f"INSERT INTO {table} SELECT t.* EXCLUDE (place) REPLACE ({', '.join(changes)}) "
                f"FROM range(?, ?) r(ago), "
                f"(SELECT *, rowid AS place FROM {table} WHERE run_id = ?) t "
                "ORDER BY ago, place",
                [first, last, real],
            )


def time_publishing(db: Path, tables: dict[str, pd.DataFrame]) -> float:
    record = tables["runs"].drop(columns="sequence").iloc[0].to_dict()
    run = Run(**record | {"run_id": f"{time.time_ns():x}"})
    with spool.write_run(db, run.run_id) as writer:
        writer.add({name: rows for name, rows in tables.items() if name != "runs"})
        writer.finish(run)
    return time_call(lambda: publishing.publish(db), 1).seconds


def report(label: str, db: Path, tables: dict[str, pd.DataFrame], whole_run: float) -> None:
    seconds = sorted(time_publishing(db, tables) for _ in range(3))[1]
    copy = time_call(lambda: spool.flush(shutil.copy(db, db.with_name("copy"))), 1)
    print(
        f"{label:<18}{db.stat().st_size / 1e6:>7,.0f} MB   publishing {seconds:>5.2f} s = "
        f"{seconds / whole_run:>4.0%} of a first run; a bare copy takes {copy.seconds:.2f} s",
        flush=True,
    )


def main(panel: Path, scratch: Path) -> None:
    warm_up(scratch)
    db = scratch / "store.duckdb"
    whole_run = measure_process(VASICEK, "run", "--sample", "--db", db, folder=scratch).seconds
    with database.read(db) as connection:
        tables = {name: connection.table(name).df() for name in (*RUN_TABLES, "observations")}
    report("one run", db, tables, whole_run)
    add_earlier_runs(db, 1, RUNS_A_YEAR)
    report("one year", db, tables, whole_run)
    for year in range(1, 10):
        add_earlier_runs(db, year * RUNS_A_YEAR, (year + 1) * RUNS_A_YEAR)
    report("ten years", db, tables, whole_run)
    for view in ("latest_forecast", "forecast_accuracy"):
        query = measure_process(
            VASICEK, "sql", f"SELECT sum(horizon) FROM {view}", "--db", db, folder=scratch
        )
        print(f"{'':<18}vasicek sql on {view}: {query.seconds:.1f} s")
    as_of: date = tables["runs"]["as_of"][0].date()
    retention.prune(db, as_of - timedelta(days=365))
    report("nine of them pruned", db, tables, whole_run)
