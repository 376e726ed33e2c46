"""From a provider's rows to readings, by the same rules as a file's."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from vasicek.errors import SourceError
from vasicek.options import option
from vasicek.sources.feeds import history
from vasicek.sources.feeds.parts import download_in_parts
from vasicek.sources.feeds.provider import Download, Feed, Provider, Row
from vasicek.sources.files.cells.dates import parse_iso_dates
from vasicek.sources.files.cells.grid import TEXT
from vasicek.sources.files.cells.numbers import parse_numbers
from vasicek.sources.files.tables.joining import NoValuesError, Piece, join_pieces
from vasicek.sources.quality import rechecked
from vasicek.sources.reading import Layout, Reading, ReadOptions, SourceData
from vasicek.sources.secrets import redact
from vasicek.sources.wording import list_some


def read_feed(
    provider: Provider,
    feed: Feed,
    options: ReadOptions,
    cache: Path | None = None,
    *,
    refresh: bool = False,
) -> SourceData:
    """The feed's series in the period. A market's series that was not issued then is no fault.

    Rows are kept in the folder `cache`. `refresh` reads the whole history despite them.
    """
    source, until = provider.source(feed), _last_day(options)
    if until < provider.first and feed.market:
        return SourceData(())
    is_kept = provider.overlap_days is not None
    path = history.path_of(cache, provider, feed) if cache and is_kept else None
    held = history.load(path) if path and not refresh else None
    try:
        since = min(max(options.start or date.min, provider.first), until)
        download = partial(download_in_parts, provider, feed, path and path.with_suffix(".years"))
        found, lost = history.bring_up_to_date(provider, download, held, since, until)
    except SourceError as error:
        error.args = (redact(f"{source}: {error}"),)
        raise
    data = to_source_data(provider, feed, Download(found.rows, lost), options)
    if not data.readings and (data.failures or not feed.market):
        failure = SourceError if data.lost else NoValuesError
        raise failure("\n".join(data.failures.values()) or no_rates(source, feed.series))
    # A garbled number must be asked for again, however old it is.
    if path and found is not held and data.failures.keys() <= lost.keys():
        history.save(path, found)
    return data


def to_source_data(
    provider: Provider, feed: Feed, download: Download, options: ReadOptions
) -> SourceData:
    source = provider.source(feed)
    pieces = _to_pieces(download.rows, source)
    period = ReadOptions(start=options.start, as_of=options.as_of, duplicates=options.duplicates)
    readings, failures = [], {name: f"{source}: {why}" for name, why in download.failures.items()}
    blank: set[str] = set()
    for name in [name for name in feed.series if name in pieces and name not in failures]:
        try:
            reading = join_pieces([pieces[name]], period)
            reading = replace(reading, terms=feed.series[name], delay=provider.late_days)
            readings.append(rechecked(reading, reading.rates, options.as_of))
        except SourceError as error:
            if isinstance(error, NoValuesError):
                blank.add(name)
            if not (feed.market and name in blank):
                failures[name] = str(error)
    layout = Layout(
        source=source,
        format=provider.format,
        date_column="date",
        date_format="year-month-day",
        rows=len({row.day for row in download.rows}),
        columns={"date": "date"} | {name: "rate" for name in feed.series if name in pieces},
    )
    lost = lost_series(provider, feed, {n: why for n, why in failures.items() if n not in blank})
    return SourceData(tuple(readings), failures=failures, layouts=(layout,), lost=lost)


def lost_series(provider: Provider, feed: Feed, why: Mapping[str, str]) -> tuple[Reading, ...]:
    source = provider.source(feed)
    return tuple(Reading.lost(name, source, feed.series[name], why[name]) for name in why)


def _last_day(options: ReadOptions) -> date:
    """It may already be tomorrow where the service is."""
    return min(options.as_of or date.max, date.today() + timedelta(1))


def no_rates(source: str, series: Iterable[str]) -> str:
    return (
        f"{source} sent no rates of {list_some(list(series), 3)} for the period. Check "
        f"{option('start')} and {option('as_of')}, or try again later."
    )


def _to_pieces(rows: list[Row], source: str) -> dict[str, Piece]:
    by_series: dict[str, list[tuple[str, str]]] = {}
    for series, day, value in rows:
        by_series.setdefault(series, []).append((day, value))
    pieces = {}
    for name, observations in by_series.items():
        cells = np.array(observations, dtype=TEXT)
        days = parse_iso_dates(cells[:, 0])
        row_numbers = np.arange(1, len(days) + 1)
        pieces[name] = Piece(name, source, days, row_numbers, parse_numbers(cells[:, 1]))
    return pieces
