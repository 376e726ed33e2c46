"""Charts of models calibrated to the yield curve."""

from collections.abc import Mapping

import pandas as pd

from vasicek.plots.chart import PALETTE, Chart, Trace
from vasicek.results.display import period

_MATURITY = "Years to maturity"


def curve_charts(
    summary: Mapping[str, object], points: pd.DataFrame, errors: pd.DataFrame
) -> dict[str, Chart]:
    """From a `CurveFit`'s `summary`, `latest_curve` and `errors`, the last two with a `model`."""
    kind = summary["kind"]
    quoted = points.dropna(subset="observed").drop_duplicates("maturity")
    curves, misses = [Trace("Observed", quoted["maturity"], quoted["observed"], "points")], []
    for model, colour in zip(points["model"].unique(), PALETTE, strict=False):
        own, missed = points[points["model"] == model], errors[errors["model"] == model]
        for rate, dash in (("par", "solid"), ("zero", "dot"), ("forward", "dash")):
            style = {"line": {"dash": dash}, "visible": rate == kind or "legendonly"}
            x, y = own["maturity"], own[f"{rate}_rate"]
            curves.append(Trace(f"{model} {rate}", x, y, colour=colour, style=style))
        misses.append(Trace(model, missed["maturity"], missed["rmse"], "marked_line", None, colour))
    first, last = (pd.Timestamp(summary[end]) for end in ("first_date", "last_date"))
    return {
        "curve": Chart(
            f"The curve on {last:%Y-%m-%d}",
            "These parameters price bonds; they do not forecast rates. "
            f"The lines are {kind} rates, and the legend turns on the others.",
            _MATURITY,
            "Percent",
            (*curves,),
            {"yaxis": {"hoverformat": ".2f"}},
        ),
        "error": Chart(
            "Error by maturity",
            f"RMSE of {kind} rates over {summary['n_days']:,} dates, {period(first, last)}.",
            _MATURITY,
            "Percentage points",
            (*misses,),
            {"yaxis": {"rangemode": "tozero"}},
        ),
    }
