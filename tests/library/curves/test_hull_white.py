import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq

import vasicek
from vasicek.curves.hull_white import HullWhite
from vasicek.curves.market import market_curve
from vasicek.errors import SettingError
from vasicek.plots.results import charts_of

QUOTES = {
    "humped": {0.25: 3.0, 1: 4.1, 2: 4.6, 5: 4.4, 10: 4.0, 30: 3.8},
    "negative": {0.5: -0.8, 2: -0.9, 5: -0.7, 10: -0.4, 30: -0.1},
}
CURVES = {name: market_curve(quotes) for name, quotes in QUOTES.items()}
MODEL = HullWhite(CURVES["humped"], a=0.1, sigma=1.0)
TODAY, BASIS = ql.Date(15, 1, 2020), ql.Thirty360(ql.Thirty360.BondBasis)
models = st.builds(
    HullWhite, st.sampled_from(list(CURVES.values())), st.floats(0, 2), st.floats(0, 3)
)
against_quantlib = pytest.mark.parametrize(
    ("shape", "a", "sigma", "strikes"),
    [("humped", 0.1, 1.0, [0.0, 3.0, 4.3, 7.0]), ("negative", 0.02, 0.6, [-2.0, -0.5, 0.0, 1.0])],
)


def months(years):
    return ql.Period(round(12 * years), ql.Months)


def dates(start, end, per_year):
    first, last = TODAY + months(start), TODAY + months(end)
    return ql.MakeSchedule(first, last, months(1 / per_year), backwards=True)


def quantlib(model, per_year=4):
    """QuantLib's model on the same monthly discount factors, and a floating rate on them."""
    ql.Settings.instance().evaluationDate = TODAY
    years = np.arange(481) / 12
    nodes = [TODAY + months(t) for t in years]
    curve = ql.YieldTermStructureHandle(ql.DiscountCurve(nodes, model.curve.discount(years), BASIS))
    conventions = ql.USDCurrency(), ql.NullCalendar(), ql.Unadjusted, False, BASIS
    index = ql.IborIndex("floating", months(1 / per_year), 0, *conventions, curve)
    return ql.HullWhite(curve, model.a, model.sigma / 100), index


def assert_mean(paths, values, expected):
    mean, error = paths.mean_and_error(values)
    assert (abs(mean - expected) <= 4 * error + 1e-12).all()
    assert (error < 0.02 * abs(expected)).all()


def test_the_reference_option_prices(treasury):
    model = HullWhite(market_curve(treasury.iloc[-1], interpolation="log_linear"), 0.1, 1.0)
    prices = [
        model.bond_option(kind, strike=0.7, expiry=2, maturity=10) for kind in ("call", "put")
    ]
    assert prices == pytest.approx([0.0207810109, 0.0154673395], abs=5e-11)


@pytest.mark.parametrize("shape", CURVES)
@pytest.mark.parametrize(("kind", "side"), [("call", ql.Option.Call), ("put", ql.Option.Put)])
def test_bond_options_match_quantlib(shape, kind, side):
    model = HullWhite(CURVES[shape], 0.07, 1.3)
    oracle, _ = quantlib(model)
    terms = [(k, t, t + more) for k in (0.4, 0.8, 1.05) for t in (0.25, 5) for more in (0.5, 25)]
    expected = [oracle.discountBondOption(side, *term) for term in terms]
    assert model.bond_option(kind, *np.transpose(terms)) == pytest.approx(expected, abs=1e-12)


@against_quantlib
@pytest.mark.parametrize(("start", "end", "per_year"), [(None, 5, 4), (2, 12, 2), (1, 3.25, 1)])
def test_caps_and_floors_match_quantlib(shape, a, sigma, strikes, start, end, per_year):
    model = HullWhite(CURVES[shape], a, sigma)
    oracle, index = quantlib(model, per_year)
    leg = ql.IborLeg([1.0], dates(start or 1 / per_year, end, per_year), index, BASIS)
    for ours, theirs in ((model.cap, ql.Cap), (model.floor, ql.Floor)):
        contracts = [theirs(leg, [strike / 100]) for strike in strikes]
        for contract in contracts:
            contract.setPricingEngine(ql.AnalyticCapFloorEngine(oracle))
        prices = ours(strikes, end, start=start, payments_a_year=per_year)
        assert prices == pytest.approx([contract.NPV() for contract in contracts], abs=1e-12)


