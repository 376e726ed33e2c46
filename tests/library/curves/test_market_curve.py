import pickle
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

import vasicek
from vasicek.curves.market import INTERPOLATIONS, market_curve
from vasicek.errors import DataError, SettingError
from vasicek.plots.results import charts_of

either_interpolation = pytest.mark.parametrize("interpolation", INTERPOLATIONS)
YEARS = np.array([1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])
SHAPES = {
    "rising": {0.25: 1.0, 0.5: 1.3, 1: 1.9, 2: 2.4, 5: 3.3, 10: 3.9, 30: 4.2},
    "inverted": {0.25: 16.0, 1: 15.5, 3: 14.0, 10: 12.8, 20: 12.6, 30: 12.1},
    "negative": {0.5: -0.9, 1: -0.85, 2: -0.9, 5: -0.7, 10: -0.3, 30: 0.1},
    "nothing under a year": {2: 0.4, 5: 0.6, 10: 1.1, 40: 2.3},
    "two quotes": {1: 3.0, 10: 4.0},
}
UNMATCHABLE = {1: 1.0, 10: 1.0, 30: 15.0}
DAYS = pd.bdate_range("2020-01-06", periods=5)
HISTORY = pd.DataFrame(
    {
        "10Y": [1.0, 1.2, np.nan, 1.4, np.nan],
        "1Y": [0.5, 0.4, np.nan, 0.2, 0.3],
        "30Y": [1.5, np.nan, np.nan, 1.9, np.nan],
        "policy rate": 0.25,
        "remark": "text",
    },
    DAYS,
)


@st.composite
def yield_curves(draw):
    """Rounded, so that neighbours are often equal, and with any two maturities or more."""
    years = np.array(sorted(draw(st.sets(st.sampled_from(list(YEARS)), min_size=2))))
    level, slope = draw(st.floats(-2, 8)), draw(st.floats(-3, 3))
    bumps = draw(st.lists(st.floats(-0.1, 0.1), min_size=len(years), max_size=len(years)))
    return pd.Series(level + slope * np.exp(-years / 2) + bumps, years).round(1)


def quantlib_curve(quotes):
    today, basis = ql.Date(15, 1, 2020), ql.Thirty360(ql.Thirty360.BondBasis)
    ql.Settings.instance().evaluationDate = today
    bonds = []
    for years, rate in quotes.items():
        end = today + ql.Period(round(12 * years), ql.Months)
        dates = ql.MakeSchedule(today, end, ql.Period("6M"), backwards=True)
        price = ql.QuoteHandle(ql.SimpleQuote(100))
        bonds.append(ql.FixedRateBondHelper(price, 0, 100, dates, [rate / 100], basis))
    curve = ql.PiecewiseLogLinearDiscount(today, bonds, basis)
    curve.enableExtrapolation()
    return curve


def test_the_reference_discount_factors(treasury):
    curve = market_curve(treasury.loc["2024-05-31"], interpolation="log_linear")
    expected = {0.25: 0.9865338134, 1: 0.9501738675, 2: 0.9080505687, 4: 0.8348098281}
    expected |= {10: 0.6409490695, 25: 0.3133962393, 30: 0.2531117737}
    assert curve.discount(list(expected)) == pytest.approx(list(expected.values()), abs=5e-11)
    assert curve.date == pd.Timestamp("2024-05-31")


@pytest.mark.parametrize(
    "quotes", [*SHAPES.values(), {1 / 12: 2, 0.75: 2.5, 1.25: 2.6, 4: 3}], ids=[*SHAPES, "stubs"]
)
def test_log_linear_matches_quantlib_within_and_beyond_the_quotes(quotes):
    oracle, years = quantlib_curve(quotes), np.linspace(0, 50, 143)
    found = market_curve(quotes, interpolation="log_linear").discount(years)
    assert found == pytest.approx([oracle.discount(t) for t in years], abs=1e-10)


