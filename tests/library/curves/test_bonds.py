import mpmath
import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from vasicek.curves.bonds import (
    discount_factor,
    forward_rate,
    implied_short_rate,
    par_rate,
    zero_yield,
)
from vasicek.errors import SettingError
from vasicek.models import CIR, Vasicek
from vasicek.models.simulation import simulate

ORDINARY = [Vasicek(0.3, 4.0, 1.0), CIR(0.3, 4.0, 0.8)]
processes = st.builds(
    lambda model, *parameters: model(*parameters),
    st.sampled_from([Vasicek, CIR]),
    st.floats(1e-9, 5),
    st.floats(0.1, 12),
    st.floats(1e-9, 2),
)
rates, maturities = st.floats(0, 15), st.floats(0.01, 30)


def textbook_price(process, rate, years):
    with mpmath.workdps(80):
        a, b, r, t = map(mpmath.mpf, (process.a, process.b / 100, rate / 100, years))
        if process.name == "vasicek":
            sigma = mpmath.mpf(process.sigma) / 100
            duration = (1 - mpmath.exp(-a * t)) / a
            log_a = (b - sigma**2 / (2 * a**2)) * (duration - t) - (sigma * duration) ** 2 / (4 * a)
        else:
            sigma = mpmath.mpf(process.sigma) / 10
            h = mpmath.sqrt(a**2 + 2 * sigma**2)
            below = 2 * h + (a + h) * mpmath.expm1(h * t)
            duration = 2 * mpmath.expm1(h * t) / below
            log_a = 2 * a * b / sigma**2 * (mpmath.log(2 * h / below) + (a + h) * t / 2)
        return float(mpmath.exp(log_a - duration * r))


@pytest.mark.parametrize(
    ("process", "rate", "price"),
    [
        (Vasicek(0.3, 4, 1), 5, 0.6513462623281209),
        (Vasicek(1e-7, 3, 1), 5, 0.6167242683325149),
        (CIR(0.1, 5, 1e-9), 3, 0.6882687528140472),
        (CIR(0.1, 10, 5), 3, 0.7600795343344655),
        (CIR(0.1, 5, 0.5), 0, 0.8339813628829547),
    ],
)
def test_ten_year_prices_match_80_digit_values(process, rate, price):
    assert discount_factor(process, rate, 10) == pytest.approx(price, abs=1e-14)


@given(processes, rates, maturities)
def test_prices_match_the_textbook_formula_in_high_precision(process, rate, years):
    expected = textbook_price(process, rate, years)
    assert discount_factor(process, rate, years) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("model", [Vasicek, CIR])
def test_prices_are_continuous_through_no_reversion(model):
    below, at, above = (discount_factor(model(a, 4, 1), 5, 10) for a in (-1e-12, 0.0, 1e-12))
    assert [below, above] == pytest.approx([at, at], abs=1e-11)


@pytest.mark.parametrize(
    ("process", "oracle"),
    [
        (ORDINARY[0], ql.Vasicek(0.05, 0.3, 0.04, 0.01)),
        (ORDINARY[1], ql.CoxIngersollRoss(0.05, 0.04, 0.3, 0.08)),
    ],
)
def test_prices_match_quantlib_over_dates_and_maturities(process, oracle):
    short, years = [0.5, 3.0, 9.0], [0.25, 1.0, 7.0, 30.0]
    expected = [[oracle.discountBond(0, t, r / 100) for t in years] for r in short]
    np.testing.assert_allclose(discount_factor(process, short, years), expected, rtol=1e-12)


@pytest.mark.parametrize("process", [Vasicek(0.3, 4.0, 4.0), CIR(0.3, 4.0, 2.0)])
def test_prices_match_monte_carlo(process):
    paths = simulate(process, 5.0, steps=100, dt=0.05, paths=40_000, antithetic=False).to_array()
    payoffs = np.exp(-np.trapezoid(paths, dx=0.05) / 100)
    error = payoffs.std() / np.sqrt(len(payoffs))
    assert discount_factor(process, 5.0, 5) == pytest.approx(payoffs.mean(), abs=3 * error)
    without_volatility = discount_factor(type(process)(0.3, 4.0, 0.0), 5.0, 5)
    assert abs(without_volatility - payoffs.mean()) > 6 * error


@given(processes, rates, maturities)
def test_the_implied_short_rate_inverts_the_zero_yield(process, rate, years):
    quoted = zero_yield(process, rate, years)
    assert quoted == pytest.approx(-100 * np.log(discount_factor(process, rate, years)) / years)
    assert implied_short_rate(process, quoted, years) == pytest.approx(rate, abs=1e-9)


@given(processes, rates, maturities)
def test_forward_rates_compound_to_the_zero_yield(process, rate, years):
    growth = zero_yield(process, rate, years) * years + forward_rate(process, rate, years, 40) * (
        40 - years
    )
    assert growth / 40 == pytest.approx(zero_yield(process, rate, 40), abs=1e-9)
    around = forward_rate(process, rate, years - 1e-4, years + 1e-4)
    assert forward_rate(process, rate, years) == pytest.approx(around, abs=1e-5)


@pytest.mark.parametrize("process", ORDINARY)
def test_a_bond_with_the_par_coupon_costs_par(process):
    ten_years, with_stub, bill = par_rate(process, 5.0, [10, 1.25, 0.25]) / 100

    def price(years):
        return discount_factor(process, 5.0, years)

    assert ten_years / 2 * price(np.arange(1, 21) / 2).sum() + price(10) == pytest.approx(1)
    assert with_stub * price([0.25, 0.75, 1.25]) @ [0.25, 0.5, 0.5] + price(1.25) == pytest.approx(
        1
    )
    assert (1 + bill / 4) * price(0.25) == pytest.approx(1)


@pytest.mark.parametrize("function", [discount_factor, zero_yield, forward_rate, par_rate])
def test_results_have_a_row_per_rate_and_a_column_per_maturity(function):
    table = function(ORDINARY[0], [1.0, 2.0, np.nan], [1, 5, 10])
    assert table.shape == (3, 3)
    assert table[1, 2] == pytest.approx(function(ORDINARY[0], 2.0, 10))
    assert np.isnan(table[2]).all()
    assert isinstance(function(ORDINARY[0], 2.0, 10), float)


@pytest.mark.parametrize("process", ORDINARY)
def test_maturity_zero_is_the_short_rate(process):
    assert zero_yield(process, 3.0, 0) == implied_short_rate(process, 3.0, 0) == 3.0
    assert discount_factor(process, 3.0, 0) == 1


def test_senseless_maturities_are_refused():
    with pytest.raises(SettingError, match="not negative"):
        zero_yield(ORDINARY[0], 3.0, [1, -1])
    with pytest.raises(SettingError, match="above zero"):
        par_rate(ORDINARY[0], 3.0, 0)
    with pytest.raises(SettingError, match="before it starts"):
        forward_rate(ORDINARY[0], 3.0, 5, 2)
