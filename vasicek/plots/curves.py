"""Charts of the curve's forecast, and of the models fitted to it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from vasicek.curves.market import MarketCurve
from vasicek.plots.chart import BLUE, GREEN, MATURITY_AXIS, ORANGE, PALETTE, Chart, Trace
from vasicek.results.display import period

# The forecasts differ most under two years, which a linear axis would squeeze into a corner.
_TICKS = {"1M": 1 / 12, "3M": 0.25, "6M": 0.5, "1Y": 1, "2Y": 2, "5Y": 5, "10Y": 10, "30Y": 30}
_SPREAD_OUT = {
    "type": "log",
    "tickvals": [*_TICKS.values()],
    "ticktext": [*_TICKS],
    "hoverformat": ".3~g",
}


def curve_charts(
    summary: Mapping[str, object], points: pd.DataFrame, errors: pd.DataFrame
) -> dict[str, Chart]:
    """From a `CurveFit`'s `summary`, `latest_curve` and `errors`, the last two with a `model`."""
    kind = str(summary["kind"]).removeprefix("annual_")
    unlike = "" if kind == summary["kind"] else " The quotes are annual, and the lines are not."
    quoted = points.dropna(subset="observed").drop_duplicates("maturity")
    curves = [Trace("Observed", quoted["maturity"], quoted["observed"], "points")]
    for model, colour in zip(points["model"].unique(), PALETTE, strict=False):
        own = points[points["model"] == model]
        for rate, dash in (("par", "solid"), ("zero", "dot"), ("forward", "dash")):
            style = {"line": {"dash": dash}, "visible": rate == kind or "legendonly"}
            x, y = own["maturity"], own[f"{rate}_rate"]
            curves.append(Trace(f"{model} {rate}", x, y, colour=colour, style=style))
    first, last = (pd.Timestamp(summary[end]) for end in ("first_date", "last_date"))
    return {
        "curve": Chart(
            f"The curve on {last:%Y-%m-%d}",
            "These parameters price bonds; they do not forecast rates. "
            f"The lines are {kind} rates, and a click on the legend shows the other kinds."
            + unlike,
            MATURITY_AXIS,
            "Percent",
            (*curves,),
            {"yaxis": {"hoverformat": ".2f"}},
        ),
        "error": errors_by_model(errors, first, last),
    }


def errors_by_model(errors: pd.DataFrame, first: pd.Timestamp, last: pd.Timestamp) -> Chart:
    """From rows of `model`, `maturity` and `rmse`, measured over one period."""
    lines = (
        Trace(str(model), own["maturity"], own["rmse"], "marked_line")
        for model, own in errors.groupby("model", sort=False)
    )
    return Chart(
        "Error by maturity",
        f"Each model's RMSE against the quoted yields, {period(first, last)}.",
        MATURITY_AXIS,
        "Percentage points",
        (*lines,),
        {"hovermode": "x unified", "yaxis": {"rangemode": "tozero", "hoverformat": ".3f"}},
    )


def forecast_by_maturity(latest: MarketCurve, forecasts: pd.DataFrame) -> Chart:
    """From the latest curve, and rows of `months`, `maturity`, `mean` and bounds."""
    bands, lines = [], []
    for months, label, colour in ((12, "a year", ORANGE), (3, "3 months", BLUE)):
        if len(rows := forecasts[forecasts["months"] == months]):
            x, name = rows["maturity"], f"In {label}"
            bands.append(
                Trace(f"{name}, 90%", x, rows["lower_90"], "band", rows["upper_90"], colour)
            )
            lines.append(Trace(name, x, rows["mean"], "marked_line", colour=colour))
    years = latest.maturities
    implied = [latest.forward_quote(np.ones(1), term, latest.kind)[0] for term in years]
    lines.append(Trace("Forward curve, in a year", years, implied, "dashed", colour=GREEN))
    return Chart(
        "Forecast of the curve",
        "The combined forecast of each maturity. The bands show each yield's own 90% interval. "
        "The chance that all the yields end inside a band together is lower than 90%.",
        "Maturity, on a log scale",
        "Percent",
        (*bands, *lines, Trace("Latest", years, latest.quotes, "data")),
        {"xaxis": _SPREAD_OUT, "yaxis": {"hoverformat": ".2f"}},
    )