@pytest.mark.parametrize("seed", range(10))
def test_monotone_convex_matches_quantlib(seed):
    knots, averages = np.append(0, YEARS), np.random.default_rng(seed).normal(0, 2, len(YEARS))
    x, y = ql.Array(list(knots)), ql.Array([0, *averages])
    oracle = ql.ConvexMonotoneInterpolation(x, y, 0.0, 0.7, False)
    zeros = pd.Series(np.cumsum(averages * np.diff(knots)) / YEARS, YEARS)
    years = np.geomspace(0.01, 40, 400)
    found = market_curve(zeros, kind="zero").forward(years)
    assert found == pytest.approx([oracle(t, True) for t in years], abs=1e-10)


@either_interpolation
@pytest.mark.parametrize("shape", SHAPES)
def test_every_quoted_bond_costs_par(shape, interpolation):
    curve = market_curve(SHAPES[shape], interpolation=interpolation)
    for years, rate in SHAPES[shape].items():
        coupons = rate * min(years, 0.5) * curve.discount(np.arange(years, 0, -0.5)).sum()
        assert coupons + 100 * curve.discount(years) == pytest.approx(100, abs=1e-10)


@given(yield_curves(), st.sampled_from(["par", "zero"]), st.sampled_from(list(INTERPOLATIONS)))
def test_any_curve_reprices_its_quotes(quotes, kind, interpolation):
    curve = market_curve(quotes, kind=kind, interpolation=interpolation)
    assert getattr(curve, kind)(quotes.index) == pytest.approx(quotes.to_numpy(), abs=1e-10)


@given(yield_curves())
def test_forward_rates_are_continuous_and_add_up_to_the_zero_rates(quotes):
    curve = market_curve(quotes, kind="zero")
    knots = np.concatenate([[0], quotes.index, [60]])
    years = np.linspace(knots[:-1], knots[1:], 1001)
    forwards = curve.forward(years)
    assert curve.forward(knots[1:] - 1e-10) == pytest.approx(curve.forward(knots[1:]), abs=1e-6)
    # A jump inside an interval would take most of its range in one of the thousand steps.
    assert (abs(np.diff(forwards, axis=0)) <= 0.02 * np.ptp(forwards, axis=0) + 1e-9).all()
    growth = np.trapezoid(forwards, years, axis=0).cumsum()
    assert growth / knots[1:] == pytest.approx(curve.zero(knots[1:]), abs=1e-4)


def test_forward_rates_do_not_jump_between_two_flat_stretches():
    curve = market_curve({1: 2, 2: 2, 3: 7 / 3, 4: 2.5}, kind="zero")
    forwards = curve.forward(np.linspace(0, 4, 4001))
    assert abs(np.diff(forwards)).max() < 0.01
    assert 1.95 < forwards.min() < 2.01 and 2.99 < forwards.max() < 3.05


def test_a_zero_quote_moves_the_curve_only_two_quotes_each_way():
    quotes = pd.Series(3 + np.log1p(YEARS), YEARS)
    years = np.linspace(0, 40, 801)
    before, after = (
        market_curve(q, kind="zero").zero(years) for q in (quotes, quotes + 0.1 * (YEARS == 3))
    )
    moved = years[abs(after - before) > 1e-12]
    assert 1 < moved.min() < 2 and 5 < moved.max() < 7


@given(yield_curves(), st.floats(-10, 10))
def test_a_shift_through_zero_keeps_the_shape(quotes, shift):
    before, after = (market_curve(q, kind="zero") for q in (quotes, quotes + shift))
    years = np.geomspace(0.01, 50, 60)
    assert after.forward(years) == pytest.approx(before.forward(years) + shift, abs=1e-8)


@either_interpolation
def test_the_forward_rate_is_flat_beyond_the_last_quote(interpolation):
    curve = market_curve(SHAPES["rising"], interpolation=interpolation)
    last = curve.forward(30 - 1e-9)
    assert [curve.forward(45), curve.forward(30, 100)] == pytest.approx([last, last])
    assert f"stays at {last:.3f}" in " ".join(repr(curve).split())


def test_par_yields_of_a_model_give_back_its_discount_factors():
    model, years = vasicek.Vasicek(0.3, 4, 1), np.arange(0.25, 10.1, 0.25)
    curve = market_curve(pd.Series(vasicek.par_rate(model, 1.0, years), years))
    assert curve.discount(years) == pytest.approx(vasicek.discount_factor(model, 1.0, years), 1e-12)


