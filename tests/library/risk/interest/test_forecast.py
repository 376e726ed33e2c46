import numpy as np
import pandas as pd
import pytest

import vasicek
from vasicek import DataError, SettingError, forecast_interest

TERM, DAILY = "Term SOFR 3M", {"compounding": "simple", "day_count": "act/365"}
SWAP = {"type": "swap", "direction": "pay_fixed"}
FIXED = {"index": None, "coupon": 4, "day_count": "30/360"}


def combined(rates, name):
    curve = rates.filter(like="DGS")
    return vasicek.forecast(rates[name], curve, best_window=False, levels=50).headline


def test_the_mean_of_a_daily_accrual_is_that_of_the_combined_forecast(book, rates):
    path = combined(rates, "SOFR").set_index("target_date")["mean"]
    daily = (
        pd.concat([rates.SOFR[-1:], path]).reindex(pd.date_range("2017-03-29", periods=365)).ffill()
    )
    found = forecast_interest(book(DAILY), rates, paths=200)
    assert found.total["mean"] == pytest.approx(1e4 * daily.mean(), abs=10)
    assert found.total.no_change == pytest.approx(1e4 * rates.SOFR.iloc[-1])
    assert abs(found.total["mean"] - found.total.no_change) > 200


@pytest.mark.parametrize("start", ["2017-04-05", "2017-05-17", "2017-11-08"])
def test_one_reset_has_the_forecasts_own_intervals_on_its_day(start, book, rates):
    end = pd.Timestamp(start) + pd.Timedelta(days=90)
    terms = {"index": TERM, "start": start, "maturity": end, "payments_a_year": 0, "fixing_days": 0}
    found = forecast_interest(book(terms), rates).total
    published = combined(rates, TERM).set_index("target_date").loc[start]
    for name in ("mean", "lower_50", "upper_50", "lower_90", "upper_90"):
        assert found[name] / 2500 == pytest.approx(published[name], abs=0.001)


def test_a_swapped_loan_has_no_interval_and_half_a_swap_halves_it(book, rates):
    def width(swapped):
        contracts = book({"face": -1e6, "margin": 1}, SWAP | {"face": swapped})
        total = forecast_interest(contracts, rates, paths=200).total
        return total.upper_90 - total.lower_90

    assert width(1e6) == pytest.approx(0, abs=1e-6)
    assert width(5e5) == pytest.approx(width(1) / 2, rel=1e-5) and width(1) > 5000


def test_indices_that_have_moved_together_offset_each_other(book, rates):
    walk = np.random.default_rng(1).normal(0, 0.02, len(rates)).cumsum()
    both = rates.assign(Prime=rates.SOFR + 3, **{"Own rate": walk - walk[-1] + 3})

    def spread(*rows):
        return forecast_interest(book(*rows), both, paths=1000).outcomes.total.std()

    owed = DAILY | {"face": -1e6}
    assert spread(DAILY | {"index": "Prime"}, owed) < 0.25 * spread(owed)
    assert spread(DAILY | {"index": "Own rate"}, owed) > spread(owed)


def test_a_cap_out_of_the_money_is_expected_to_pay_its_average_over_the_paths(book, rates):
    found = forecast_interest(book({"type": "cap", "cap": 3.8}), rates, paths=2000)
    assert found.total["mean"] == pytest.approx(found.outcomes.total.mean())
    assert found.total["mean"] > found.total.no_change == pytest.approx(0, abs=1e-6)


def test_the_shocks_move_what_is_not_yet_fixed(book, rates):
    found = forecast_interest(book({"index": TERM}), rates, paths=20, shock_sizes=[400, 0, 0])
    assert not found.table.parallel_up[:3].any()
    assert found.total.parallel_up == pytest.approx(40_000 * 273 / 365, rel=0.02)
    assert found.total.parallel_down == pytest.approx(-found.total.parallel_up, rel=0.02)
    options = {"paths": 20, "shock_sizes": [800, 0, 0], "eu_floor": True}
    floored = forecast_interest(book(DAILY), rates, **options).total
    basis = found.indices.basis[0]
    assert floored.forward + floored.parallel_down == pytest.approx(
        -15_000, abs=2500 + 1e4 * abs(basis)
    )


def test_without_a_currency_there_are_no_shocks(book, rates):
    curve = rates[["DGS3MO", "DGS1", "DGS5"]].set_axis(["3M", "1Y", "5Y"], axis=1)
    found = forecast_interest(book({"index": "3M"}), curve, paths=20)
    assert found.table.parallel_up.isna().all() and "shocks are left out" in found.warnings[0]


