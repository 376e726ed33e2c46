"""Charts of a series' forecast, and of how forecasters have done before."""

from itertools import cycle

import numpy as np
import pandas as pd

from vasicek.plots.chart import BLUE, GREEN, GREY, ORANGE, PALETTE, Chart, Trace
from vasicek.plots.elements import DOTTED, level_line, observed

_YEARS_IN_VIEW = 3
_BENCHMARK, _FORWARD = "random_walk", "forward"
_RIVALS = {_FORWARD: GREEN, "best_window": ORANGE, _BENCHMARK: GREY}


def history_and_forecast(rates: pd.Series, forecasts: pd.DataFrame, banded: str) -> Chart:
    """`forecasts` is a `Forecast.table`, and the bands are those of its forecaster `banded`."""
    by_name = dict(list(forecasts.groupby("forecaster")))
    main = by_name[banded]
    dates = main["target_date"]
    traces = [observed(rates)]
    levels = [name.removeprefix("lower_") for name in main if name.startswith("lower_")]
    levels.sort(key=float, reverse=True)
    for level, opacity in zip(levels, np.linspace(0.12, 0.2, len(levels)), strict=True):
        lower, upper = main[f"lower_{level}"], main[f"upper_{level}"]
        fill = {"fillcolor": f"rgba(0,114,178,{opacity:.2f})"}
        traces.append(Trace(f"{level}% interval", dates, lower, "band", upper, style=fill))
    traces.append(Trace(banded, dates, main["mean"], colour=BLUE))
    for name, colour in _RIVALS.items():
        if name in by_name:
            style = DOTTED if name == _BENCHMARK else {}
            traces.append(Trace(name, dates, by_name[name]["mean"], "dashed", None, colour, style))

    def view(history: pd.Series) -> dict[str, list[object]]:
        widest = (main[f"{side}_{levels[0]}"] for side in ("lower", "upper"))
        shown = np.concatenate([history, *widest, forecasts["mean"]])
        margin = 0.05 * np.ptp(shown) or 0.1
        return {
            "xaxis.range": [history.index[0], dates.iloc[-1]],
            "yaxis.range": [shown.min() - margin, shown.max() + margin],
        }

    recent = view(rates[rates.index[-1] - pd.DateOffset(years=_YEARS_IN_VIEW) :])
    buttons = [
        {"label": label, "method": "relayout", "args": [ranges]}
        for label, ranges in (("Recent", recent), ("Whole history", view(rates)))
    ]
    place = {"x": 0, "xanchor": "left", "y": -0.12, "yanchor": "top"}
    layout = {
        "xaxis": {"range": recent["xaxis.range"], "hoverformat": "%Y-%m-%d"},
        "yaxis": {"range": recent["yaxis.range"], "hoverformat": ".2f"},
        "hovermode": "x unified",
        "updatemenus": [{"type": "buttons", "direction": "right", "buttons": buttons} | place],
    }
    caption = f"The shaded bands are the prediction intervals of the {banded} forecast."
    if _FORWARD in by_name:
        caption += " The line named forward is what today's yield curve implies."
    return Chart("History and forecast", caption, "", "Percent", (*traces,), layout, wide=True)


def backtest_charts(scores: pd.DataFrame, lines: str = "forecaster") -> dict[str, Chart]:
    """A line for each value of the column `lines`. A column `ahead` may label the horizons."""
    overall = scores[scores["period"] == "all"].dropna(subset="rmse_ratio")
    if overall.empty:
        return {}
    x_label = "" if "ahead" in scores else "Observations ahead"
    # The forward curve has no interval of its own to judge.
    others = overall[overall["forecaster"] != _FORWARD]
    with_intervals = overall if others.empty else others
    return {
        "error": _error_ratio(scores, overall, lines, x_label),
        "coverage": _coverage(with_intervals, lines, x_label),
    }


def distribution_charts(scores: pd.DataFrame, calibration: pd.DataFrame) -> dict[str, Chart]:
    """The tails and calibration of one forecaster, averaged if there are several series."""
    overall = scores[scores["period"] == "all"].dropna(subset="rmse_ratio")
    if calibration.empty or overall.empty:
        return {}
    name = calibration["forecaster"].iloc[0]
    own = overall[overall["forecaster"] == name].dropna(subset="below_90")
    return {"tails": _tails(own, name), "calibration": _calibration(calibration, name)}


