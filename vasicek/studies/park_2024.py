"""Park, Ambrus, Dhande and Oli: Vasicek on the par curve, and four ways to interpolate it.

The paper works in decimals with the drift `α − βr`, so `a = β` and `b = α / β`.
"""

from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from vasicek.curves import CurveFit, calibrate_curve
from vasicek.curves.bonds import zero_yield
from vasicek.curves.interpolation import compare_interpolation, interpolate
from vasicek.models import ShortRateModel, Vasicek
from vasicek.models.base import PERCENT
from vasicek.models.simulation import simulate
from vasicek.numerics.arrays import Floats
from vasicek.plots import Chart, Trace
from vasicek.plots.elements import over_time
from vasicek.studies.entries import PAPER_PARAMETERS, PAPER_TABLE, Section
from vasicek.studies.study import Findings, Study

START_RATE, AT_YEARS = 5.0, 1.5
YEARS = np.arange(1.0, 11.0)

PUBLISHED_PARAMETERS = {"alpha": "0.0181325", "beta": "0.5235948", "sigma": "0.0002373"}
PUBLISHED_TABLE = (
    *("0.046595548", "0.039171938", "0.036391507", "0.035328126", "0.034911479"),
    *("0.034746169", "0.034678138", "0.034651474", "0.034640264", "0.034634682"),
)
PUBLISHED_EXPECTED_RATE = "0.041638248064378"
# By method and degree: the value at 1.5 years, and its error in percent.
PUBLISHED_INTERPOLATION = {
    ("cubic_spline", None): ("0.042459196472993", "1.972"),
    ("lagrange", None): ("0.041989315191834", "0.843"),
    ("newton", None): ("0.041989315191834", "0.843"),
    ("least_squares", 4): ("0.042473519254026", "2.006"),
    ("least_squares", 6): ("0.0420528555", "0.996"),
}

FLAT_OPTIMUM = "The curve does not identify σ: the search ends at 0, and α and β shift with it."
MIXED_UNITS = "The paper adds ln A / 0.25, a decimal, to a yield in percent to find the short rate."
SAMPLING_NOISE = "The paper's 10,000 paths leave sampling noise; antithetic pairs leave none."
ROUNDED_INPUTS = "The published parameters are rounded to seven decimals."
ROUNDING = "Floating-point rounding in the least-squares solution."


def recompute(data: pd.DataFrame, seed: int) -> Findings:
    correct = calibrate_curve(data)
    as_published = calibrate_curve(data, short_rate_rule=_short_rate_in_mixed_units)
    alpha, beta, sigma = map(float, PUBLISHED_PARAMETERS.values())
    process = Vasicek(beta, PERCENT * alpha / beta, PERCENT * sigma)
    table = np.array(PUBLISHED_TABLE, dtype=float)
    expected = partial(_expected_rate, process)

    simulated = Section("Zero yields at the mean simulated short rate", PAPER_PARAMETERS)
    paths = simulate(process, START_RATE, steps=len(YEARS) - 1, dt=1, scheme="euler", seed=seed)
    for years, mean, printed in zip(YEARS, paths.to_array().mean(0), PUBLISHED_TABLE, strict=True):
        value = zero_yield(process, mean, years) / PERCENT
        reason = SAMPLING_NOISE if years > 1 else ROUNDED_INPUTS
        simulated.add(f"Year {years:g}", "yield", value, printed, reason)
    rate = expected(AT_YEARS)
    simulated.add(
        f"Year {AT_YEARS}", "expected rate", rate, PUBLISHED_EXPECTED_RATE, ROUNDED_INPUTS
    )

    interpolated = Section(f"The paper's yields interpolated at {AT_YEARS} years", PAPER_TABLE)
    for (method, degree), (printed, error) in PUBLISHED_INTERPOLATION.items():
        value = interpolate(YEARS, table, AT_YEARS, method, degree=degree)
        interpolated.add(_label(method, degree), "value", value, printed, ROUNDING)
        miss = PERCENT * abs(value / rate - 1)
        interpolated.add(_label(method, degree), "error, %", miss, error)

    # The paper scores yields against the expected short rate. This scores like against like.
    fair = Section("The expected rate interpolated from its own values", PAPER_PARAMETERS)
    for row in compare_interpolation(YEARS, expected(YEARS), expected, AT_YEARS).itertuples():
        fair.add(_label(row.method, row.degree), "error, %", row.error_percent)
        fair.add(_label(row.method, row.degree), "worst error", row.worst_error)

    sections = [
        _parameters("Calibration as the paper does it", as_published, FLAT_OPTIMUM),
        _parameters("Calibration in consistent units", correct, MIXED_UNITS),
        simulated,
        interpolated,
        fair,
    ]
    return sections, [*_curve_charts(data, correct), _interpolants(process, table)]