@against_quantlib
@pytest.mark.parametrize(("expiry", "tenor", "per_year"), [(2, 10, 2), (10, 20, 1), (0.5, 1.25, 2)])
def test_swaptions_match_quantlib(shape, a, sigma, strikes, expiry, tenor, per_year):
    model = HullWhite(CURVES[shape], a, sigma)
    (oracle, index), paid = quantlib(model, per_year), dates(expiry, expiry + tenor, per_year)
    for kind, side in (("payer", ql.Swap.Payer), ("receiver", ql.Swap.Receiver)):
        expected = []
        for strike in strikes:
            swap = ql.VanillaSwap(side, 1.0, paid, strike / 100, BASIS, paid, index, 0.0, BASIS)
            contract = ql.Swaption(swap, ql.EuropeanExercise(paid[0]))
            contract.setPricingEngine(ql.JamshidianSwaptionEngine(oracle))
            expected.append(contract.NPV())
        prices = model.swaption(kind, strikes, expiry, tenor, payments_a_year=per_year)
        assert prices == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("shape", "strike"), [("humped", 6.0), ("negative", -1.0)])
def test_a_long_swaption_is_the_integral_of_its_payoff(shape, strike):
    """QuantLib finds the exercise boundary only to 1e-8, which this check goes beyond."""
    model = HullWhite(CURVES[shape], 0.01, 0.5)
    # With the bond that matures at expiry as numeraire, the rate's mean is the forward rate.
    middle, deviation = model.curve.forward(10), np.sqrt(model.variance(10))

    def swap(shock):
        bonds = model.discount(10, middle + deviation * shock, np.arange(1, 41) / 2)
        return strike / 200 * bonds.sum() + bonds[-1] - 1

    value, _ = quad(lambda z: swap(z) * np.exp(-z * z / 2), -12, brentq(swap, -12, 12))
    expected = model.curve.discount(10) * value / np.sqrt(2 * np.pi)
    assert model.swaption("receiver", strike, 10, 20) == pytest.approx(expected, abs=1e-13)


def test_future_bond_prices_match_quantlib():
    model = HullWhite(market_curve(QUOTES["humped"], interpolation="log_linear"), 0.1, 1.0)
    oracle, _ = quantlib(model)
    rates, tenors = [-1.0, 6.0], [0.5, 7, 30]
    expected = [[oracle.discountBond(3.5, 3.5 + t, r / 100) for t in tenors] for r in rates]
    np.testing.assert_allclose(model.discount(3.5, rates, tenors), expected, rtol=1e-9)
    assert model.zero(3.5, rates, 0) == pytest.approx(rates)


@given(models)
def test_today_s_curve_is_the_market_s(model):
    years = [0, 0.1, 4, 50]
    assert model.zero(0, model.mean(0), years) == pytest.approx(model.curve.zero(years), abs=1e-12)


@given(models, st.floats(-5, 12), st.floats(0, 20), st.integers(1, 40))
def test_a_payer_less_a_receiver_is_a_swap_and_a_cap_is_worth_more(model, strike, expiry, periods):
    tenor, discounts = periods / 2, model.curve.discount(expiry + np.arange(periods + 1) / 2)
    swap = discounts[0] - discounts[-1] - strike / 200 * discounts[1:].sum()
    payer, receiver = (model.swaption(k, strike, expiry, tenor) for k in ("payer", "receiver"))
    terms = {"start": expiry, "payments_a_year": 2}
    cap, floor = (price(strike, expiry + tenor, **terms) for price in (model.cap, model.floor))
    assert [payer - receiver, cap - floor] == pytest.approx([swap, swap], abs=1e-12)
    assert cap >= payer - 1e-12 and payer >= max(swap, 0) - 1e-12
    if periods == 1:
        assert cap == pytest.approx(payer, abs=1e-12)


