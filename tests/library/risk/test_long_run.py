"""The `three_factor` scenarios."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import vasicek
from benchmarks.markets import read_curves
from benchmarks.scenarios import FIRST_ORIGINS, long_run_record, lows
from vasicek.risk.scenarios.long_run import SoftFloor


def scenarios(yields, **options):
    design = {"paths": 4000, "years": 20, "steps_a_year": 1} | options
    return vasicek.scenarios(yields, "three_factor", **design)


@given(st.floats(-50, 50), st.floats(0.001, 5))
def test_the_floor_keeps_the_order_of_rates_and_can_be_undone(shadow, more):
    floor = SoftFloor(-1, 1)
    rate, higher = floor.floored(np.array([shadow, shadow + more]))
    assert -1 < rate < higher and floor.shadow(rate) == pytest.approx(shadow, abs=1e-8)
    assert rate == shadow or shadow < 1


def test_the_floor_follows_the_markets_own_low_and_not_a_stray(yields):
    stray = yields.copy()
    stray.iloc[100:110, 0] = -3
    assert scenarios(stray).long_run.floor.limit == -1 < scenarios(stray).zero_rates.min()
    negative = scenarios(yields - 1.5)
    assert negative.long_run.floor.limit == pytest.approx(-2.5, abs=0.02)
    assert -2.5 < negative.zero_rates.min() < -1.5


def test_the_plain_model_has_its_normal_law(yields):
    found = scenarios(yields, normal=True)
    model, rates = found.fit.process, found.zero_rates[:, -1]
    mean = model.zero(model.mean(found.fit.latest_factors, 20), found.maturities)
    deviation = np.sqrt(model.loadings(found.maturities) ** 2 @ model.variance(20))
    for at in (0, 4):
        assert stats.kstest((rates[:, at] - mean[at]) / deviation[at], "norm").pvalue > 0.01
    assert "no floor" in found.assumptions[0]


def test_far_above_its_floor_the_level_has_the_moments_of_cir(sample):
    """With a known long-run level, the law of CIR gives the long rate's mean and variance."""
    options = {"long_run_rate": 23, "a": 0.05, "steps_a_year": 4, "tenors": [10], "kind": "zero"}
    found = scenarios(sample + 20, **options)
    model, own = found.process, found.long_run
    mean = model.zero(model.mean(found.fit.latest_factors, 20), 10)[0]
    scale = own.volatility / np.sqrt(own.average + 1)
    settled, start = model.zero(model.b, 10)[0] + 1, found.zero_rates[0, 0, 0] + 1
    of_level = vasicek.CIR(0.05, settled, scale).variance(start, 20)
    others = model.loadings(10)[0, 1:] ** 2 @ model.variance(20)[1:]
    rates = found.zero_rates[:, -1, 0]
    assert rates.mean() == pytest.approx(mean, abs=0.2)
    assert rates.var() == pytest.approx(of_level + others, rel=0.1)


def test_the_long_run_level_is_uncertain_unless_it_is_set(sample):
    fast = {"a": 3, "tenors": [10]}
    free, fixed = scenarios(sample, **fast), scenarios(sample, long_run_rate=3, **fast)
    assert free.zero_rates[:, -1].std() > 1.5 * fixed.zero_rates[:, -1].std()
    past = vasicek.market_curve(sample.dropna(how="all")).zero(10)
    expected = 0.75 * past[-1] + 0.25 * past.mean()
    assert free.zero_rates[:, -1].mean() == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("normal", [False, True])
def test_the_long_run_rate_can_be_set(normal, yields):
    found = scenarios(yields, years=50, tenors=[0.001], long_run_rate=6, a=0.5, normal=normal)
    assert found.zero_rates[:, -1].mean() == pytest.approx(6, abs=0.1)
    assert "6.00%, as set" in " ".join(found.notes)


def test_a_long_run_rate_that_the_floor_lifts_and_a_short_history_are_warned_of(yields):
    warnings = " ".join(scenarios(yields, paths=4, long_run_rate=-1).warnings)
    assert "lifts a long-run rate of -1% to 0.00%" in warnings and "Under 10 years" in warnings


@pytest.mark.parametrize("normal", [False, True])
def test_rates_far_beyond_the_quotes_do_not_sag(normal, sample):
    rates = scenarios(sample, years=5, tenors=[30, 100], normal=normal).zero_rates
    gaps = np.median(rates[..., 1] - rates[..., 0], axis=0)
    np.testing.assert_allclose(gaps, gaps[0], atol=0.01)


def test_the_validation_is_of_the_paths_beside_history(sample):
    found = scenarios(sample, tenors=[0.25, 10])
    rates, table = found.zero_rates, found.validation["rates"].table.set_index("year")
    assert table.loc["20", "negative"] == np.mean(rates[:, -1, 0] < 0)
    assert table.loc["20", "inverted"] == np.mean(rates[:, -1, 0] > rates[:, -1, 1])
    assert table.loc["history", "long_p50"] == pytest.approx(sample.DGS10.median(), abs=0.15)
    changes = found.validation["changes"].table.set_index("year")
    ours = np.sqrt(np.mean((rates[:, 5, 1] - rates[:, 0, 1]) ** 2))
    past = np.sqrt(sample.DGS10.dropna().diff(5 * 252).pow(2).mean())
    assert changes.loc["5", "scenario_long"] == pytest.approx(ours, abs=0.01)
    assert changes.loc["5", "history_long"] == pytest.approx(past, abs=0.1)
    assert pd.isna(changes.loc["20", "history_long"])


@pytest.mark.thorough
def test_the_intervals_held_on_the_sample(sample):
    assert long_run_record(sample[:"2016"], "par", 2002).coverage.mean() >= 0.8


@pytest.mark.slow
def test_the_intervals_held_in_the_us_and_japan_and_rates_keep_off_minus_one(shared_data):
    curves = read_curves(shared_data / "treasury_cmt_daily.csv")
    us, japan = (long_run_record(*curves[name], FIRST_ORIGINS[name]) for name in ("us", "japan"))
    # The plain normal model's scores.
    assert us.coverage.min() >= 0.8 and us.score.mean() <= 0.85 * 13.85
    assert (japan.score <= [5.2, 4.5, 6.7, 5.8]).all()
    assert lows(curves["us"][0][:"2020-12-31"])["ever under -1"] < 0.005
