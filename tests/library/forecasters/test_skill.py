import numpy as np
import pandas as pd
import pytest

from vasicek.forecasters import FORECASTERS, History, outlook
from vasicek.forecasting.backtesting import backtest

TARGETS = {"DGS3MO": (0.92, 0.85, 0.85), "DGS1": (0.95, 0.92, 0.92), "DGS10": (1.02, 1.02, 1.02)}
HORIZONS = (21, 63, 126)
CELLS = [(name, horizon) for name in TARGETS for horizon in HORIZONS]


def scores(rates, curve=None, **options):
    table = backtest(rates, curve, forecasters=["combined"], **options).scores
    return table.query("period == 'all'").set_index("horizon")


@pytest.fixture(scope="module")
def measured(treasury):
    return {name: scores(treasury[name], treasury, start="1995-01-01", every=5) for name in TARGETS}


@pytest.mark.parametrize(("name", "horizon"), CELLS)
def test_error_targets_on_the_treasury_curve(measured, name, horizon):
    row = measured[name].loc[horizon]
    assert row.rmse_ratio <= TARGETS[name][HORIZONS.index(horizon)]
    assert name == "DGS10" or row.crps_ratio < 1


@pytest.mark.parametrize(("name", "horizon"), CELLS)
def test_coverage_targets_on_the_treasury_curve(measured, name, horizon):
    assert 0.86 <= measured[name].coverage_90[horizon] <= 0.94


@pytest.mark.parametrize(
    ("name", "ratios", "coverages"),
    [
        ("DGS3MO", (0.890, 0.814, 0.801), (0.914, 0.931, 0.941)),
        ("DGS1", (0.958, 0.936, 0.940), (0.913, 0.932, 0.944)),
        ("DGS10", (1.002, 1.002, 1.004), (0.902, 0.897, 0.924)),
    ],
)
def test_the_readmes_method_keeps_its_skill_on_the_bundled_sample(sample, name, ratios, coverages):
    """A guard that needs no other data: the figures may improve, but not slip."""
    found = scores(sample[name], sample, start="1995-01-01", every=5, horizons=HORIZONS)
    assert (found.rmse_ratio <= np.add(ratios, 0.005)).all()
    assert (abs(found.coverage_90 - 0.9) <= abs(np.subtract(coverages, 0.9)) + 0.01).all()


def test_skill_on_the_bundled_sample_and_more_of_it_with_the_curve(sample):
    with_curve, alone = (scores(sample.DGS3MO, c, horizons=HORIZONS) for c in (sample, None))
    assert (with_curve.rmse_ratio.to_numpy() <= TARGETS["DGS3MO"]).all()
    assert (with_curve.rmse_ratio < alone.rmse_ratio).all()
    assert (alone.rmse_ratio < 1).all()
    assert (with_curve.crps_ratio < 1).all()
    # The sample ends in eight calm years near zero, which the intervals over-cover.
    assert with_curve.coverage_90.between(0.86, 0.96).all()
    assert (scores(sample.DGS10, sample, horizons=HORIZONS).rmse_ratio <= 1.02).all()


@pytest.mark.parametrize(("count", "freq"), [(5000, "B"), (400, "MS")])
def test_no_skill_is_claimed_on_random_walks(walk, count, freq):
    tables, weights = [], []
    for seed in range(20):
        rates = walk(count, freq, seed).rename("1Y")
        curve = (rates + walk(count, freq, seed + 100, level=1, step=0.02)).to_frame("2Y")
        found = outlook(rates, curve if seed % 2 else None)
        tables.append(found.scores.query("period == 'all' and forecaster == 'combined'"))
        weights.append(found.weights.query("component == 'moving_target'").weight)
    table = pd.concat(tables)
    assert table.groupby("horizon").rmse_ratio.mean().between(0.997, 1.02).all()
    assert ((table.dm_p < 0.05) & (table.dm_statistic < 0)).mean() <= 0.025
    assert table.groupby("horizon").coverage_90.mean().between(0.87, 0.93).all()
    assert np.mean(weights) < 0.25


def test_a_target_that_the_curve_reveals_is_learned(walk):
    target, noise = walk(5000, seed=1, step=0.08), walk(5000, seed=2).diff().fillna(0)
    rates = (target + 100 * noise / 4).ewm(alpha=0.01, adjust=False).mean().rename("3M")
    curve = (0.5 + (rates + target) / 2).to_frame("1Y")
    informed, blind = scores(rates, curve), scores(rates)
    assert (informed.rmse_ratio[[21, 63]] < blind.rmse_ratio[[21, 63]] - 0.05).all()
    assert informed.dm_p[21] < 0.001


def test_intervals_follow_current_volatility(walk):
    changes = walk(3000).diff().fillna(0)
    stormy = changes.copy()
    stormy.iloc[-60:] *= 4
    calm, storm = (outlook(20 + c.cumsum()).forecasts.iloc[4] for c in (changes, stormy))
    assert storm.upper_90 - storm.lower_90 > 2 * (calm.upper_90 - calm.lower_90)


def test_intervals_take_the_tails_of_past_errors(walk):
    normal = walk(5000)
    heavy = pd.Series(
        20 + 0.03 * np.random.default_rng(0).standard_t(2.5, 5000).cumsum(), normal.index
    )
    shapes = []
    for rates in (normal, heavy):
        quantiles = FORECASTERS["combined"].forecast(History.of(rates), np.array([1])).quantiles[0]
        shapes.append((quantiles[-1] - quantiles[0]) / (quantiles[-5] - quantiles[4]))
    assert shapes[1] > 1.4 * shapes[0]


def test_a_run_of_cuts_is_not_extended_through_zero(sample):
    for name in ("moving_target", "combined"):
        rows = backtest(sample.DGS3MO, sample, forecasters=[name], start="2008-01-01").forecasts
        assert rows["mean"].min() >= -1e-9
