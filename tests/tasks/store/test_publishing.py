import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest

from tasks.store import database, publishing, spool
from tasks.store.database import StoreBusyError
from tasks.store.publishing import publish
from tests.stored import HORIZONS, rows, session, spool_run, start_run, store_run, whole_runs

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@posix
def test_an_open_read_only_session_neither_blocks_nor_is_disturbed(db):
    with session(db, read_only=True) as (_, ask):
        spool_run(db, 1)
        assert publish(db, timeout=0) == ["run1"]
        assert ask("SELECT count(*) FROM runs") == "[(1,)]"
        assert whole_runs(db) == {"run0", "run1"}


@posix
@pytest.mark.slow
def test_runs_at_once_all_land_while_readers_see_only_whole_runs(db):
    writers, reads = [start_run(db, number) for number in (1, 2, 3)], 0
    while any(writer.poll() is None for writer in writers):
        assert "run0" in whole_runs(db)
        reads += 1
    assert [writer.communicate()[1] for writer in writers] == [""] * 3
    assert reads > 3
    assert whole_runs(db) == {"run0", "run1", "run2", "run3"}


def test_a_writing_session_is_named_and_nothing_is_lost_on_either_side(db):
    with session(db, read_only=False) as (process, ask):
        ask("CREATE TABLE mine AS SELECT 1 AS x")
        spool_run(db, 1)
        with pytest.raises(StoreBusyError, match=rf"PID {process.pid}.*next run publishes"):
            publish(db, timeout=0.6)
        ask("INSERT INTO mine VALUES (2)")
        ask("CREATE VIEW my_view AS SELECT count(*) FROM runs")
    store_run(db, 2)
    assert whole_runs(db) == {"run0", "run1", "run2"}
    assert rows(db, "FROM mine") == [(1,), (2,)]
    assert rows(db, "FROM my_view") == [(3,)]


@posix
def test_a_writer_cannot_slip_in_while_the_copy_is_being_written(db, monkeypatch):
    attempts, load = [], spool.load

    def load_while_someone_connects(connection, part):
        program = "import sys, duckdb; duckdb.connect(sys.argv[1])"
        attempts.append(subprocess.run([sys.executable, "-c", program, db], capture_output=True))
        return load(connection, part)

    monkeypatch.setattr(spool, "load", load_while_someone_connects)
    store_run(db, 1)
    assert b"lock" in attempts[0].stderr


def test_a_killed_sessions_commits_survive(db):
    with session(db, read_only=False) as (process, ask):
        ask("CREATE TABLE mine AS SELECT 7")
        process.kill()
    assert Path(f"{db}.wal").exists()
    store_run(db, 1)
    assert rows(db, "FROM mine") == [(7,)]
    assert whole_runs(db) == {"run0", "run1"}


@posix
def test_a_connection_in_the_same_process_is_respected(db):
    spool_run(db, 1)
    with duckdb.connect(db), pytest.raises(StoreBusyError, match="This process"):
        publish(db, timeout=0)
    with duckdb.connect(db, read_only=True):
        publish(db, timeout=0)
        assert rows(db, "SELECT count(*) FROM runs") == [(2,)]


def test_where_an_open_file_cannot_be_replaced_the_run_waits(db, monkeypatch):
    def refuse(source, target):
        raise PermissionError

    spool_run(db, 1)
    with session(db, read_only=True) as (process, _), monkeypatch.context() as windows:
        windows.setattr(Path, "replace", refuse)
        with pytest.raises(StoreBusyError, match=f"PID {process.pid}"):
            publish(db, timeout=0)
    assert whole_runs(db) == {"run0"}
    assert publish(db) == ["run1"]


