"""Long-running processes for tests: started on loopback, and always stopped."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

BIN = Path(sys.executable).parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(condition, seconds=180, pause=0.25):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting{_log_endings()}"
        time.sleep(pause)
    return result


def _log_endings():
    logs = sorted(Path().rglob("*.log"))
    return "".join(f"\n{log} ends:\n{log.read_text(errors='replace')[-2000:]}" for log in logs)


@contextmanager
def running(log, program, *arguments, cwd=None, **environment):
    """Start one of this environment's programs, with its output in the file `log`."""
    with Path(log).open("w") as output:
        process = subprocess.Popen(
            [BIN / program, *map(str, arguments)],
            stdout=output,
            stderr=output,
            cwd=cwd,
            env=os.environ | {"PYTHONUNBUFFERED": "1"} | environment,
            start_new_session=True,
            # A shell's background job ignores Ctrl-C, and so would all that it starts.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        yield process
    finally:
        cut_power(process)


def cut_power(process):
    """Kill a process and all its descendants, frozen first so that none sees another die."""
    members = []
    if process.poll() is None:
        members = [
            psutil.Process(process.pid),
            *psutil.Process(process.pid).children(recursive=True),
        ]
    for act in (psutil.Process.suspend, psutil.Process.kill):
        for member in members:
            with suppress(psutil.NoSuchProcess):
                act(member)
    process.wait()
    eventually(lambda: not any(map(is_alive, members)))


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def press_ctrl_c(process):
    """As a terminal does it: to the whole process group."""
    os.killpg(process.pid, signal.SIGINT)
