"""The US Treasury's daily par yield curve, one year to a request."""

import logging
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from itertools import pairwise
from time import monotonic

from vasicek.series.maturities import maturity_years
from vasicek.sources.download import Reply, fetch
from vasicek.sources.feeds.provider import Download, Feed, Provider, Row, yields
from vasicek.sources.feeds.replies import as_documented, csv_records
from vasicek.sources.pacing import RateLimit

_PATH = (
    "/resource-center/data-chart-center/interest-rates/daily-treasury-rates.csv/{year}/all"
    "?type=daily_treasury_yield_curve&field_tdr_date_value={year}&page&_format=csv"
)
_TENORS = "1M 1.5M 2M 3M 4M 6M 1Y 2Y 3Y 5Y 7Y 10Y 20Y 30Y".split()  # noqa: SIM905
_SERIES = yields("US_TREASURY", _TENORS, "us", "USD", "par", "Treasury")
_BY_MATURITY = {terms.maturity: name for name, terms in _SERIES.items()}
_AT_ONCE, _SLOW_SECONDS = 4, 3
_RATE_LIMIT = RateLimit(100)

logger = logging.getLogger(__name__)


class Treasury(Provider):
    name, title = "treasury", "US Treasury"
    credit = "US yields are from the US Department of the Treasury, and in the public domain."
    terms_url = (
        "https://home.treasury.gov/policy-issues/financing-the-government/interest-rate-statistics"
    )
    host = "https://home.treasury.gov"
    first = date(1990, 1, 1)
    feeds = (Feed(name, "curve", _SERIES, "us"),)

    def download(self, feed: Feed, since: date, until: date) -> Download:
        last_year = min(until, date.today()).year
        first, *later = range(min(since.year, last_year), last_year + 1)
        started = monotonic()
        rows = self._year(first)
        if len(later) > _AT_ONCE and monotonic() - started > _SLOW_SECONDS:
            logger.warning("The US Treasury is slow, and has %d more years to send.", len(later))
        with ThreadPoolExecutor(_AT_ONCE) as pool:
            return Download(rows + [row for year in pool.map(self._year, later) for row in year])

    def resume_from(self, days: list[date]) -> date:
        """A year that came back empty between two others is asked for again."""
        skipped = (date(a.year, 12, 1) for a, b in pairwise(days) if b.year > a.year + 1)
        return min([super().resume_from(days), *skipped])

    def _year(self, year: int) -> list[Row]:
        return fetch(self.url(_PATH.format(year=year)), _rows, rate_limit=_RATE_LIMIT)


def _rows(reply: Reply) -> list[Row]:
    # A year with no data yet has no rows. Columns come and go, so their names decide.
    records = csv_records(reply, "Date", may_be_empty=True)
    columns = {c: _BY_MATURITY.get(maturity_years(c)) for record in records[:1] for c in record}
    with as_documented():
        days = [str(datetime.strptime(record["Date"], "%m/%d/%Y").date()) for record in records]
    return [
        Row(name, day, record[column])
        for day, record in zip(days, records, strict=True)
        for column, name in columns.items()
        if name
    ]
