"""The Bank of Canada's bill and benchmark bond yields, CORRA and the target rate."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from vasicek.sources.download import Reply, fetch
from vasicek.sources.feeds.provider import Download, Feed, Provider, Row, yields
from vasicek.sources.feeds.replies import NotFoundError, as_documented, json_of
from vasicek.sources.terms import Terms

_BILLS = {"1M": "30D", "2M": "60D", "3M": "90D", "6M": "180D", "1Y": "1Y"}
_BONDS = {"2Y": "2YR", "3Y": "3YR", "5Y": "5YR", "7Y": "7YR", "10Y": "10YR", "30Y": "LONG"}
_CURVE = yields("CANADA_BILL", _BILLS, "canada", "CAD", "par", "Canadian bill")
_CURVE |= yields("CANADA_BOND", _BONDS, "canada", "CAD", "par", "Canadian bond")
_CORRA = {"CANADA_CORRA": Terms("canada", 0, "CAD", "overnight", "Canadian overnight repo")}
_TARGET = {"CANADA_TARGET": Terms("canada", 0, "CAD", "policy", "Bank of Canada target")}

_IDS = {f"CANADA_BILL_{tenor}": f"TB.CDN.{term}.MID" for tenor, term in _BILLS.items()}
_IDS |= {f"CANADA_BOND_{tenor}": f"BD.CDN.{term}.DQ.YLD" for tenor, term in _BONDS.items()}
_IDS |= {"CANADA_CORRA": "AVG.INTWO", "CANADA_TARGET": "V39079"}


class BankOfCanada(Provider):
    name, title = "boc", "Bank of Canada"
    credit = "Canadian rates are from the Bank of Canada, where they are free of charge."
    terms_url = "https://www.bankofcanada.ca/terms/"
    host = "https://www.bankofcanada.ca"
    first = date(1990, 1, 1)
    late_days = 1
    feeds = (
        Feed(name, "curve", _CURVE, "canada"),
        Feed(name, "corra", _CORRA, "canada"),
        Feed(name, "target", _TARGET, "canada"),
    )

    def download(self, feed: Feed, since: date, until: date) -> Download:
        try:
            return Download(self._observations(list(feed.series), since))
        except NotFoundError:
            if len(feed.series) == 1:
                raise
        # One withdrawn id fails the whole request, and must not cost the others.
        found = Download([])
        for name in feed.series:
            try:
                found.rows.extend(self._observations([name], since))
            except NotFoundError:
                found.failures[name] = (
                    f"{name} is not there: the server answered HTTP 404 for {_IDS[name]}. If it "
                    "was discontinued, choose the other series by name."
                )
        return found

    def _observations(self, names: Sequence[str], since: date) -> list[Row]:
        ids = ",".join(_IDS[name] for name in names)
        url = self.url(f"/valet/observations/{ids}/json?start_date={since}")
        return fetch(url, partial(_rows, names))


def _rows(names: Sequence[str], reply: Reply) -> list[Row]:
    with as_documented():
        return [
            Row(name, str(record["d"]), "" if value is None else str(value))
            for record in json_of(reply)["observations"]
            for name in names
            if _IDS[name] in record
            for value in [(record[_IDS[name]] or {}).get("v")]
        ]
