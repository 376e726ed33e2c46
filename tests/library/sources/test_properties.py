import csv
import io
import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from vasicek.errors import SourceError

pick = st.sampled_from
examples = settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture])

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


@examples
@given(st.data())
def test_a_series_reads_back_from_any_dialect(read, data):
    rates = data.draw(series())
    (reading,) = read(data.draw(files(rates))).readings
    assert list(reading.rates.index) == list(rates.index)
    np.testing.assert_array_equal(reading.rates, rates)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@examples
@given(st.data())
def test_damage_gives_a_reading_or_our_own_error(read, write, data):
    content = bytearray(write(data.draw(files(data.draw(series())))).read_bytes())
    junk = st.binary(max_size=4) | pick([b'"', b"\n", b",", b";", b"\0", b"9" * 30, b"e999"])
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
