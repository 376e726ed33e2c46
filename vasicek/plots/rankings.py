"""Charts of a series' ranked fits: on the test period, and across windows."""

from dataclasses import replace
from typing import Any

import pandas as pd

from vasicek.models import MODELS, ModelChoice, model_class, parameter_columns
from vasicek.numerics.arrays import Floats
from vasicek.plots.chart import PALETTE, Chart, Trace
from vasicek.plots.elements import DOTTED, level_line, observed
from vasicek.selection.ranking import distinct

_MARKERS = {
    "Dots": "circle",
    "Crosses": "x-thin-open",
    "Triangles": "triangle-up",
    "Squares": "square",
    "Diamonds": "diamond",
    "Stars": "star",
}
_WINDOW_START = "Start of the window"


def ranking_charts(
    ranked: pd.DataFrame, test: pd.Series, years: Floats, models: tuple[ModelChoice, ...] = ()
) -> dict[str, Chart]:
    """`test` starts at the last training rate, and `years` says how long after it each rate is."""
    charts = {"test": _against_test(ranked, test, years, models)}
    if not ranked.empty:
        charts |= {"rmse": _rmse_by_window(ranked), "parameters": _parameters(ranked, models)}
    return charts


def _against_test(
    ranked: pd.DataFrame, test: pd.Series, years: Floats, models: tuple[ModelChoice, ...]
) -> Chart:
    start = test.iloc[0]
    no_change = Trace("No change", test.index[[0, -1]], [start, start], "dashed", style=DOTTED)
    traces = [observed(test), no_change]
    for _, fit in distinct(ranked).head(3).iterrows():
        process = model_class(fit["model"], models).from_parameters(fit)
        name = f"{fit['model']} {fit['train_start']:%Y}–{fit['train_end']:%Y}"
        traces.append(Trace(name, test.index, process.expected_path(start, years)))
    caption = "Winning one short test is partly luck. A backtest is a better guide to accuracy."
    layout = {"hovermode": "x unified", "yaxis": {"hoverformat": ".3f"}}
    return Chart("The best fits against the test data", caption, "", "Percent", (*traces,), layout)


def _rmse_by_window(ranked: pd.DataFrame) -> Chart:
    no_change = float(ranked["random_walk_rmse"].iloc[0])
    return Chart(
        "Test RMSE by window and method",
        f"Each marker is one fit. Those below the line beat assuming no change. {_key(ranked)}",
        _WINDOW_START,
        "Percentage points",
        (*_by_window(ranked, "rmse"),),
        {"xaxis": _starts_axis(ranked), "shapes": [level_line(no_change)]},
    )


def _parameters(ranked: pd.DataFrame, models: tuple[ModelChoice, ...]) -> Chart:
    names, traces = parameter_columns(ranked["model"], models), []
    height = 1.05 / len(names)
    layout: dict[str, Any] = {}
    for row, name in enumerate(names):
        axis = str(row + 1) if row else ""
        place: dict[str, Any] = {"yaxis": f"y{axis}"} | ({"showlegend": False} if row else {})
        traces += [replace(t, style={**t.style, **place}) for t in _by_window(ranked, name)]
        domain = [max(1.05 - height * (row + 1), 0), 1 - height * row]
        layout[f"yaxis{axis}"] = {"domain": domain} | _parameter_axis(ranked[name])
        layout["xaxis"] = {"anchor": f"y{axis}"} | _starts_axis(ranked)
    caption = f"Only valid fits are shown. {_key(ranked)} Sigma's scale differs between models."
    return Chart("Parameters across windows", caption, _WINDOW_START, "", (*traces,), layout)


def _parameter_axis(values: pd.Series) -> dict[str, Any]:
    axis: dict[str, Any] = {"title": {"text": values.name}}
    if values.name == "a" and values.min() > 0:
        axis |= {"type": "log", "dtick": 1 if values.max() > 10 * values.min() else "D2"}
    elif values.name == "b":
        # Where a is near zero b is unidentified, and one such fit would flatten all the others.
        low, high = values.quantile([0.05, 0.95])
        margin = 0.3 * (high - low) + 0.1
        axis["range"] = [low - margin, high + margin]
    return axis


def _by_window(ranked: pd.DataFrame, column: str) -> list[Trace]:
    methods = sorted(set(ranked["method"]))
    traces: list[Trace] = []
    for model, symbol in zip(_models(ranked), _MARKERS.values(), strict=False):
        for method, fits in ranked[ranked["model"] == model].groupby("method"):
            colour = PALETTE[methods.index(method) % len(PALETTE)]
            # Methods that cut the same window would hide one another if their sizes were equal.
            size = max(5, 13 - 3.5 * methods.index(method))
            style = {
                "marker": {"symbol": symbol, "size": size, "line": {"width": 1.5, "color": colour}},
                "text": (model + " to " + fits["train_end"].astype(str)).tolist(),
                "legendgroup": method,
                "showlegend": all(trace.name != method for trace in traces),
            }
            x, y = fits["train_start"], fits[column]
            traces.append(Trace(method, x, y, "points", colour=colour, style=style))
    return traces


def _starts_axis(ranked: pd.DataFrame) -> dict[str, Any]:
    """With a margin, without which a single start date gets an axis in milliseconds."""
    starts, margin = ranked["train_start"], pd.DateOffset(years=1)
    return {"range": [starts.min() - margin, starts.max() + margin]}


def _models(ranked: pd.DataFrame) -> list[str]:
    """In the registry's order, so that a model has the same marker for every series."""
    present = set(ranked["model"])
    return [model for model in dict.fromkeys([*MODELS, *sorted(present)]) if model in present]


def _key(ranked: pd.DataFrame) -> str:
    pairs = zip(_MARKERS, _models(ranked), strict=False)
    return " ".join(f"{shape} are {model}." for shape, model in pairs)
