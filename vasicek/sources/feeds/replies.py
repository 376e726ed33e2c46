"""Reading a service's reply, and telling a fault worth another attempt from a refusal."""

import csv
import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from vasicek.errors import SourceError
from vasicek.sources.download import PassingFaultError, Reply, describe_status

CUT_OFF = "sent a reply that was cut off or damaged"


class NotFoundError(SourceError):
    """HTTP 404."""


def text_of(reply: Reply, *, may_be_empty: bool = False) -> str:
    if reply.status != 200:
        error = NotFoundError if reply.status == 404 else SourceError
        raise error(
            f"The server answered {describe_status(reply.status)}. Check any proxy, or try again "
            "later. If it lasts, the service may have moved: download the file, and read that."
        )
    text = reply.body.decode("utf-8-sig", errors="replace")
    if not text.strip() and not may_be_empty:
        raise PassingFaultError("sent an empty reply")
    if text.lstrip().startswith("<"):
        raise PassingFaultError("sent an HTML page in place of data")
    return text


def csv_records(reply: Reply, *needed: str, may_be_empty: bool = False) -> list[dict[str, str]]:
    """The rows below the header that has the `needed` columns. A title may stand above it."""
    text = text_of(reply, may_be_empty=may_be_empty)
    if not text.strip():
        return []
    with as_documented():
        lines = [line for line in csv.reader(io.StringIO(text, newline="")) if line]
    at = next((n for n, line in enumerate(lines[:5]) if set(needed) <= set(line)), None)
    if at is None:
        raise PassingFaultError(f"sent a table without the columns {', '.join(needed)}")
    # A note below the table has one cell, and no number at its start.
    rows = [line for line in lines[at + 1 :] if any(line[1:]) or line[0][:1].isdigit()]
    if not text.endswith("\n") and not _ends_whole([row[-1] for row in rows[-20:]], reply.framed):
        raise PassingFaultError(CUT_OFF)
    with as_documented():
        return [dict(zip(lines[at], row, strict=True)) for row in rows]


def _ends_whole(last_cells: list[str], framed: bool) -> bool:
    """Where every number has the same decimals, so must the last. Otherwise HTTP must vouch."""
    decimals = [len(cell.partition(".")[2]) for cell in last_cells]
    if len(set(decimals[:-1])) == 1 and decimals[0] and last_cells[-1]:
        return decimals[-1] >= decimals[0]
    return framed


def json_of(reply: Reply) -> Any:
    text = text_of(reply)
    with as_documented():
        return json.loads(text)


@contextmanager
def as_documented() -> Iterator[None]:
    """A reply of another shape than the one expected is tried again."""
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, csv.Error):
        raise PassingFaultError(CUT_OFF) from None