# Forks a publisher for each moment, and kills it: after a share of the time that publishing
# takes, or just before one of its file operations, where the gaps are too short to hit by clock.
KILLER = """
import os, shutil, signal, sys, time
from pathlib import Path
from tasks.store.publishing import publish

original, moments = Path(sys.argv[1]), int(sys.argv[2])

def attempt(name, seconds=None, operations=None):
    db = shutil.copytree(original.parent, original.parent.parent / name) / original.name
    started = time.monotonic()
    if not (child := os.fork()):
        def count(event, arguments):
            nonlocal operations
            if operations and event in ("os.rename", "os.remove", "os.rmdir", "os.chmod"):
                operations -= 1
                if not operations:
                    os.kill(os.getpid(), signal.SIGKILL)
        sys.addaudithook(count)
        publish(db)
        os._exit(0)
    if seconds is not None:
        time.sleep(seconds)
        os.kill(child, signal.SIGKILL)
    killed = os.waitpid(child, 0)[1] != 0
    if killed:
        print(db)
    return killed, time.monotonic() - started

longest = attempt("whole")[1]
for moment in range(moments):
    seconds, tries = longest * moment / moments, 0
    while not attempt(f"clock-{moment}-{tries}", seconds)[0]:
        seconds, tries = seconds * 0.8, tries + 1
operations = 1
while attempt(f"operation-{operations}", operations=operations)[0]:
    operations += 1
"""


@posix
@pytest.mark.slow
def test_a_kill_at_any_moment_loses_nothing_and_needs_no_repair(db):
    spool_run(db, 1)
    done = subprocess.run([sys.executable, "-c", KILLER, db, "25"], capture_output=True, text=True)
    victims = [Path(line) for line in done.stdout.splitlines()]
    assert len(victims) > 30, done.stderr
    states = set()
    for victim in victims:
        states.add(frozenset(whole_runs(victim)))
        publish(victim, timeout=0)
        assert whole_runs(victim) == {"run0", "run1"}
        shutil.rmtree(victim.parent)
    assert states == {frozenset({"run0"}), frozenset({"run0", "run1"})}


@posix
@pytest.mark.parametrize("room", [0.0001, 0.5, 1.0], ids=["spooling", "copying", "writing"])
def test_a_full_disk_loses_nothing(db, room):
    import resource

    def fill_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(room * len(before)),) * 2)

    before = db.read_bytes()
    complaint = start_run(db, 1, preexec_fn=fill_disk).communicate()[1].splitlines()[-1]
    assert "StoreError" in complaint and "space" in complaint
    assert db.read_bytes() == before
    store_run(db, 2)
    assert whole_runs(db) == {"run0", "run2"} | ({"run1"} if room > 0.1 else set())


def test_many_rows_are_published_a_bounded_number_at_a_time(db, monkeypatch):
    stored, write = [], database.write

    @contextmanager
    def counting(path):
        with write(path) as connection:
            yield connection
            stored.append(len(connection.table("forecasts")))

    for number in range(1, 6):
        spool_run(db, number)
    # Two runs' worth: each has a forecast and a row of quantiles for every horizon.
    monkeypatch.setattr(publishing, "_ROWS_AT_ONCE", 4 * HORIZONS)
    monkeypatch.setattr(database, "write", counting)
    publish(db)
    assert stored == [3 * HORIZONS, 5 * HORIZONS, 6 * HORIZONS]
    assert whole_runs(db) == {f"run{number}" for number in range(6)}


@pytest.mark.parametrize("rows_at_once", [1, 10**6])
def test_a_damaged_waiting_run_does_not_hold_up_the_others(db, monkeypatch, rows_at_once):
    monkeypatch.setattr(publishing, "_ROWS_AT_ONCE", rows_at_once)
    spool_run(db, 1)
    next(spool.waiting(db)[0].glob("forecasts*")).write_bytes(b"not parquet at all")
    store_run(db, 2)
    assert whole_runs(db) == {"run0", "run2"}
    assert len(list(spool.spool_folder(db).glob("*.damaged"))) == 1


@posix
def test_a_link_and_the_files_permissions_are_kept(db, tmp_path):
    db.chmod(0o640)
    link = tmp_path / "link.duckdb"
    link.symlink_to(db)
    store_run(link, 1)
    assert link.is_symlink()
    assert db.stat().st_mode & 0o777 == 0o640
    assert whole_runs(db) == {"run0", "run1"}
