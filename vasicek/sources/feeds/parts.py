"""Downloading a history that takes many requests, so that a fault loses none of what has come."""

import logging
import shutil
from concurrent.futures import ThreadPoolExecutor, as_completed
from datetime import date, timedelta
from pathlib import Path

from vasicek.errors import SourceError
from vasicek.options import option
from vasicek.sources.feeds import history
from vasicek.sources.feeds.provider import Download, Feed, Provider, Row
from vasicek.sources.wording import list_some

_AT_ONCE = 4
# By then the service is down, and asking for every other year would only keep the user waiting.
_MOST_FAILURES = 4

logger = logging.getLogger(__name__)


def download_in_parts(
    provider: Provider, feed: Feed, folder: Path | None, since: date, until: date
) -> Download:
    """As `checked_download`. Each year waits in `folder` until all the others have come too."""
    years = provider.years(since, until)
    if len(years) < 2:
        return provider.checked_download(feed, since, until)
    kept = {year: history.load(folder / f"{year}.json") for year in years} if folder else {}
    rows = {year: part.rows for year, part in kept.items() if part}
    wanted = [year for year in years if year not in rows]
    failures: dict[int, str] = {}
    pool = ThreadPoolExecutor(_AT_ONCE)
    try:
        asked = {pool.submit(_fetch_year, provider, feed, folder, year): year for year in wanted}
        for answer in as_completed(asked):
            try:
                rows[asked[answer]] = answer.result()
            except SourceError as error:
                failures[asked[answer]] = str(error)
                if len(failures) == _MOST_FAILURES:
                    break
                continue
            if len(years) > _AT_ONCE:
                logger.info("%s: %d of %d years downloaded.", provider.title, len(rows), len(years))
    finally:
        pool.shutdown(cancel_futures=True)
    if failures:
        raise SourceError(_explain(failures, is_kept=bool(folder and folder.is_dir())))
    if folder:
        shutil.rmtree(folder, ignore_errors=True)
    return Download([row for year in years for row in rows[year]])


def _fetch_year(provider: Provider, feed: Feed, folder: Path | None, year: int) -> list[Row]:
    first, last = date(year, 1, 1), date(year, 12, 31)
    rows = provider.checked_download(feed, first, last).rows
    is_settled = last < date.today() - timedelta(provider.overlap_days or 0)
    if folder and rows and is_settled:
        history.save(folder / f"{year}.json", history.KeptRows(first, rows))
    return rows


def _explain(failures: dict[int, str], is_kept: bool) -> str:
    years = list_some([str(year) for year in sorted(failures)])
    message = f"{failures[min(failures)]} That was for {years}."
    if not is_kept:
        return message
    return (
        f"{message} The years that came are kept, so the next read asks only for the rest. If an "
        f"early year keeps failing, leave it out with {option('start')}."
    )
