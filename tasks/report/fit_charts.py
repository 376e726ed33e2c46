"""Charts of a series' fits: on the test period, across windows, and in the bootstrap."""

from typing import Any

import numpy as np
import pandas as pd

from schemas.records import Tables
from tasks.report.forecast_charts import level_line
from tasks.report.page import GREY, INK, PALETTE, SKY, Chart, Trace, axes, line
from vasicek.models import MODELS
from vasicek.series import prepare

_PARAMETERS = ("a", "b", "sigma")
_SYMBOLS = ("circle", "x-thin-open", "triangle-up", "square")
_BINS = 30


def all_of(rates: pd.Series, facts: pd.Series, tables: Tables) -> list[Chart]:
    ranking = tables["ranked_fits"]
    if ranking.empty:
        return []
    charts = [_against_test(rates, facts, ranking), _rmse_by_window(ranking), _parameters(ranking)]
    draws = tables["bootstrap_draws"]
    return [*charts, _bootstrap(draws, ranking.iloc[0])] if draws["valid"].any() else charts


def distinct(ranking: pd.DataFrame) -> pd.DataFrame:
    """Two methods can cut the same window, which a reader need see only once."""
    return ranking.drop_duplicates(["model", "train_start", "train_end"])


def _against_test(rates: pd.Series, facts: pd.Series, ranking: pd.DataFrame) -> Chart:
    series = prepare(rates, dt=facts["dt"])
    origin, end = series.dates.searchsorted([facts["test_start"], facts["test_end"]]) - [1, -1]
    dates, observed = series.dates[origin:end], series.values[origin:end]
    years = (series.clock[origin:end] - series.clock[origin]) * series.dt
    if facts["gaps"] == "fill":
        # Filled rows are not stored, but each was a step.
        years = years * facts["test_steps"] / (end - origin - 1)
    traces = [
        line("observed", dates, observed, INK),
        line("no change", dates[[0, -1]], observed[[0, 0]], GREY, dash="dot"),
    ]
    for fit, colour in zip(distinct(ranking).itertuples(), PALETTE[:3], strict=False):
        mean = MODELS[fit.model](fit.a, fit.b, fit.sigma).mean(observed[0], years)
        traces.append(
            line(f"{fit.model} {fit.train_start:%Y}–{fit.train_end:%Y}", dates, mean, colour)
        )
    caption = "The best of many windows on one short test is partly luck; the backtest is fairer."
    return Chart(
        "The best fits against the test data",
        caption,
        traces,
        axes("", "percent", hovermode="x unified", yaxis={"hoverformat": ".3f"}),
    )


def _rmse_by_window(ranking: pd.DataFrame) -> Chart:
    no_change = float(ranking["random_walk_rmse"].iloc[0])
    return Chart(
        "Test RMSE by window and method",
        f"The line is no change. {_key(ranking)}",
        _by_window(ranking, "rmse"),
        axes(
            "start of the window",
            "percentage points",
            xaxis=_starts_axis(ranking),
            shapes=[level_line(no_change)],
        ),
    )


def _parameters(ranking: pd.DataFrame) -> Chart:
    traces: list[Trace] = []
    layout: dict[str, Any] = {
        "xaxis": {"anchor": "y3", "title": {"text": "start of the window"}} | _starts_axis(ranking)
    }
    for row, name in enumerate(_PARAMETERS):
        axis = str(row + 1) if row else ""
        traces += [
            t | {"yaxis": f"y{axis}", "showlegend": t["showlegend"] and not row}
            for t in _by_window(ranking, name)
        ]
        layout[f"yaxis{axis}"] = {
            "domain": [0.7 - 0.35 * row, 1 - 0.35 * row],
            "title": {"text": name},
        }
    layout["yaxis"] |= {"type": "log", "dtick": 1}
    # Where a is near zero b is unidentified, and one such fit would flatten all the others.
    low, high = ranking["b"].quantile([0.05, 0.95])
    margin = 0.3 * (high - low) + 0.1
    layout["yaxis2"]["range"] = [low - margin, high + margin]
    caption = f"Valid fits only. {_key(ranking)} The models' sigmas are on different scales."
    return Chart("Parameters across windows", caption, traces, layout)


def _bootstrap(draws: pd.DataFrame, winner: pd.Series) -> Chart:
    valid = draws[draws["valid"]]
    traces: list[Trace] = []
    layout: dict[str, Any] = {"showlegend": False, "bargap": 0.05, "shapes": []}
    for column, name in enumerate(_PARAMETERS):
        axis = str(column + 1) if column else ""
        values = valid[name].astype(float)
        counts, edges = np.histogram(values, _BINS, range=tuple(values.quantile([0.01, 0.99])))
        place = {"xaxis": f"x{axis}", "yaxis": f"y{axis}"}
        traces.append(
            {
                "type": "bar",
                "name": name,
                "x": (edges[1:] + edges[:-1]) / 2,
                "y": counts,
                "marker": {"color": SKY},
            }
            | place
        )
        domain = [0.35 * column, 0.35 * column + 0.29]
        layout[f"xaxis{axis}"] = {
            "domain": domain,
            "anchor": f"y{axis}",
            "title": {"text": name},
            "nticks": 3,
            "tickangle": 0,
        }
        layout[f"yaxis{axis}"] = {"anchor": f"x{axis}", "visible": False}
        fitted = {
            "xref": f"x{axis}",
            "yref": "paper",
            "x0": winner[name],
            "x1": winner[name],
            "y0": 0,
            "y1": 1,
        }
        layout["shapes"].append(level_line(0) | fitted)
    caption = (
        f"The winner refitted to {len(draws):,} paths simulated from itself; "
        f"{1 - len(valid) / len(draws):.1%} of refits were invalid. The middle 98% is shown, and "
        "the line is the fitted value."
    )
    return Chart("Bootstrap distributions", caption, traces, layout)


def _by_window(ranking: pd.DataFrame, column: str) -> list[Trace]:
    methods, models = sorted(set(ranking["method"])), _models(ranking)
    traces, named = [], set()
    for model, symbol in zip(models, _SYMBOLS, strict=False):
        for method, fits in ranking[ranking["model"] == model].groupby("method"):
            colour = PALETTE[methods.index(method) % len(PALETTE)]
            marker = {
                "color": colour,
                "symbol": symbol,
                # Methods that cut the same window would otherwise hide one another.
                "size": max(5, 13 - 3.5 * methods.index(method)),
                "opacity": 0.75,
                "line": {"width": 1.5, "color": colour},
            }
            traces.append(
                {"type": "scatter", "mode": "markers", "name": method, "marker": marker}
                | {
                    "x": fits["train_start"],
                    "y": fits[column],
                    "text": model + " to " + fits["train_end"].astype(str),
                }
                | {"legendgroup": method, "showlegend": method not in named}
            )
            named.add(method)
    return traces


def _starts_axis(ranking: pd.DataFrame) -> dict[str, Any]:
    """With a margin, without which a single start date gets an axis in milliseconds."""
    starts, margin = ranking["train_start"], pd.DateOffset(years=1)
    return {"range": [starts.min() - margin, starts.max() + margin]}


def _models(ranking: pd.DataFrame) -> list[str]:
    return [model for model in MODELS if model in set(ranking["model"])]


def _key(ranking: pd.DataFrame) -> str:
    shapes = ("Dots", "Crosses", "Triangles", "Squares")
    return " ".join(f"{s} are {model}." for s, model in zip(shapes, _models(ranking), strict=False))
