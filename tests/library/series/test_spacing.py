import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vasicek
from tests.synthetic import dated
from vasicek.series import prepare

CHANGES = pd.Series(
    [1.0, 1.25, 1.5, 1.75, 1.5, 1.0, 0.75, 1.25],
    pd.to_datetime(
        [
            *("2015-01-08", "2015-02-05", "2015-03-05", "2015-04-02"),
            *("2017-06-15", "2017-06-22", "2017-11-02", "2019-03-21"),
        ]
    ),
    name="bank rate",
)


def on(dates):
    return pd.Series(np.arange(len(dates), dtype=float), pd.DatetimeIndex(dates))


def test_a_list_of_changes_is_refused_unless_its_step_is_given():
    with pytest.raises(vasicek.DataError, match=r"bank rate.*irregular.*resample.*`dt`"):
        vasicek.fit(CHANGES)
    series = prepare(CHANGES, dt=0.25)
    assert (series.frequency.name, series.dt) == ("irregular", 0.25)


@pytest.mark.parametrize(
    ("freq", "dt"),
    [
        ("14D", 14 / 365.25),
        ("28D", 28 / 365.25),
        ("10D", 10 / 365.25),
        ("2B", 2 / 252),
        ("3B", 3 / 252),
        ("6ME", 0.5),
        ("6MS", 0.5),
    ],
)
def test_any_even_spacing_gives_its_own_step_and_dates(freq, dt):
    rates = dated(np.arange(60.0), freq)
    series = prepare(rates[:40])
    assert series.dt == pytest.approx(dt)
    assert list(series.future_dates(20)) == list(rates.index[40:])


@pytest.mark.parametrize("every", [2, 3, 4, 6])
def test_every_few_business_days_is_neither_daily_nor_weekly(sample, every):
    assert prepare(sample.DGS1.dropna()[::every]).dt == pytest.approx(every / 252)


@given(st.lists(st.integers(-1, 2), min_size=20, max_size=200))
def test_weekly_auctions_that_shift_by_a_day_or_two_are_weekly(shifts):
    mondays = pd.date_range("2015-01-05", periods=len(shifts), freq="7D")
    assert prepare(on(mondays + pd.to_timedelta(shifts, unit="D"))).dt == 1 / 52


def test_first_thursdays_are_monthly_although_most_are_28_days_apart():
    assert prepare(on(pd.date_range("2015-01-01", periods=60, freq="WOM-1THU"))).dt == 1 / 12


def test_a_few_missing_days_do_no_harm_and_many_do():
    days, luck = pd.bdate_range("2015-01-01", periods=1000), np.random.default_rng(0).random(1000)
    assert prepare(on(days[luck > 0.1])).dt == 1 / 252
    with pytest.raises(vasicek.DataError, match="irregular"):
        prepare(on(days[luck > 0.4]))


def test_monthly_meetings_with_two_long_holds_are_a_list_of_changes():
    months = pd.date_range("2015-01-01", periods=60, freq="MS")
    changes = on(months.delete([*range(20, 25), *range(40, 45)])) / 4
    with pytest.raises(vasicek.DataError, match="resample"):
        prepare(changes)
    assert vasicek.resample(changes, "monthly").count() == 60
    assert prepare(changes / 7).dt == 1 / 12


def test_a_hole_that_recurs_each_summer_is_no_holiday():
    days = pd.bdate_range("2020-01-01", "2024-05-31")
    upcoming = prepare(on(days[~days.month.isin([6, 7])])).future_dates(20)
    assert list(upcoming) == list(pd.bdate_range("2024-06-03", periods=20))


def test_a_series_that_turns_from_weekly_to_daily_is_irregular():
    weeks = pd.date_range("2000-01-07", "2009-12-31", freq="W-FRI")
    with pytest.raises(vasicek.DataError, match="irregular"):
        prepare(on(weeks.append(pd.bdate_range("2010-01-01", "2017-12-31"))))


@pytest.mark.parametrize(
    ("period", "ends"), [("monthly", "ME"), ("weekly", "W-FRI"), ("business_daily", "B")]
)
def test_resampling_gives_the_rate_in_force_at_each_periods_end(period, ends):
    found = vasicek.resample(CHANGES, period)
    days = pd.date_range("2015-01-08", found.index[-1], freq=ends)
    assert list(found.index) == list(days) and days[-2] < CHANGES.index[-1] <= days[-1]
    assert found.tolist() == [CHANGES[:day].iloc[-1] for day in days]
    assert prepare(found).frequency.name == period


def test_resampling_reads_nothing_after_as_of_and_carries_a_change_up_to_it():
    found = vasicek.resample(CHANGES, "monthly", as_of="2019-03-25")
    assert (str(found.index[-1].date()), found.iloc[-1]) == ("2019-02-28", 0.75)


def test_a_regular_series_is_not_carried_over_a_hole_or_past_its_end():
    rates = on(pd.bdate_range("2015-01-01", "2016-12-15")).drop(
        pd.bdate_range("2015-06-10", "2015-12-31")
    )
    found = vasicek.resample(rates.to_frame("r"), "monthly", as_of="2018-01-01")["r"]
    np.testing.assert_array_equal(found, rates.resample("ME").last())


def test_resampling_keeps_what_the_file_said_of_its_yields():
    days = pd.bdate_range("2015-01-01", "2015-03-31")
    yields = pd.DataFrame({"1Y": 2.0, "10Y": 8.0, "long": 9.0, "blank": np.nan}, days)
    yields.attrs = {"kinds": dict.fromkeys(yields, "zero"), "maturities": {"long": 20}}
    curve = vasicek.market_curve(vasicek.resample(yields, "monthly").iloc[-1])
    assert curve.zero([1, 10, 20]) == pytest.approx([2, 8, 9])
    assert vasicek.resample(yields["long"], "monthly").attrs == yields.attrs


def test_the_shared_cases(shared_data):
    def read(name):
        return pd.read_csv(shared_data.parent / "cases" / name, index_col=0, parse_dates=True)

    with pytest.raises(vasicek.DataError, match="resample"):
        vasicek.fit(read("changes_only.csv"))
    fit = vasicek.fit(vasicek.resample(read("changes_only.csv"), "monthly"))
    assert [fit.n, *fit.params] == pytest.approx([129, 0.1228, 3.0289, 0.6312], abs=1e-4)
    fit = vasicek.fit(read("every_28_days.csv"))
    assert [fit.dt, fit.a, fit.sigma] == pytest.approx([0.07666, 0.9273, 0.0992], abs=1e-4)
    upcoming = prepare(read("half_yearly.csv")).future_dates(2)
    assert list(upcoming.strftime("%F")) == ["2024-06-30", "2024-12-31"]
