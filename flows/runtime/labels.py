"""Trying again to label a flow run while Prefect's database is busy. This runs in the server.

Prefect reads a run's labels and then writes them, which SQLite refuses at once if any other write
is under way. A worker tries only six times, and then crashes its run.
"""

import asyncio
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from flows.runtime.loopback import Application

_TRIES, _PAUSE_SECONDS = 100, 0.1


def retrying_labels(application: Application) -> Application:
    async def answer(scope: Any, request: list[Any]) -> list[Any]:
        inbox: asyncio.Queue[Any] = asyncio.Queue()
        for message in request:
            inbox.put_nowait(message)
        reply = []

        async def keep(message: Any) -> None:
            reply.append(message)

        # Prefect logs an error and replies to it before raising it.
        with suppress(Exception):
            await application(dict(scope), inbox.get, keep)
        return reply

    async def retrying(scope: Any, receive: Any, send: Any) -> None:
        if not scope.get("path", "").endswith("/labels"):
            return await application(scope, receive, send)
        request = [await receive()]
        while request[-1].get("more_body"):
            request.append(await receive())
        for _ in range(_TRIES):
            reply = await answer(scope, request)
            if reply[0]["status"] != HTTPStatus.SERVICE_UNAVAILABLE:
                break
            await asyncio.sleep(_PAUSE_SECONDS)
        for message in reply:
            await send(message)
        return None

    return retrying
