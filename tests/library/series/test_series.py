import numpy as np
import pandas as pd
import pytest

import vasicek
from tests.synthetic import dated
from vasicek.series import prepare


@pytest.mark.parametrize(
    ("freq", "per_year"),
    [
        ("B", 252),
        ("D", 365),
        ("W-FRI", 52),
        ("MS", 12),
        ("ME", 12),
        ("BME", 12),
        ("BMS", 12),
        ("QS", 4),
        ("QE", 4),
        ("YS", 1),
    ],
)
def test_step_and_future_dates_follow_the_calendar(freq, per_year):
    rates = dated(np.arange(90.0), freq)
    series = prepare(rates[:60])
    assert series.dt == 1 / per_year
    assert list(series.future_dates(30)) == list(rates.index[60:])


def test_a_sunday_to_thursday_week_is_kept():
    rates = dated(np.arange(90.0), pd.offsets.CustomBusinessDay(weekmask="Sun Mon Tue Wed Thu"))
    assert list(prepare(rates[:60]).future_dates(30)) == list(rates.index[60:])


def test_holidays_are_learned_from_the_series(sample):
    upcoming = prepare(sample.DGS1[:"2007-12-31"]).future_dates(251)
    assert list(upcoming) == list(sample.loc["2008"].index)


def test_blanks_are_dropped_or_filled():
    rates = dated([np.nan, 1, 2, np.nan, 3, 4, np.nan])
    assert list(prepare(rates).values) == [1, 2, 3, 4]
    assert prepare(rates).is_step.all()
    assert list(prepare(rates, gaps="fill").values) == [1, 2, 2, 3, 4]


@pytest.mark.parametrize("gaps", ["drop", "fill"])
def test_a_hole_is_neither_filled_nor_one_step(gaps):
    rates = dated(np.arange(600.0))
    rates.iloc[100:361] = np.nan
    series = prepare(rates, gaps=gaps)
    assert len(series) == 339
    assert list(np.flatnonzero(~series.is_step)) == [99]
    assert series.clock[100] - series.clock[99] == pytest.approx(252, abs=3)


def test_the_twenty_year_yield_has_its_hole(treasury):
    series = prepare(treasury.DGS20, gaps="fill")
    [before] = np.flatnonzero(~series.is_step)
    assert list(series.dates[before : before + 2].year) == [1986, 1993]


def test_odd_spacing_asks_for_dt():
    rates = dated(np.arange(40.0), pd.offsets.CustomBusinessDay(weekmask="Mon Wed Fri"))
    with pytest.raises(vasicek.DataError, match="`dt`"):
        prepare(rates)
    assert list(prepare(rates[:30], dt=0.1).future_dates(10)) == list(rates.index[30:])


@pytest.mark.parametrize(
    ("rates", "remedy"),
    [
        (pd.Series([1.0, 2.0]), "to_datetime"),
        (dated([1, np.inf, 2]), "infinite"),
        (dated(["a", "b"]), "to_numeric"),
        (pd.concat([dated([1.0, 2.0])] * 2), "repeats dates"),
        (dated([1.0]), "too few"),
        ([1.0, 2.0], "pd.Series"),
    ],
)
def test_unusable_input_names_the_remedy(rates, remedy):
    with pytest.raises(vasicek.DataError, match=remedy):
        vasicek.fit(rates)


def test_a_function_of_one_series_refuses_a_frame_of_many():
    with pytest.raises(vasicek.DataError, match="pick one"):
        prepare(dated([1.0, 2.0]).to_frame().assign(other=3.0))
