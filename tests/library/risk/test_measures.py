import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from scipy import stats

import vasicek
from vasicek.plots.results import charts_of
from vasicek.risk.measures import loss_measures, shocks
from vasicek.risk.measures.payments import Payments

BONDS = pd.DataFrame(
    {
        "book": ["assets", "assets", "debt"],
        "face": [1e6, 2e6, -1.5e6],
        "coupon": [4.0, 2.25, 3.0],
        "maturity": pd.to_datetime(["2027-02-15", "2019-08-31", "2044-11-15"]),
        "payments_a_year": [2, 4, 1],
    }
)
DAYS = ql.Actual365Fixed()
TODAY = ql.Date(29, 3, 2017)


@pytest.fixture(scope="module")
def risk(yields):
    return vasicek.measure_risk(BONDS, yields, paths=2000)


def quantlib_value(curve, shift=lambda years: 0):
    """By book, with zero rates shifted by `shift` percentage points."""
    ql.Settings.instance().evaluationDate = TODAY
    counter, legs = ql.ActualActual(ql.ActualActual.ISMA), []
    for bond in BONDS.itertuples():
        end, step = (
            ql.Date.from_date(bond.maturity),
            ql.Period(12 // bond.payments_a_year, ql.Months),
        )
        at_end = bond.maturity.is_month_end
        dates = ql.MakeSchedule(TODAY - 800, end, step, backwards=True, endOfMonth=at_end)
        legs.append(
            ql.FixedRateBond(0, abs(bond.face), dates, [bond.coupon / 100], counter, ql.Unadjusted)
        )
    paid = sorted({TODAY, *(c.date() for leg in legs for c in leg.cashflows() if c.date() > TODAY)})
    years = np.array([DAYS.yearFraction(TODAY, day) for day in paid])
    rates = (curve.zero(years) + shift(years)) / 100
    handle = ql.YieldTermStructureHandle(ql.ZeroCurve(paid, rates.tolist(), DAYS))
    for leg in legs:
        leg.setPricingEngine(ql.DiscountingBondEngine(handle))
    values = (np.sign(BONDS["face"]) * [leg.NPV() for leg in legs]).groupby(BONDS["book"]).sum()
    return np.array([*values, values.sum()])


def measure(risk, name):
    return risk.table.query("measure == @name")["value"].to_numpy()


def test_value_and_sensitivities_match_quantlib(risk):
    down, value, up = (quantlib_value(risk.curve, lambda _, s=s: s) for s in (-0.01, 0, 0.01))
    np.testing.assert_allclose(measure(risk, "present_value"), value, rtol=1e-12)
    np.testing.assert_allclose(measure(risk, "dv01"), (down - up) / 2, rtol=1e-5)
    np.testing.assert_allclose(measure(risk, "duration"), (down - up) / 2e-4 / value, rtol=1e-5)
    bend = (down + up - 2 * value) / 1e-8 / value
    np.testing.assert_allclose(measure(risk, "convexity"), bend, rtol=1e-5)


def test_key_rates_match_quantlib_and_add_up(risk):
    def five_year(size):
        return quantlib_value(risk.curve, lambda t: np.interp(t, [2, 5, 10], [0, size, 0]))

    ours = risk.key_rates.query("maturity == 5")["dv01"]
    np.testing.assert_allclose(ours, (five_year(-0.01) - five_year(0.01)) / 2, rtol=1e-6)
    np.testing.assert_allclose(risk.key_rates.groupby("book")["dv01"].sum(), measure(risk, "dv01"))


def test_each_scenario_is_a_full_revaluation_on_the_forecast_scenarios(risk, yields):
    zeros = vasicek.scenarios(yields, paths=2000, years=1 / 12).zero_rates[:, 1]
    worst = int(risk.changes["total"].argmin())
    curve = vasicek.market_curve(pd.Series(zeros[worst], risk.curve.maturities), kind="zero")
    change = quantlib_value(curve) - quantlib_value(risk.curve)
    np.testing.assert_allclose(risk.changes.iloc[worst], change, rtol=1e-9)
    assert (-risk.changes["total"] > risk.total["var_99"]).sum() == 20


def test_the_reference_bond(treasury):
    bond = pd.DataFrame({"face": [100], "coupon": [4], "maturity": [10], "payments_a_year": [2]})
    found = vasicek.measure_risk(bond, treasury["2023":], paths=4, interpolation="log_linear").total
    expected = [95.939779, 0.079662, -14.537073, 17.519465, -2.6457, 2.725356, -11.604095, 7.792398]
    names = ["present_value", "dv01", *shocks.SHOCKS]
    np.testing.assert_allclose(found[names], expected, rtol=0, atol=6e-7)


def test_the_standards_own_example_and_its_two_tables():
    moves = dict(
        zip(shocks.SHOCKS, 100 * shocks.shifts(np.array([3.5]), [100] * 3)[:, 0], strict=True)
    )
    assert [round(moves[n], 1) for n in ("short_up", "steepener", "flattener")] == [
        41.7,
        25.4,
        -1.6,
    ]
    assert shocks.shock_sizes("EUR", 2016, None) == (200, 250, 100)
    assert shocks.shock_sizes("EUR", "2026", None) == (225, 350, 200)
    assert shocks.shock_sizes("EUR", 2026, [1, 2, 3]) == (1, 2, 3)


@pytest.mark.parametrize(("rate", "floored"), [(2.0, 0.0), (0.0, -1.2), (-1.4, -1.4)])
def test_the_eu_floor(rate, floored, walks):
    flat = walks[-60:] - walks.iloc[-1] + rate
    flow = pd.DataFrame({"years": [10], "amount": [100]})
    options = {"kind": "zero", "paths": 4, "shock_sizes": [200, 0, 0], "eu_floor": True}
    change = vasicek.measure_risk(flow, flat, **options).total["parallel_down"]
    assert change == pytest.approx(100 * (np.exp(-floored / 10) - np.exp(-rate / 10)), abs=1e-10)


def test_loss_measures_of_a_normal_change():
    found = loss_measures(1 + 2 * stats.norm.ppf((np.arange(20_000)[:, None] + 0.5) / 20_000))
    tail = stats.norm.pdf(stats.norm.ppf(0.975)) / 0.025
    expected = [1, 2 * stats.norm.ppf(0.95) - 1, 2 * stats.norm.ppf(0.99) - 1, 2 * tail - 1]
    np.testing.assert_allclose(np.ravel(list(found.values())), expected, rtol=2e-4)


def test_carry_on_a_flat_curve_is_its_interest(walks):
    flat = walks[-60:] - walks.iloc[-1] + 5
    flows = pd.DataFrame({"book": ["soon", "late"], "years": [0.1, 8], "amount": [100, 100]})
    found = vasicek.measure_risk(flows, flat, kind="zero", paths=4, horizon=26)
    growth = measure(found, "carry") / measure(found, "present_value")
    np.testing.assert_allclose(growth[:2], np.expm1([0.005, 0.025]))
    assert "parallel_up" not in found.total and "currency is not known" in found.warnings[0]


@pytest.mark.parametrize("rule", ["monotone_convex", "log_linear"])
@pytest.mark.parametrize("seed", range(500, 510))
def test_sharing_payments_among_fewer_dates_keeps_their_value(seed, rule):
    rng, knots = np.random.default_rng(seed), np.array([1 / 12, 0.25, 1, 2, 5, 10, 30])
    curve = vasicek.market_curve(dict.fromkeys(knots, 3.0), kind="zero", interpolation=rule)
    flows = pd.DataFrame({"book": "a", "years": rng.uniform(0, 40, 2500), "amount": 1.0})
    zeros = 3 + rng.normal(0, 1, (2, 1)) + rng.normal(0, 0.15, (2, 7))
    moved = vasicek.market_curve(
        pd.DataFrame(zeros, columns=knots), kind="zero", interpolation=rule
    )
    exact = (moved.discount(flows["years"]) - curve.discount(flows["years"])).sum(axis=1)
    assert np.abs(Payments.of(flows).changes(curve, zeros)[:, 0] - exact).max() < 2500 * 2e-8


def test_a_matched_book_has_no_duration_and_no_risk(yields):
    flows = pd.DataFrame({"book": ["in", "out"], "years": [45, 45], "amount": [100, -100]})
    found = vasicek.measure_risk(flows, yields["2016":], paths=100)
    assert np.isnan(found.total["duration"]) and (found.total[["dv01", "var_99"]] == 0).all()
    assert "100% of the payments' value lies beyond" in found.warnings[0]
    assert found.plot().data


def test_a_result_prints_and_plots(risk):
    assert "var_99" in repr(risk) and "Actual/365" in repr(risk)
    assert list(charts_of(risk)) == ["changes", "key_rates", "shocks"]
    assert risk.histogram["share"].sum() == pytest.approx(0.998, abs=0.001)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"horizon": 300}, "up to the 252"),
        ({"currency": "eur"}, "EUR for `currency`, USD for the curve"),
        ({"shock_table": 2020}, "2016, 2026"),
        ({"shock_sizes": [200, 300]}, "parallel, short and long"),
    ],
)
def test_a_wrong_argument_is_named(options, words, yields):
    with pytest.raises(vasicek.VasicekError, match=words):
        vasicek.measure_risk(BONDS, yields, **options)


def test_a_bond_that_has_not_begun_lists_the_price_that_is_paid_for_it(yields):
    terms = {"face": 1e6, "coupon": 3, "start": "2017-09-01", "maturity": "2022-09-01", "price": 90}
    found = vasicek.measure_risk(pd.DataFrame([terms]), yields["2016":], paths=4)
    assert found.cash_flows["amount"].iloc[0] == -900_000
    assert found.payment_count == len(found.cash_flows)
