import numpy as np
import pandas as pd
import pytest

import vasicek
from benchmarks.cases import geometric_mean
from benchmarks.interest import CASES, score
from vasicek import backtest_interest, forecast_interest
from vasicek.risk.measures.interest.scoring import actual_interest
from vasicek.risk.measures.markets import Rates

DAILY = {"compounding": "simple", "day_count": "act/365"}


def test_each_origin_is_the_forecast_of_that_day_beside_what_followed(book, rates):
    rows = (
        DAILY | {"book": "floating", "current_rate": 9},
        {"book": "fixed", "index": None, "coupon": 4},
    )
    tested = backtest_interest(book(*rows), rates, start="2015-12-01", paths=100)
    own = tested.periods.query("book == 'floating'").set_index("origin_date")
    assert own.index.strftime("%y%m%d").tolist() == ["151229", "160129", "160229", "160329"]
    then = forecast_interest(
        book(DAILY | {"maturity": "2020-12-29"}), rates[:"2015-12-29"], paths=100
    )
    names = ["mean", "lower_50", "upper_90", "no_change", "forward"]
    np.testing.assert_allclose(own.iloc[0][names].astype(float), then.total[names])
    daily = rates.SOFR.asfreq("D").ffill()["2015-12-29":"2016-12-28"]
    assert own.actual.iloc[0] == pytest.approx(1e4 * daily.sum() / 365, abs=5)

    scores = tested.table.set_index("book")
    errors = own[["mean", "forward"]].sub(own.actual, axis=0).pow(2).mean() ** 0.5
    assert scores.forward_ratio["floating"] == pytest.approx(errors["mean"] / errors["forward"])
    assert scores.rmse["fixed"] == 0 and np.isnan(scores.coverage_90["fixed"])
    assert "overlap" in str(tested) and "mostly luck" in tested.warnings[0]
    assert tested.plot().data


def test_the_curves_own_rate_is_tested_over_all_its_history(book, sample):
    tested = backtest_interest(book({"index": "3-month bill"}), sample[:"1996-03-29"], paths=20)
    assert tested.table.origins[0] > 24 and "left out" not in tested.warnings[0]


def test_a_year_with_a_hole_is_left_out_by_name(book, rates):
    holed = rates.copy()
    holed.loc["2017-02-01":"2017-03-01", "SOFR"] = np.nan
    tested = backtest_interest(book({"start": "2017-03-29"}), holed, start="2015-11-01", paths=20)
    assert tested.table.origins[0] == 3 and "2 origins are left out" in tested.warnings[0]


def test_too_short_a_history_names_the_remedy(book, rates):
    with pytest.raises(vasicek.DataError, match="longer history"):
        backtest_interest(book(), rates["2016":])


def test_a_forecast_is_scored_from_its_pool_alone(book, rates):
    rows = [{"floor": 2.3, "lookback": 5}, {"index": "Term SOFR 3M", "face": -4e5, "margin": 1}]
    dated = [row | {"start": "2016-01-29", "maturity": "2016-10-29"} for row in rows]
    found = forecast_interest(book(*dated), rates[:"2016-01-29"], paths=20)

    def actual(known):
        given = Rates(known, None, None, "monotone_convex", None, None, None, False)
        other = vasicek.read_book(book({"index": "curve"}))
        return actual_interest(found.pool, given.market(other, given.history(other.indices)))

    paid = vasicek.read_book(book(*dated)).schedule(rates).interest.sum()
    assert actual(rates).sum() == pytest.approx(paid, abs=0.01)
    assert actual(rates[:"2016-04-15"]).to_dict() == actual(rates)[[1, 2]].to_dict()
    assert actual(rates.drop(columns="SOFR")).empty


@pytest.mark.thorough
def test_the_intervals_hold_as_often_as_they_say_on_random_walks(book):
    """Each origin has a walk of its own, so that the outcomes are independent."""
    days, rng, held = pd.bdate_range("2005-01-03", "2017-03-29"), np.random.default_rng(0), []
    today = days[-262]
    for _ in range(150):
        walk = 30 + rng.normal(0, 0.04, len(days)).cumsum()
        curve = pd.DataFrame({"1Y": walk, "2Y": walk, "5Y": walk}, days)[::5]
        known = curve[:today]
        found = forecast_interest(
            book(DAILY | {"index": "5Y"}), known, paths=200, kind="zero"
        ).total
        start = known.index[-1]
        daily = curve["5Y"].asfreq("D").ffill()[start : start + pd.DateOffset(years=1)][:-1]
        actual = 1e4 * daily.sum() / 365
        held.append([found[f"lower_{n}"] < actual < found[f"upper_{n}"] for n in (50, 90)])
    assert np.mean(held, axis=0) == pytest.approx([0.5, 0.9], abs=0.08)


@pytest.mark.slow
def test_it_beats_no_change_and_the_forward_curve_on_five_indices(shared_data):
    table = pd.DataFrame([score(name, shared_data / "world") for name in CASES])
    assert geometric_mean(table.no_change_ratio) <= 0.8
    assert geometric_mean(table.forward_ratio) <= 0.9
    assert geometric_mean(table.one_year_yield_ratio) <= 0.9
    assert 0.85 <= table.coverage_90.mean() <= 0.95


def test_a_mortgage_in_its_fixed_years_is_tested_as_fixed(book, rates):
    contracts = book({"current_rate": 3, "next_reset": "2020-03-29"})
    assert backtest_interest(contracts, rates, start="2015-12-01", paths=20).table.rmse[0] == 0
