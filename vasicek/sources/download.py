"""HTTP with time-outs and bounded retries, whose logs and errors never hold a credential."""

import logging
import math
import os
import random
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import monotonic, sleep
from typing import TypeVar

import httpx

from vasicek.errors import SettingError, SourceError
from vasicek.sources import limits
from vasicek.sources.secrets import redact

T = TypeVar("T")

ATTEMPTS = 4
LONGEST_WAIT_SECONDS = 120
# FRED hangs on clients that pose as a browser.
USER_AGENT = "vasicek (interest-rate forecasting pipeline)"
_PASSING_STATUSES = {408, 423, 429}
# A reply that trickles never trips the time-out between bytes, so the whole is bounded too.
_TIMEOUTS_PER_REPLY = 10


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


def _redact_record(record: logging.LogRecord) -> bool:
    record.msg, record.args = redact(record.getMessage()), ()
    return True


for _logger in ("httpx", "httpcore.http11", "httpcore.http2", "httpcore.proxy"):
    logging.getLogger(_logger).addFilter(_redact_record)


def fetch(url: str, interpret: Callable[[Reply], T]) -> T:
    """Get `url` and `interpret` the reply, again after each `PassingFaultError`.

    Errors are raised outside `except` blocks: a chained httpx error would carry the URL.
    """
    timeout = _seconds("VASICEK_HTTP_TIMEOUT", 30.0)
    backoff = _seconds("VASICEK_HTTP_BACKOFF", 1.0)
    for attempt in range(ATTEMPTS):
        try:
            return interpret(_get(url, timeout))
        except PassingFaultError as fault:
            cause, retry_after = redact(str(fault)), fault.retry_after
        if retry_after > LONGEST_WAIT_SECONDS:
            raise SourceError(
                f"The server {cause} and asks for a wait of {retry_after:,.0f} seconds. "
                "Try again after that."
            )
        if attempt + 1 < ATTEMPTS:
            sleep(max(retry_after, backoff * 2**attempt * random.uniform(0.75, 1.0)))
    raise SourceError(
        f"The server {cause} ({ATTEMPTS} attempts). Check the network, or try again later."
    )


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
    return f"HTTP {status} {httpx.codes.get_reason_phrase(status)}".strip()


def _get(url: str, timeout: float) -> Reply:
    failure: Exception
    try:
        with httpx.stream(
            "GET", url, headers={"User-Agent": USER_AGENT}, timeout=timeout, follow_redirects=True
        ) as response:
            return _receive(response, monotonic() + _TIMEOUTS_PER_REPLY * timeout)
    except httpx.TimeoutException:
        failure = PassingFaultError(f"timed out after {timeout:g} seconds")
    except (httpx.ConnectError, httpx.ProxyError) as error:
        failure = PassingFaultError(f"could not be reached: {error}")
    except (httpx.NetworkError, httpx.RemoteProtocolError, httpx.DecodingError):
        failure = PassingFaultError("sent a reply that was cut off")
    except httpx.InvalidURL:
        failure = SourceError("The address is not a valid URL. Percent-encode any password in it.")
    except (httpx.HTTPError, ValueError, OSError, ImportError) as error:
        failure = SourceError(redact(f"The request failed ({error}). Check the address."))
    raise failure


def _receive(response: httpx.Response, deadline: float) -> Reply:
    status, headers = response.status_code, response.headers
    if status >= 500 or status in _PASSING_STATUSES:
        wait = _retry_after(headers.get("Retry-After", ""))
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


def _seconds(variable: str, default: float) -> float:
    text = os.environ.get(variable, "")
    try:
        seconds = float(text or default)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise SettingError(f"{variable} must be a positive number of seconds, not {text!r}.")
    return seconds
