"""The New York Fed's overnight rates, and the policy target that it reports beside them."""

from datetime import date
from functools import partial

from vasicek.sources.download import Reply, fetch
from vasicek.sources.feeds.provider import Download, Feed, Provider, Row
from vasicek.sources.feeds.replies import as_documented, json_of
from vasicek.sources.terms import Terms

_SOFR = {"US_SOFR": Terms("us", 0, "USD", "overnight", "Secured overnight rate")}
_FEDERAL_FUNDS = {
    "US_EFFR": Terms("us", 0, "USD", "overnight", "Effective fed funds"),
    "US_TARGET_UPPER": Terms("us", 0, "USD", "policy", "Fed funds target, upper"),
}
# Until December 2008 the target was one number.
_FIELDS = {"US_TARGET_UPPER": ("targetRateTo", "targetRateFrom")}


class NewYorkFed(Provider):
    name, title = "nyfed", "New York Fed"
    credit = (
        "SOFR, the effective federal funds rate and its target are from the Federal Reserve Bank "
        "of New York, and subject to its terms of use. The New York Fed is not responsible for "
        "their publication by vasicek, does not sanction or endorse it, and has no liability for "
        "your use of them."
    )
    terms_url = "https://www.newyorkfed.org/privacy/termsofuse"
    host = "https://markets.newyorkfed.org"
    first = date(2000, 7, 1)
    late_days = 1
    feeds = (
        Feed(name, "secured/sofr", _SOFR, "us"),
        Feed(name, "unsecured/effr", _FEDERAL_FUNDS, "us"),
    )

    def download(self, feed: Feed, since: date, until: date) -> Download:
        period = f"startDate={since}&endDate={until}"
        url = self.url(f"/api/rates/{feed.code}/search.json?{period}")
        return Download(fetch(url, partial(_rows, feed)))


def _rows(feed: Feed, reply: Reply) -> list[Row]:
    rows, wanted = [], feed.code.partition("/")[2].upper()
    with as_documented():
        for record in json_of(reply)["refRates"]:
            for name in feed.series if record.get("type", wanted) == wanted else ():
                values = (record.get(key) for key in _FIELDS.get(name, ("percentRate",)))
                value = next((str(value) for value in values if value is not None), "")
                rows.append(Row(name, str(record["effectiveDate"]), value))
    return rows