def _short_rate_in_mixed_units(process: ShortRateModel, quoted: Floats, years: float) -> Floats:
    log_a, duration = process.bond_coefficients(years)
    return (quoted + log_a / years) * years / (PERCENT * duration)


def _expected_rate(process: ShortRateModel, years: Floats | float) -> Floats:
    return process.mean(START_RATE, years) / PERCENT


def _label(method: str, degree: int | None) -> str:
    return method if pd.isna(degree) else f"{method}, degree {degree}"


def _parameters(title: str, fit: CurveFit, reason: str) -> Section:
    section, published = Section(title), PUBLISHED_PARAMETERS
    section.add("Vasicek", "alpha", fit.a * fit.b / PERCENT, published["alpha"], reason)
    section.add("Vasicek", "beta", fit.a, published["beta"], reason)
    section.add("Vasicek", "sigma", fit.sigma / PERCENT, published["sigma"], FLAT_OPTIMUM)
    section.add("Vasicek", "RMSE, points", fit.rmse)
    section.add("Vasicek", "days", fit.n_days)
    return section


def _curve_charts(data: pd.DataFrame, fit: CurveFit) -> list[Chart]:
    shown = data[["DGS3MO", "DGS2", "DGS10", "DGS30"]].dropna()
    ten_year, latest = fit.fitted[fit.fitted["series"] == "DGS10"], fit.latest_curve()
    return [
        over_time(
            "Treasury yields",
            "Four of the ten maturities.",
            *(Trace(name, shown.index, shown[name]) for name in shown),
        ),
        over_time(
            "The 10-year par rate",
            "One factor ties every maturity to the 3-month yield.",
            Trace("Observed", ten_year["date"], ten_year["observed"], "data"),
            Trace("Model", ten_year["date"], ten_year["fitted"]),
        ),
        Chart(
            f"The curve on {latest['date'].iloc[0]:%Y-%m-%d}",
            "From the calibration in consistent units.",
            "Years to maturity",
            "Percent",
            (
                Trace("Observed", latest["maturity"], latest["observed"], "points"),
                Trace("Par", latest["maturity"], latest["par_rate"]),
                Trace("Zero", latest["maturity"], latest["zero_rate"]),
                Trace("Forward", latest["maturity"], latest["forward_rate"]),
            ),
        ),
    ]


def _interpolants(process: ShortRateModel, table: Floats) -> Chart:
    grid, points = np.linspace(YEARS[0], YEARS[-1], 181), PERCENT * table
    curves = (
        Trace(_label(method, degree), grid, interpolate(YEARS, points, grid, method, degree=degree))
        for method, degree in PUBLISHED_INTERPOLATION
        if method != "newton"
    )
    return Chart(
        "The interpolants",
        "The points are zero yields, so they miss the expected short rate whatever joins them. "
        "Newton's polynomial is Lagrange's.",
        "Years",
        "Percent",
        (
            Trace("The paper's table", YEARS, points, "points"),
            *curves,
            Trace("Expected short rate", grid, process.mean(START_RATE, grid), "dashed"),
        ),
    )


STUDY = Study(
    name="park-2024",
    title="The par curve, and interpolation",
    citation="Park, Ambrus, Dhande and Oli, Comparing Interpolation Method for the Vasicek Model",
    conclusion=(
        "The calibration reproduces with the paper's mix of decimals and percent, and the curve "
        "does not identify σ. The interpolated values reproduce, but their errors mostly measure "
        "the gap between zero yields and the expected short rate."
    ),
    data="Use FRED's DGS3MO to DGS30, or the US Treasury's daily par yield curve rates.",
    columns=("DGS3MO", "DGS6MO", *(f"DGS{years}" for years in (1, 2, 3, 5, 7, 10, 20, 30))),
    on_fred=True,
    start=date(2022, 1, 1),
    end=date(2024, 3, 15),
    n=551,
    recompute=recompute,
)
