"""Trying a service, to see whether it answers as expected."""

from datetime import date, timedelta
from time import monotonic
from typing import Any

from vasicek.errors import SourceError
from vasicek.sources.feeds.provider import Feed, Provider
from vasicek.sources.feeds.reader import to_source_data
from vasicek.sources.reading import ReadOptions
from vasicek.sources.secrets import redact

_DAYS_ASKED_FOR = 60


def check_feed(provider: Provider, feed: Feed) -> dict[str, Any]:
    """What asking for the latest weeks brings. `status` is ok, stale, empty, partial or failed."""
    today, started = date.today(), monotonic()
    found = {
        "status": "failed",
        "series": next(iter(feed.series)),
        "observations": 0,
        "last_date": None,
    }
    try:
        download = provider.checked_download(feed, today - timedelta(_DAYS_ASKED_FOR), today)
    except SourceError as error:
        problem = redact(f"{provider.source(feed)}: {error}")
        return found | {"seconds": monotonic() - started, "problem": problem}
    data = to_source_data(provider, feed, download, ReadOptions())
    problem = "\n".join(data.failures.values())
    if data.readings:
        latest = max(data.readings, key=lambda reading: reading.rates.last_valid_index())
        more = f" and {len(data.readings) - 1} more" if len(data.readings) > 1 else ""
        found = {
            "status": "partial" if problem else "stale" if latest.has_warning("stale") else "ok",
            "series": latest.name + more,
            "observations": sum(int(reading.rates.count()) for reading in data.readings),
            "last_date": latest.rates.last_valid_index(),
        }
    elif not problem:
        found["status"] = "empty"
        problem = (
            f"{provider.source(feed)} has no {found['series']} in the last {_DAYS_ASKED_FOR} days."
        )
    return found | {"seconds": monotonic() - started, "problem": problem or None}
