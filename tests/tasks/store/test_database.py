import hashlib
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from schemas.settings import Settings
from schemas.sql import FORMAT_VERSION, MIGRATIONS, TABLES, Migration
from tasks.store import database
from tasks.store.database import StoreError
from tasks.store.retention import prune
from tasks.store.spool import spool_folder, write_run
from tests.stored import rows, store_run, whole_runs

OLD_CLIENT = Path(sys.prefix) / "duckdb-1.x"


def test_every_table_view_and_column_is_described_and_every_table_keyed(db):
    for listing in ("tables", "views", "columns"):
        query = f"SELECT comment FROM duckdb_{listing}() WHERE NOT internal"
        comments = [comment for (comment,) in rows(db, query)]
        assert comments and all(comments)
    assert rows(db, "SELECT DISTINCT has_primary_key FROM duckdb_tables()") == [(True,)]


@pytest.mark.parametrize("earlier", range(1, FORMAT_VERSION))
def test_an_earlier_format_is_migrated_whole(db, tmp_path, earlier):
    old = tmp_path / "old.duckdb"
    with database.connect(old) as connection:
        database.migrate(connection, earlier)
        connection.execute(f"ATTACH {database.text(db)} AS source (READ_ONLY)")
        for table in ("runs", "run_series", "observations", "forecasts"):
            columns = ", ".join(connection.table(table).columns)
            connection.execute(f"INSERT INTO {table} SELECT {columns} FROM source.{table}")
        connection.execute("CREATE TABLE mine AS SELECT 1")
    assert rows(old, "SELECT max(version) FROM store_format") == [(earlier,)]
    for path in (old, db):
        store_run(path, 1)
    assert rows(old, "FROM mine") == [(1,)]
    for query in ("FROM store_format", "FROM runs", "FROM forecast_outcomes", "FROM latest_study"):
        assert rows(old, f"{query} ORDER BY ALL") == rows(db, f"{query} ORDER BY ALL")


@pytest.mark.parametrize(("version", "digest"), [(3, "fd3a5a3dc0dc306f"), (9, "f1616dc1273b6159")])
def test_released_migrations_are_never_edited(version, digest):
    released = "".join(migration.sql for migration in MIGRATIONS[:version])
    assert hashlib.sha256(released.encode()).hexdigest().startswith(digest)


def test_stored_doubts_become_marks():
    with database.connect() as connection:
        database.migrate(connection, 9)
        connection.execute("""
            INSERT INTO doubts VALUES
                ('r', 'A', 'B', '2024-01-02', 0.45, 4.52), ('r', 'A', 'B', '2024-01-03', 0.4, 4.52)
        """)
        database.migrate(connection)
        assert connection.sql("FROM figure_marks").fetchall() == [
            ("r", "forecast", "A", True, "doubtful")
        ]
        [(problem,)] = connection.sql("SELECT problem FROM input_flaws").fetchall()
    assert problem == "is 0.45 on 2024-01-02, after 4.52"


@pytest.mark.parametrize("version", [3, 9])
def test_a_migration_keeps_each_views_columns_in_place_and_users_views_on_them(version):
    with database.connect() as connection:
        database.migrate(connection, version)
        connection.execute("CREATE VIEW mine AS SELECT * FROM latest_forecast")
        connection.execute("CREATE VIEW my_fits AS SELECT * FROM calibrations")
        names = [name for (name,) in connection.execute("SHOW TABLES").fetchall()]
        released = {name: connection.sql(f"FROM {name}").description for name in names}
        database.migrate(connection)
        for name, columns in released.items():
            assert connection.sql(f"FROM {name}").description[: len(columns)] == columns


def test_stored_curves_keep_their_rows_when_the_curve_joins_their_keys():
    filler = {"VARCHAR": "'x'", "DATE": "DATE '2024-01-02'", "TIMESTAMP": "DATE '2024-01-02'"}
    with database.connect() as connection:
        database.migrate(connection, 3)
        names = [n for (n,) in connection.execute("SHOW TABLES").fetchall() if "curve" in n]
        for table in ("runs", *(name for name in names if name.startswith("curve"))):
            values = [filler.get(str(kind), "1") for kind in connection.table(table).types]
            connection.execute(f"INSERT INTO {table} VALUES ({', '.join(values)})")
        before = {name: connection.sql(f"FROM {name}").fetchall() for name in names}
        database.migrate(connection)
        assert len(before) == 10
        for name, [row] in before.items():
            [migrated] = connection.sql(f"FROM {name}").fetchall()
            assert migrated[: len(row) + 1] == (*row, "unnamed")


def test_a_migration_masks_stored_urls_as_a_new_run_would():
    urls = ["http://h/a?token=t0ken&appid=s3cret&symbol=A", "http://h/b?code=s3cret"]
    as_stored = [url.replace("t0ken", "***") for url in urls]
    with database.connect() as connection:
        database.migrate(connection, 3)
        connection.execute(
            "INSERT INTO runs VALUES ('r', 1, '', '', $3, '', $1, $3, $2, '', '', '', '')",
            [f"{as_stored[1]}: failed", json.dumps({"csv": as_stored}), date(2024, 1, 2)],
        )
        connection.execute(
            "INSERT INTO run_series (run_id, series, status, source) VALUES ('r', 's', '', ?)",
            [", ".join(as_stored)],
        )
        database.migrate(connection)
        query = "SELECT settings, source, r.message FROM runs r JOIN run_series USING (run_id)"
        [(settings, source, message)] = connection.execute(query).fetchall()
    assert json.loads(settings)["csv"] == Settings(csv=urls).identity()["csv"] == source.split(", ")
    assert "s3cret" not in settings + source + message


