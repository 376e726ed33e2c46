"""The daily run's forecast from the latest observation, with the record that stands behind it."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from vasicek.errors import SettingError
from vasicek.forecasters.combined import Combined
from vasicek.forecasters.history import History
from vasicek.forecasters.horizons import standard_horizons
from vasicek.forecasters.random_walk import RandomWalk
from vasicek.forecasters.walk_forward import choose_origins, walk_forward
from vasicek.series import Rates
from vasicek.windows import Selection


@dataclass(frozen=True, eq=False)
class Outlook:
    """`forecasts` and `scores` cover `combined` and `random_walk`; `weights` are `combined`'s.

    `scores` has no row for a horizon that the history is too short to test.
    """

    forecasts: pd.DataFrame
    scores: pd.DataFrame
    weights: pd.DataFrame
    notes: tuple[str, ...]


def outlook(
    rates: Rates,
    curve: pd.DataFrame | None = None,
    *,
    steps: int | None = None,
    selection: Selection | None = None,
    maturities: Mapping[str, float] | None = None,
) -> Outlook:
    """Forecast 1 to `steps` observations ahead (a year by default), and backtest the method."""
    if steps is not None and (not isinstance(steps, Integral) or steps < 1):
        raise SettingError(f"steps counts observations, so must be 1 or more, not {steps!r}.")
    history = History.of(rates, curve, selection=selection, maturities=maturities)
    series, combined = history.series, Combined()
    forecasters = (combined, RandomWalk())

    origins, tested = choose_origins(series), np.array(standard_horizons(series.frequency))
    record = walk_forward(history, forecasters, origins, tested, origins_at_once=len(series))
    weights = combined.weights(history)
    notes = (history.curve.describe(series.name), *combined.cautions(history))

    ahead, frames = np.arange(1, (steps or series.frequency.per_year) + 1), []
    for forecaster in forecasters:
        found = forecaster.forecast(history, ahead)
        keys = {"forecaster": forecaster.name, "horizon": ahead, "mean": found.mean}
        frames.append(pd.DataFrame(keys | found.bounds))
    return Outlook(pd.concat(frames, ignore_index=True), record.scores(), weights, notes)
