"""A Prefect server on loopback, as a child process that ends when its parent does."""

import logging
import os
import re
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from flows.runtime.prefect_internals import server_variables
from vasicek.errors import VasicekError

HOST = "127.0.0.1"
_STOP_SECONDS, _WATCH_SECONDS = 20, 2
PREFECT_HAS_CHANGED = "this version of Prefect builds its server differently"

logger = logging.getLogger(__name__)


class LocalServer:
    """`port` 0 makes a temporary server: any free port, with no UI and no scheduler."""

    def __init__(self, port: int = 0) -> None:
        home = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()
        home.mkdir(parents=True, exist_ok=True)
        self._log = home / f"vasicek-server-{port or 'temporary'}.log"
        defaults = server_variables(is_temporary=not port)
        environment = defaults | dict(os.environ) | {"PREFECT_UI_ENABLED": str(bool(port))}
        self._port, self._environment = port, environment
        self._stopping, self._starting = threading.Event(), threading.Lock()
        self._process = self._start("w")

    def _start(self, log_mode: str) -> subprocess.Popen[str]:
        with self._log.open(log_mode) as log:
            return subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__name__}_process", str(self._port)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=self._environment,
                text=True,
                # Beyond the terminal's Ctrl-C: the first does it on POSIX, the second on Windows.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )

    def keep_alive(self) -> None:
        """Start the server again whenever it dies. Prefect's clients retry for some minutes."""

        def watch() -> None:
            while not self._stopping.wait(_WATCH_SECONDS):
                with self._starting:
                    if self._process.poll() is not None and not self._stopping.is_set():
                        logger.warning("The Prefect server ended. Starting it again.")
                        self._process.communicate()
                        self._process = self._start("a")

        threading.Thread(target=watch, daemon=True).start()

    def wait(self) -> str:
        """The server's address, once it answers."""
        assert self._process.stdout
        for line in self._process.stdout:
            if line.strip().isdigit():
                return f"http://{HOST}:{line.strip()}"
        raise VasicekError(f"The Prefect server did not start: {self._cause()} See {self._log}.")

    def _cause(self) -> str:
        log = self._log.read_text(errors="replace")
        remedy = (
            "set PREFECT_HOME to a new folder. Your results are not in it; run history and saved "
            "blocks are."
        )
        if "Can't locate revision" in log:
            return (
                f"its database in {self._log.parent} was written by another version of Prefect, "
                f"probably newer than this {version('prefect')}. Use that version's server through "
                f"PREFECT_API_URL, or {remedy}"
            )
        if re.search("file is not a database|disk image is malformed", log):
            return f"its database in {self._log.parent} is damaged. Restore it, or {remedy}"
        return log.strip().rpartition("\n")[2]

    def stop(self) -> None:
        with self._starting:
            if self._stopping.is_set():
                return
            self._stopping.set()
        try:
            self._process.communicate(timeout=_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


@contextmanager
def local_server(port: int = 0) -> Iterator[LocalServer]:
    server = LocalServer(port)
    try:
        yield server
    finally:
        server.stop()
