import numpy as np
import pytest

from vasicek.estimation.bootstrapping import bound_names, model_interval
from vasicek.forecasters import FORECASTERS, History, candidates
from vasicek.forecasting.backtesting import backtest
from vasicek.models import MODELS
from vasicek.selection.ranking import rank
from vasicek.selection.windows import METHODS, Selection

WINNERS = ["best_window", *(f"best_{method}" for method in METHODS)]


@pytest.mark.parametrize(
    ("monthly", "selection"),
    [
        (False, Selection()),
        (False, Selection(models=("cir", "vasicek"), estimator="ols", test_months=4)),
        (True, Selection(rolling_years=6)),
    ],
)
def test_each_winner_is_the_one_that_rank_picks(sample, monthly, selection):
    rates = (sample.DGS1.resample("ME").last() if monthly else sample.DGS1).dropna()
    options = {"every": 17 if monthly else 457, "horizons": [12], "selection": selection}
    rows = backtest(rates, forecasters=WINNERS, **options).forecasts
    assert rows.origin_date.nunique() >= 12
    for origin, said in rows.groupby("origin_date"):
        table = rank(rates[:origin], selection).table
        winners = {f"best_{method}": fits.iloc[0] for method, fits in table.groupby("method")}
        winners["best_window"] = table.iloc[0]
        assert set(said.forecaster) == set(winners)
        for _, row in said.iterrows():
            fit, columns = winners[row.forecaster], ["mean", *bound_names()]
            process = MODELS[fit.model](fit.a, fit.b, fit.sigma)
            expected = model_interval(process, rates[origin], 12, fit["dt"]).iloc[-1]
            np.testing.assert_allclose(row[columns].astype(float), expected[columns], atol=1e-5)


def test_the_window_forecasters_share_one_set_of_fits(sample, monkeypatch):
    models, estimate = [], candidates.estimate

    def counted(batch, model, *options):
        models.append(model)
        return estimate(batch, model, *options)

    monkeypatch.setattr(candidates, "estimate", counted)
    backtest(sample.DGS1, forecasters=[*WINNERS, "window_average"], every=1000)
    # Once for the backtest, and once at each of the three origins checked for reading ahead.
    assert models == ["vasicek", "cir"] * 4


def test_a_method_outside_the_selection_can_still_be_asked_for(sample):
    horizons, rolling = np.array([21]), FORECASTERS["best_rolling"]
    narrow = History.of(sample.DGS1, selection=Selection(methods=("few_year",)))
    expected = rolling.forecast(History.of(sample.DGS1), horizons).mean
    assert rolling.forecast(narrow, horizons).mean == pytest.approx(expected)


def test_the_average_weights_each_distinct_window_by_its_test_error(sample):
    rates = sample.DGS1[:"2006-05-10"].dropna()
    table = rank(rates).table.drop_duplicates(["model", "train_start", "train_end"])
    laws = [MODELS[fit.model](fit.a, fit.b, fit.sigma) for fit in table.itertuples()]
    means = np.array([law.mean(rates.iloc[-1], 0.5) for law in laws])
    variances = np.array([law.variance(rates.iloc[-1], 0.5) for law in laws])
    weights = (table.rmse + 0.001) ** -2
    mean = np.average(means, weights=weights)
    deviation = np.sqrt(np.average(variances + (means - mean) ** 2, weights=weights))

    found = FORECASTERS["window_average"].forecast(History.of(rates), np.array([126]))
    assert found.mean == pytest.approx(mean)
    assert found.bounds["upper_95"] == pytest.approx(mean + 1.959964 * deviation)


def test_rates_that_turn_negative_do_not_stop_the_window_forecasters(sample):
    rates = sample.DGS1["2003":"2010"] - 1
    rows = backtest(rates, forecasters=["best_window", "window_average"], every=10).forecasts
    assert (rows.actual < 0).any()
    assert np.isfinite(rows["mean"]).all()
    assert np.isfinite(rows.query("forecaster == 'window_average'").lower_90).all()
