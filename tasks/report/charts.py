"""The library's charts, drawn from a stored run's rows."""

import pandas as pd

from schemas.records import Tables
from vasicek.forecasters.combined import Combined
from vasicek.models import model_class
from vasicek.numerics.arrays import Floats
from vasicek.plots import Chart
from vasicek.plots.fits import bootstrap_distributions
from vasicek.plots.forecasts import backtest_charts, distribution_charts, history_and_forecast
from vasicek.plots.rankings import ranking_charts
from vasicek.series import prepare


def of_series(facts: pd.Series, by_horizon: pd.DataFrame, tables: Tables) -> list[Chart]:
    rates = tables["run_observations"].set_index("date")["rate"]
    tested = by_horizon.dropna(subset="tested")[["horizon", "ahead"]]
    scores = tables["backtest_scores"].merge(tested)
    charts = [
        history_and_forecast(rates, tables["forecasts"], Combined.name),
        *backtest_charts(scores).values(),
        *distribution_charts(
            scores, tables["backtest_calibration"].dropna(subset="tested")
        ).values(),
    ]
    ranked, draws = tables["ranked_fits"], tables["bootstrap_draws"]
    if not ranked.empty:
        charts += ranking_charts(ranked, *_test_period(rates, facts)).values()
    if draws["valid"].any():
        winner = model_class(ranked["model"].iloc[0]).from_parameters(ranked.iloc[0])
        charts.append(bootstrap_distributions(draws, winner.parameters))
    return charts


def _test_period(rates: pd.Series, facts: pd.Series) -> tuple[pd.Series, Floats]:
    """The rates from the last of training to the last of the test, and the years to each."""
    series = prepare(rates, dt=facts["dt"])
    origin, end = series.dates.searchsorted([facts["test_start"], facts["test_end"]]) - [1, -1]
    years = (series.clock[origin:end] - series.clock[origin]) * series.dt
    if facts["gaps"] == "fill":
        # Filled rows are not stored, but each was a step.
        years = years * facts["test_steps"] / (end - origin - 1)
    return series.to_pandas().iloc[origin:end], years