def test_a_budget_has_a_chance_for_the_total_and_for_a_book(book, rates):
    contracts = book({"book": "Debt", "face": -1e6}, {"book": "Cash", "face": 2e5})
    first = forecast_interest(contracts, rates, paths=2000)
    debt = first.year.set_index("book").loc["Debt"]
    budget = {"total": first.total.safe_budget, "debt": -debt.upper_50}
    found = forecast_interest(contracts, rates, paths=2000, budget=budget)
    assert found.year.chance_worse.tolist() == pytest.approx([0.75, np.nan, 0.05], nan_ok=True)
    assert "The budget of Debt is taken as a cost" in found.warnings[0]
    assert found.probability(above=debt.lower_90, below=debt.upper_90, book="Debt") == 0.9
    assert "worse than the budget" in str(found)


@pytest.mark.parametrize("budget", [-30_000, 30])
def test_a_budget_of_the_wrong_sign_or_units_is_doubted(budget, book, rates):
    found = forecast_interest(book(), rates, paths=20, budget=budget)
    assert found.total.budget == budget and "far from the expected" in found.warnings[0]


def test_alternatives_are_compared_on_the_same_paths(book, rates):
    debt = book({"face": -1e6})
    hedges = {
        "swap": book(SWAP | {"face": 5e5}),
        "cap": book({"type": "cap", "cap": 3, "id": "Cap at 3%"}),
    }
    hedges["old swap"] = book(SWAP | {"coupon": 1})
    found = forecast_interest(debt, rates, what_if=hedges, budget=-32_000, paths=500)
    alone = forecast_interest(debt, rates, budget=-32_000, paths=500)
    pd.testing.assert_frame_equal(found.table, alone.table)
    table = found.what_if.set_index(["case", "measure"])
    for name, hedge in hedges.items():
        both = pd.concat([debt, hedge])
        interest = forecast_interest(both, rates, budget=-32_000, paths=500).total
        risk = vasicek.measure_risk(both, rates, paths=500)
        expected = pd.concat([interest.drop("budget"), risk.total[["dv01", "var_95", "var_99"]]])
        np.testing.assert_allclose(table.after[name][expected.index], expected, atol=1e-6)
        paid = table.after[name][["premium", "upfront"]].sum()
        assert paid == pytest.approx(risk.contracts.present_value[1], abs=1e-6)
        assert found.cases[name].total["mean"] == pytest.approx(interest["mean"])
    assert table.after["cap", "premium_a_year"] == pytest.approx(
        table.after["cap", "premium"] / 5, rel=0.01
    )
    assert table.after["swap", "upfront"] == 0 < table.after["old swap", "upfront"]
    assert not [warning for warning in found.warnings if "coupon is not used" in warning]
    assert len(found.plot("outcomes").data) == 5


@pytest.mark.parametrize("first", ["2015-09-01", "2016-09-01", "2017-03-27"])
def test_an_index_with_a_short_history_follows_the_curve(first, book, rates):
    short = rates.assign(SOFR=rates.SOFR[first:])
    found = forecast_interest(book(DAILY), short, paths=500)
    bill = forecast_interest(book(DAILY | {"index": "DGS3MO"}), rates, paths=500)
    gap = 1e4 * (rates.SOFR - rates.DGS3MO).iloc[-1]
    names = ["mean", "lower_90", "upper_90", "no_change"]
    np.testing.assert_allclose(found.total[names], bill.total[names] + gap, atol=250)
    assert "follows the forecast of DGS3MO" in found.warnings[0]


def test_an_index_with_no_series_follows_the_curve_at_its_basis(book, rates):
    contracts = book({"index": "Own 3M", "current_rate": 4})
    low, high = (
        forecast_interest(contracts, rates, paths=200, basis={"Own 3M": points}).total
        for points in (0, 1)
    )
    assert high["mean"] - low["mean"] == pytest.approx(1e4 * 273 / 360)
    assert high.upper_90 - high.lower_90 > 3000


@pytest.mark.parametrize("rule", ["W-FRI", "ME", "changes"])
def test_an_index_that_is_not_daily_is_forecast_too(rule, book, rates):
    steps = (rates.SOFR.rolling(40).mean() * 4).round() / 4 + 3
    prime = steps[steps.diff() != 0].dropna() if rule == "changes" else steps.resample(rule).last()
    found = forecast_interest(
        book({"index": "Prime"}), rates, indices=prime.to_frame("Prime"), paths=200
    )
    latest = 1e4 * prime[:"2017-03-29"].iloc[-1] * 365 / 360
    assert found.total.no_change == pytest.approx(latest)
    assert latest - 20_000 < found.total.lower_90 < found.total["mean"] - 500 < latest + 20_000


