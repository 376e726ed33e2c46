"""Japanese government bond yields from the Ministry of Finance: this month's file, and history."""

from datetime import date, datetime

from vasicek.sources.download import Reply, fetch
from vasicek.sources.feeds.provider import Download, Feed, Provider, Row, yields
from vasicek.sources.feeds.replies import as_documented, csv_records

_FOLDER = "/english/policy/jgbs/reference/interest_rate/"
_TENORS = [f"{years}Y" for years in (*range(1, 11), 15, 20, 25, 30, 40)]
_SERIES = yields("JAPAN_JGB", _TENORS, "japan", "JPY", "par", "Japanese bond")


class JapanMinistryOfFinance(Provider):
    name, title = "mof", "Japan's Ministry of Finance"
    credit = "Japanese yields are from Japan's Ministry of Finance."
    terms_url = "https://www.mof.go.jp/english/about_mof/notice/index.html"
    host = "https://www.mof.go.jp"
    late_days = 1
    feeds = (Feed(name, "curve", _SERIES, "japan"),)
    # Any overlap with last month costs the whole history, which is one file.
    overlap_days = 7

    def download(self, feed: Feed, since: date, until: date) -> Download:
        month = fetch(self.url(f"{_FOLDER}jgbcme.csv"), _rows)
        if month and min(row.day for row in month)[:7] <= str(since)[:7]:
            return Download(month)
        history = fetch(self.url(f"{_FOLDER}historical/jgbcme_all.csv"), _rows)
        # Around a month's end, both files may have the same days.
        settled = {row.day for row in history}
        return Download(history + [row for row in month if row.day not in settled])


def _rows(reply: Reply) -> list[Row]:
    records = csv_records(reply, "Date")
    with as_documented():
        days = [str(datetime.strptime(record["Date"], "%Y/%m/%d").date()) for record in records]
    return [
        Row(f"JAPAN_JGB_{tenor}", day, record[tenor])
        for day, record in zip(days, records, strict=True)
        for tenor in _TENORS
        if tenor in record
    ]
