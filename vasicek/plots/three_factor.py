"""Charts of the three-factor model, each from one table of a `ThreeFactorFit`."""

import pandas as pd

from vasicek.curves.three_factor.model import FACTORS
from vasicek.plots.chart import BLUE, GREEN, MATURITY_AXIS, ORANGE, Chart, Trace
from vasicek.plots.elements import level_line
from vasicek.results.display import period

_HOVER = {"hovermode": "x unified", "yaxis": {"hoverformat": ".2f"}}
_BY_DATE = _HOVER | {"xaxis": {"hoverformat": "%Y-%m-%d"}}


def factor_history(factors: pd.DataFrame) -> Chart:
    """Of `factors`."""
    return Chart(
        "Level, slope and curvature",
        "Level moves all yields, slope the short ones and curvature the middle ones. The short "
        "rate is level plus slope, so a rising curve has a negative slope.",
        "",
        "Percent",
        tuple(Trace(name.capitalize(), factors["date"], factors[name]) for name in FACTORS),
        _BY_DATE,
        wide=True,
    )


def errors_by_maturity(errors: pd.DataFrame) -> Chart:
    """Of `errors`."""
    return Chart(
        "Three-factor error by maturity",
        "An error is the fitted yield minus the quote. Bias is its average: a part of the curve's "
        "usual shape that three factors cannot draw.",
        MATURITY_AXIS,
        "Percentage points",
        (
            Trace("RMSE", errors["maturity"], errors["rmse"], "marked_line"),
            Trace("Bias", errors["maturity"], errors["bias"], "marked_line"),
        ),
        {"hovermode": "x unified", "yaxis": {"hoverformat": ".3f"}},
    )


def term_premium_history(
    split: pd.DataFrame, maturity: float = 10, revisions: pd.DataFrame | None = None
) -> Chart:
    """Of `term_premium`, at its maturity nearest the one given, with any first estimates."""
    nearest = split["maturity"].iloc[(split["maturity"] - maturity).abs().argmin()]
    rows = split[split["maturity"] == nearest]
    dates, premium, margin = rows["date"], rows["term_premium"], 2 * rows["std_err"]
    first = []
    if revisions is not None and len(revisions):
        name, style = "As first estimated", {"marker": {"symbol": "diamond", "size": 9}}
        x, y = revisions["date"], revisions["first_estimate"]
        first.append(Trace(name, x, y, "points", colour=GREEN, style=style))
    return Chart(
        f"The {nearest:g}-year term premium",
        "The term premium is the zero rate minus the average short rate that the model expects. It "
        f"is estimated from {period(dates.min(), dates.max())}, and another period would give "
        "another answer. The band allows only for errors in the parameters, so it is too narrow.",
        "",
        "Percent",
        (
            Trace("Two standard errors", dates, premium - margin, "band", premium + margin),
            Trace("Fitted zero rate", dates, rows["zero_rate"], "data"),
            Trace("Expected short rates", dates, rows["expected_short_rate"], colour=ORANGE),
            Trace("Term premium", dates, premium, colour=BLUE),
            *first,
        ),
        _BY_DATE | {"shapes": [level_line(0)]},
        wide=True,
    )


def curve_forecast(forecast: pd.DataFrame) -> Chart:
    """Of `forecast()`, at its furthest horizon."""
    rows = forecast[forecast["years_ahead"] == forecast["years_ahead"].max()]
    origin, target = rows[["origin_date", "target_date"]].iloc[0]
    x = rows["maturity"]
    return Chart(
        f"The three-factor forecast for {target:%Y-%m-%d}",
        "The model's real-world forecast of each yield. The band takes its parameters as known.",
        MATURITY_AXIS,
        "Percent",
        (
            Trace("90% interval", x, rows["lower_90"], "band", rows["upper_90"]),
            Trace(f"On {origin:%Y-%m-%d}", x, rows["latest"], "data"),
            Trace("Forecast", x, rows["mean"], "marked_line", colour=BLUE),
        ),
        _HOVER,
    )