def test_at_the_swap_rate_payer_and_receiver_cost_the_same():
    rate = MODEL.swap_rate([1, 5], 7.25)
    payer, receiver = (MODEL.swaption(k, rate, [1, 5], 7.25) for k in ("payer", "receiver"))
    assert payer == pytest.approx(receiver) and (payer > 0.01).all()
    assert MODEL.swap_rate(0, 10) == pytest.approx(QUOTES["humped"][10])


def test_without_volatility_or_time_an_option_is_worth_its_exercise():
    still, price = replace(MODEL, sigma=0), MODEL.curve.discount
    assert still.bond_option("call", [0.5, 0.9], 2, 10) == pytest.approx(
        [price(10) - 0.5 * price(2), 0]
    )
    assert MODEL.bond_option("put", 0.9, 0, 10) == pytest.approx(0.9 - price(10))
    swap = price(2) - price(3) * 1.01
    assert still.swaption("payer", [1, 9], 2, 1, payments_a_year=1) == pytest.approx([swap, 0])
    first_caplet = 1 - price(0.25) * (1 + 0.01 / 4)
    assert MODEL.cap(1, 2, start=0) - MODEL.cap(1, 2) == pytest.approx(first_caplet)


def test_no_mean_reversion_is_the_limit_of_a_little():
    at, near = (replace(MODEL, a=a) for a in (0, 1e-11))
    assert at.swaption("payer", 4, 5, 20) == pytest.approx(near.swaption("payer", 4, 5, 20), 1e-8)
    one, other = (model.simulate(12, paths=4).deflator for model in (at, near))
    np.testing.assert_allclose(one, other, rtol=1e-9)


@pytest.mark.parametrize("a", [0, 0.1, 3])
@pytest.mark.parametrize("grid", [{"steps": 20, "dt": 0.5}, {"times": [10]}, {"times": [0, 1, 10]}])
def test_deflated_bonds_are_martingales_at_any_step(a, grid):
    model = HullWhite(CURVES["humped"], a, 1.5)
    paths, tenors = model.simulate(**grid, paths=20_000), np.array([0, 1, 10])
    deflated = paths.deflator[..., None] * paths.discount(tenors)
    assert_mean(paths, deflated, model.curve.discount(paths.times[:, None] + tenors))


def test_one_long_step_has_the_textbook_joint_law():
    a, sigma, years = 0.3, 2.0, 8
    paths = replace(MODEL, a=a, sigma=sigma).simulate(
        times=[years], paths=200_000, antithetic=False
    )
    duration, variance = (1 - np.exp(-a * years)) / a, (1 - np.exp(-2 * a * years)) / (2 * a)
    law = [[variance, duration**2 / 2], [duration**2 / 2, (years - 2 * duration + variance) / a**2]]
    drawn = np.cov(paths.short_rate[:, 1], -100 * np.log(paths.deflator[:, 1]))
    np.testing.assert_allclose(drawn, sigma**2 * np.array(law), rtol=0.015)


def test_the_deflator_is_the_integral_of_the_path():
    paths = MODEL.simulate(2000, dt=0.001, paths=10)
    integral = np.trapezoid(paths.short_rate, paths.times) / 100
    assert paths.deflator[:, -1] == pytest.approx(np.exp(-integral), abs=2e-5)


def test_without_volatility_every_path_is_the_forward_curve():
    paths = replace(MODEL, sigma=0).simulate(40, dt=1, paths=3)
    assert (paths.short_rate == MODEL.curve.forward(paths.times)).all()
    assert (paths.deflator == MODEL.curve.discount(paths.times)).all()


