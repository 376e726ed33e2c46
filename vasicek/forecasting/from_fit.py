"""The forecast of one fitted model, with the parameters' uncertainty in its intervals."""

from dataclasses import replace

import pandas as pd

from vasicek.errors import DataError
from vasicek.estimation.bootstrapping import model_interval
from vasicek.estimation.fit_result import Fit
from vasicek.forecasting.forecast_result import Forecast, count_steps, doubt_note, with_dates
from vasicek.models.euler import can_be_drawn
from vasicek.options import check_count
from vasicek.series import RateSeries
from vasicek.series.strays import current_doubts

_UNTESTED = "It assumes that the model is right. vasicek.forecast gives one with a measured record."


def forecast_from_fit(
    fit: Fit, series: RateSeries, steps: int | None, bootstrap_paths: int, seed: int
) -> Forecast:
    """The model's forecast under its own name, marked if the latest data are in doubt."""
    found = model_forecast(fit, series, fit.model, steps, bootstrap_paths, seed)
    doubts, notes = tuple(current_doubts(series.to_pandas())), (*found.notes, _UNTESTED)
    if doubts:
        notes = (doubt_note(series.name, doubts), *notes)
    table = found.table.assign(doubtful=bool(doubts))
    return replace(found, table=table, notes=notes, doubts=doubts)


def model_forecast(
    fit: Fit, series: RateSeries, name: str, steps: int | None, bootstrap_paths: int, seed: int
) -> Forecast:
    """From the latest observation of `series`, under the forecaster's name `name`."""
    process, latest, steps = fit.process, series.values[-1], count_steps(steps, series)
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
        rows = refits.prediction_interval(latest, steps)
    else:
        rows = model_interval(process, latest, steps, series.dt)
        cause = f"Too few bootstrap refits of {series.name} are valid"
        if not fit.valid:
            cause = f"The fit of {series.name} is not valid ({fit.reason}), and cannot serve"
        notes.append(
            f"{cause} to measure the parameters' uncertainty, so {name}'s intervals leave it out "
            "and are too narrow."
        )
    table = with_dates(rows.assign(forecaster=name), series, doubtful=False)
    return Forecast(table, pd.DataFrame(), pd.DataFrame(), refits, (*notes,), data=series)
