import csv
import io
import json
from datetime import date
from xml.sax.saxutils import quoteattr

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vasicek.errors import SourceError

pick = st.sampled_from

DATE_PATTERNS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%Y%m%d", "%d %b %y"]
DATE_PATTERNS += ["%B %d, %Y", "%Y-%m-%dT%H:%M:%S+01:00", "%Y年%m月%d日"]


@st.composite
def series(draw):
    start = draw(st.dates(date(1960, 1, 1), date(2012, 1, 1)))
    days = pd.date_range(start, periods=40, freq=draw(pick(["B", "D", "W-FRI", "MS", "ME", "QS"])))
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    rates = random.uniform(draw(pick([-1, 1])), 15, len(days)).round(draw(st.integers(1, 5)))
    rates[random.random(len(days)) < 0.1] = np.nan
    return pd.Series(rates, index=days)


@st.composite
def tables(draw, rates):
    pattern, missing = draw(pick(DATE_PATTERNS)), draw(pick(["", ".", "NA", "#N/A", "–"]))
    mark, minus, suffix = draw(pick(".,")), draw(pick("-−")), draw(pick(["", "%", " %"]))

    def spell(rate):
        text = f"{rate:.10g}".replace(".", mark).replace("-", minus) + suffix
        return missing if np.isnan(rate) else text

    body = [[day.strftime(pattern), spell(r), str(day.day * 9973), "A"] for day, r in rates.items()]
    order = draw(st.permutations(range(4)))
    rows = [["Date", "Ränta", "Volume", "Flag"], *body[:: draw(pick([1, -1]))]]
    before = draw(pick([[], [["Rates, daily; in %"], []], [["Updated", "2024-01-05"]]]))
    after = draw(pick([[], [[], ["Source: the bank, 2024"]]]))
    return before + [[row[i] for i in order] for row in rows] + after


