"""The US Treasury's daily par yield curve, one year to a request."""

from datetime import date, datetime
from itertools import pairwise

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
_RATE_LIMIT = RateLimit(100)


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
        return Download([row for year in self.years(since, until) for row in self._year(year)])

    def years(self, since: date, until: date) -> range:
        last = min(until, date.today()).year
        return range(min(since.year, last), last + 1)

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
