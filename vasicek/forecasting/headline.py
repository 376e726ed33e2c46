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
from vasicek.forecasting.walk_forward import choose_origins, walk_forward
from vasicek.selection.windows import Selection
from vasicek.series import Rates, dated_rates
from vasicek.series.strays import Doubt, current_doubts, describe_doubts


@dataclass(frozen=True, eq=False)
class Outlook:
    """`forecasts` and `scores` cover `combined` and `random_walk`; `weights` are `combined`'s.

    `scores` has no row for a horizon that the history is too short to test. `doubts` are the
    values behind the forecast, in the series or its curve, that may be recording errors.
    `curve_inputs` are the curve's columns that the forecast read.
    """

    forecasts: pd.DataFrame
    scores: pd.DataFrame
    weights: pd.DataFrame
    notes: tuple[str, ...]
    doubts: tuple[Doubt, ...] = ()
    curve_inputs: tuple[str, ...] = ()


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
    curve_inputs = tuple(history.curve.columns_read(slice(-1, None)))
    doubts = _doubts(history, curve, curve_inputs)
    if doubts:
        notes = (doubt_note(series.name, doubts), *notes)
    table = pd.concat(frames, ignore_index=True)
    return Outlook(table, record.scores(), weights, notes, doubts, curve_inputs)


def doubt_note(name: str, doubts: tuple[Doubt, ...]) -> str:
    return (
        f"The forecast of {name} rests on doubtful data: {describe_doubts(doubts)}. Check the "
        "source before you act on it."
    )


def _doubts(
    history: History, curve: pd.DataFrame | None, in_use: tuple[str, ...]
) -> tuple[Doubt, ...]:
    inputs = [history.rates]
    for label, column in () if curve is None else curve.items():
        if (name := str(label)) in in_use:
            rates = dated_rates(column.replace([np.inf, -np.inf], np.nan), name)
            inputs.append(rates[: history.series.dates[-1]].rename(name))
    return tuple(doubt for rates in inputs for doubt in current_doubts(rates))
