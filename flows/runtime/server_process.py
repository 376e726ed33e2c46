"""The server's own process. It prints its port when ready, and stops when its input closes."""

import os
import signal
import socket
import sys
import threading
from typing import Any

from filelock import FileLock

from flows.runtime.interpreter import collect_garbage_rarely
from flows.runtime.labels import retrying_labels
from flows.runtime.loopback import LOOPBACK_HOSTS, only_for
from flows.runtime.prefect_internals import CHANGED, server_application
from flows.runtime.server import HOST, PREFECT_HAS_CHANGED


def _serve(port: int) -> None:
    from prefect.settings import (
        PREFECT_API_URL,
        PREFECT_SERVER_CORS_ALLOWED_ORIGINS,
        get_current_settings,
        temporary_settings,
    )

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

    from flows.runtime.history import trim_history_forever

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            # Two servers starting at once would both try to create Prefect's database.
            with FileLock(settings.home / "vasicek-server.lock"):
                await super().startup(sockets)
            address = f"http://{HOST}:{listener.getsockname()[1]}/api"
            threading.Thread(target=trim_history_forever, args=[address], daemon=True).start()
            threading.Thread(target=self.stop_with_parent, daemon=True).start()
            os.write(sys.stdout.fileno(), f"\n{listener.getsockname()[1]}\n".encode())

        def handle_exit(self, sig: int, frame: Any) -> None:
            # Uvicorn installs a handler of its own, over the one that ignores Ctrl-C.
            if sig != signal.SIGINT:
                super().handle_exit(sig, frame)

        def stop_with_parent(self) -> None:
            os.read(sys.stdin.fileno(), 1)
            self.should_exit = True

    origins = [f"http://{host}:{listener.getsockname()[1]}" for host in LOOPBACK_HOSTS]
    if "cors_allowed_origins" in settings.server.api.model_fields_set:
        origins += settings.server.api.cors_allowed_origins.replace(",", " ").split()
    overrides: dict[Any, str] = {PREFECT_SERVER_CORS_ALLOWED_ORIGINS: ",".join(origins)}
    if port:
        # The UI asks this address for its data.
        overrides[PREFECT_API_URL] = f"http://{HOST}:{port}/api"
    with temporary_settings(overrides):
        try:
            app = only_for(origins, retrying_labels(server_application(is_temporary=not port)))
        except CHANGED as error:
            sys.exit(f"{PREFECT_HAS_CHANGED} ({error}).")
        config = uvicorn.Config(app, log_level="error", lifespan="on", timeout_graceful_shutdown=5)
        Server(config).run([listener])


if __name__ == "__main__":
    # Ctrl-C is for the flow, which needs its server until it has ended.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_garbage_rarely()
    _serve(int(sys.argv[1]))
