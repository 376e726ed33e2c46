import os
import signal
import subprocess
import sys
from pathlib import Path

import loky
import psutil
import pytest

import vasicek
from tasks.execution import processes
from tests.flows.processes import eventually, is_alive
from vasicek.errors import DataError
from vasicek.models import MODELS
from vasicek.options import option


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(loky, "cpu_count", lambda: 2)


def test_a_child_answers_alike_reports_its_errors_and_may_die(sample, monkeypatch):
    warned, rates = [], sample.DGS1["2015":]
    monkeypatch.setattr(processes.logger, "warning", warned.append)
    with processes.started():
        child = psutil.Process(processes.run(os.getpid))
        assert child.pid != os.getpid()
        assert not processes.run(
            eval, "{'prefect', 'pandera', 'duckdb'} & {*__import__('sys').modules}"
        )
        assert processes.run(vasicek.fit, rates, "cir") == vasicek.fit(rates, "cir")
        assert processes.run(option, "as_of") == "--as-of"
        with pytest.raises(DataError, match="too few"):
            processes.run(vasicek.fit, rates[:1])
        # It would succeed here, so the error can only be the child's own.
        with pytest.raises(ZeroDivisionError) as raised:
            processes.run(eval, f"1 / (__import__('os').getpid() == {os.getpid()})")
        assert "Traceback" in str(raised.value.__cause__) and not warned

        with monkeypatch.context() as registry:
            registry.setitem(MODELS, "twin", vasicek.Vasicek)
            assert processes.run(os.getpid) == os.getpid()

        dies = f"(os := __import__('os')).getpid() == {os.getpid()} or os._exit(1)"
        assert processes.run(eval, dies, {}) and processes.run(os.getpid) == os.getpid()
    assert len(warned) == 1 and "child process died" in warned[0]
    eventually(lambda: not is_alive(child))


def test_a_few_forecasts_start_no_child():
    with processes.started(3):
        assert processes.run(os.getpid) == os.getpid()


SCRIPT = """
import os, sys, loky
from tasks.execution import processes
loky.cpu_count = lambda: 2
open("runs", "a").write("once")
with processes.started():
    print(processes.run(os.getpid), flush=True)
    sys.stdin.read()
"""


def test_children_run_none_of_the_users_files_and_end_with_a_killed_parent(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("scripts").mkdir()
    Path("scripts/unguarded.py").write_text(SCRIPT)
    for name in ("random.py", "tasks.py"):
        Path(name).write_text("open('executed', 'w')")
    command, pipe = [sys.executable, "scripts/unguarded.py"], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as parent:
        assert int(parent.stdout.readline()) != parent.pid
        children = psutil.Process(parent.pid).children()
        parent.kill()
    eventually(lambda: not any(map(is_alive, children)))
    assert Path("runs").read_text() == "once" and not Path("executed").exists()


def test_a_system_without_semaphores_calculates_in_one_process(monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(30, "Read-only file system")

    monkeypatch.setattr(loky, "ProcessPoolExecutor", refuse)
    with processes.started():
        assert processes.run(os.getpid) == os.getpid()


def test_ctrl_c_does_not_reach_a_child_that_is_still_starting():
    handler, before = signal.getsignal(signal.SIGINT), set(psutil.Process().children())
    with processes.started():
        for child in set(psutil.Process().children()) - before:
            child.send_signal(signal.SIGINT)
        assert processes.run(os.getpid) != os.getpid()
    assert signal.getsignal(signal.SIGINT) is handler