def test_one_days_curve_gives_amounts_but_no_intervals(book, rates):
    found = forecast_interest(book({"index": "curve"}), rates.filter(like="DGS")[-1:], budget=1e4)
    assert found.total["mean"] == found.total.no_change > 0 and "no intervals" in found.warnings[0]
    assert found.total[["lower_90", "safe_budget", "chance_worse"]].isna().all()
    assert found.plot().data and "year" in str(found)
    with pytest.raises(DataError, match="longer history"):
        found.probability(below=0)


def test_what_accrues_no_interest_is_named(book, rates):
    rows = {"type": "cash", "id": "Till", "index": None, "maturity": None, "payments_a_year": None}
    bill = {"type": "bond", "id": "Paper", "index": None, "coupon": 0, "maturity": "2017-09-01"}
    cash, discount = forecast_interest(book({}, rows, bill), rates, paths=20).warnings
    assert "Till" in cash and "Paper" in discount
    with pytest.raises(DataError, match="No row of the book bears interest"):
        forecast_interest(pd.DataFrame({"years": [1], "amount": [100]}), rates)


def test_a_seed_repeats_its_paths_and_later_fixings_are_not_read(book, rates):
    curve, later = rates.filter(like="DGS")[:"2016-06-30"], rates[["SOFR"]]
    first, second, other = (
        forecast_interest(book(), curve, indices=indices, paths=100, seed=seed).outcomes
        for indices, seed in ((later, 1), (later[:"2016-06-30"], 1), (later, 2))
    )
    assert first.equals(second) and not first.equals(other)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"budget": "a lot"}, "negative for a cost"),
        ({"budget": float("nan")}, "negative for a cost"),
        ({"budget": {"absent": 1}}, "no such book"),
        ({"paths": 100_000}, "at most 50,000"),
        ({"what_if": pd.DataFrame({"years": [1], "amount": [1], "currency": "EUR"})}, "EUR"),
    ],
)
def test_a_bad_argument_names_the_remedy(options, words, book, rates):
    with pytest.raises((SettingError, DataError), match=words):
        forecast_interest(book(), rates, **options)


@pytest.mark.parametrize("amounts", [{}, {"below": "x"}, {"above": 2, "below": 1}])
def test_a_chance_needs_an_amount(amounts, book, rates):
    with pytest.raises(SettingError):
        forecast_interest(book(FIXED), rates).probability(**amounts)


def test_a_steady_margin_between_two_indices_stays_steady(book, rates):
    target = (rates.SOFR.rolling(20, min_periods=1).mean() * 4).round() / 4
    both = rates.assign(Prime=target + 3)
    rows = [DAILY | {"index": "Prime"}, DAILY | {"face": -1e6}]
    found, swapped = (forecast_interest(book(*own), both, paths=500) for own in (rows, rows[::-1]))
    recent = (both.Prime - both.SOFR).asfreq("D").ffill().tail(15).median()
    assert found.total["mean"] == pytest.approx(1e4 * recent, abs=50)
    assert 100 < found.total.upper_90 - found.total.lower_90 < 3000
    pd.testing.assert_series_equal(found.total, swapped.total)
    assert "SOFR keeps a steady gap to Prime" in found.warnings[0]


def test_a_trifle_on_a_tied_index_does_not_move_the_book(book, rates):
    both = rates.assign(Prime=rates.SOFR.rolling(20, min_periods=1).mean() + 3)
    alone, with_trifle = (
        forecast_interest(book({}, *more), both, paths=200).total
        for more in ([], [{"index": "Prime", "face": 1}])
    )
    pd.testing.assert_series_equal(with_trifle, alone, rtol=1e-4)


def test_a_banks_margin_over_federal_funds_is_forecast_as_well_as_by_no_change(book, shared_data):
    def read(name):
        return pd.read_csv(shared_data / name, index_col=0, parse_dates=True)

    prime = read("contracts/us_prime_daily.csv").iloc[:, 0].rename("Prime")
    indices = read("world/us_overnight.csv")[["DFF"]].join(prime).dropna()["2004":]
    curve = read("treasury_cmt_daily.csv")["2004":"2019"]
    margin = book(DAILY | {"index": "Prime"}, DAILY | {"index": "DFF", "face": -1e6})
    tested = vasicek.backtest_interest(
        margin, curve, indices=indices, start="2016-01-01", paths=200
    )
    assert tested.table.no_change_ratio[0] < 1.2 and tested.table.coverage_90[0] > 0.8
