import numpy as np
import pandas as pd
import pytest

from vasicek.errors import DataError, SettingError
from vasicek.forecasters import History, outlook
from vasicek.series.maturities import treasury_neighbours

DAYS = pd.bdate_range("2020-01-06", periods=10)


def test_a_yield_is_carried_over_a_long_weekend_but_never_back_or_for_longer():
    curve = pd.DataFrame({"2Y": [3.0, 2.0]}, DAYS[[8, 2]])
    found = History.of(pd.Series(1.0, DAYS, name="1Y"), curve).yields["2Y"]
    np.testing.assert_array_equal(found, [np.nan, np.nan, 2, 2, 2, np.nan, np.nan, np.nan, 3, 3])


def test_a_monthly_series_dated_the_first_does_not_read_that_months_yields(sample):
    rates = sample.DGS1.resample("MS").first()
    assert History.of(rates, sample).yields.DGS2["2000-10-01"] == sample.DGS2["2000-09-29"]


def test_slopes_come_from_the_nearest_longer_yields_of_each_date():
    def line(years):
        return np.log(years + 1 / 12)

    curve = pd.DataFrame({"3M": 99.0, "2Y": line(2), "5Y": line(5), "note": "text"}, DAYS)
    curve.loc[DAYS[1] :, "2Y"] = np.nan
    history = History.of(pd.Series(line(1), DAYS, name="1Y"), curve)
    near, far = history.curve.slopes(history.series.values)
    np.testing.assert_allclose(near, line(1.25) - line(1))
    np.testing.assert_allclose(far, line(2) - line(1))


def test_maturities_stand_in_for_names(sample):
    renamed = sample[["DGS1", "DGS2"]].set_axis(["near", "far"], axis=1)
    stated = outlook(renamed.near, renamed, maturities={"near": 1, "far": 2})
    pd.testing.assert_frame_equal(stated.forecasts, outlook(sample.DGS1, sample).forecasts)
    assert "series alone" in outlook(renamed.near, renamed).notes[0]


@pytest.mark.parametrize("name", ["DGS1MO", "DGS3MO", "DGS1", "DGS10"])
def test_the_neighbours_fetched_from_fred_are_all_the_curve_that_is_read(sample, name):
    neighbours = outlook(sample[name], sample[list(treasury_neighbours(name))])
    pd.testing.assert_frame_equal(neighbours.forecasts, outlook(sample[name], sample).forecasts)


def test_the_note_says_what_the_curve_lacks(sample):
    def note(rates, curve):
        return History.of(rates, curve).curve.describe(rates.name)

    assert "series alone: it has no longer maturity" in note(sample.DGS30, sample)
    assert "latest forecast uses the series alone" in note(sample.DGS1, sample[:"2010"])
    assert "taken as an overnight rate" in note(sample.DGS1MO.rename("policy"), sample)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"curve": pd.Series(1.0, DAYS)}, DataError, "DataFrame"),
        ({"curve": pd.DataFrame({"2Y": [1.0]})}, DataError, "a date on every row"),
        ({"curve": pd.DataFrame({"2Y": 1.0}, DAYS[[0, 0]])}, DataError, "repeats 2020-01-06"),
        ({"curve": pd.DataFrame({"2Y": "high"}, DAYS)}, DataError, "not numeric"),
        ({"maturities": {"2Y": -1}}, SettingError, "0 or more"),
        ({"maturities": {"2Y": "two"}}, SettingError, "0 or more"),
    ],
)
def test_a_bad_curve_names_the_remedy(options, error, words):
    with pytest.raises(error, match=words):
        History.of(pd.Series(1.0, DAYS, name="1Y"), **options)
