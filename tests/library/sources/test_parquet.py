import gzip
import json

import pytest

from vasicek.errors import SourceError
from vasicek.sources import limits

RATES = {"2024-03-11": 5.21, "2024-03-12": 5.23, "2024-03-13": 5.22}
ROWS = f"(VALUES {', '.join(map(str, RATES.items()))}) AS t(d, r)"
PLAIN = f"SELECT d::DATE AS date, r::FLOAT AS r FROM {ROWS}"
# What Arrow writes for the columns r (double) and date (timestamp in Asia/Tokyo).
ARROW_SCHEMA = (
    "/////8AAAAAQAAAAAAAKAAwABgAFAAgACgAAAAABBAAMAAAACAAIAAAABAAIAAAABAAAAAIAAABgAAAABAAAALj///8A"
    "AAEKEAAAACAAAAAEAAAAAAAAAAQAAABkYXRlAAAAAAgADAAGAAgACAAAAAAAAgAEAAAACgAAAEFzaWEvVG9reW8AABAA"
    "FAAIAAYABwAMAAAAEAAQAAAAAAABAxAAAAAYAAAABAAAAAAAAAABAAAAcgAGAAgABgAGAAAAAAACAAAAAAA="
)


def pandas_notes(name, numpy_type="datetime64[us]", zone=None):
    column = {"field_name": name, "numpy_type": numpy_type, "metadata": zone and {"timezone": zone}}
    return {"pandas": json.dumps({"columns": [column]})}


@pytest.mark.parametrize(
    ("kind", "time", "notes"),
    [
        ("TIMESTAMPTZ", "00:00:00+09", {"ARROW:schema": ARROW_SCHEMA}),
        ("TIMESTAMPTZ_NS", "00:00:00+09", {"ARROW:schema": ARROW_SCHEMA}),
        ("TIMESTAMPTZ", "23:30:00-04", pandas_notes("date", zone="America/New_York")),
        ("TIMESTAMPTZ", "00:00:00+05:30", pandas_notes("date", zone="+05:30")),
        ("TIMESTAMPTZ", "23:30:00+00", {"pandas": "[]", "ARROW:schema": ARROW_SCHEMA[:40]}),
    ],
)
def test_a_time_has_the_date_of_the_zone_it_was_saved_in(values, parquet, kind, time, notes):
    query = f"SELECT r, (d || ' {time}')::{kind} AS date FROM {ROWS}"
    assert values(parquet(query, notes)) == {"r": RATES}


def test_a_pandas_index_holds_the_dates_or_nothing(values, parquet):
    index = "__index_level_0__"
    assert values(parquet(f"SELECT r, d::TIMESTAMP AS {index} FROM {ROWS}")) == {"r": RATES}
    numbered = f"SELECT d, r, 7 * day(d::DATE) AS {index} FROM {ROWS}"
    assert values(parquet(numbered)) == {"r": RATES}
    months = f"SELECT r, 637 + day(d::DATE) AS {index} FROM {ROWS}"
    found = values(parquet(months, pandas_notes(index, "period[M]")))
    assert list(found["r"]) == ["2024-01-01", "2024-02-01", "2024-03-01"]


def test_a_long_table_with_decimals_and_a_nested_column(values, parquet):
    query = f"""SELECT d::DATE AS date, tenor, r::DECIMAL(6, 3) AS value, [1.5] AS "a ""list"" "
        FROM {ROWS}, (VALUES ('1Y'), ('5Y')) AS u(tenor) ORDER BY ALL"""
    assert values(gzip.compress(parquet(query))) == {"1Y": RATES, "5Y": RATES}


def test_text_that_begins_like_parquet_is_text(values):
    assert values("PAR1Y,date\n" + "".join(f"{r},{d}\n" for d, r in RATES.items())) == {
        "PAR1Y": RATES
    }


def test_a_file_that_is_cut_off(read, parquet):
    with pytest.raises(
        SourceError, match=r"rates\.csv: Its Parquet is damaged or cut off"
    ) as error:
        read(parquet(PLAIN)[:-20])
    assert "rates.parquet" not in str(error.value)


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS", "MAX_UNPACKED_BYTES"])
def test_limits_are_checked_before_a_row_is_loaded(read, parquet, monkeypatch, limit):
    content = bytearray(parquet(PLAIN))
    content[4:30] = bytes(26)
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(SourceError, match="over the limit"):
        read(bytes(content))
