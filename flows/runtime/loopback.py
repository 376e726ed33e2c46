"""Keeping traffic with a server on this machine away from proxies and from other web pages."""

import os
from collections.abc import Awaitable, Callable, Collection
from typing import Any, TypeAlias
from urllib.parse import urlsplit
from urllib.request import getproxies

LOOPBACK_HOSTS = ("127.0.0.1", "localhost")

Application: TypeAlias = Callable[[Any, Any, Any], Awaitable[None]]


def bypass_proxy(url: str) -> None:
    """Exempt this one port, here and in child processes, so that downloads still use the proxy."""
    address, proxies = urlsplit(url), getproxies()
    exempt = proxies.pop("no", "")
    if address.hostname not in LOOPBACK_HOSTS or not proxies or exempt == "*":
        return
    # Setting any of these variables would hide the proxies of Windows' or macOS's own settings.
    for scheme, proxy in proxies.items():
        os.environ.setdefault(f"{scheme}_proxy", proxy)
    entries = dict.fromkeys(filter(None, [*exempt.split(","), address.netloc.rpartition("@")[2]]))
    os.environ["no_proxy"] = os.environ["NO_PROXY"] = ",".join(entries)


def only_for(origins: Collection[str], application: Application) -> Application:
    """Refuse requests made by pages from other origins. Programs send no origin, and pass.

    CORS alone only hides the reply: a plain POST would still act, and a WebSocket still open. The
    host is checked too, since a page's own domain can be made to point at this machine.
    """
    hosts = {urlsplit(origin).hostname for origin in origins}

    def is_allowed(headers: dict[bytes, bytes]) -> bool:
        origin, host = (headers.get(name, b"").decode("latin-1") for name in (b"origin", b"host"))
        return (not origin or origin in origins) and host.partition(":")[0].lower() in hosts

    async def guarded(scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] == "lifespan" or "*" in origins or is_allowed(dict(scope["headers"])):
            await application(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await send({"type": "http.response.start", "status": 403})
            await send({"type": "http.response.body", "body": _REFUSAL})

    return guarded


_REFUSAL = (
    b"This server answers only its own UI. To reach it under another address, list that address "
    b"in PREFECT_SERVER_CORS_ALLOWED_ORIGINS."
)
