"""Invented figures, in the shapes that APIs and programs give their JSON."""

import json

import pandas as pd
import pytest

from vasicek.errors import SourceError

DAYS = ["2024-03-11", "2024-03-12", "2024-03-13", "2024-03-14"]
SHORT, LONG = [2.0, 2.01, 2.02, 2.04], [2.3, 2.31, 2.32, 2.35]
A, B = dict(zip(DAYS, SHORT, strict=True)), dict(zip(DAYS, LONG, strict=True))
CURVE = {"1Y": A, "5Y": B}
ROWS = [[day, A[day], B[day]] for day in DAYS]
PAIRS = [row[1:] for row in ROWS]
SECONDS = [1710115200 + 86400 * i for i in range(4)]


def records(rates, key="value"):
    return [{"date": day, key: rate} for day, rate in rates.items()]


CURVES = {
    "rows under a header": [["date", "1Y", "5Y"], *ROWS],
    "rows under a title": {"values": [["Yields"], [], ["Date", "1Y", "5Y"], *ROWS]},
    "rows beside their names": {"set": {"column_names": ["Date", "1Y", "5Y"], "data": ROWS}},
    "rows beside the names of the rates": {"tenors": ["1Y", "5Y"], "data": ROWS},
    "rows beside descriptions": {
        "meta": {"columns": [{"name": name, "type": "any"} for name in ("day", "1Y", "5Y")]},
        "data": ROWS,
    },
    "columns as rows": [["date", *DAYS], ["1Y", *SHORT], ["5Y", *LONG]],
    "parallel arrays": {"dates": DAYS, "1Y": SHORT, "5Y": LONG, "range": [2.0, 2.35]},
    "parallel arrays under a key": {"t": SECONDS, "quote": [{"1Y": SHORT, "5Y": LONG}]},
    "a matrix": {"terms": ["1Y", "5Y"], "dates": DAYS, "rows": PAIRS},
    "a matrix by series": {"terms": ["1Y", "5Y"], "dates": DAYS, "values": [SHORT, LONG]},
    "a chart": {
        "xAxis": {"data": DAYS},
        "series": [{"name": "1Y", "data": SHORT}, {"name": "5Y", "data": LONG}],
    },
    "named pairs": [
        {"name": name, "data": [[1000 * t, r] for t, r in zip(SECONDS, rates, strict=True)]}
        for name, rates in (("1Y", SHORT), ("5Y", LONG))
    ],
    "arrays for each series": {
        "docs": [
            {"code": "1Y", "period": DAYS, "value": SHORT},
            {"code": "5Y", "period": DAYS[::-1], "value": LONG[::-1]},
        ]
    },
    "keyed by date": {"unit": "%", "rates": {d: {"1Y": A[d], "5Y": B[d]} for d in DAYS}},
    "arrays keyed by date": {"terms": ["1Y", "5Y"], "curves": dict(zip(DAYS, PAIRS, strict=True))},
    "keyed by series, then date": {"result": {"data": CURVE}},
    "records keyed by series": {"1Y": records(A), "5Y": records(B)},
    "records with fields of their own": {"short": records(A, "1Y"), "long": records(B, "5Y")},
    "a list of series": {
        "series": [
            {"id": name, "updated": DAYS[-1], "latest": 2.5, "observations": records(rates)}
            for name, rates in CURVE.items()
        ]
    },
    "a list of days": [
        {"date": d, "quotes": [{"tenor": name, "yield": r[d]} for name, r in CURVE.items()]}
        for d in DAYS
    ],
    "records with arrays": {
        "tenors": ["1Y", "5Y"],
        "days": [{"date": day, "yields": rates} for day, *rates in ROWS],
    },
    "pages keyed by year": {
        "2023": [{"date": day, "1Y": a, "5Y": b} for day, a, b in ROWS[:2]],
        "2024": [{"date": day, "1Y": a, "5Y": b} for day, a, b in ROWS[2:]],
    },
    "points": [
        {
            "name": name,
            "data": [{"x": 1000 * t, "v": r} for t, r in zip(SECONDS, rates, strict=True)],
        }
        for name, rates in (("1Y", SHORT), ("5Y", LONG))
    ],
    "a record for each series": [
        {"bond": name, "code": name.lower() + "b", **rates} for name, rates in CURVE.items()
    ],
    "SDMX-JSON": {
        "dataSets": [
            {
                "series": {
                    f"0:{s}": {"observations": {i: [r, 0] for i, r in enumerate(rates)}}
                    for s, rates in enumerate((SHORT, LONG))
                }
            }
        ],
        "structure": {
            "dimensions": {
                "series": [
                    {"id": "FREQ", "values": [{"id": "B"}]},
                    {"id": "TENOR", "values": [{"id": "1Y"}, {"id": "5Y"}]},
                ],
                "observation": [{"id": "TIME_PERIOD", "values": [{"id": day} for day in DAYS]}],
            }
        },
    },
    "JSON-stat": {
        "id": ["tenor", "time"],
        "dimension": {
            "tenor": {"category": {"index": {"5Y": 1, "1Y": 0}}},
            "time": {"category": {"index": DAYS}},
        },
        "value": SHORT + LONG,
    },
    "wrapped times": [
        {"Date": f"/Date({1000 * t})/", "1Y": a, "5Y": b}
        for t, (a, b) in zip(SECONDS, PAIRS, strict=True)
    ],
}


