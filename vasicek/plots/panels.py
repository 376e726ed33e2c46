"""Charts that set many series side by side."""

from itertools import cycle

import pandas as pd

from vasicek.estimation.fit_result import Fit
from vasicek.forecasting import Forecast
from vasicek.plots.chart import PALETTE, Chart, Trace
from vasicek.plots.elements import estimates, level_line, over_time

_BY_SERIES = {"xaxis": {"type": "category"}, "scattermode": "group", "showlegend": True}


def parameters_by_series(fits: list[Fit]) -> dict[str, Chart]:
    """A chart for each parameter."""
    rows = pd.concat(
        f.conf_int().assign(estimate=f.params, series=f.series, model=f.model) for f in fits
    )
    charts = {}
    for name, of_parameter in rows.groupby(level=0, sort=False):
        by_model = zip(of_parameter.groupby("model", sort=False), cycle(PALETTE))
        traces = [
            estimates(model, own["series"], own["estimate"], own["lower"], own["upper"], colour)
            for (model, own), colour in by_model
        ]
        caption = "Estimates with their robust 95% confidence intervals."
        charts[name] = Chart(f"{name} by series", caption, "", name, (*traces,), _BY_SERIES)
    return charts


def best_fits(ranked: pd.DataFrame) -> Chart:
    best = ranked[ranked["rank"] == 1]
    style = {"text": best["model"].tolist()}
    return Chart(
        "The best fit of each series on its test period",
        "A fit below the line beat no change, partly by luck. A backtest is a better guide.",
        "",
        "RMSE ratio",
        (Trace("Best fit", best["series"], best["rmse_ratio"], "bars", style=style),),
        {"xaxis": {"type": "category"}, "shapes": [level_line(1)], "bargap": 0.3},
    )


def forecasts_together(forecasts: list[Forecast]) -> Chart:
    traces: list[Trace] = []
    for forecast, colour in zip(forecasts, cycle(PALETTE)):
        assert forecast.data is not None
        rates, rows = forecast.data.to_pandas(), forecast.headline
        recent = rates[rates.index[-1] - pd.DateOffset(years=2) :]
        group = {"legendgroup": str(len(traces))}
        x, y, ahead = rows["target_date"], rows["mean"], group | {"showlegend": False}
        traces += [
            Trace(rates.name, recent.index, recent, "data", colour=colour, style=group),
            Trace(rates.name, x, y, "dashed", colour=colour, style=ahead),
        ]
    caption = "Dashes are the forecast. Plot one series to see its intervals."
    return over_time("History and forecast", caption, *traces)
