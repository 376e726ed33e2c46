"""The shape of combined's distribution: its floor, its skew, and its memory of a crisis."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vasicek
from vasicek.forecasters.learning.intervals import floored


def headline(rates, curve=None):
    return vasicek.forecast(rates, curve, best_window=False)


def width(rates):
    last = headline(rates).headline.iloc[-1]
    return last.upper_90 - last.lower_90


@given(st.floats(0, 200), st.floats(1e-3, 10), st.floats(0, 50))
def test_the_floor_keeps_the_order_of_falls_and_shortens_each(fall, more, room):
    shorter, longer = floored(np.array([fall, fall + more]), np.array(room))
    assert 0 <= shorter < longer <= min(fall + more + 1e-9, room + 1.5)


def test_near_zero_the_band_leans_upward_and_a_negative_rate_is_possible(sample):
    known = sample[:"2011-09-30"]
    found = headline(known.DGS3MO, known)
    year = found.headline.iloc[-1]
    assert -0.5 < year.lower_90 < 0
    assert year.upper_90 - year["mean"] > 1.5 * (year["mean"] - year.lower_90)
    assert 0 < found.probability(below=-0.5, horizon=252) < 0.02


def test_far_from_the_floor_the_band_is_even(walk):
    year = headline(walk(3000)).headline.iloc[-1]
    assert year.upper_90 - year["mean"] == pytest.approx(year["mean"] - year.lower_90, rel=0.1)


def test_the_floor_follows_a_rate_below_zero(walk):
    rates = walk(2500, level=0, step=0.01) + np.linspace(2, -1.5, 2500)
    year = headline(rates).headline.iloc[-1]
    assert rates.min() - 1 < year.lower_90 < rates.min() < -1


@pytest.mark.parametrize("freq", ["W", "MS"])
@pytest.mark.thorough
def test_a_crisis_in_a_short_history_does_not_set_the_width_for_years(walk, freq):
    """Two calm years, a rise of 15 points that is undone within a year, and then calm again."""
    per_year = 52 if freq == "W" else 12
    calms = [
        walk(8 * per_year, freq, seed, level=5, step=0.7 / per_year**0.5) for seed in range(21)
    ]
    crisis = np.interp(np.arange(8 * per_year) / per_year, [2, 2.5, 3], [0, 15, 0])
    for years, limit in ((5, 2.5), (8, 2)):
        known = slice(years * per_year)
        assert np.median([width((c + crisis)[known]) / width(c[known]) for c in calms]) < limit


def test_an_undone_typo_barely_widens_the_band(sample):
    rates = sample.DGS1.dropna()
    mistyped = rates.copy()
    mistyped.iloc[-30] += 1
    assert width(mistyped) < 1.3 * width(rates)


def test_an_old_wrong_sign_does_not_lower_the_floor(sample):
    rates = sample.DGS3MO[:"2011-09-30"].dropna()
    mistyped = rates.mask(rates.index == "1996-07-01", -rates)
    assert width(mistyped) == pytest.approx(width(rates), rel=0.05)


def test_a_long_hold_keeps_room_for_a_step():
    held = pd.Series([0.05] * 12 + [0] * 80, pd.date_range("2015", periods=92, freq="ME"))
    assert width(held) > 0.25


def test_just_after_a_step_the_interval_allows_for_no_further_one():
    days = pd.bdate_range("2010", periods=3000)
    steps = 0.25 * np.sign(np.sin(np.arange(3000) / 200)) * (np.arange(3000) % 63 == 0)
    rates = pd.Series(3 + steps.cumsum(), days).iloc[: 63 * 44 + 2]
    month = headline(rates).headline.head(21)
    assert month["mean"].iloc[-1] > rates.iloc[-1]
    assert (month.lower_90 <= rates.iloc[-1]).all()


def test_every_quantile_of_random_walks_holds_its_share(walk):
    rates = (walk(400, "MS", seed, step=0.2) for seed in range(30))
    tables = (vasicek.backtest(one, forecasters="combined").calibration for one in rates)
    shares = pd.concat(tables).groupby(["horizon", "probability"]).share_below.mean()
    misses = shares - shares.index.get_level_values("probability")
    assert misses[[1, 3]].abs().max() < 0.025 and misses.abs().max() < 0.06
