"""Run forecasters from many origins, and set their forecasts beside the outcomes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from vasicek.errors import SettingError
from vasicek.estimation.bootstrapping import LEVELS
from vasicek.forecasters.base import PROBABILITIES, Forecaster, Prediction
from vasicek.forecasters.history import History
from vasicek.forecasters.horizons import outcomes, steps_a_week
from vasicek.forecasters.random_walk import RandomWalk
from vasicek.forecasting.levels import bound_columns
from vasicek.forecasting.scores import PastForecasts, calibration_table, crps, score_table
from vasicek.numerics.arrays import Floats, Ints
from vasicek.options import option
from vasicek.series import RateSeries, plain_date

_WARM_UP_YEARS = 5
_ORIGINS_AT_ONCE = 200


@dataclass(frozen=True, eq=False)
class WalkForward:
    """Every array has a row per origin and a column per horizon."""

    series: RateSeries
    origins: Ints
    horizons: Ints
    actual: Floats
    by_forecaster: dict[str, PastForecasts]
    benchmark: PastForecasts

    def scores(self, levels: tuple[float, ...] = LEVELS) -> pd.DataFrame:
        table = score_table(
            self.by_forecaster,
            self.benchmark,
            self.actual,
            self.series.dates,
            self.origins,
            self.horizons,
            levels,
        )
        table.insert(0, "series", self.series.name)
        return table

    def calibration(self) -> pd.DataFrame:
        table = calibration_table(self.by_forecaster, self.actual, self.horizons)
        table.insert(0, "series", self.series.name)
        return table

    def forecasts(self, levels: tuple[float, ...] = LEVELS) -> pd.DataFrame:
        """The forecasts that were scored, one to a row."""
        frames, dates = [], self.series.dates
        for name, past in self.by_forecaster.items():
            scored = np.isfinite(past.mean + self.actual)
            row, column = np.nonzero(scored)
            origin, horizon = self.origins[row], self.horizons[column]
            keys = {
                "series": self.series.name,
                "forecaster": name,
                "origin_date": dates[origin],
                "horizon": horizon,
                "target_date": dates[origin + horizon],
            }
            values = {"mean": past.mean[scored]} | bound_columns(past.quantiles[scored], levels)
            frames.append(pd.DataFrame(keys | values | {"actual": self.actual[scored]}))
        return pd.concat(frames, ignore_index=True)


def choose_origins(
    series: RateSeries, start: date | str | None = None, every: int | None = None
) -> Ints:
    """By default a week apart, after five years or the first half of a shorter series."""
    if start is None:
        first = min(_WARM_UP_YEARS * series.frequency.per_year, len(series) // 2)
    else:
        first = int(series.dates.searchsorted(plain_date(start, option("start", flag="--from"))))
    # The first observation has no change behind it, so nothing to set a width by.
    return np.arange(max(first, 1), len(series) - 1, every or steps_a_week(series.frequency))


def walk_forward(
    history: History,
    forecasters: Sequence[Forecaster],
    origins: Ints,
    horizons: Ints,
    progress: Callable[[float], object] | None = None,
    origins_at_once: int = _ORIGINS_AT_ONCE,
) -> WalkForward:
    """Origins go in blocks, within which the forecasters share their fits."""
    actual = outcomes(history.series, origins, horizons)
    own = [one for one in forecasters if type(one) is RandomWalk]
    benchmark = own[0] if own else RandomWalk()
    everyone = [benchmark, *(one for one in forecasters if one is not benchmark)]
    shapes = (actual.shape, (*actual.shape, len(PROBABILITIES)), actual.shape)
    results = [PastForecasts(*(np.full(shape, np.nan) for shape in shapes)) for _ in everyone]
    for first in range(0, len(origins), origins_at_once):
        block = slice(first, first + origins_at_once)
        for forecaster, past in zip(everyone, results, strict=True):
            found = ask(forecaster, history, origins[block], horizons)
            past.mean[block], past.quantiles[block] = found.mean, found.quantiles
            past.crps[block] = crps(found.quantiles, PROBABILITIES, actual[block])
        if progress is not None:
            progress(min(1.0, block.stop / len(origins)))
    records = {id(one): past for one, past in zip(everyone, results, strict=True)}
    named = {one.name: records[id(one)] for one in forecasters}
    return WalkForward(history.series, origins, horizons, actual, named, results[0])


def ask(forecaster: Forecaster, history: History, origins: Ints, horizons: Ints) -> Prediction:
    """Its checked answer, with NaN in place of infinity."""
    found = forecaster.forecast_many(history, origins, horizons)
    shape = (len(origins), len(horizons), len(PROBABILITIES))
    if not isinstance(found, Prediction) or (
        (found.mean.shape, found.quantiles.shape) != (shape[:2], shape)
    ):
        raise SettingError(
            f"{forecaster.name}.forecast_many must return a Prediction with a row for each origin "
            "and a column for each horizon."
        )
    mean, quantiles = (np.where(np.isinf(x), np.nan, x) for x in (found.mean, found.quantiles))
    if (np.diff(quantiles) < -1e-6).any():
        raise SettingError(
            f"{forecaster.name} gave quantiles that fall as the probability rises. Sort them, and "
            "keep standard deviations positive."
        )
    return Prediction(mean, quantiles)
