"""Long-running processes for tests: started on loopback, and always stopped."""

import os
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


def eventually(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting{_log_endings()}"
        time.sleep(0.1)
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
        )
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()
