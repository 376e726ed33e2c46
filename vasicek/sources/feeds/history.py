"""A feed's rows kept on disk, so that a later read asks only for the latest weeks."""

import hashlib
import json
import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from vasicek.drafts import replacing
from vasicek.sources.feeds.provider import Download, Feed, Provider, Row

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class KeptRows:
    """Everything that the service had from `since` up to the last of `rows`."""

    since: date
    rows: list[Row]


def path_of(folder: Path, provider: Provider, feed: Feed) -> Path:
    """Another server, or another set of series, has a file of its own."""
    identity = json.dumps([provider.url(), feed.code, list(feed.series)])
    return folder / f"{provider.name}-{hashlib.sha256(identity.encode()).hexdigest()[:16]}.json"


def load(path: Path) -> KeptRows | None:
    """None if the file is absent or damaged, which costs only a full read."""
    try:
        kept = json.loads(path.read_bytes())
        if kept["checksum"] != _checksum(kept["since"], kept["rows"]):
            return None
        return KeptRows(date.fromisoformat(kept["since"]), [Row(*row) for row in kept["rows"]])
    except (OSError, ValueError, LookupError, TypeError):
        return None


def save(path: Path, history: KeptRows) -> None:
    since = str(history.since)
    kept = {"since": since, "checksum": _checksum(since, history.rows), "rows": history.rows}
    try:
        with replacing(path) as draft:
            draft.write_text(json.dumps(kept, separators=(",", ":")), encoding="utf-8")
    except OSError as error:
        logger.warning(
            "Cannot keep downloads in %s (%s), so each read fetches the whole history. Set "
            "VASICEK_CACHE to a folder that can be written.",
            path.parent,
            error.strerror,
        )


def bring_up_to_date(
    provider: Provider,
    download: Callable[[date, date], Download],
    held: KeptRows | None,
    since: date,
    until: date,
) -> tuple[KeptRows, dict[str, str]]:
    """The feed's rows for at least this period, and why any series is missing from them."""
    if held is not None and held.rows and held.since <= since:
        days = [date.fromisoformat(day) for day in sorted({row.day for row in held.rows})]
        resume = max(provider.resume_from(days), held.since)
        if until < resume:
            return held, {}
        since, until = held.since, max(until, days[-1])
        fresh = download(resume, until)
        if not fresh.rows:
            return held, fresh.failures
        resume = min(resume, *(date.fromisoformat(row.day) for row in fresh.rows))
        # A series that is not in the reply at all has nothing new, and keeps what it had.
        sent = {row.series for row in fresh.rows}
        answered = sent | fresh.failures.keys()
        unsent = [row for row in held.rows if row.series not in answered]
        before = [row for row in held.rows if row.series in sent]
        older = [row for row in before if row.day < str(resume)]
        if not older or _starts_alike(before, fresh.rows, str(resume)):
            return KeptRows(since, unsent + older + fresh.rows), fresh.failures
    whole = download(since, until)
    return KeptRows(since, whole.rows), whole.failures


def _starts_alike(held: list[Row], fresh: list[Row], resume: str) -> bool:
    """A revision that reaches the overlap's first date may reach further, so all is read again."""
    first = min((row.day for row in held if row.day >= resume), default=resume)
    return {row for row in held if row.day == first} == {row for row in fresh if row.day == first}


def _checksum(since: str, rows: object) -> str:
    return hashlib.sha256(json.dumps([since, rows]).encode()).hexdigest()
