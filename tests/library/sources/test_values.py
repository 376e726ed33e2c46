"""Numbers, duplicates, units and warnings."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from vasicek.errors import SettingError, SourceError
from vasicek.sources import ReadOptions, check_quality, load_sample, read_rates, read_sample

DAYS = pd.bdate_range("2024-01-01", periods=30)


def column(*cells, name="r"):
    lines = (f"{day.date()}\t{cell}\n" for day, cell in zip(DAYS, cells, strict=False))
    return f"date\t{name}\n" + "".join(lines)


def kinds(reading):
    return [warning.kind for warning in reading.warnings if warning.kind != "stale"]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *((cell, 4.25) for cell in ("4,25", "4.25%", "4,25\xa0%", "+4.25", "4.25*", "4.25 (p)")),
        *((cell, 4.25) for cell in ("４.２５", "4.25e0", "'4.25", "%4,25", "4.25¹")),
        *((cell, -0.5) for cell in ("−0.5", "–0,5", "(0.50)", "0.5-", "-.5", "▲0.5")),
        ("4,125", 4.125),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("inf", np.inf),
    ],
)
def test_spellings_of_a_number(read, cell, expected):
    assert read(column(cell, cell, name="rate")).readings[0].rates.tolist() == [expected] * 2


@pytest.mark.parametrize("cell", ["", ".", "..", "-", "—", "NA", "n/a", "ND", "#N/A N/A", "null"])
def test_spellings_of_a_missing_value(read, cell):
    (reading,) = read(column(4.5, cell, 4.6)).readings
    np.testing.assert_array_equal(reading.rates, [4.5, np.nan, 4.6])
    assert kinds(reading) == []


def test_a_word_is_a_blank_with_a_warning(read):
    (reading,) = read(column(4.5, "Holiday", 4.6)).readings
    assert reading.rates.count() == 2
    assert "'Holiday' in row 3" in reading.warnings[0].message


@pytest.mark.parametrize(
    "cell", ["4..5", "4.5.6", "4_5", "4\x015", "4.5x", "4,5,6", "<0.1", "4.25-4.50"]
)
def test_a_garbled_number_fails_its_series_only(read, cell):
    text = column("4.5\t1.5", f"{cell}\t1.6", "4.6\t1.7", name="bad\tgood")
    data = read(text)
    assert [reading.name for reading in data.readings] == ["good"]
    assert "' in row 3" in data.failures["bad"]
    assert read(text, columns=("good",)).others == ()
    assert len(read(text, start=DAYS[2].date()).readings) == 2


def test_a_column_of_mostly_garbled_numbers_does_not_vanish(read):
    data = read(column("4.5\t1.5", "4..6\t1.6", "4..7\t1.7", name="bad\tgood"))
    assert list(data.failures) == ["bad"]


@pytest.mark.parametrize("header", ["date,r", "Tag,r", "date,r,", ""])
def test_unquoted_decimal_commas_are_not_read_as_two_columns(read, header):
    with pytest.raises(SourceError, match="decimal commas"):
        read(f"{header}\n2024-01-02,4,25\n2024-01-03,4,30\n")


def test_a_comma_in_basis_points_needs_the_decimal_mark(read):
    with pytest.raises(SourceError, match="`decimal=','`"):
        read(column("1,250", "975"), unit="bp")
    (reading,) = read(column("1,250", "975"), unit="bp", decimal=".").readings
    assert reading.rates.tolist() == [12.5, 9.75]


DUPLICATED = (
    "date,r\n2024-01-03,4.1\n2024-01-03,4.2\n2024-01-04,4.3\n2024-01-04,4.30\n2024-01-04,\n"
)


def test_conflicting_duplicates_stop_with_their_dates(read):
    with pytest.raises(
        SourceError, match=r"on 2024-01-03 \(4.1 and 4.2\)\. .*`duplicates='first'`"
    ):
        read(DUPLICATED)


@pytest.mark.parametrize(("keep", "expected"), [("first", 4.1), ("last", 4.2)])
def test_an_option_says_which_duplicate_to_keep(read, keep, expected):
    (reading,) = read(DUPLICATED, duplicates=keep).readings
    assert (reading.rates.tolist(), kinds(reading)) == ([expected, 4.3], ["duplicates"])


def test_exact_duplicates_collapse_and_conflicts_outside_the_period_do_not_count(read):
    (reading,) = read(DUPLICATED, start=date(2024, 1, 4)).readings
    assert (reading.rates.tolist(), kinds(reading)) == ([4.3], [])


def test_a_series_blank_in_the_period_fails_only_if_asked_for(read):
    text = column("4.5\t", "4.6\t", "4.7\t1.5", name="old\tnew")
    data = read(text, as_of=DAYS[1].date())
    assert ([reading.name for reading in data.readings], data.failures) == (["old"], {})
    data = read(text, as_of=DAYS[1].date(), columns=("old", "new"))
    assert "runs from 2024-01-03" in data.failures["new"]


@pytest.mark.parametrize(("unit", "cells"), [("decimal", (0.0425, 0.043)), ("bp", (425, 430))])
def test_units_warn_and_are_never_guessed(read, unit, cells):
    (as_written,) = read(column(*cells)).readings
    assert as_written.rates.tolist() == list(cells)
    assert f"`unit={unit!r}`" in as_written.warnings[0].message
    (converted,) = read(column(*cells), unit=unit).readings
    assert (converted.rates.tolist(), kinds(converted)) == ([4.25, 4.3], [])


def test_percent_signs_contradict_another_unit(read):
    with pytest.raises(SourceError, match="percent signs"):
        read(column("4.25%", "4.3%"), unit="decimal")


def test_cells_marked_as_basis_points_need_that_unit(read):
    with pytest.raises(SourceError, match="`unit='bp'`"):
        read(column("25 bp", "30bps"))
    assert read(column("25 bp", "30bps"), unit="bp").readings[0].rates.tolist() == [0.25, 0.3]


def test_an_unknown_unit_is_refused(read):
    with pytest.raises(SettingError, match="`unit`"):
        read(column(4.25), unit="permille")


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ([4.2, 4.21, 42.2, 4.23, 4.2, 4.22, 4.21], ["jump"]),
        ([4.2, 4.21, 4.22, 0.0423, 0.0421, 0.0422], ["jump"]),
        ([0.45, 0.46, 0.045, 0.45, 0.44, 0.45, 0.46], ["jump"]),
        ([0.01, 0.1, 0.01, 0.0, -0.01, 0.02, 0.01, 0.02, 0.03], []),
        ([4.2, 4.21, *[np.nan] * 20, 4.22, 4.2], ["hole"]),
    ],
)
def test_quality_warnings(rates, expected):
    series = pd.Series(rates, index=DAYS[: len(rates)])
    assert [warning.kind for warning in check_quality(series, series.index[-1].date())] == expected


def test_staleness_depends_on_the_frequency_and_the_date():
    daily = pd.Series(4.5, index=DAYS)
    monthly = pd.Series(4.5, index=pd.date_range(end="2024-02-01", periods=12, freq="MS"))
    assert [warning.kind for warning in check_quality(daily, date(2024, 4, 1))] == ["stale"]
    assert check_quality(monthly, date(2024, 4, 1)) == ()
    assert [warning.kind for warning in check_quality(monthly, None)] == ["stale"]


def test_the_sample_says_that_it_is_one(sample):
    data = read_sample(ReadOptions(columns=("dgs1",)))
    assert [warning.kind for warning in data.readings[0].warnings] == ["sample"]
    assert len(data.others) == 10
    pd.testing.assert_frame_equal(load_sample(), sample, check_names=False)


def test_read_rates_takes_plain_arguments_and_warns(write):
    path = write(column(425, 430, 435))
    with pytest.warns(UserWarning, match="basis points"):
        frame = read_rates(path, columns="R", start="2024-01-02")
    assert frame["r"].tolist() == [430, 435]