def test_answers_have_the_shape_asked_for():
    curve, curves = market_curve(SHAPES["rising"]), market_curve(HISTORY)
    for method in ("discount", "zero", "forward", "par"):
        assert isinstance(getattr(curve, method)(2), float)
        assert getattr(curve, method)([[1, 2, 3]]).shape == (1, 3)
        assert getattr(curves, method)(2).shape == (3,)
        assert getattr(curves, method)([1, 2]).shape == (3, 2)
        assert getattr(curves, method)([]).shape == (3, 0)
    assert curve.discount(0) == 1
    assert curve.zero(0) == curve.forward(0) == curve.forward(0, 0)
    assert curve.zero(0) == pytest.approx(curve.zero(1e-9))


@either_interpolation
def test_a_history_equals_its_days_one_by_one(interpolation):
    curves = market_curve(HISTORY[::-1], interpolation=interpolation)
    assert list(curves.dates) == list(DAYS[[0, 1, 3]])
    years = [0.3, 4, 15, 50]
    for row, day in enumerate(curves.dates):
        alone = market_curve(HISTORY.loc[day], interpolation=interpolation)
        for method in ("discount", "zero", "forward", "par"):
            expected = pytest.approx(getattr(alone, method)(years), abs=1e-11)
            assert getattr(curves, method)(years)[row] == expected
            assert getattr(curves.on(day), method)(years) == expected
    stacked = pd.concat([curve.table for curve in curves], ignore_index=True)
    pd.testing.assert_frame_equal(curves.table, stacked)


def test_a_holiday_has_the_curve_before_it_and_a_thin_day_has_none():
    curves = market_curve(HISTORY)
    assert curves.on("2020-01-08").date == DAYS[1] and curves[-1].date == DAYS[3]
    assert list(curves.failures) == [DAYS[4]] and "left out: 1." in repr(curves)
    with pytest.raises(DataError, match=r"no curve for 2020-01-10\. It has fewer than 2"):
        curves.on(DAYS[4])
    with pytest.raises(DataError, match="first curve is of 2020-01-06"):
        curves.on("2019-12-31")
    with pytest.raises(SettingError, match=r"curves\.on"):
        curves["2020-01-06"]


@either_interpolation
def test_an_unmatchable_day_is_left_out_of_a_history_but_stops_scenarios(interpolation):
    frame = pd.DataFrame([{1: 1, 10: 2, 30: 3}, UNMATCHABLE, {1: 2, 10: 3, 30: 4}])
    with pytest.warns(UserWarning, match="first is 2020-01-07. No positive discount factor"):
        curves = market_curve(frame.set_axis(DAYS[:3]), interpolation=interpolation)
    assert curves.par(30) == pytest.approx([3, 4]) and list(curves.failures) == [DAYS[1]]
    with pytest.raises(DataError, match="row 1"):
        market_curve(frame, interpolation=interpolation)


def test_numbered_scenarios_keep_their_order():
    curves = market_curve(pd.DataFrame([[1, 2], [3, 4]], [7, 5], [1, 10]), kind="zero")
    assert curves.zero(10) == pytest.approx([2, 4]) and curves[0].date is None
    assert curves.table["scenario"].tolist() == [7, 7, 5, 5]
    with pytest.raises(DataError, match="numbered, not dated"):
        curves.on("2020-01-06")


def test_labels_state_maturities_or_are_given_them():
    quotes = {"long": 4.0, "3 Mo": 2.0, 5: 3.0, "SOFR": 9.0, "DGS2": None}
    assert market_curve(quotes).maturities.tolist() == [0.25, 5]
    assert market_curve(quotes, maturities={"long": 30}).par(30) == pytest.approx(4)


