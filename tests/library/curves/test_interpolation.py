import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vasicek.curves.interpolation import INTERPOLATORS, compare_interpolation, interpolate
from vasicek.errors import DataError, SettingError

YEARS = np.array([0.5, 1, 2, 3, 5, 7, 10])
values = st.lists(st.floats(-2, 15, allow_subnormal=False), min_size=7, max_size=7).map(
    lambda y: np.round(y, 2)
)


@pytest.mark.parametrize("method", ["cubic_spline", "pchip", "lagrange", "newton"])
@given(y=values)
def test_interpolants_pass_through_points_given_in_any_order(method, y):
    np.testing.assert_allclose(interpolate(YEARS[::-1], y[::-1], YEARS, method), y, atol=1e-8)


@given(values, st.floats(0.5, 10))
def test_the_three_forms_of_the_full_polynomial_agree(y, at):
    lagrange = interpolate(YEARS, y, at, "lagrange")
    assert interpolate(YEARS, y, at, "newton") == pytest.approx(lagrange, abs=1e-7)
    assert interpolate(YEARS, y, at, "least_squares", degree=6) == pytest.approx(lagrange, abs=1e-7)


@given(values)
def test_pchip_keeps_a_rising_curve_rising(y):
    curve = interpolate(YEARS, np.sort(y), np.linspace(0.5, 10, 200), "pchip")
    assert np.diff(curve).min() >= -1e-12


def test_small_cases_worked_by_hand():
    assert interpolate([0, 1, 2], [0, 1, 0], 0.5) == pytest.approx(11 / 16)
    assert interpolate([0, 1, 2], [0, 1, 0], 0.5, "least_squares", degree=1) == pytest.approx(1 / 3)


@pytest.mark.parametrize("method", INTERPOLATORS)
def test_extrapolation_must_be_asked_for(method):
    with pytest.raises(SettingError, match=r"12 lies outside .* 0\.5 to 10"):
        interpolate(YEARS, 2 * YEARS, [3, 12], method)
    assert interpolate(YEARS, 2 * YEARS, 12, method, extrapolate=True) == pytest.approx(24)


def test_the_worst_error_exposes_a_polynomial_that_one_point_flatters():
    def runge(x):
        return 1 / (1 + 25 * x**2)

    x = np.linspace(-1, 1, 11)
    scores = compare_interpolation(x, runge(x), runge, 0.02).set_index("method")
    assert scores.loc["lagrange", "error_percent"] < 1
    assert scores.loc["lagrange", "worst_error"] == pytest.approx(1.9156, abs=1e-3)
    assert abs(scores.loc["lagrange", "worst_at"]) == pytest.approx(0.94, abs=0.01)
    assert scores.loc["cubic_spline", "worst_error"] < 0.03
    assert scores.loc["least_squares", "degree"].tolist() == [4, 6]


@pytest.mark.parametrize(
    ("x", "y", "options", "error", "message"),
    [
        ([1], [1], {}, DataError, "two or more"),
        ([1, 2], [1, 2, 3], {}, DataError, "same length"),
        ([1, 2, 2], [1, 2, 3], {}, DataError, "same x"),
        ([1, 2], [1, np.nan], {}, DataError, "blank"),
        ([1, 2], [1, 2], {"method": "akima"}, SettingError, "Choose from"),
        ([1, 2], [1, 2], {"degree": 1}, SettingError, "takes no degree"),
        ([1, 2], [1, 2], {"method": "least_squares", "degree": 2}, SettingError, "0 to 1"),
    ],
)
def test_bad_input_is_refused(x, y, options, error, message):
    with pytest.raises(error, match=message):
        interpolate(x, y, 1, **options)
