import numpy as np
import pandas as pd
import pytest

import vasicek
from benchmarks.three_factor_checks import simulate_panel
from vasicek.curves.three_factor import search
from vasicek.forecasters import History, ThreeFactor, three_factor

HORIZONS = np.array([1, 12])


@pytest.fixture(scope="module")
def yields():
    return simulate_panel(pd.date_range("1990", periods=180, freq="ME"), seed=3)[0]


def forecasts(rates, curve, start="2003"):
    found = vasicek.backtest(rates, curve, forecasters="three_factor", start=start, horizons=[1, 3])
    assert not [note for note in found.notes if "reads ahead" in note]
    return found.forecasts.set_index(["origin_date", "horizon"]).loc[:, "mean":"upper_95"]


@pytest.mark.parametrize(("name", "maturity", "kind"), [("24M", 2, "par"), ("policy", 0, "zero")])
def test_it_is_last_years_fit_applied_to_the_latest_curve(yields, name, maturity, kind):
    known = yields[:"2003-01"].assign(policy=1.5)
    model = vasicek.fit_three_factor(known[:"2002"], kind=kind)
    panel = three_factor.read_panel(known, kind)
    factors = panel.zero_yields().filter(model.process, model.params["noise"])[-1]
    change, deviation = model.process.change(factors, HORIZONS / 12, maturity, kind)
    found = ThreeFactor(kind).forecast(History.of(known[name], known), HORIZONS)
    np.testing.assert_allclose(found.mean, known[name].iloc[-1] + change[:, 0], atol=1e-6)
    np.testing.assert_allclose(
        found.bounds["upper_90"] - found.mean, 1.64485 * deviation[:, 0], 1e-5
    )


@pytest.mark.parametrize("later", ["scrambled", "removed"])
def test_later_data_change_no_earlier_forecast(yields, later):
    cut = pd.Timestamp("2003-08-31")
    frame = yields.assign(**{"4Y": yields["60M"].where(yields.index > cut)})
    changed = frame[:cut].dropna(axis=1)
    if later == "scrambled":
        changed = frame.add(np.where(frame.index > cut, 0.7, 0), axis=0)
    first, second = (forecasts(data["12M"], data) for data in (frame, changed))
    np.testing.assert_allclose(second[:cut], first.loc[second[:cut].index], atol=1e-7)
    assert len(second[:cut]) >= 12
    assert later == "removed" or (second - first)["mean"].iloc[-1] > 0.3


def test_its_intervals_hold_where_the_model_is_true():
    yields = simulate_panel(pd.date_range("1990", periods=360, freq="ME"), seed=0)[0]
    model = ThreeFactor("zero")
    found = vasicek.backtest(yields["24M"], yields, forecasters=model, start="2010", horizons=[1])
    assert 0.83 < found.scores.query("period == 'all'")["coverage_90"].item() < 0.96


@pytest.mark.parametrize("columns", [[], ["6M"]])
def test_there_is_no_forecast_without_a_curve(yields, columns):
    curve = yields[columns] if columns else None
    found = vasicek.backtest(yields["12M"], curve, forecasters=["three_factor", "random_walk"])
    assert set(found.forecasts["forecaster"]) == {"random_walk"}
    assert any("three_factor had no forecast" in note for note in found.notes)


def test_it_waits_for_two_years_of_the_curve_and_skips_dates_without_one(yields):
    curve = yields["2000-06":].drop(pd.Timestamp("2003-05-31"))
    origins = forecasts(yields["12M"], curve, start="2000").index.unique("origin_date")
    assert origins[0] == pd.Timestamp("2003-01-31")
    assert "2003-04-30" in origins and "2003-05-31" not in origins


def test_a_markets_series_share_each_years_fit(yields):
    search._estimate.cache_clear()
    vasicek.backtest(yields[["12M", "120M"]], yields, forecasters="three_factor", start="2003")
    assert search._estimate.cache_info().misses == 2
