"""Real exports, from the reference data folder."""

import csv
from datetime import date

import pandas as pd
import pytest

from vasicek.errors import SourceError
from vasicek.sources import ReadOptions, read_files


def options_of(case):
    words = case["options"].split()
    flags = dict(zip(words[::2], words[1::2], strict=True))
    return ReadOptions(
        columns=(case["column"],) if case["column"] else (),
        where=dict([flags["--where"].split("=")]) if "--where" in flags else {},
        start=date.fromisoformat(flags["--start"]) if "--start" in flags else None,
        as_of=date.fromisoformat(flags["--as-of"]) if "--as-of" in flags else None,
    )


@pytest.mark.parametrize("row", range(14))
def test_export_gives_its_expected_reading(shared_data, row):
    with (shared_data / "exports" / "expected.csv").open(encoding="utf-8") as file:
        case = list(csv.DictReader(file))[row]
    (reading,) = read_files([shared_data / "exports" / case["file"]], options_of(case)).readings
    rates = reading.rates.dropna()
    assert len(rates) == int(case["n"])
    assert str(rates.index[0].date()) == case["first_date"]
    assert str(rates.index[-1].date()) == case["last_date"]
    assert rates.iloc[0] == pytest.approx(float(case["first_value"]))
    assert rates.iloc[-1] == pytest.approx(float(case["last_value"]))
    assert rates.sum() == pytest.approx(float(case["sum"]), abs=1e-3)
    assert {warning.kind for warning in reading.warnings} <= {"stale", "hole"}


@pytest.mark.parametrize(
    ("file", "series", "count", "last_date", "total"),
    [
        ("date_in_three_columns.csv", 1, 6, "2023-01-05", 19.0),
        ("year_day_month.csv", 1, 7, "2021-12-07", 29.6),
        ("long_lines.tsv", 8, 600, "2024-12-01", 2670),
        ("tenor_twice.csv", 4, 3, "2024-03-13", 5.43),
        ("high_whole_rates.csv", 2, 5, "2016-01-01", 34.15),
        ("merged_range.xlsx", 1, 3, "2024-03-13", 15.66),
        ("rates.parquet", 1, 3, "2024-03-13", 15.66),
        ("feed.xml", 1, 3, "2024-03-13", 15.66),
        ("arrays.json", 2, 3, "2024-03-13", 6.03),
    ],
)
def test_files_made_after_real_ones(shared_data, file, series, count, last_date, total):
    if not (path := shared_data.parent / "cases" / file).exists():
        pytest.skip(f"{file} is absent")
    readings = read_files([path]).readings
    rates = readings[0].rates.dropna()
    assert (len(readings), len(rates), str(rates.index[-1].date())) == (series, count, last_date)
    assert rates.sum() == pytest.approx(total)


def test_the_treasury_panel_reads_as_pandas_reads_it(shared_data, treasury):
    data = read_files([shared_data / "treasury_cmt_daily.csv"], ReadOptions(as_of=date(2024, 6, 1)))
    pd.testing.assert_frame_equal(data.to_frame(), treasury, check_names=False)
    warnings = {(w.series, w.kind) for reading in data.readings for w in reading.warnings}
    assert ("DGS20", "hole") in warnings
    assert {kind for _, kind in warnings} == {"hole"}


def test_real_auctions_split_by_tenor_alone(shared_data):
    period = ReadOptions(start=date(2019, 7, 1), as_of=date(2023, 9, 30))
    data = read_files([shared_data / "exports" / "kenya_cbk_tbills.xlsx"], period)
    counts = {reading.name: reading.rates.count() for reading in data.readings}
    assert len(counts) + len(data.failures) == 3
    assert counts["Weighted Average Rate (Tenor 91)"] == 220


def test_real_conflicting_auctions_stop(shared_data):
    path = shared_data / "exports" / "kenya_cbk_tbills.xlsx"
    with pytest.raises(SourceError, match="conflicting values"):
        read_files([path], ReadOptions(where={"Tenor": "91"}))
