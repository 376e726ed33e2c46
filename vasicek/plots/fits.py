"""Charts of one fit, its bootstrap, and its simulated paths."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vasicek.estimation.fit_result import Fit
from vasicek.models import ShortRateModel
from vasicek.models.euler import can_be_drawn, law_of
from vasicek.models.simulation import Simulation, overflows
from vasicek.plots.chart import BLUE, PALETTE, SKY, Chart, Trace
from vasicek.plots.elements import estimates, fan, histogram, level_line, observed, over_time

_MOST_POINTS = 300


def fitted_law(fit: Fit) -> Chart:
    window, title = fit.window, f"{fit.model} against the data"
    data = observed(window.to_pandas())
    rows = np.unique(np.linspace(1, len(window) - 1, _MOST_POINTS).astype(int))
    dates, years = window.dates[rows], (window.clock[rows] - window.clock[0]) * fit.dt
    invalid = "" if fit.valid else f"Not a valid fit: {fit.reason}. "
    if not fit.has_parameters or overflows(fit.process, years[-1]):
        return over_time(title, invalid, data)
    process, start, traces = fit.process, window.values[0], []
    if can_be_drawn(process):
        low, high = law_of(process).quantile(np.array([[0.05], [0.95]]), start, years)
        traces.append(Trace("90% of the model's paths", dates, low, "band", high))
    traces += [
        data,
        Trace("Expected rate", dates, process.expected_path(start, years), colour=BLUE),
    ]
    if fit.valid and isinstance(process, ShortRateModel):
        traces.append(Trace("Long-run level b", dates[[0, -1]], [fit.b, fit.b], "dashed"))
    caption = f"{invalid}Where the fitted model expects the rate to go from its first observation."
    return over_time(title, caption, *traces)


def residuals(fit: Fit) -> Chart:
    errors = fit.standardised_residuals
    return Chart(
        f"Standardised residuals of {fit.model}",
        "If the model is right, 95% of errors lie between the lines, with no calm or wild spells.",
        "",
        "Standard deviations",
        (Trace("Residual", errors.index, errors, "points", None, BLUE, {"marker": {"size": 3}}),),
        {"shapes": [level_line(-1.96), level_line(1.96)]},
    )


def bootstrap_distributions(draws: pd.DataFrame, fitted: Mapping[str, Any]) -> Chart:
    """A histogram for each parameter in `fitted`, side by side."""
    valid, width = draws[draws["valid"]], 1.06 / len(fitted)
    traces = []
    layout: dict[str, Any] = {"showlegend": False, "shapes": []}
    for column, (name, value) in enumerate(fitted.items()):
        axis = str(column + 1) if column else ""
        if len(valid):
            place = {"xaxis": f"x{axis}", "yaxis": f"y{axis}"}
            traces.append(replace(histogram(name, valid[name]), colour=SKY, style=place))
        layout[f"xaxis{axis}"] = {
            "domain": [width * column, min(width * (column + 1) - 0.06, 1)],
            **{"anchor": f"y{axis}", "title": {"text": name}, "nticks": 3, "tickangle": 0},
        }
        layout[f"yaxis{axis}"] = {"anchor": f"x{axis}", "visible": False}
        upright = {"xref": f"x{axis}", "yref": "paper", "x0": value, "x1": value, "y0": 0, "y1": 1}
        layout["shapes"].append(level_line(0) | upright)
    caption = (
        f"How uncertain the parameters are. The model was refitted to {len(draws):,} paths "
        f"simulated from the fit, and {1 - len(valid) / len(draws):.1%} of refits were invalid. "
        "The bars show the middle 99% of the estimates, and the line is the original estimate."
    )
    return Chart("Bootstrap distributions", caption, "", "", (*traces,), layout)


def simulated_paths(simulation: Simulation) -> Chart:
    title, design = simulation.describe()
    traces = fan(simulation, np.arange(simulation.steps + 1) * simulation.dt)
    return Chart(title, f"{design}. The parameters are taken as known.", "Years", "Percent", traces)


def path_statistics(paths: pd.DataFrame) -> Chart:
    """Of `Comparison.paths`."""
    traces = []
    for number, (model, rows) in enumerate(paths.groupby("model", sort=False)):
        colour, x = PALETTE[number % len(PALETTE)], rows["statistic"]
        traces.append(estimates(model, x, rows["p50"], rows["p5"], rows["p95"], colour))
    if traces:
        data, style = paths.drop_duplicates("statistic"), {"marker": {"symbol": "x", "size": 10}}
        traces.append(Trace("Observed", data["statistic"], data["observed"], "points", style=style))
    return Chart(
        "Simulated paths against the data",
        "The median and middle 90% of each statistic, across paths over the fitted period.",
        "",
        "Percent",
        (*traces,),
        {"scattermode": "group", "scattergap": 0.5},
    )
