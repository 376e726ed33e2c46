"""A market's official rates, and any economy's policy rate, in one call."""

import os
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from warnings import warn

from platformdirs import user_cache_path

from vasicek.errors import SettingError, SourceError, look_up
from vasicek.series import plain_date
from vasicek.sources.feeds.provider import Feed
from vasicek.sources.feeds.reader import no_rates, read_feed
from vasicek.sources.providers.registry import MARKETS, PROVIDERS
from vasicek.sources.reading import ReadOptions, SourceData
from vasicek.sources.wording import list_some


def read_market(
    market: str | Iterable[str],
    *,
    start: date | str | None = None,
    as_of: date | str | None = None,
    cache: str | Path | bool = True,
    refresh: bool = False,
) -> SourceData:
    """Fetch a market's official curve, with its overnight and policy rates. No key is needed.

    A service that fails is left out with a warning, and `failures` says why. One that is
    late gets a warning too.

    Args:
        market: "us", "euro", "canada" or "japan", or several.
        start: Read nothing before this date.
        as_of: Read nothing after this date.
        cache: The folder that keeps downloads, so that a later call fetches only the latest
            weeks. True is `VASICEK_CACHE` or the user's cache folder, and False keeps nothing.
        refresh: Fetch the whole history again.

    Example:
        >>> yields = vasicek.read_market("euro", start="2020-01-01").to_frame()  # doctest: +SKIP
    """
    feeds = [f for name in _listed(market) for f in look_up(MARKETS, name.lower(), "market")]
    return _read(feeds, start, as_of, cache, refresh)


def read_policy_rate(
    economy: str | Iterable[str],
    *,
    start: date | str | None = None,
    as_of: date | str | None = None,
    cache: str | Path | bool = True,
    refresh: bool = False,
) -> SourceData:
    """Fetch a central bank's policy rate from the BIS. No key is needed.

    Args:
        economy: A two-letter code, such as "GB" or "XM" for the euro area, or several.
        start: Read nothing before this date.
        as_of: Read nothing after this date.
        cache: As for `read_market`.
        refresh: Fetch the whole history again.

    Example:
        >>> rates = vasicek.read_policy_rate(["GB", "CH"]).to_frame()  # doctest: +SKIP
    """
    feeds = [PROVIDERS["bis"].feed(code) for code in _listed(economy)]
    return _read(feeds, start, as_of, cache, refresh)


def _listed(names: str | Iterable[str]) -> list[str]:
    listed = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    if not listed:
        raise SettingError("There is nothing to read. Name a market or an economy.")
    return list(dict.fromkeys(str(name).strip().upper() for name in listed))


def _read(
    feeds: Sequence[Feed],
    start: date | str | None,
    as_of: date | str | None,
    cache: str | Path | bool,
    refresh: bool,
) -> SourceData:
    options = ReadOptions(
        start=None if start is None else plain_date(start, "start").date(),
        as_of=None if as_of is None else plain_date(as_of, "as_of").date(),
    )
    if cache is True:
        cache = os.environ.get("VASICEK_CACHE") or user_cache_path("vasicek")
    folder = Path(cache).expanduser() if cache else None
    answers: list[SourceData] = []
    failures: dict[str, str] = {}
    empty = []
    for feed in feeds:
        try:
            answers.append(
                read_feed(PROVIDERS[feed.provider], feed, options, folder, refresh=refresh)
            )
            failures |= answers[-1].failures
            if not answers[-1].readings:
                empty.append(no_rates(PROVIDERS[feed.provider].title, feed.series))
        except SourceError as error:
            failures |= dict.fromkeys(feed.series, str(error))
    readings = tuple(reading for answer in answers for reading in answer.readings)
    problems = [*dict.fromkeys(failures.values()), *empty]
    if not readings:
        raise SourceError("\n".join(problems))
    stale = [warning for r in readings for warning in r.warnings if warning.kind == "stale"]
    if stale:
        others = [warning.series for warning in stale[1:]]
        problems.append(stale[0].message + (f" Likewise {list_some(others)}." if others else ""))
    for problem in problems:
        warn(problem, stacklevel=3)
    layouts = tuple(layout for answer in answers for layout in answer.layouts)
    return SourceData(readings, failures=failures, layouts=layouts)