@pytest.mark.parametrize("shape", CURVES)
def test_a_curve_in_any_shape(values, shape):
    assert values(json.dumps(CURVES[shape])) == CURVE


@pytest.mark.parametrize(
    "document",
    [
        A,
        list(map(list, A.items())),
        [DAYS, SHORT],
        {"dates": DAYS, "values": SHORT},
        {"observations": records(A), "revisions": [{"date": DAYS[0], "old": 1.5, "new": 2.0}]},
        [{"page": 1, "total": 4}, records(A)],
        [record | {"earlier": [{"date": "2024-01-02", "value": 9.5}]} for record in records(A)],
    ],
)
def test_a_series_with_no_name_takes_the_files(values, document):
    assert values(json.dumps(document)) == {"rates": A}


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "records"])
@pytest.mark.parametrize("is_indexed", [True, False])
def test_what_pandas_writes_even_from_before_1970(values, orient, is_indexed):
    days = ["1962-01-02", "1970-01-01", "1971-06-01", "2024-03-11"]
    frame = pd.DataFrame({"date": pd.to_datetime(days), "1Y": SHORT, "5Y": LONG})
    if orient != "table":
        frame["date"] = frame["date"].dt.as_unit("ms").astype("int64")
    if is_indexed and orient != "records":
        frame = frame.set_index("date")
    found = values(frame.to_json(orient=orient))
    assert found == {
        "1Y": dict(zip(days, SHORT, strict=True)),
        "5Y": dict(zip(days, LONG, strict=True)),
    }


def test_a_series_that_follows_another_is_not_spliced_to_it(values):
    parts = {"old": records(A)[:2], "new": records(B)[2:]}
    assert list(values(json.dumps([{"code": c, "obs": obs} for c, obs in parts.items()]))) == list(
        parts
    )


def test_arrays_on_lines_of_their_own(values):
    assert values("\n".join(map(json.dumps, CURVES["rows under a header"]))) == CURVE


def test_months_under_their_years(values):
    found = values('{"2023": {"11": 2.1, "12": 2.2}, "2024": {"1": 2.3}}')
    assert found == {"rates": {"2023-11-01": 2.1, "2023-12-01": 2.2, "2024-01-01": 2.3}}


def test_a_square_matrix_has_a_row_for_each_date(values):
    document = {"terms": ["1Y", "5Y"], "dates": DAYS[:2], "rows": PAIRS[:2]}
    assert values(json.dumps(document))["5Y"] == dict(list(B.items())[:2])


def test_numbers_for_terms_are_maturities(read):
    document = {"maturities": [0.5, 5], "dates": DAYS, "rows": PAIRS}
    assert [reading.maturity for reading in read(json.dumps(document)).readings] == [0.5, 5]


def test_a_description_gives_its_maturity_to_its_own_series_alone(read):
    document = {
        "detail": {"V1": {"label": "Bills, 3 month"}, "V2": {"label": "Bank rate"}},
        "observations": [{"d": day, "V1": {"v": a}, "V2": {"v": b}} for day, a, b in ROWS],
    }
    assert [reading.maturity for reading in read(json.dumps(document)).readings] == [0.25, None]


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"dates": [*DAYS, "2024-03-15"], "1Y": SHORT}, "5 dates but 4 values of 1Y"),
        ({"dates": DAYS, "rows": [[2.0], *PAIRS[1:]]}, "from 1 to 2 values"),
        (A | {"2024-02-30": 2.1}, "'2024-02-30' for a date"),
        (CURVES["JSON-stat"] | {"value": SHORT}, "do not match its dimensions"),
        ({"rates": SHORT}, "no observations"),
        (json.loads("[" * 60 + "]" * 60), "over the limit of 50 levels"),
    ],
)
def test_what_cannot_be_paired_is_refused(read, document, cause):
    with pytest.raises(SourceError, match=cause):
        read(json.dumps(document))