@st.composite
def text_files(draw, rates):
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw(pick(",;\t|")),
        lineterminator=draw(pick(["\n", "\r\n", "\r"])),
        quoting=draw(pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows(draw(tables(rates)))
    return text.getvalue().encode(draw(pick(["utf-8", "utf-8-sig", "utf-16"])))


def fred_json(rates):
    rows = [{"date": str(day.date()), "value": str(rate)} for day, rate in rates.items()]
    return json.dumps({"count": len(rows), "observations": rows}).replace("nan", ".").encode()


def workbook(rates):
    return {"Data": [["Date", "r"], *([d, None if np.isnan(r) else r] for d, r in rates.items())]}


def files(rates):
    in_workbook = tables(rates).map(lambda rows: {"Notes": [["Read me"]], "Data": rows})
    others = pick([fred_json(rates), workbook(rates)]) | in_workbook
    return st.booleans().flatmap(lambda as_text: text_files(rates) if as_text else others)


@st.composite
def split_dates(draw, rates):
    month = draw(pick(["%m", "%b", "%B"]))
    names = draw(pick([("Year", "Month", "Day"), ("Jahr", "Monat", "Tag"), ("", "", "")]))
    # Without names, numbers alone could be either the day or the month.
    order = draw(st.permutations(range(3))) if names[0] or month != "%m" else range(3)
    rows = [[*(names[i] for i in order), "r"]]
    for day, rate in rates.items():
        parts = day.strftime(f"%Y {month} %d").split()
        rows.append([*(parts[i] for i in order), str(rate)])
    return "\n".join(map(",".join, rows)).encode()


@st.composite
def json_files(draw, rates):
    in_milliseconds = draw(st.booleans())
    days = [day.value // 10**6 if in_milliseconds else str(day.date()) for day in rates.index]
    numbers = [None if np.isnan(rate) else rate for rate in rates]
    pairs = [list(pair) for pair in zip(days, numbers, strict=True)]
    shapes = [
        pairs,
        [["date", "r"], *pairs],
        {"columns": ["date", "r"], "data": pairs},
        {"dates": days, "r": numbers},
        {"index": days, "columns": ["r"], "data": [[number] for number in numbers]},
        {"r": dict(pairs)},
        {day: {"r": number} for day, number in pairs},
    ]
    document = draw(pick(shapes))
    for key in draw(st.lists(pick(["data", "result"]), max_size=2)):
        document = {"status": "ok", "took": 0.25, key: document}
    return json.dumps(document, indent=draw(pick([None, 1]))).encode()


@st.composite
def xml_files(draw, rates):
    shapes = [
        "<e><date>{day}</date><r>{rate}</r></e>",
        "<Obs TIME_PERIOD={quoted_day} OBS_VALUE={quoted_rate} OBS_STATUS='A'/>",
        "<g:Obs><g:ObsDimension value={quoted_day}/><g:ObsValue value={quoted_rate}/></g:Obs>",
        "<Cube time={quoted_day}><Cube term='1Y' rate={quoted_rate}/></Cube>",
        "<entry><updated>2024-01-05T10:00:00Z</updated><content><m:properties>"
        "<d:DATE m:type='Edm.Date'>{day}</d:DATE><d:R>{rate}</d:R></m:properties>"
        "</content></entry>",
    ]
    shape, pattern = draw(pick(shapes)), draw(pick(DATE_PATTERNS))
    cells = ((day.strftime(pattern), "" if np.isnan(r) else str(r)) for day, r in rates.items())
    body = draw(pick(["", "\n  "])).join(
        shape.format(day=day, rate=rate, quoted_day=quoteattr(day), quoted_rate=quoteattr(rate))
        for day, rate in cells
    )
    encoding = draw(pick(["utf-8", "utf-16"]))
    start = draw(pick(["", f'<?xml version="1.0" encoding="{encoding}"?>']))
    return f"{start}<feed><title>Rates</title><set>{body}</set></feed>".encode(encoding)


@st.composite
def parquet_files(draw, rates, parquet):
    rows = ", ".join(f"('{d.date()}', {'NULL' if np.isnan(r) else r})" for d, r in rates.items())
    day = draw(pick(["DATE", "TIMESTAMP", "TIMESTAMP_NS", "VARCHAR"]))
    number = draw(pick(["DOUBLE", "FLOAT", "DECIMAL(9, 5)", "VARCHAR"]))
    columns = draw(st.permutations([f"d::{day} AS date", f"r::{number} AS r", "'A' AS flag"]))
    return parquet(f"SELECT {', '.join(columns)} FROM (VALUES {rows}) AS t(d, r)")


FORMATS = ["tables", "split dates", "JSON", "XML", "Parquet"]


def any_file(kind, rates, parquet):
    if kind == "Parquet":
        return parquet_files(rates, parquet)
    makers = {"tables": files, "split dates": split_dates, "JSON": json_files, "XML": xml_files}
    return makers[kind](rates)


def for_each_format(test):
    """The same test of each format, of which plain tables have by far the most dialects."""

    @pytest.mark.filterwarnings("error::RuntimeWarning")
    @pytest.mark.parametrize("kind", FORMATS)
    def run(read, write, parquet, kind):
        @settings(max_examples={"tables": 100, "Parquet": 15}.get(kind, 30))
        @given(st.data())
        def check(data):
            rates = data.draw(series())
            content = write(data.draw(any_file(kind, rates, parquet))).read_bytes()
            test(read, data, rates, content)

        check()

    return run


@for_each_format
@pytest.mark.thorough
def test_a_series_reads_back_from_any_dialect(read, data, rates, content):
    (reading,) = read(content).readings
    assert list(reading.rates.index) == list(rates.index)
    np.testing.assert_array_equal(reading.rates, rates)


@for_each_format
@pytest.mark.thorough
def test_damage_gives_a_reading_or_our_own_error(read, data, rates, content):
    content = bytearray(content)
    junk = st.binary(max_size=4) | pick([b'"', b"\n", b",", b";", b"\0", b"9" * 30, b"e999"])
    junk |= pick([b"[", b"]", b"{}", b"null", b"<", b"<a/>", b"&a;", b"-"])
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, 1000)) * len(content) // 1000
        content[at : at + data.draw(pick([0, 1, 20, 100_000]))] = data.draw(junk)
    try:
        readings = read(bytes(content)).readings
    except SourceError as error:
        assert "rates.csv" in str(error)
    else:
        assert all(
            r.rates.index.is_unique and r.rates.index.is_monotonic_increasing for r in readings
        )
