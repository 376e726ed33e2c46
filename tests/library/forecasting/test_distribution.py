"""Any level, quantile and chance of a forecast."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import vasicek
from tests.synthetic import dated, reverting
from vasicek.forecasters import PROBABILITIES
from vasicek.numerics.quantiles import probability_above, probability_below, quantiles_at


@pytest.fixture(scope="module")
def found(sample):
    return vasicek.forecast(sample.DGS1, sample, levels=[99, 50, 80, 97.5], bootstrap_paths=100)


@given(st.lists(st.floats(0.001, 5), min_size=13, max_size=13), st.floats(1e-4, 1 - 1e-4))
def test_a_chance_undoes_a_quantile(steps, probability):
    quantiles = np.cumsum(steps) - 3
    [rate] = quantiles_at(quantiles, PROBABILITIES, probability)
    assert probability_below(quantiles, PROBABILITIES, rate) == pytest.approx(probability)
    assert probability_above(quantiles, PROBABILITIES, rate) == pytest.approx(1 - probability)


def test_levels_nest_and_leave_the_usual_columns_as_they_were(found, sample):
    levels = [50, 80, 90, 95, 97.5, 99]
    ascending = [*(f"lower_{n}" for n in levels[::-1]), *(f"upper_{n}" for n in levels)]
    assert (np.diff(found.table[ascending]) > 0).all()
    plain = vasicek.forecast(sample.DGS1, sample, bootstrap_paths=100).table
    pd.testing.assert_frame_equal(found.table[plain.columns], plain)
    assert "lower_80" in repr(found) and "coverage_80" in found.scores
    bands = [trace.name for trace in found.plot().data if trace.fill == "tonexty"]
    assert bands == [f"{level}% interval" for level in levels[::-1]]


def test_the_random_walks_law_is_scipys_normal(found, sample):
    rates = sample.DGS1.dropna()
    law = stats.norm(rates.iloc[-1], np.sqrt(63 * (rates.diff().tail(252) ** 2).mean()))
    row = found.table.set_index(["forecaster", "horizon"]).loc["random_walk", 63]
    assert (row.lower_50, row.upper_50) == pytest.approx(law.interval(0.5))
    asked = {"horizon": 63, "forecaster": "random_walk"}
    assert found.quantile(0.999, **asked) == pytest.approx(law.ppf(0.999))
    assert found.probability(above=1.3, **asked) == pytest.approx(law.sf(1.3))
    assert found.probability(below=0.2, **asked) == pytest.approx(law.cdf(0.2))
    between = found.probability(above=1, below=1.2, **asked)
    assert between == pytest.approx(law.cdf(1.2) - law.cdf(1))


def test_a_fits_own_law_is_kept_closely_by_its_percentiles():
    fit = vasicek.fit(reverting(), "cir")
    exact = fit.process.quantile(np.array([0.01, 0.25, 0.99]), fit.data.values[-1], 63 * fit.dt)
    # So few refits leave the parameters' uncertainty out, and with it the law is the model's.
    ours = fit.forecast(63, bootstrap_paths=5, levels=50)
    assert list(ours.quantile([0.01, 0.25, 0.99], 63)) == pytest.approx(exact, abs=0.003)
    assert ours.table.lower_50.iloc[-1] == ours.quantile(0.25, 63)


def test_a_horizon_is_a_count_or_a_date_or_all_of_them(found):
    by_horizon, row = found.probability(above=1.25), found.headline.iloc[62]
    assert list(by_horizon.index) == list(range(1, 253))
    for horizon in (63, np.int64(63), "2017-06-27", row.target_date.date()):
        assert found.probability(above=1.25, horizon=horizon) == by_horizon[63]
    saturday, monday = (found.quantile(0.9, day) for day in ("2017-06-24", "2017-06-26"))
    assert saturday == monday
    assert found.probability(below=row.lower_80, horizon=63) == pytest.approx(0.1)
    assert list(found.quantile([0.1, 0.9]).columns) == ["horizon", 0.1, 0.9]


def test_a_panel_answers_for_every_series(sample):
    both = vasicek.forecast(sample[["DGS1", "DGS10"]], levels=[80], best_window=False)
    chances = both.probability(above=2, horizon=63)
    assert chances["DGS1"] < 0.01 and chances["DGS10"] > 0.8
    assert both.quantile(0.9).loc["DGS10", 63] == both["DGS10"].headline.upper_80.iloc[62]
    assert len(both.plot("calibration").data) == 5


def test_a_rate_that_never_moved_is_neither_above_nor_below_itself():
    pegged = vasicek.forecast(dated([2.5] * 300))
    chances = [pegged.probability(horizon=5, **{s: 2.5}) for s in ("above", "below")]
    assert chances == [0, 0] and pegged.probability(above=2.49, below=2.51, horizon=5) == 1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda f: f.probability(horizon=63), "Give `above`"),
        (lambda f: f.probability(above="5"), "Give `above`"),
        (lambda f: f.probability(below=np.nan), "Give `above`"),
        (lambda f: f.probability(above=5, below=1), "add the two"),
        (lambda f: f.probability(above=5, horizon=253), "more `steps`"),
        (lambda f: f.probability(above=5, horizon=0.25), "whole number"),
        (lambda f: f.probability(above=5, horizon="6m"), "whole number"),
        (lambda f: f.probability(above=5, horizon="2017-12"), "whole number"),
        (lambda f: f.probability(above=5, horizon="2017-03-29"), "date after"),
        (lambda f: f.probability(above=5, forecaster="cir"), "Choose from: combined"),
        (lambda f: f.quantile(99), "between 0 and 1"),
        (lambda f: f.quantile([0.5, 1.0]), "between 0 and 1"),
        (lambda f: vasicek.forecast(f.data, levels=[0.8]), "in percent"),
        (lambda f: vasicek.forecast(f.data, levels="80"), "in percent"),
        (lambda f: vasicek.backtest(f.data, levels=[100]), "in percent"),
    ],
)
def test_a_question_with_no_answer_names_the_remedy(found, call, words):
    with pytest.raises(vasicek.SettingError, match=words):
        call(found)
