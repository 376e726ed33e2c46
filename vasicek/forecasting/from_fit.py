"""The forecast of one fitted model, with the parameters' uncertainty in its intervals."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from vasicek.errors import DataError
from vasicek.estimation.bootstrapping import Bootstrap, model_quantiles
from vasicek.estimation.fit_result import Fit
from vasicek.forecasters import PROBABILITIES, Prediction
from vasicek.forecasting.forecast_result import Forecast, count_steps, flaw_notes, tabulate
from vasicek.forecasting.levels import Levels, choose_levels
from vasicek.models.euler import can_be_drawn
from vasicek.options import check_count
from vasicek.series import RateSeries
from vasicek.series.strays import current_doubts
from vasicek.sources.flaws import doubtful

_UNTESTED = "It assumes that the model is right. vasicek.forecast gives one with a measured record."


class ModelForecast(NamedTuple):
    prediction: Prediction
    refits: Bootstrap | None
    notes: tuple[str, ...]


def forecast_from_fit(
    fit: Fit, series: RateSeries, steps: int | None, bootstrap_paths: int, seed: int, levels: Levels
) -> Forecast:
    """The model's forecast under its own name, marked if the latest data are in doubt."""
    intervals = choose_levels(levels)
    found = model_forecast(
        fit, series, fit.model, count_steps(steps, series), bootstrap_paths, seed
    )
    doubts = current_doubts(series.to_pandas())
    flaws = tuple(doubtful(doubts))
    notes = (*flaw_notes(series.name, flaws), *found.notes, _UNTESTED)
    table, percentiles = tabulate({fit.model: found.prediction}, series, intervals, bool(doubts))
    empty = pd.DataFrame()
    return Forecast(
        table, empty, empty, found.refits, notes, doubts, (), series, percentiles, flaws=flaws
    )


def model_forecast(
    fit: Fit, series: RateSeries, name: str, steps: int, bootstrap_paths: int, seed: int
) -> ModelForecast:
    """From the latest observation of `series`. Notes call the forecaster `name`."""
    process, latest = fit.process, series.values[-1]
    check_count(bootstrap_paths, "bootstrap_paths")
    if not process.can_start_from(latest):
        raise DataError(f"{fit.model} cannot start from a negative rate. Fit Vasicek's model.")
    if not can_be_drawn(process):
        raise DataError(
            f"This {fit.model} fit gives no intervals, as it is not valid: {fit.reason}. Choose "
            "another period or model."
        )
    refits, notes = fit.bootstrap(paths=bootstrap_paths, seed=seed) if fit.valid else None, []
    if refits is not None and refits.has_intervals:
        quantiles = refits.prediction_quantiles(latest, steps, PROBABILITIES)
    else:
        quantiles = model_quantiles(process, latest, steps, series.dt, PROBABILITIES)
        cause = f"Too few bootstrap refits of {series.name} are valid"
        if not fit.valid:
            cause = f"The fit of {series.name} is not valid ({fit.reason}), and cannot serve"
        notes.append(
            f"{cause} to measure the parameters' uncertainty, so {name}'s intervals leave it out "
            "and are too narrow."
        )
    mean = process.expected_path(latest, np.arange(1, steps + 1) * series.dt)
    return ModelForecast(Prediction(mean, quantiles), refits, (*notes,))
