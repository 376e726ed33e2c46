"""Charts of a series' forecast, and of how that forecast has done before."""

import numpy as np
import pandas as pd

from tasks.report.page import BLUE, GREY, INK, ORANGE, Chart, Trace, axes, line
from tasks.store.results import HEADLINE

_YEARS_IN_VIEW = 3


def fan(rates: pd.Series, forecasts: pd.DataFrame) -> Chart:
    by_name = dict(list(forecasts.groupby("forecaster")))
    headline = by_name[HEADLINE]
    dates = headline["target_date"]
    traces = [line("observed", rates.index, rates, INK, width=1.5)]
    for level, opacity in ((95, 0.12), (90, 0.2)):
        edge = {"legendgroup": str(level), "showlegend": False}
        traces += [
            line(f"upper {level}%", dates, headline[f"upper_{level}"], BLUE, width=0) | edge,
            line(f"{level}% interval", dates, headline[f"lower_{level}"], BLUE, width=0)
            | edge
            | {"fill": "tonexty", "fillcolor": f"rgba(0,114,178,{opacity})", "showlegend": True},
        ]
    for name, colour, dash in (
        (HEADLINE, BLUE, "solid"),
        ("best_window", ORANGE, "dash"),
        ("random_walk", GREY, "dot"),
    ):
        if name in by_name:
            traces.append(line(name, dates, by_name[name]["mean"], colour, dash=dash))

    def view(history: pd.Series) -> dict[str, list[object]]:
        shown = np.concatenate(
            [history, headline["lower_95"], headline["upper_95"], forecasts["mean"]]
        )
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
    menu = {
        "type": "buttons",
        "direction": "right",
        "buttons": buttons,
        "x": 0,
        "xanchor": "left",
        "y": -0.12,
        "yanchor": "top",
    }
    layout = axes(
        "",
        "percent",
        xaxis={"range": recent["xaxis.range"], "hoverformat": "%Y-%m-%d"},
        yaxis={"range": recent["yaxis.range"], "hoverformat": ".2f"},
        hovermode="x unified",
        updatemenus=[menu],
    )
    caption = f"The bands are prediction intervals around {HEADLINE}: where the rate may land."
    return Chart("History and forecast", caption, traces, layout, wide=True)


def record(scores: pd.DataFrame, outlook: pd.DataFrame) -> list[Chart]:
    scores = scores.merge(outlook.dropna(subset="tested")[["horizon", "ahead"]])
    overall = scores[scores["period"] == "all"].dropna(subset="rmse_ratio")
    headline = overall[overall["forecaster"] == HEADLINE]
    if headline.empty:
        return []
    span = f"{headline['first_origin'].min():%Y} to {headline['last_origin'].max():%Y}"
    decades = scores[(scores["forecaster"] == HEADLINE) & scores["period"].str.fullmatch(r"\d{4}s")]
    skill = [
        _points("all years", headline, "rmse_ratio", BLUE),
        _points("each decade", decades, "rmse_ratio", GREY)
        | {
            "mode": "markers",
            "marker": {"color": GREY, "symbol": "circle-open", "size": 8},
            "text": decades["period"],
        },
    ]
    coverage = [
        _points(name, overall[overall["forecaster"] == name], "coverage_90", colour)
        for name, colour in ((HEADLINE, BLUE), ("random_walk", GREY))
    ]
    return [
        Chart(
            "Backtest: error against no change",
            f"RMSE of {HEADLINE} over the random walk's, forecasting from past dates ({span}) with "
            "only the data known then. Below the line is better.",
            skill,
            axes("", "RMSE ratio", yaxis={"hoverformat": ".2f"}, shapes=[level_line(1)]),
        ),
        Chart(
            "Backtest: coverage of the 90% interval",
            "How often the rate landed inside the interval. An honest one is near the line.",
            coverage,
            axes(
                "",
                "",
                yaxis={
                    "tickformat": ".0%",
                    "range": [min(0.7, overall["coverage_90"].min() - 0.05), 1.01],
                },
                shapes=[level_line(0.9)],
            ),
        ),
    ]


def level_line(level: float) -> dict[str, object]:
    place = {"xref": "paper", "x0": 0, "x1": 1, "y0": level, "y1": level}
    return {"type": "line", "line": {"color": INK, "width": 1, "dash": "dash"}} | place


def _points(name: str, rows: pd.DataFrame, column: str, colour: str) -> Trace:
    return line(name, rows["ahead"], rows[column], colour) | {"mode": "lines+markers"}
