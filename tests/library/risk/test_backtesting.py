import numpy as np
import pandas as pd
import pytest
from scipy import stats

import vasicek
from vasicek.risk.measures.backtests.shortfall import ShortfallRecord
from vasicek.risk.measures.backtests.value_at_risk import kupiec_p_value

BOOK = pd.DataFrame(
    {
        "book": ["long", "short", "spread", "spread"],
        "years": [10, 10, 2, 10],
        "amount": [100, -100, 190, -100],
    }
)


@pytest.fixture(scope="module")
def tested(walks):
    return vasicek.backtest_var(BOOK, walks, kind="zero", horizon=2, paths=500)


@pytest.mark.thorough
def test_the_value_at_risk_is_breached_as_often_as_it_says(tested):
    rows = tested.table.query("book != 'total' and method == 'forecast'")
    assert (rows["periods"] > 350).all()
    rates = rows.groupby("level")["breach_rate"].mean()
    assert 0.035 <= rates[95] <= 0.065 and 0.002 <= rates[99] <= 0.02


def test_losses_are_those_of_periods_that_do_not_overlap(tested, walks):
    rows = tested.periods.query("book == 'long' and level == 95 and method == 'historical'")
    assert (rows["origin_date"].diff().dropna() == pd.Timedelta(weeks=2)).all()
    value = 100 * np.exp(-walks["10Y"] / 10)
    np.testing.assert_allclose(rows["loss"], (value - value.shift(-2))[rows["origin_date"]])

    day, var = rows.iloc[7][["origin_date", "var"]]
    replayed = value[day] * -np.expm1(-walks["10Y"].diff(2)[:day].tail(104) / 10)
    assert var == pytest.approx(np.quantile(replayed, 0.95, method="hazen"))
    excess = rows["loss"] - rows["var"]
    score = tested.table.set_index(["book", "level", "method"]).loc["long", 95, "historical"]
    assert score["breaches"] == (excess > 0).sum()
    assert score["quantile_loss"] == pytest.approx((excess * (0.95 - (excess < 0))).mean())


def test_each_origin_gives_what_that_days_run_would_have(yields):
    tested = vasicek.backtest_var(BOOK, yields, start="2016-08-01", paths=200)
    row = tested.periods.query("book == 'total' and level == 99 and method == 'forecast'").iloc[2]
    then = vasicek.measure_risk(BOOK, yields[: row["origin_date"]], paths=200)
    assert row["var"] == pytest.approx(then.total["var_99"], rel=1e-9)
    assert "7 periods" in repr(tested) and len(tested.plot().data) == 4


def test_a_position_may_be_rebalanced_on_each_curve(walks):
    def worth_100(curve):
        return pd.DataFrame({"years": [10], "amount": [100 / curve.discount(10)]})

    rows = vasicek.backtest_var(worth_100, walks[:130], kind="zero", paths=20).periods
    change = walks["10Y"].diff(4).shift(-4)[rows["origin_date"]]
    np.testing.assert_allclose(rows["loss"], -100 * np.expm1(-change / 10), rtol=1e-9)


@pytest.mark.parametrize("breaches", [0, 3, 5, 12, 100])
def test_kupiecs_test_is_the_likelihood_ratio_test(breaches):
    expected = stats.power_divergence([breaches, 100 - breaches], [5, 95], lambda_=0).pvalue
    assert kupiec_p_value(breaches, 100, 0.05) == pytest.approx(expected)


def test_a_short_history_is_explained(yields):
    with pytest.raises(vasicek.DataError, match="after the first 2 years"):
        vasicek.backtest_var(BOOK, yields["2015":])


@pytest.mark.thorough
def test_the_shortfall_is_about_what_was_lost_beyond_its_level(tested):
    rows = tested.shortfall.query("book != 'total' and method == 'forecast'")
    assert rows["book"].tolist() == ["long", "short", "spread"]
    assert 0.6 < rows["shortfall_ratio"].mean() < 1.4


def shortfall_tests(true_deviation, books=200, periods=200):
    """Each book is a trial of its own, whose scenarios are standard normal."""
    rng, names = np.random.default_rng(0), list(map(str, range(books)))
    record = ShortfallRecord(rng)
    scenarios = stats.norm.ppf((np.arange(400) + 0.5) / 400)[:, None].repeat(books, axis=1)
    actual = rng.normal(0, true_deviation, (periods, books))
    for changes in actual:
        record.add(names, scenarios, changes)
    return record.table, -actual


def test_the_shortfalls_test_rejects_a_right_one_seldom_and_a_small_one_often():
    right, _ = shortfall_tests(1)
    assert right.shortfall_ratio.mean() == pytest.approx(1, abs=0.08)
    assert 0.01 < (right.p_value < 0.05).mean() < 0.1
    small, losses = shortfall_tests(1.3, books=50)
    assert (small.p_value < 0.05).mean() > 0.8
    threshold = stats.norm.ppf(0.975)
    expected = (losses * (losses > threshold)).mean() / stats.norm.pdf(threshold)
    assert small.shortfall_ratio.mean() == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("horizon", "words"), [(21, ""), (63, "and a half"), (252, "twice")])
def test_a_horizon_at_which_it_has_been_too_low_is_warned_of(horizon, words, yields):
    warnings = vasicek.measure_risk(BOOK, yields, horizon=horizon, paths=20).warnings
    found = "".join(warning for warning in warnings if "too low" in warning)
    assert words in found and bool(found) == bool(words)
