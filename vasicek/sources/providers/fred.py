"""One series from FRED: its API when `FRED_API_KEY` is set, its keyless CSV otherwise."""

import json
import os
import re
from datetime import date
from functools import partial
from typing import TypeAlias
from urllib.parse import urlencode

from vasicek.errors import SourceError
from vasicek.options import by_interface
from vasicek.sources.download import PassingFaultError, Reply, describe_status, fetch
from vasicek.sources.feeds.provider import Download, Feed, Provider, Row
from vasicek.sources.feeds.reader import read_feed
from vasicek.sources.feeds.replies import CUT_OFF, text_of
from vasicek.sources.pacing import RateLimit
from vasicek.sources.providers.fred_series import known_series
from vasicek.sources.providers.fred_terms import FRED_NOTICE, FRED_TERMS_URL
from vasicek.sources.reading import DEFAULT_OPTIONS, ReadOptions, SourceData
from vasicek.sources.secrets import redact
from vasicek.sources.terms import Terms

CSV_URL = "https://fred.stlouisfed.org/graph/fredgraph.csv"
API_URL = "https://api.stlouisfed.org/fred/series/observations"
_CSV_VARIABLE, _API_VARIABLE = "VASICEK_FRED_CSV_URL", "VASICEK_FRED_API_URL"
PAGE_SIZE = 100_000
_MOST_PAGES = 1_000
# FRED allows about 120 requests a minute. The rest is left for the user's other programs.
_RATE_LIMIT = RateLimit(100)
_TRY_A_KEY = (
    "FRED's keyless download stalls at times. Get a free key at https://fred.stlouisfed.org and "
    "set FRED_API_KEY, or check the network."
)

Rows: TypeAlias = list[tuple[str, str]]


class Fred(Provider):
    name, title = "fred", "FRED"
    setting, example = "fred", "DGS10"
    credit, terms_url = FRED_NOTICE, FRED_TERMS_URL
    host = "https://fred.stlouisfed.org"
    feeds = tuple(Feed("fred", code, {code: terms}) for code, terms in known_series().items())
    # It may ignore a request's dates, and its terms restrict keeping copies.
    overlap_days = None
    late_days = 1

    def feed(self, code: str) -> Feed:
        code = code.strip().upper()
        if not re.fullmatch(r"[A-Z0-9_.-]{1,100}", code):
            place = by_interface(python="as `series_id`", command="for each --fred")
            raise SourceError(
                redact(f"{code!r} is not a FRED id. Give one id, such as DGS1, {place}.")
            )
        unknown = Feed(self.name, code, {code: Terms()})
        return next((feed for feed in self.feeds if feed.code == code), unknown)

    def source(self, feed: Feed) -> str:
        return f"{self.title} {feed.code}"

    @property
    def format(self) -> str:
        return "FRED API" if _key() else "FRED CSV"

    @property
    def variables(self) -> tuple[str, ...]:
        return _CSV_VARIABLE, _API_VARIABLE

    def download(self, feed: Feed, since: date, until: date) -> Download:
        rows = _from_api(feed.code) if _key() else _from_csv(feed.code)
        if not rows:
            raise SourceError("The reply has no observations. Check the id, or try again later.")
        return Download([Row(feed.code, day, value) for day, value in rows])


def read_fred(series_id: str, options: ReadOptions = DEFAULT_OPTIONS) -> SourceData:
    """Fetch a series' whole history, so that revised and late observations are seen.

    Args:
        series_id: A FRED id, such as "DGS1".
        options: Of these, only `start`, `as_of` and `duplicates` apply.

    Example:
        >>> vasicek.read_fred("DGS1").to_frame()  # doctest: +SKIP
    """
    return read_feed(Fred(), Fred().feed(series_id), options)


def _key() -> str:
    return os.environ.get("FRED_API_KEY", "").strip()


def _url(variable: str, default: str, **query: str | int) -> str:
    endpoint = os.environ.get(variable) or default
    return f"{endpoint}{'&' if '?' in endpoint else '?'}{urlencode(query)}"


def _from_csv(series_id: str) -> Rows:
    url = _url(_CSV_VARIABLE, CSV_URL, id=series_id)
    return fetch(
        url, partial(_csv_rows, series_id), rate_limit=_RATE_LIMIT, after_timeout=_TRY_A_KEY
    )


def _csv_rows(series_id: str, reply: Reply) -> Rows:
    text = _data_text(reply)
    header, *lines = [line.replace('"', "").split(",") for line in text.strip().splitlines()]
    if len(header) != 2 or header[0].lower() not in ("date", "observation_date"):
        raise PassingFaultError("sent something other than FRED's CSV")
    if any(len(line) != 2 for line in lines):
        raise PassingFaultError(CUT_OFF)
    rows = [(day, value) for day, value in lines]
    if not text.endswith("\n") and not (reply.framed and _last_value_is_whole(rows)):
        raise PassingFaultError("sent a reply that was cut off")
    if header[1].upper() not in (series_id, "VALUE"):
        raise SourceError(f"The reply holds the series {header[1][:40]!r}. Check the id.")
    return rows


def _last_value_is_whole(rows: Rows) -> bool:
    """A value with fewer decimals than all before it has lost its end."""
    decimals = [len(value.partition(".")[2]) for _, value in rows[-50:] if value.strip(".")]
    return len(decimals) > 1 and rows[-1][1] != "" and decimals[-1] >= min(decimals[:-1])


def _from_api(series_id: str) -> Rows:
    rows: Rows = []
    for _ in range(_MOST_PAGES):
        url = _url(
            _API_VARIABLE,
            API_URL,
            series_id=series_id,
            api_key=_key(),
            file_type="json",
            limit=PAGE_SIZE,
            offset=len(rows),
        )
        page, count = fetch(url, partial(_api_page, len(rows)), rate_limit=_RATE_LIMIT)
        rows += page
        if len(rows) >= count:
            return rows
    raise SourceError(f"The reply had not ended after {_MOST_PAGES:,} pages. Try again later.")


def _api_page(offset: int, reply: Reply) -> tuple[Rows, int]:
    text = _data_text(reply)
    try:
        page = json.loads(text)
        rows = [(str(row["date"]), str(row["value"])) for row in page["observations"]]
        count = int(page.get("count", len(rows)))
        served_offset = int(page.get("offset", offset))
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        if _error_message(reply):
            raise _refusal(reply) from None
        raise PassingFaultError("sent a reply that was cut off or is not FRED's JSON") from None
    if served_offset != offset or (not rows and offset < count):
        raise PassingFaultError(f"stopped after {offset:,} of {count:,} observations")
    return rows, count


def _data_text(reply: Reply) -> str:
    if reply.status != 200:
        raise _refusal(reply)
    return text_of(reply)


def _error_message(reply: Reply) -> str:
    try:
        return redact(str(json.loads(reply.body)["error_message"]))[:300]
    except (ValueError, KeyError, TypeError, RecursionError):
        return ""


def _refusal(reply: Reply) -> SourceError:
    message = _error_message(reply)
    answer = describe_status(reply.status) + (f": {message.rstrip('.')}" if message else "")
    if "api_key" in message:
        return SourceError(
            f"FRED refused the API key ({answer}). "
            "Correct FRED_API_KEY, or unset it to use the keyless download."
        )
    if reply.status == 404 or "does not exist" in message:
        return SourceError(
            f"There is no such series, or it was discontinued ({answer}). "
            "Check the id at https://fred.stlouisfed.org."
        )
    return SourceError(
        f"The request was refused ({answer}). Check the id, FRED_API_KEY and any proxy."
    )