def test_a_migration_never_takes_over_a_users_table(tmp_path):
    old = tmp_path / "old.duckdb"
    with database.connect(old) as connection:
        database.migrate(connection, 1)
        connection.execute("CREATE TABLE simulations AS SELECT 1")
    with pytest.raises(StoreError, match=r"simulations.*Rename yours"):
        store_run(old, 1)
    assert rows(old, "FROM simulations") == [(1,)]


@pytest.mark.parametrize("kind", ["newer", "duckdb", "sqlite", "csv"])
def test_a_file_that_is_not_ours_to_write_is_refused_untouched(db, tmp_path, kind):
    path = db if kind == "newer" else tmp_path / f"theirs.{kind}"
    if kind == "csv":
        path.write_text("version,migration\n1,core\n")
    else:
        with closing((sqlite3 if kind == "sqlite" else duckdb).connect(path)) as connection:
            newer = "INSERT INTO store_format VALUES (999, 'future')"
            connection.execute(newer if kind == "newer" else "CREATE TABLE runs (x INT)")
    before = path.read_bytes()
    with pytest.raises(StoreError, match="left untouched"):
        store_run(path, 1)
    assert path.read_bytes() == before


@pytest.mark.skipif(not OLD_CLIENT.exists(), reason="no DuckDB 1.x client; .ci/run installs one")
@pytest.mark.parametrize("pruned", [False, True])
def test_a_duckdb_1_client_reads_every_table_and_view(db, pruned):
    store_run(db, 3)
    if pruned:
        prune(db, date(2030, 1, 1))
    program = """
import sys, duckdb
assert duckdb.__version__.startswith("1.")
connection = duckdb.connect(sys.argv[1], read_only=True)
for (name,) in connection.execute("SHOW TABLES").fetchall():
    print(name, len(connection.execute(f"FROM {name}").fetchall()))
answers = "probability_above(quantiles, mean), rate_quantile(quantiles, 0.95) - mean"
print("%.3f %.3f" % connection.sql(f"SELECT {answers} FROM latest_distribution").fetchone())
"""
    environment = os.environ | {"PYTHONPATH": str(OLD_CLIENT)}
    done = subprocess.run(
        [sys.executable, "-c", program, db], env=environment, capture_output=True, text=True
    )
    expected = [f"{name} {len(rows(db, f'FROM {name}'))}" for (name,) in rows(db, "SHOW TABLES")]
    assert done.stdout.splitlines() == [*expected, "0.500 0.025"], done.stderr


def test_pruning_keeps_the_latest_run_the_track_record_and_users_tables(db):
    store_run(db, 30)
    with duckdb.connect(db) as connection:
        connection.execute("CREATE TABLE mine AS SELECT 1; CREATE VIEW seen AS FROM mine")
    assert whole_runs(db) == {"run0", "run30"}
    record = rows(db, "FROM forecast_accuracy WHERE horizon IN (1, 21)")
    comments = "SELECT table_name, column_name, comment FROM duckdb_columns() ORDER BY ALL"
    described = rows(db, comments)
    dropped = prune(db, date(2030, 1, 1))
    assert dropped["forecasts"] == dropped["forecast_quantiles"] == 247
    assert rows(
        db, "SELECT list(horizon ORDER BY horizon) FROM forecasts WHERE run_id = 'run0'"
    ) == [([1, 21, 63, 126, 252],)]
    assert len(rows(db, "FROM latest_forecast")) == 252
    assert rows(db, "FROM forecast_accuracy") == record
    assert rows(db, "FROM seen") == [(1,)]
    assert rows(db, comments) == described


def test_the_listed_tables_are_those_that_the_migrations_create():
    with database.in_memory() as connection:
        created = connection.execute("SELECT table_name FROM duckdb_tables()").fetchall()
    assert sorted(TABLES) == sorted(name for (name,) in created)


def test_a_table_is_noticed_with_or_without_its_comment(monkeypatch):
    sql = """-- CREATE TABLE only_mentioned (x INT);
CREATE TABLE bare (run_id VARCHAR, novel INT);
create table if not exists "quoted"
(run_id VARCHAR);
CREATE VIEW described AS -- Its comment.
FROM bare;
"""
    added = Migration(FORMAT_VERSION + 1, "test", sql)
    expected = [
        ("TABLE", "bare", ""),
        ("TABLE", "quoted", ""),
        ("VIEW", "described", "Its comment."),
    ]
    assert added.relations() == expected
    monkeypatch.setattr(database, "MIGRATIONS", (*MIGRATIONS, added))
    with database.connect() as connection:
        database.migrate(connection, added.version)
        assert connection.table("bare").columns == ["run_id", "novel"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("forecast_weights", "no column 'delta'"),
        ("observations", "no column 'delta'"),
        ("latest_forecast", "no table 'latest_forecast'"),
        ("novel", "no table 'novel'"),
    ],
)
def test_a_result_with_no_place_is_refused_and_nothing_is_stored(db, table, message):
    with pytest.raises(StoreError, match=f"{message}.*migrations"), write_run(db, "r") as writer:
        writer.add({table: pd.DataFrame({"series": ["S"], "delta": [1.0]})})
    assert not list(spool_folder(db).rglob("*.parquet"))
    assert whole_runs(db) == {"run0"}
