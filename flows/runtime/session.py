"""Running a flow from the command line: on the configured Prefect server, or a temporary one."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from http import HTTPStatus
from importlib import import_module
from typing import Any, TypeVar

from flows.runtime.debugging import is_debugging
from flows.runtime.loopback import bypass_proxy
from flows.runtime.prefect_internals import flush_to_server
from flows.runtime.server import HOST, PREFECT_HAS_CHANGED, LocalServer, local_server
from vasicek.errors import VasicekError

R = TypeVar("R")

logger = logging.getLogger(__name__)


@contextmanager
def prefect_session(*modules: str, port: int = 0, verbose: bool = False) -> Iterator[str]:
    """Give flows a server to report to, and yield its API's address.

    `modules` are imported while a new server starts, since each takes seconds.
    """
    os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
    os.environ.setdefault("DO_NOT_TRACK", "1")
    if password := os.environ.get("PREFECT_SERVER_API_AUTH_STRING"):
        os.environ.setdefault("PREFECT_API_AUTH_STRING", password)
    if not verbose and not is_debugging():
        # The command prints its own summary and errors; Prefect's log goes to its UI.
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    with ExitStack() as stack:
        # A profile may yet name a server, but finding out takes seconds, in which ours can start.
        named = os.environ.get("PREFECT_API_URL")
        server = None if named else stack.enter_context(local_server(port))
        for module in modules:
            import_module(module)
        from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

        address = get_current_settings().api.url
        if server and not address:
            address = _address_when_ready(server, is_temporary=not port)
            bypass_proxy(address)
            stack.enter_context(temporary_settings({PREFECT_API_URL: address}))
            stack.callback(flush_to_server)
        else:
            bypass_proxy(str(address))
            _check_reachable()
        from httpx import TransportError

        try:
            yield str(address)
        except TransportError as error:
            raise VasicekError(
                f"The Prefect server at {address} stopped answering ({error}). Stored results are "
                "whole. Check that server, and run the command again."
            ) from error


def _address_when_ready(server: LocalServer, *, is_temporary: bool) -> str:
    """If our temporary server does not suit the installed Prefect, Prefect's own stands in."""
    from prefect import get_client, settings

    try:
        address = f"{server.wait()}/api"
    except VasicekError as error:
        if not is_temporary or PREFECT_HAS_CHANGED not in str(error):
            raise
        logger.warning("%s Using Prefect's own temporary server, which is slower.", error)
        bypass_proxy(f"http://{HOST}")
        allowed: dict[Any, object] = {
            settings.PREFECT_SERVER_ALLOW_EPHEMERAL_MODE: True,
            settings.PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS: 120,
        }
        with settings.temporary_settings(allowed):
            return str(get_client(sync_client=True).api_url)
    if not is_temporary:
        server.keep_alive()
    return address


def call_flow(
    flow: Callable[..., R], *arguments: Any, **options: Any
) -> tuple[R, VasicekError | None]:
    """A flow's result, and the error to raise after printing it if only part of the run failed."""
    from flows.runtime.lifecycle import IncompleteRunError

    try:
        return flow(*arguments, **options), None
    except IncompleteRunError as error:
        return error.outcome, error


def _check_reachable() -> None:
    from prefect import get_client
    from prefect.exceptions import PrefectHTTPStatusError

    from vasicek.sources import redact

    with get_client(sync_client=True) as client:
        if problem := client.api_healthcheck():
            raise VasicekError(
                redact(
                    f"The Prefect server at {client.api_url} does not answer ({problem}). Start "
                    "it, or unset PREFECT_API_URL to use a temporary one."
                )
            )
        try:
            client.read_flows(limit=1)
        except PrefectHTTPStatusError as error:
            if error.response.status_code != HTTPStatus.UNAUTHORIZED:
                raise
            raise VasicekError(
                f"The Prefect server at {redact(str(client.api_url))} wants a password. Set "
                "PREFECT_API_AUTH_STRING to its USER:PASSWORD."
            ) from None
