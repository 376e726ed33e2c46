import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vasicek
from tests.synthetic import dated, reverting
from vasicek import Selection

VASICEK = Selection(models=("vasicek",))


def test_each_method_cuts_its_own_windows(sample):
    fits = vasicek.rank(sample.DGS1, VASICEK).fits
    years = {
        method: list(zip(rows.train_start.dt.year, rows.train_end.dt.year, strict=True))
        for method, rows in fits.groupby("method")
    }
    assert years["few_year"] == [(2014, 2017), (2015, 2017), (2016, 2017)]
    assert years["partitioned"] == [(year, 2017) for year in range(1990, 2018)]
    assert years["rolling"] == [(year, min(year + 10, 2017)) for year in range(1990, 2018)]
    assert fits.train_end.max() == pd.Timestamp("2017-01-27")


@given(
    st.sampled_from(["B", "D", "W", "MS", "ME", "QS"]), st.integers(150, 700), st.integers(0, 99)
)
def test_no_training_window_sees_the_test_period(freq, count, seed):
    rates = reverting(count, seed, freq=freq)
    ranking = vasicek.rank(rates, VASICEK)
    assert ranking.fits.train_end.max() < rates.index[ranking.split.train_stop]
    rates.iloc[ranking.split.train_stop :] += 5
    pd.testing.assert_frame_equal(vasicek.rank(rates, VASICEK).fits, ranking.fits, check_exact=True)


@pytest.mark.parametrize(
    ("freq", "tested"), [("B", 43), ("W", 26), ("MS", 12), ("BME", 12), ("QE", 12)]
)
def test_the_test_period_suits_the_frequency(freq, tested):
    split = vasicek.rank(reverting(200, freq=freq), VASICEK).split
    assert split.test_stop - split.train_stop == pytest.approx(tested, rel=0.05)


def test_rmse_is_that_of_the_conditional_mean_from_the_last_training_rate(sample):
    rates = sample.DGS1
    ranking = vasicek.rank(rates, Selection(test_months=3), train_end="2015-06-30")
    last, test = rates["2015-06-30"], rates["2015-07-01":"2015-09-30"].to_numpy()
    years, table = np.arange(1, len(test) + 1) / 252, ranking.table
    expected = [
        np.sqrt(np.mean((fit.b + (last - fit.b) * np.exp(-fit.a * years) - test) ** 2))
        for fit in table.itertuples()
    ]
    np.testing.assert_allclose(table.rmse, expected)
    np.testing.assert_allclose(table.rmse_ratio, table.rmse / np.sqrt(np.mean((test - last) ** 2)))
    assert table.rmse.round(10).is_monotonic_increasing
    assert set(table.model) == {"vasicek", "cir"}
    assert len(table) == ranking.fits.valid.sum() < len(ranking.fits)


@pytest.mark.parametrize(
    ("train_end", "remedy"), [("2030-01-01", "earlier"), ("2000-01-20", "later")]
)
def test_a_split_that_leaves_nothing_names_the_remedy(train_end, remedy):
    with pytest.raises(vasicek.DataError, match=f"{remedy} `train_end`"):
        vasicek.rank(reverting(), train_end=train_end)


def test_the_forecast_runs_a_year_from_the_latest_observation():
    rates = reverting()
    best, table = vasicek.rank(rates).best, vasicek.forecast(rates).table
    means = table.pivot(index="horizon", columns="forecaster", values="mean")
    assert set(means) == {"combined", "best_window", "random_walk"}
    decay = np.exp(-best.a * np.arange(1, 253) / 252)
    np.testing.assert_allclose(means.best_window, best.b + (rates.iloc[-1] - best.b) * decay)
    assert (means.random_walk == rates.iloc[-1]).all()
    assert ((table.lower_95 < table.lower_90) & (table.lower_90 < table["mean"])).all()
    assert table.target_date.max() == rates.index[-1] + pd.offsets.BDay(252)


def test_without_a_valid_window_nothing_poses_as_the_best_one():
    found = vasicek.forecast(dated([2.5] * 300))
    assert set(found.table.forecaster) == {"combined", "random_walk"}
    assert any("no best_window forecast" in note for note in found.notes)


def test_one_surprise_in_a_short_history_does_not_blow_up_the_interval():
    noise = np.random.default_rng(0).normal(0, 0.001, 250)
    table = vasicek.forecast(dated(np.repeat([0.7, 0.06], 125) + noise)).table.query(
        "horizon == 63"
    )
    width = (table.upper_95 - table.lower_95).groupby(table.forecaster).max()
    assert width["combined"] < 2 * width["random_walk"]
