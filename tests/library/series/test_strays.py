import numpy as np
import pandas as pd
import pytest

import vasicek
from tests.synthetic import dated, reverting
from vasicek.series.strays import current_doubts, find_strays
from vasicek.sources import check_quality, read_files


def spoiled(values, at, rates=None):
    rates = (reverting() if rates is None else rates).copy()
    first = at % len(rates)
    rates.iloc[first : first + len(values)] = values
    return rates, list(rates.index[first : first + len(values)].date)


def days(doubts):
    return [doubt.date for doubt in doubts]


@pytest.mark.parametrize(
    ("values", "at", "in_doubt"),
    [
        ([5.35], -1, True),
        ([43.5], -1, True),
        ([0, 0], -2, True),
        ([5.35, 5.36], -4, True),
        ([0] * 40, -40, True),
        ([5.35], -30, False),
        ([43.5], -30, True),
        ([14.35], -30, True),
        ([0, 0], -200, True),
        ([0, 0], 100, False),
        ([0], 3, False),
    ],
)
def test_bad_rows_are_named_and_put_the_forecast_in_doubt_while_they_matter(values, at, in_doubt):
    steady = dated((4.35 + 0.01 * np.random.default_rng(0).normal(size=900).cumsum() / 3).round(2))
    rates, bad = spoiled(values, at, steady)
    assert find_strays(steady) == ()
    assert days(find_strays(rates)) == bad
    assert days(current_doubts(rates)) == (bad if in_doubt else [])
    [warning] = check_quality(rates, rates.index[-1].date())
    assert warning.kind == "jump" and str(bad[-1]) in warning.message


def test_a_real_jump_is_doubted_only_until_it_has_lasted():
    rates = reverting()
    rates.iloc[-6:] += 1
    assert len(current_doubts(rates[:-1])) == 5
    assert find_strays(rates) == ()


def test_a_change_of_unit_stays_in_doubt_though_it_lasts():
    rates = reverting()
    rates.iloc[-60:] /= 100
    assert days(current_doubts(rates)) == [rates.index[-60].date()]


def test_a_policy_move_and_a_move_across_a_hole_are_no_strays():
    assert find_strays(dated([1.0] * 100 + [1.75])) == ()
    assert len(find_strays(dated([1.0] * 100 + [2.0]))) == 1
    assert len(find_strays(dated([0.06] * 100 + [0.7]))) == 1
    rates = reverting()
    assert find_strays(pd.concat([rates[:500], rates[600:601] + 2])) == ()


def test_every_ten_year_yield_of_4_35_typed_as_5_35_is_caught(sample):
    rates = sample.DGS10.dropna()
    ends = rates.index[rates == 4.35]
    assert len(ends) == 7
    for end in ends:
        typo, bad = spoiled([5.35], -1, rates[:end])
        assert days(current_doubts(typo)) == bad
    assert not [stray for name in sample for stray in find_strays(sample[name])]


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("two_zeros_at_end", ["2023-06-29"]),
        ("two_zeros", ["2023-03-27", "2023-03-28"]),
        ("one_zero", ["2023-03-27"]),
    ],
)
def test_the_reference_cases(shared_data, name, named):
    [reading] = read_files([shared_data.parent / "cases" / f"{name}.csv"]).readings
    [message] = [warning.message for warning in reading.warnings if warning.kind == "jump"]
    assert all(day in message for day in named)


@pytest.mark.thorough
def test_few_real_daily_observations_are_flagged_even_on_the_day(shared_data):
    flagged = total = 0
    for market in ("japan", "euro", "uk", "canada", "australia_bills", "us_overnight", "uk_sonia"):
        path = shared_data / "world" / f"{market}.csv"
        for _, column in pd.read_csv(path, index_col=0, parse_dates=True).items():
            rates = column.dropna()
            # Only a sizeable move can raise a doubt, and only for the next few observations.
            suspects = np.flatnonzero(rates.diff().abs().rolling(6, min_periods=1).max() > 0.2)
            known = (rates.iloc[max(0, at - 100) : at + 1] for at in suspects)
            flagged += sum(then.index[-1].date() in days(current_doubts(then)) for then in known)
            total += len(rates)
    assert 0 < flagged < total / 500


def test_a_forecast_is_marked_for_its_own_values_and_the_maturities_that_it_reads(sample):
    panel = sample.loc["2005":"2006"].dropna(how="all")
    clean = vasicek.forecast(panel.DGS1, panel, bootstrap_paths=50)
    assert clean.doubts == () and not clean.table.doubtful.any()
    for column, is_read in (("DGS1", True), ("DGS2", True), ("DGS30", False)):
        typed = panel.assign(**{column: spoiled([43.5], -1, panel[column])[0]})
        found = vasicek.forecast(typed.DGS1, typed, bootstrap_paths=50)
        assert set(found.table.doubtful) == {is_read}
        assert (f"{column} is 43.5 on 2006-12-29" in found.notes[0]) == is_read
    later = panel.assign(DGS2=spoiled([43.5], -1, panel.DGS2)[0])
    assert vasicek.forecast(later.DGS1[:-1], later, bootstrap_paths=50).doubts == ()
