"""Central banks' policy rates, as the Bank for International Settlements collects them."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date
from functools import partial

from vasicek.errors import SourceError
from vasicek.sources.download import Reply, fetch
from vasicek.sources.feeds.provider import Download, Feed, Provider, Row
from vasicek.sources.feeds.replies import NotFoundError, as_documented, csv_records
from vasicek.sources.pacing import RateLimit
from vasicek.sources.terms import Terms

# A currency's code begins with its country's, except the euro's. Any other code is tried too.
_ECONOMIES = {
    **{"ARS": "Argentina", "AUD": "Australia", "BRL": "Brazil", "CAD": "Canada"},
    **{"CHF": "Switzerland", "CLP": "Chile", "CNY": "China", "COP": "Colombia", "CZK": "Czechia"},
    **{"DKK": "Denmark", "EUR": "Euro area", "GBP": "UK", "HKD": "Hong Kong"},
    **{"HUF": "Hungary", "IDR": "Indonesia", "ILS": "Israel", "INR": "India", "ISK": "Iceland"},
    **{"JPY": "Japan", "KRW": "South Korea", "KWD": "Kuwait", "MAD": "Morocco", "MXN": "Mexico"},
    **{"MKD": "North Macedonia", "MYR": "Malaysia", "NOK": "Norway", "NZD": "New Zealand"},
    **{"PEN": "Peru", "PHP": "Philippines", "PLN": "Poland", "RON": "Romania", "RSD": "Serbia"},
    **{"RUB": "Russia", "SAR": "Saudi Arabia", "SEK": "Sweden", "THB": "Thailand"},
    **{"TRY": "Türkiye", "USD": "US", "ZAR": "South Africa"},
}
_CURRENCIES = {"XM" if currency == "EUR" else currency[:2]: currency for currency in _ECONOMIES}
_CURVES = {"US": "us", "XM": "euro", "CA": "canada", "JP": "japan"}
_RATE_LIMIT = RateLimit(100)


def _feed(code: str) -> Feed:
    currency = _CURRENCIES.get(code)
    label = f"{_ECONOMIES.get(currency or '', code)} policy rate"
    terms = Terms(_CURVES.get(code), 0, currency, "policy", label)
    return Feed("bis", code, {f"POLICY_RATE_{code}": terms})


class BankForInternationalSettlements(Provider):
    name, title = "bis", "BIS"
    credit = (
        "Policy rates are from the Bank for International Settlements (BIS), which does not "
        "endorse this product."
    )
    terms_url = "https://data.bis.org/help/legal"
    host = "https://stats.bis.org"
    first = date(1945, 1, 1)
    feeds = tuple(map(_feed, sorted(_CURRENCIES)))
    setting, example = "policy_rate", "GB"
    # It is updated about weekly, from figures that some central banks send a week or two late.
    late_days = 15

    def feed(self, code: str) -> Feed:
        if not re.fullmatch(r"[A-Z]{2}", code.strip().upper()):
            raise SourceError(f"{code[:40]!r} is not an economy's code. {_CODES}")
        return _feed(code.strip().upper())

    def source(self, feed: Feed) -> str:
        return f"{self.title} {feed.code}"

    def download(self, feed: Feed, since: date, until: date) -> Download:
        for frequency, start in (("D", since), ("M", since.replace(day=1))):
            path = f"/api/v2/data/dataflow/BIS/WS_CBPOL/1.0/{frequency}.{feed.code}"
            url = self.url(f"{path}?format=csv&detail=dataonly&startPeriod={start}")
            with suppress(NotFoundError):
                return Download(fetch(url, partial(_rows, feed), rate_limit=_RATE_LIMIT))
        raise SourceError(
            f"It has no policy rate for {feed.code} in the period (HTTP 404). {_CODES}"
        )


_CODES = "Give two letters, such as GB, or XM for the euro area. `vasicek sources` lists them."


def _rows(feed: Feed, reply: Reply) -> list[Row]:
    [name] = feed.series
    records = csv_records(reply, "REF_AREA", "TIME_PERIOD", "OBS_VALUE")
    with as_documented():
        return [
            Row(name, _last_day(record["TIME_PERIOD"]), record["OBS_VALUE"])
            for record in records
            if record["REF_AREA"] == feed.code
        ]


def _last_day(period: str) -> str:
    """A month's value is the one at its end."""
    year, month, *day = map(int, period.split("-"))
    return str(date(year, month, day[0] if day else monthrange(year, month)[1]))