def _error_ratio(scores: pd.DataFrame, overall: pd.DataFrame, lines: str, x_label: str) -> Chart:
    rivals = overall[overall["forecaster"] != _BENCHMARK]
    rivals = overall if rivals.empty else rivals
    traces, names = _lines(rivals, lines, "rmse_ratio"), rivals["forecaster"].unique()
    own = [name for name in names if name != _FORWARD] or names
    if len(own) == 1 and len(traces) == len(names):
        decades = scores[scores["period"].str.fullmatch(r"\d{4}s")]
        decades = decades[decades["forecaster"] == own[0]]
        style = {"marker": {"symbol": "circle-open", "size": 8}, "text": decades["period"].tolist()}
        label = "Each decade" if len(names) == 1 else f"{own[0]} by decade"
        x, y = _ahead(decades), decades["rmse_ratio"]
        traces.append(Trace(label, x, y, "points", colour=GREY, style=style))
    span = f"{rivals['first_origin'].min():%Y} to {rivals['last_origin'].max():%Y}"
    caption = (
        f"The error (RMSE) of {names[0] if len(names) == 1 else 'each forecaster'} divided by the "
        "error of assuming no change, so below the line is better. The forecasts were made from "
        f"past dates ({span}), using only the data known then."
    )
    layout = {"yaxis": {"hoverformat": ".2f"}, "shapes": [level_line(1)]}
    title = "Backtest: error against no change"
    return Chart(title, caption, x_label, "RMSE ratio", (*traces,), layout)


def _coverage(overall: pd.DataFrame, lines: str, x_label: str) -> Chart:
    lowest = min(0.7, overall["coverage_90"].min() - 0.05)
    return Chart(
        "Backtest: coverage of the 90% interval",
        "The share of past outcomes that fell inside the interval. It should be near the line.",
        x_label,
        "",
        (*_lines(overall, lines, "coverage_90"),),
        {"yaxis": {"tickformat": ".0%", "range": [lowest, 1.01]}, "shapes": [level_line(0.9)]},
    )


def _tails(overall: pd.DataFrame, name: str) -> Chart:
    shares = overall.groupby(_ahead(overall), sort=False)[["below_90", "above_90"]].mean()
    bars = (
        Trace(label, shares.index.astype(str), shares[column], "bars", colour=colour)
        for label, column, colour in (("Below", "below_90", BLUE), ("Above", "above_90", ORANGE))
    )
    return Chart(
        "Backtest: misses on each side",
        f"How often the rate landed below or above the 90% interval of {name}. Each should be 5%.",
        "" if "ahead" in overall else "Observations ahead",
        "",
        (*bars,),
        {
            "xaxis": {"type": "category"},
            "yaxis": {"tickformat": ".0%", "hoverformat": ".1%"},
            "shapes": [level_line(0.05)],
            **{"barmode": "group", "bargap": 0.3},
        },
    )


def _calibration(rows: pd.DataFrame, name: str) -> Chart:
    traces = [Trace("Ideal", [0, 1], [0, 1], "dashed", colour=GREY)]
    for ahead, of_horizon in rows.groupby(_ahead(rows), sort=False):
        shares = of_horizon.groupby("probability")["share_below"].mean()
        label = ahead if "ahead" in rows else f"{ahead} ahead"
        traces.append(Trace(label, shares.index, shares, "marked_line"))
    axis = {"tickformat": ".0%", "hoverformat": ".1%", "range": [-0.02, 1.02]}
    return Chart(
        "Backtest: calibration",
        f"Each point compares the chance that {name} gave of ending below some rate with how often "
        "that happened. Points above the diagonal mean that rates turned out lower than forecast.",
        "Forecast chance",
        "Share of outcomes",
        (*traces,),
        {"xaxis": axis, "yaxis": axis},
    )


def _lines(scores: pd.DataFrame, lines: str, column: str) -> list[Trace]:
    own, others = {_BENCHMARK: GREY, _FORWARD: GREEN}, cycle(c for c in PALETTE if c != GREEN)
    return [
        Trace(name, _ahead(rows), rows[column], "marked_line", colour=own.get(name) or next(others))
        for name, rows in scores.groupby(lines, sort=False)
    ]


def _ahead(scores: pd.DataFrame) -> pd.Series:
    return scores["ahead" if "ahead" in scores else "horizon"]
