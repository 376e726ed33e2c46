from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from vasicek.curves.bonds import bond_option, discount_factor, zero_yield
from vasicek.curves.hull_white import HullWhite
from vasicek.curves.market import market_curve
from vasicek.errors import DataError, MissingAbilityError, SettingError
from vasicek.models import CIR, CKLS, Vasicek
from vasicek.models.simulation import simulate

either_model = pytest.mark.parametrize("model", [Vasicek, CIR])


def forward_price(process, rate, expiry, maturity):
    return discount_factor(process, rate, maturity) / discount_factor(process, rate, expiry)


@pytest.mark.parametrize(("kind", "side"), [("call", ql.Option.Call), ("put", ql.Option.Put)])
@pytest.mark.parametrize(
    ("process", "oracle"),
    [
        (Vasicek(0.3, 4, 1), lambda rate: ql.Vasicek(rate, 0.3, 0.04, 0.01)),
        (CIR(0.3, 4, 0.8), lambda rate: ql.CoxIngersollRoss(rate, 0.04, 0.3, 0.08)),
    ],
)
def test_prices_match_quantlib(process, oracle, kind, side):
    rates = [0.5, 3.0, 9.0]
    times = [(0.5, 1), (2, 10), (10, 30)]
    terms = [
        (share * forward_price(process, 3, *t), *t) for t in times for share in (0.97, 1, 1.01)
    ]
    expected = [[oracle(r / 100).discountBondOption(side, *term) for term in terms] for r in rates]
    prices = bond_option(process, rates, kind, *np.transpose(terms))
    np.testing.assert_allclose(prices, expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("process", [CIR(0.2, 2, 2.5), CIR(0, 2, 1), CIR(-0.1, -1, 1)])
def test_cir_matches_monte_carlo_where_the_rate_reaches_zero(process):
    paths = simulate(process, 3.0, steps=40, dt=0.05, paths=20_000).to_array()
    strike, bonds = forward_price(process, 3, 2, 7), discount_factor(process, paths[:, -1], 5)
    payoffs = np.exp(-np.trapezoid(paths, dx=0.05) / 100) * np.maximum(bonds - strike, 0)
    error = payoffs.std() / np.sqrt(len(payoffs))
    price = bond_option(process, 3, "call", strike, 2, 7)
    assert price == pytest.approx(payoffs.mean(), abs=3 * error) and price > 50 * error


def test_vasicek_is_hull_white_on_its_own_curve():
    process, years = Vasicek(0.2, -0.5, 1), [2, 10]
    curve = market_curve(pd.Series(zero_yield(process, -1, years), years), kind="zero")
    expected = HullWhite(curve, 0.2, 1).bond_option("put", 1.05, 2, 10)
    assert bond_option(process, -1, "put", 1.05, 2, 10) == pytest.approx(expected, abs=1e-14)


@given(
    st.sampled_from([Vasicek, CIR]),
    st.tuples(st.floats(0, 3), st.floats(0, 10), st.floats(0, 2)),
    st.floats(0, 12),
    st.tuples(st.floats(0, 10), st.floats(0, 20)),
)
def test_calls_are_free_of_arbitrage_across_strikes(model, parameters, rate, times):
    process, expiry, maturity = model(*parameters), times[0], sum(times)
    strikes = forward_price(process, rate, expiry, maturity) * np.linspace(0.5, 1.5, 11)
    calls = bond_option(process, rate, "call", strikes, expiry, maturity)
    cash, bond = discount_factor(process, rate, [expiry, maturity])
    assert (calls >= bond - strikes * cash - 1e-11).all() and (calls <= bond).all()
    assert (np.diff(calls) <= 1e-11).all() and (np.diff(calls, 2) >= -1e-11).all()


@either_model
def test_an_option_at_the_money_vanishes_in_proportion_to_sigma(model):
    def price(sigma):
        process = model(0.3, 4, sigma)
        return bond_option(process, 3, "call", forward_price(process, 3, 2, 10), 2, 10)

    slopes = [price(sigma) / sigma for sigma in (1e-2, 2e-4, 5e-5, 1e-7)]
    assert slopes == pytest.approx([slopes[0]] * 4, rel=1e-4) and slopes[0] > 0
    assert price(0) == pytest.approx(0, abs=1e-15)


@either_model
def test_an_option_with_no_doubt_left_is_worth_its_exercise(model):
    process = model(0.3, 4, 1)
    bond = discount_factor(process, 3, 5)
    assert bond_option(process, 3, "put", [0.5, 0.9], 0, 5) == pytest.approx([0, 0.9 - bond])
    assert bond_option(process, 3, "call", [0.9, 1], 5, 5) == pytest.approx([0.1 * bond, 0])
    assert isinstance(bond_option(process, 3, "call", 0.9, 1, 5), float)
    assert np.isnan(bond_option(process, [3, np.nan], "call", 0.9, 1, 5)).tolist() == [False, True]


@either_model
def test_a_subclass_with_its_own_bond_price_loses_the_option_formula(model):
    @dataclass(frozen=True)
    class Dearer(model):
        def affine_coefficients(self, maturity):
            return 0 * maturity, maturity

    with pytest.raises(MissingAbilityError, match="Dearer has no closed form for options"):
        bond_option(Dearer(0.3, 4, 1), 3, "call", 0.7, 2, 10)


@pytest.mark.parametrize(
    ("process", "rate", "error", "message"),
    [
        (CKLS(0.3, 4, 1, 0.7), 3, MissingAbilityError, "no closed-form bond price"),
        ("vasicek", 3, SettingError, "model with its parameters"),
        (CIR(0.3, 4, 1), -1, DataError, "negative rate"),
        (CIR(0.3, -4, 1), 3, SettingError, "fall through zero"),
    ],
)
def test_a_model_that_cannot_price_says_why(process, rate, error, message):
    with pytest.raises(error, match=message):
        bond_option(process, rate, "call", 0.7, 2, 10)