@pytest.mark.parametrize(("shape", "strike"), [("humped", 4.0), ("negative", -0.6)])
def test_closed_forms_match_monte_carlo(shape, strike):
    model = HullWhite(CURVES[shape], 0.05, 1.2)
    paths = model.simulate(4, dt=0.5, paths=60_000)
    bonds = model.discount(2, paths.short_rate[:, -1], np.arange(1, 17) / 2)
    deflator, swap = paths.deflator[:, -1], 1 - bonds[:, -1] - strike / 200 * bonds.sum(axis=1)
    level = model.curve.discount(10) / model.curve.discount(2)
    call = deflator * np.maximum(bonds[:, -1] - level, 0)
    assert_mean(paths, call, model.bond_option("call", level, 2, 10))
    fixings = 200 * (1 / paths.discount(0.5)[:, 1:-1] - 1)
    for sign, kind, strip in ((1, "payer", model.cap), (-1, "receiver", model.floor)):
        exercised = deflator * np.maximum(sign * swap, 0)
        assert_mean(paths, exercised, model.swaption(kind, strike, 2, 8))
        paid = paths.deflator[:, 2:] * np.maximum(sign * (fixings - strike), 0) / 200
        assert_mean(paths, paid.sum(axis=1), strip(strike, 2, payments_a_year=2))


def test_paths_depend_on_the_seed_alone_and_come_in_mirrored_pairs():
    few, many = (MODEL.simulate(3000, paths=count, seed=3) for count in (4, 700))
    assert (few.short_rate == many.short_rate[:4]).all()
    assert len(np.unique(many.short_rate[:, 1])) == 700
    assert (few.short_rate != MODEL.simulate(3000, paths=4, seed=4).short_rate)[:, 1:].all()
    np.testing.assert_allclose(few.short_rate[:2].mean(axis=0), MODEL.mean(few.times))
    assert few.mean_and_error(few.short_rate)[1].max() < 1e-12
    assert not MODEL.simulate(2, paths=5).antithetic
    with pytest.raises(ValueError, match="read-only"):
        few.deflator[0, 0] = 2


def moving_yields(a, sigma, count, dt=1 / 252, frequency="B"):
    """A Vasicek world, whose zero yields move just as Hull-White's do."""
    process, years = vasicek.Vasicek(a, 4, sigma), [0.25, 1, 2, 5, 10, 30]
    rates = process.sample_paths(4.0, dt, 1, count - 1, np.random.default_rng(1))[0]
    days = pd.date_range("1700-01-01", periods=count, freq=frequency, unit="s")
    return pd.DataFrame(vasicek.zero_yield(process, rates, years), days, years)


def estimated(yields, **options):
    return HullWhite.from_history(market_curve(yields, kind="zero"), **options)


@pytest.mark.parametrize(
    ("a", "sigma", "dt", "frequency"),
    [(0.03, 0.7, 1 / 252, "B"), (0.4, 1.5, 1 / 52, "W"), (1.0, 1.0, 1 / 4, "QS")],
)
def test_known_parameters_are_recovered_through_noise(a, sigma, dt, frequency):
    yields = moving_yields(a, sigma, 3000, dt, frequency)
    model = estimated(yields + np.random.default_rng(2).normal(0, 0.001, yields.shape))
    assert model.a == pytest.approx(a, rel=0.01)
    assert model.sigma == pytest.approx(sigma, rel=3 / np.sqrt(2 * len(yields)))
    assert model.history.rmse < 0.005 and not model.history.warnings
    assert model.curve.date == yields.index[-1]
    assert model.history.volatilities["maturity"].tolist() == [1, 2, 5, 10, 30]


def test_no_change_is_taken_across_a_hole_or_a_new_maturity():
    yields = moving_yields(0.1, 1, 400)
    yields.iloc[300:] += 5
    yields.iloc[:100, -1] = np.nan
    model = estimated(yields.drop(yields.index[250:300]))
    assert model.history.volatilities["changes"].tolist() == [347] * 4 + [248]
    assert model.sigma == pytest.approx(1, abs=0.12)


