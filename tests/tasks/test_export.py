import csv
import json

import duckdb
import pandas as pd
import pytest

from tasks.store.export import export_frames
from vasicek import SettingError

FRAME = pd.DataFrame(
    {
        "=name": ["=1+1", '@"a",b', "-x", "plain", ""],
        "rate": [-0.5, 1, 2, 3, None],
        "day": pd.date_range("2020-01-01", periods=5),
    }
)


def test_csv_keeps_text_from_becoming_a_formula_and_numbers_as_numbers(tmp_path):
    export_frames([FRAME[:2], FRAME[2:]], tmp_path / "o'ut.csv")
    header, *rows = csv.reader((tmp_path / "o'ut.csv").read_text().splitlines())
    assert header == ["'=name", "rate", "day"]
    assert [row[0] for row in rows] == ["'=1+1", '\'@"a",b', "'-x", "plain", ""]
    assert rows[0][1:] == ["-0.5", "2020-01-01"]


def test_parquet_and_json_keep_text_as_it_is(tmp_path):
    for name in ("out.parquet", "out.json"):
        export_frames([FRAME], tmp_path / name)
    assert [
        row[0] for row in duckdb.read_parquet(str(tmp_path / "out.parquet")).fetchall()
    ] == list(FRAME["=name"])
    assert json.loads((tmp_path / "out.json").read_text())[0] == {
        "=name": "=1+1",
        "rate": -0.5,
        "day": "2020-01-01",
    }


def test_an_unknown_format_leaves_the_file_alone(tmp_path):
    (tmp_path / "results.duckdb").write_text("precious")
    with pytest.raises(SettingError, match=r"\.csv"):
        export_frames([FRAME], tmp_path / "results.duckdb")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]