@pytest.mark.parametrize(
    ("quotes", "options", "message"),
    [
        (UNMATCHABLE, {}, "No positive discount factor matches the 30-year par yield of 15%"),
        ({0.5: -250, 1: 1}, {}, "0.5-year par yield of -250%"),
        ({1: 11, 10: 10, 20: 10, 30: 11.6}, {}, "No smooth curve.*log_linear"),
        ({1: 3, "SOFR": 3}, {}, "needs yields at 2 maturities, and has 1"),
        ({1: np.nan, 2: np.nan}, {}, "holiday"),
        ({}, {}, "no yields"),
        ({"1Y": 3, "12M": 3, "2Y": 3}, {}, "1Y and 12M both"),
        (pd.Series([1, 2], ["1Y", "1Y"]), {}, "given twice"),
        ({1: 3, 2: np.inf}, {}, "infinite"),
        ({1: 3, 2: "high"}, {}, "not numeric"),
        ({12: 3, 360: 4}, {}, "Give years"),
        ([3, 4], {}, "not from a list"),
        (HISTORY["1Y"], {}, "one rate through time"),
        (HISTORY.iloc[[0, 0]], {}, "two rows for 2020-01-06"),
        (HISTORY.set_axis(list("abcde")), {}, "needs a date"),
        (HISTORY, {"kind": "spot"}, "'par' or 'zero'"),
        (HISTORY, {"interpolation": "cubic"}, "monotone_convex, log_linear"),
    ],
)
def test_bad_quotes_are_refused(quotes, options, message):
    with pytest.raises(vasicek.VasicekError, match=message):
        market_curve(quotes, **options)


@pytest.mark.parametrize("maturity", [-1, np.nan, "10Y", DAYS])
def test_senseless_maturities_are_refused(maturity):
    with pytest.raises(SettingError, match="years"):
        market_curve(SHAPES["rising"]).discount(maturity)


@either_interpolation
@pytest.mark.parametrize(
    ("file", "kind"),
    [
        *(("treasury_cmt_daily.csv", "par"), ("world/japan.csv", "par")),
        *((f"world/{market}.csv", "zero") for market in ("euro", "uk", "canada")),
    ],
)
def test_every_day_of_a_published_history(shared_data, file, kind, interpolation):
    yields = pd.read_csv(shared_data / file, index_col=0, parse_dates=True)
    curves = market_curve(yields, kind=kind, interpolation=interpolation)
    assert len(curves) == (yields.count(axis=1) >= 2).sum()
    assert np.nanmax(abs(getattr(curves, kind)(curves.maturities) - curves.quotes)) < 1e-10
    forwards = curves.forward(np.linspace(0, 40, 41))
    assert forwards.min() > -1.5 and forwards.max() < 18


@pytest.mark.parametrize(
    "file",
    [
        *("us_treasury_par_2023.csv", "us_treasury_resaved_dayfirst.csv"),
        *("frb_h15_resaved_mon_yy.csv", "japan_mof_jgbcm_sjis.csv"),
    ],
)
def test_every_day_of_a_publisher_s_export(shared_data, file):
    with pytest.warns(UserWarning, match="hole") if "h15" in file else nullcontext():
        yields = vasicek.read_rates(shared_data / "exports" / file)
    curves = market_curve(yields)
    assert len(curves) == len(yields.dropna(how="all"))
    assert np.nanmax(abs(curves.par(curves.maturities) - curves.quotes)) < 1e-10


def test_curves_print_pickle_and_draw_their_own_figures():
    curve, curves = market_curve(HISTORY.iloc[0]), market_curve(HISTORY)
    for result in (curve, curves, market_curve(HISTORY[:2].reset_index())):
        assert len(repr(result).splitlines()) < 10 and "<table" in result._repr_html_()
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
        assert all(f'"{name}"' in type(result).__doc__ for name in charts_of(result))
    drawn = {trace.name: trace for trace in curve.plot().data}
    assert drawn["Quotes"].y.tolist() == [0.5, 1.0, 1.5]
    assert drawn["Forward"].y == pytest.approx(curve.forward(drawn["Forward"].x))
    longest = curves.plot("history").data[-1].y
    assert longest[0] == pytest.approx(curve.zero(30)) and np.isnan(longest[1])


def test_a_history_draws_the_curves_of_a_month_and_a_year_before(sample):
    traces = charts_of(market_curve(sample["2016":]))["curves"].traces
    assert [trace.name for trace in traces[::2]] == ["2017-03-29", "2017-02-28", "2016-03-29"]


def test_years_may_be_written_as_text():
    assert vasicek.market_curve({"0.25": 5.0, "1": 5.1, "10": 4.5}).par(10) == pytest.approx(4.5)
