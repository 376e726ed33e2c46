"""A Prefect server on loopback, as a child process that ends when its parent does.

Run as a module, this is that child: it prints its port when it is ready, and stops when its
standard input closes.
"""

import os
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from flows.interpreter import collect_garbage_rarely
from vasicek.errors import VasicekError

HOST = "127.0.0.1"
_STOP_SECONDS = 20
# Prefect's default is one database write for each of a task's three events.
_BATCHED_WRITES = {
    f"PREFECT_SERVER_SERVICES_{service}_{setting}": "500"
    for service in ("TASK_RUN_RECORDER", "EVENT_PERSISTER")
    for setting in ("BATCH_SIZE", "READ_BATCH_SIZE")
} | {"PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1"}


class LocalServer:
    """`port` 0 makes a temporary server: any free port, with no UI and no scheduler."""

    def __init__(self, port: int = 0) -> None:
        home = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()
        home.mkdir(parents=True, exist_ok=True)
        self._log = home / f"vasicek-server-{port or 'temporary'}.log"
        environment = _BATCHED_WRITES | dict(os.environ) | {"PREFECT_UI_ENABLED": str(bool(port))}
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(port)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=environment,
                text=True,
                # Ctrl-C must reach the flow first, which needs the server to record it.
                start_new_session=True,
            )

    def wait(self) -> str:
        """The server's address, once it answers."""
        assert self._process.stdout
        for line in self._process.stdout:
            if line.strip().isdigit():
                return f"http://{HOST}:{line.strip()}"
        last_words = self._log.read_text(errors="replace").strip().rpartition("\n")[2]
        raise VasicekError(f"The Prefect server did not start: {last_words} See {self._log}.")

    def stop(self) -> None:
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


def _serve(port: int) -> None:
    from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

    settings = get_current_settings()
    if settings.api.url:
        sys.exit("Another Prefect server is configured, so none is needed here.")
    try:
        listener = socket.create_server((HOST, port))
    except OSError:
        sys.exit(f"Port {port} is in use. Give another --port, or set PREFECT_API_URL to use it.")
    # Without this each small reply waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    import uvicorn
    from prefect.server.api.server import create_app

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            # Two servers starting at once would both try to create Prefect's database.
            with FileLock(settings.home / "vasicek-server.lock"):
                await super().startup(sockets)
            threading.Thread(target=self.stop_with_parent, daemon=True).start()
            os.write(sys.stdout.fileno(), f"\n{listener.getsockname()[1]}\n".encode())

        def stop_with_parent(self) -> None:
            os.read(sys.stdin.fileno(), 1)
            self.should_exit = True

    # The UI asks this address for its data.
    with temporary_settings({PREFECT_API_URL: f"http://{HOST}:{port}/api"} if port else {}):
        app = create_app(ephemeral=not port, final=True)
        config = uvicorn.Config(app, log_level="error", lifespan="on", timeout_graceful_shutdown=5)
        Server(config).run([listener])


if __name__ == "__main__":
    collect_garbage_rarely()
    _serve(int(sys.argv[1]))
