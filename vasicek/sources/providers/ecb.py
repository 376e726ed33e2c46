"""The ECB's curve of AAA government zero yields, the euro short-term rate and the deposit rate."""

from datetime import date
from functools import partial

from vasicek.sources.download import PassingFaultError, Reply, fetch
from vasicek.sources.feeds.provider import Download, Feed, Provider, Row, yields
from vasicek.sources.feeds.replies import csv_records
from vasicek.sources.terms import Terms

_TENORS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y")
_CURVE = yields("EURO_AAA", _TENORS, "euro", "EUR", "zero", "euro AAA zero")
_ESTR = {"EURO_ESTR": Terms("euro", 0, "EUR", "overnight", "Euro short-term rate")}
_DEPOSIT = {"EURO_DEPOSIT_RATE": Terms("euro", 0, "EUR", "policy", "ECB deposit rate")}

_CURVE_KEY = "YC.B.U2.EUR.4F.G_N_A.SV_C_YM."
_KEYS = {
    "curve": _CURVE_KEY + "+".join(f"SR_{tenor}" for tenor in _TENORS),
    "estr": "EST.B.EU000A2X2A25.WT",
    "deposit": "FM.D.U2.EUR.4F.KR.DFR.LEV",
}
_NAMES = {f"{_CURVE_KEY}SR_{tenor}": f"EURO_AAA_{tenor}" for tenor in _TENORS}
_NAMES |= {_KEYS["estr"]: "EURO_ESTR", _KEYS["deposit"]: "EURO_DEPOSIT_RATE"}


class EuropeanCentralBank(Provider):
    name, title = "ecb", "ECB"
    credit = "Euro rates are from the European Central Bank (ECB), where they are free of charge."
    terms_url = "https://www.ecb.europa.eu/services/using-our-site/disclaimer/html/index.en.html"
    host = "https://data-api.ecb.europa.eu"
    first = date(1999, 1, 1)
    late_days = 1
    feeds = (
        Feed(name, "curve", _CURVE, "euro"),
        Feed(name, "estr", _ESTR, "euro"),
        Feed(name, "deposit", _DEPOSIT, "euro"),
    )

    def download(self, feed: Feed, since: date, until: date) -> Download:
        flow, _, key = _KEYS[feed.code].partition(".")
        query = f"format=csvdata&detail=dataonly&startPeriod={since}"
        url = self.url(f"/service/data/{flow}/{key}?{query}")
        return Download(fetch(url, partial(_rows, feed)))


def _rows(feed: Feed, reply: Reply) -> list[Row]:
    if reply.status == 404:
        raise PassingFaultError("answered HTTP 404 Not Found, as it also does during an outage")
    # A period with no observation has no bytes at all.
    records = csv_records(reply, "KEY", "TIME_PERIOD", "OBS_VALUE", may_be_empty=True)
    return [
        Row(name, record["TIME_PERIOD"], record["OBS_VALUE"])
        for record in records
        if (name := _NAMES.get(record["KEY"], "")) in feed.series
    ]
