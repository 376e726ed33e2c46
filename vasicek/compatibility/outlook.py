"""`outlook`, which is `vasicek.forecast(..., best_window=False)` with a narrower table."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from vasicek.estimation.bootstrapping import bound_names
from vasicek.forecasters import History
from vasicek.forecasting.forecast_result import count_steps
from vasicek.forecasting.onward import forecast_combined
from vasicek.selection.windows import Selection
from vasicek.series import Rates
from vasicek.series.strays import Doubt


@dataclass(frozen=True, eq=False)
class Outlook:
    """As `Forecast`, with `forecasts` in place of `table`."""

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
    """Kept for existing programs. New ones call `vasicek.forecast(..., best_window=False)`."""
    history = History.of(rates, curve, selection=selection, maturities=maturities)
    found = forecast_combined(history, curve, count_steps(steps, history.series))
    table = found.table[["forecaster", "horizon", "mean", *bound_names()]]
    return Outlook(
        table, found.scores, found.weights, found.notes, found.doubts, found.curve_inputs
    )
