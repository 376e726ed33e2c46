import numpy as np
import pandas as pd
import pytest
from scipy import stats

import vasicek
from vasicek.risk.measures.backtesting import kupiec_p_value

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
