"""HTTP with time-outs and bounded retries, whose logs and errors never hold a credential."""

from __future__ import annotations

import logging
import math
import os
import random
import ssl
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from importlib.metadata import version
from time import monotonic, sleep
from typing import TYPE_CHECKING, TypeVar

from vasicek.errors import SettingError, SourceError
from vasicek.imports import import_lock
from vasicek.sources import limits
from vasicek.sources.pacing import RateLimit
from vasicek.sources.secrets import redact

# httpx loads with the first request, since every command imports the services to list them.
if TYPE_CHECKING:
    import httpx

T = TypeVar("T")

ATTEMPTS = 4
LONGEST_WAIT_SECONDS = 120
# FRED stalls clients that pose as a browser, and those whose name it has not met before.
USER_AGENT = f"python-httpx/{version('httpx')} vasicek/{version('vasicek')}"
_WAIT_WORTH_TELLING = 10
_PASSING_STATUSES = {408, 423, 429}
# A reply that trickles never trips the time-out between bytes, so the whole is bounded too.
_TIMEOUTS_PER_REPLY = 10

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Reply:
    """`framed` says that HTTP itself vouches for the body being whole."""

    status: int
    body: bytes
    framed: bool


class PassingFaultError(Exception):
    """A fault that another attempt may not meet."""

    def __init__(self, cause: str, retry_after: float = 0.0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after


class _TimedOutError(PassingFaultError):
    pass


def _redact_record(record: logging.LogRecord) -> bool:
    record.msg, record.args = redact(record.getMessage()), ()
    return True


for _logger in ("httpx", "httpcore.http11", "httpcore.http2", "httpcore.proxy"):
    logging.getLogger(_logger).addFilter(_redact_record)


def fetch(
    url: str,
    interpret: Callable[[Reply], T],
    *,
    rate_limit: RateLimit | None = None,
    after_timeout: str = "",
) -> T:
    """Get `url` and `interpret` the reply, again after each `PassingFaultError`.

    `after_timeout` is the advice to give if any attempt timed out and none succeeded.
    Errors are raised outside `except` blocks: a chained httpx error would carry the URL.
    """
    timeout = _seconds("VASICEK_HTTP_TIMEOUT", 30.0)
    backoff, advice = _backoff(), "Check the network, or try again later."
    for attempt in range(ATTEMPTS):
        if rate_limit and (pause := rate_limit.reserve(url, monotonic(), _minute())):
            sleep(pause)
        try:
            return interpret(_get(url, timeout))
        except PassingFaultError as fault:
            cause, retry_after = redact(str(fault)), fault.retry_after
            if after_timeout and isinstance(fault, _TimedOutError):
                advice = after_timeout
        if retry_after > LONGEST_WAIT_SECONDS:
            raise SourceError(
                f"The server {cause} and asks for a wait of {retry_after:,.0f} seconds. "
                "Try again after that."
            )
        if attempt + 1 < ATTEMPTS:
            if retry_after >= _WAIT_WORTH_TELLING:
                logger.warning("The server %s. Waiting %.0f seconds.", cause, retry_after)
            sleep(max(retry_after, backoff * 2**attempt * random.uniform(0.75, 1.0)))
    raise SourceError(f"The server {cause} ({ATTEMPTS} attempts). {advice}")


def download(url: str) -> bytes:
    """The body of a file on the web."""

    def body_of(reply: Reply) -> bytes:
        if reply.status != 200:
            raise SourceError(
                f"The server answered {describe_status(reply.status)}. "
                "Check the address, or download the file in a browser and give its path."
            )
        if not reply.body:
            raise PassingFaultError("sent an empty reply")
        return reply.body

    return fetch(url, body_of)


def describe_status(status: int) -> str:
    with import_lock:
        import httpx

    return f"HTTP {status} {httpx.codes.get_reason_phrase(status)}".strip()


def _get(url: str, timeout: float) -> Reply:
    with import_lock:
        import httpcore  # noqa: F401 (or httpx would import it, outside the lock)
        import httpx

    failure: Exception
    try:
        with httpx.stream(
            "GET",
            url,
            headers={"User-Agent": USER_AGENT},
            timeout=timeout,
            follow_redirects=True,
            verify=_trusted_certificates(),
        ) as response:
            return _receive(response, monotonic() + _TIMEOUTS_PER_REPLY * timeout)
    except httpx.TimeoutException:
        failure = _TimedOutError(f"timed out after {timeout:g} seconds")
    except (httpx.ConnectError, httpx.ProxyError) as error:
        failure = _certificate_failure(error) or PassingFaultError(f"could not be reached: {error}")
    except (httpx.NetworkError, httpx.RemoteProtocolError, httpx.DecodingError):
        failure = PassingFaultError("sent a reply that was cut off")
    except httpx.InvalidURL:
        failure = SourceError("The address is not a valid URL. Percent-encode any password in it.")
    except (httpx.HTTPError, ValueError, OSError, ImportError) as error:
        failure = SourceError(redact(f"The request failed ({error}). Check the address."))
    raise failure


def _trusted_certificates() -> ssl.SSLContext:
    """The system's store holds a company's own authority; certifi's serves a bare container."""
    with import_lock:
        import certifi
        import truststore

    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if not (os.environ.get("SSL_CERT_FILE") or os.environ.get("SSL_CERT_DIR")):
        context.load_verify_locations(certifi.where())
    return context


def _certificate_failure(error: BaseException | None) -> SourceError | None:
    while error is not None and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    if error is None:
        return None
    return SourceError(
        f"The server's certificate could not be verified ({error.verify_message.rstrip('.')}). If "
        "your network inspects HTTPS, add its authority to the system's certificate store, or "
        "name that authority's file in SSL_CERT_FILE."
    )


def _receive(response: httpx.Response, deadline: float) -> Reply:
    status, headers = response.status_code, response.headers
    if status >= 500 or status in _PASSING_STATUSES:
        wait = _retry_after(headers.get("Retry-After", ""))
        if status == HTTPStatus.TOO_MANY_REQUESTS and wait <= 0:
            # Request limits are counted by the minute.
            wait = _minute()
        raise PassingFaultError(f"answered {describe_status(status)}", wait)
    if headers.get("Content-Length", "").isdecimal():
        limits.check_size(int(headers["Content-Length"]))
    body = bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        limits.check_size(len(body))
        if monotonic() > deadline:
            raise PassingFaultError("sent its reply too slowly")
    return Reply(status, bytes(body), "Content-Length" in headers or "Transfer-Encoding" in headers)


def _retry_after(header: str) -> float:
    """The header is a number of seconds or a date."""
    if header.replace(".", "", 1).isdecimal():
        return float(header)
    try:
        when = parsedate_to_datetime(header)
    except ValueError:
        return 0.0
    return (when.replace(tzinfo=when.tzinfo or UTC) - datetime.now(UTC)).total_seconds()


def _backoff() -> float:
    return _seconds("VASICEK_HTTP_BACKOFF", 1.0)


def _minute() -> float:
    """In seconds, with one to spare. A short back-off, as for a test server, shortens it too."""
    return 61 * min(1.0, _backoff())


def _seconds(variable: str, default: float) -> float:
    text = os.environ.get(variable, "")
    try:
        seconds = float(text or default)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise SettingError(f"{variable} must be a positive number of seconds, not {text!r}.")
    return seconds