def test_an_estimate_on_a_bound_is_flagged():
    yields = moving_yields(0.1, 1, 100)
    rising = estimated(yields.set_axis(yields.columns[::-1], axis=1))
    assert rising.a == 0 and "bound of 0" in repr(rising)
    yields[[2, 5, 10, 30]] = 4.0
    assert "bound of 5" in repr(estimated(yields))


def test_estimates_are_labelled_historical_wherever_they_are_shown():
    model = estimated(moving_yields(0.1, 1, 100))
    for result in (model, model.simulate(5, paths=4)):
        captions = [chart.caption for chart in charts_of(result).values()]
        for shown in (repr(result), result._repr_html_(), *captions):
            assert "historical, not market-implied" in shown
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
        assert all(f'"{name}"' in type(result).__doc__ for name in charts_of(result))
    held = estimated(moving_yields(0.1, 1, 100), a=0.3)
    assert held.a == 0.3 and held.sigma > model.sigma
    assert held.table["source"].tolist() == ["given", "historical"]
    for stated in (MODEL, replace(model, a=0.2, sigma=2)):
        assert not stated.is_historical and "historical" not in repr(stated)


def test_the_drawn_band_holds_nine_paths_in_ten():
    low, high = MODEL.plot().data[:2]
    last = MODEL.simulate(times=[30], paths=20_000).table.iloc[-1]
    assert [low.y[-1], high.y[-1]] == pytest.approx([last.p5, last.p95], abs=0.1)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: HullWhite(QUOTES["humped"], 0.1, 1), "one day's market curve"),
        (lambda: replace(MODEL, a=-0.1), "`a` must be a number, 0 or more"),
        (lambda: replace(MODEL, sigma=np.nan), "`sigma` must be"),
        (lambda: MODEL.bond_option("payer", 0.7, 2, 10), "call, put"),
        (lambda: MODEL.bond_option("call", 0, 2, 10), "above 0"),
        (lambda: MODEL.bond_option("call", 0.7, 10, 2), "before the option expires"),
        (lambda: MODEL.swaption("call", 4, 2, 10), "payer, receiver"),
        (lambda: MODEL.swaption("payer", 4, 2, 0), "no payment"),
        (lambda: MODEL.swaption("payer", 4, 2, 1e9), "too many"),
        (lambda: MODEL.cap(np.nan, 5), "rate in percent"),
        (lambda: MODEL.cap(4, 0.25), "start=0"),
        (lambda: MODEL.floor(4, 5, start=6), "no payment"),
        (lambda: MODEL.cap(4, 5, payments_a_year=0), "whole number"),
        (lambda: MODEL.simulate(dt=0), "above 0"),
        (lambda: MODEL.simulate(5, times=[1]), "not both"),
        (lambda: MODEL.simulate(times=[2, 1]), "ascending"),
        (lambda: MODEL.simulate(paths=5, antithetic=True), "even"),
        (lambda: MODEL.simulate(seed=-1), "`seed`"),
        (lambda: MODEL.simulate(10**12), "over the limit"),
        (lambda: MODEL.simulate(2, paths=4).mean_and_error([1, 2]), "each of the 4 paths"),
        (lambda: HullWhite.from_history(MODEL.curve), "many days"),
    ],
)
def test_senseless_arguments_are_refused(ask, message):
    with pytest.raises(SettingError, match=message):
        ask()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda yields: yields[:10], "from 10 curves"),
        (lambda yields: yields[[0.25, 1]], "lower `min_maturity`"),
        (lambda yields: yields * 0 + 3, "never move"),
        (lambda yields: yields.reset_index(drop=True), "not dated"),
    ],
)
def test_a_history_that_shows_no_volatility_is_refused(change, message):
    with pytest.raises(vasicek.DataError, match=message):
        HullWhite.from_history(change(moving_yields(0.1, 1, 50)))
