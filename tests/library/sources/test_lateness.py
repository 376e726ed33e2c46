from datetime import date

import pandas as pd
import pytest

import vasicek
from tests.official_services import OfficialServices, every_market
from vasicek.sources import check_quality
from vasicek.sources.lateness import due_date


@pytest.mark.parametrize(
    ("last", "delay", "due"),
    [
        ("2016-10-17", 0, "2016-10-20"),
        ("2016-10-21", 0, "2016-10-26"),
        ("2016-10-21", 1, "2016-10-27"),
        # Thanksgiving, which the series' own past shows.
        ("2016-11-22", 0, "2016-11-28"),
        # A file has fifteen days.
        ("2016-10-17", None, "2016-11-01"),
    ],
)
def test_a_daily_series_is_due_in_its_own_business_days(sample, last, delay, due):
    rates = sample.DGS10[:last].dropna()
    due = date.fromisoformat(due)
    assert due_date(rates.index, delay) == due
    assert not check_quality(rates, due, delay=delay)
    [warning] = check_quality(rates, due + pd.Timedelta(days=1), delay=delay)
    assert warning.kind == "stale"


def test_weekends_do_not_count_for_a_rate_that_has_values_on_them():
    assert due_date(pd.date_range("2015-01-01", "2016-10-20"), 1) == date(2016, 10, 26)


def test_a_monthly_series_and_a_lone_date_have_a_hundred_days():
    months = pd.date_range("2010-01-01", "2016-01-01", freq="MS")
    assert due_date(months) == due_date(months[-1:]) == date(2016, 4, 10)


def test_no_holiday_of_the_sample_makes_the_treasury_late(sample):
    dates = sample.DGS10.dropna().index
    before_a_break = [n for n in range(1, len(dates)) if (dates[n] - dates[n - 1]).days > 3]
    assert len(before_a_break) > 100
    assert all(dates[n].date() <= due_date(dates[:n], 0) for n in before_a_break if n > 1)


def test_an_official_series_is_never_said_to_be_in_another_unit():
    rates = pd.Series(75.0, pd.bdate_range("2020-01-01", periods=50))
    assert [warning.kind for warning in check_quality(rates, date(2020, 3, 10))] == ["units"]
    assert not check_quality(rates, date(2020, 3, 10), delay=15)


def test_the_library_warns_of_a_service_that_has_stopped(sample, monkeypatch):
    with OfficialServices(every_market(sample["2017":])) as services:
        for name, value in services.env.items():
            monkeypatch.setenv(name, value)
        with pytest.warns(UserWarning, match="ends on 2017-03-29.*Likewise") as caught:
            vasicek.read_market("japan", as_of="2017-04-12", cache=False)
    assert len(caught) == 1
