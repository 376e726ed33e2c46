"""An interrupted or killed write leaves the old file, and in the end nothing else."""

import subprocess
import sys

import duckdb
import pandas as pd
import pytest

from vasicek.drafts import drafts_in
from vasicek.errors import interruptible
from vasicek.results.writing import write_chunks

ROWS = pd.DataFrame({"x": [1.0]})
WRITER = """
import sys, pathlib, pandas as pd
from vasicek.results.writing import write_chunks
def chunks():
    yield pd.DataFrame({"x": [2.0]})
    print("writing", flush=True)
    sys.stdin.read()
write_chunks(chunks(), pathlib.Path(sys.argv[1]))
"""
# Python's handler of Ctrl-C runs on a timer, in a query that would otherwise never end.
INTERRUPTED = """
import signal, duckdb
from flows.cli.main import main
def endless(*arguments):
    connection = duckdb.connect()
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    connection.execute("SET threads = 1; SELECT sum(hash(range)) FROM range(1e15::BIGINT)")
import flows.cli.rates.sources
flows.cli.rates.sources._check = endless
main(["sources", "--check"])
"""


def test_a_killed_writers_drafts_go_with_the_next_write_and_a_live_ones_stay(tmp_path):
    (tmp_path / ".draft-my_notes").mkdir()
    command, pipe = [sys.executable, "-c", WRITER, tmp_path / "a.csv"], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as writer:
        assert writer.stdout.readline() == "writing\n"
        write_chunks([ROWS], tmp_path / "b.csv")
        assert len(list(tmp_path.glob(".draft-*/0.parquet"))) == 1
        writer.kill()
    write_chunks([ROWS], tmp_path / "b.csv")
    assert sorted(path.name for path in tmp_path.iterdir()) == [".draft-my_notes", "b.csv"]


def test_a_draft_of_this_process_is_not_taken_for_abandoned(tmp_path):
    with drafts_in(tmp_path) as first, drafts_in(tmp_path) as second:
        assert first.is_dir() and second.is_dir()
    assert not list(tmp_path.iterdir())


def test_ctrl_c_while_writing_is_an_interrupt_and_keeps_the_old_file(tmp_path):
    def chunks():
        yield ROWS + 1
        raise RuntimeError("Query interrupted")

    path = write_chunks([ROWS], tmp_path / "a.parquet")
    with pytest.raises(KeyboardInterrupt):
        write_chunks(chunks(), path)
    assert duckdb.read_parquet(str(path)).fetchall() == [(1.0,)]
    assert list(tmp_path.iterdir()) == [path]
    with pytest.raises(RuntimeError, match="generator"):
        interruptible(lambda: next(next(iter(())) for _ in "x"))()


@pytest.mark.skipif(sys.platform == "win32", reason="needs an interval timer")
def test_ctrl_c_during_a_real_query_aborts_a_command():
    done = subprocess.run(
        [sys.executable, "-c", INTERRUPTED], capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr.strip()) == (1, "Aborted!")
