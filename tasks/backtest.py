"""Walk one series forward through its past."""

from datetime import date

import pandas as pd

from schemas.settings import Settings
from tasks.declare import pipeline_task
from tasks.progress import tell_watchers
from tasks.sources import prepare_reading
from vasicek.forecasting.backtesting import Backtest, backtest
from vasicek.sources import Reading


@pipeline_task("backtest {reading.name}")
def walk_forward(
    reading: Reading,
    curve: pd.DataFrame | None,
    settings: Settings,
    first_origin: date | None,
    every: int | None,
    horizons: list[int] | None,
    forecasters: list[str] | None,
) -> Backtest:
    found = backtest(
        prepare_reading(reading, settings),
        curve,
        forecasters=forecasters,
        start=first_origin,
        every=every,
        horizons=horizons,
        selection=settings.selection,
        maturities=settings.maturities,
        progress=lambda done: tell_watchers(reading.name, done),
    )
    assert isinstance(found, Backtest)
    return found
