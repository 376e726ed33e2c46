"""Walk one series forward through its past."""

from datetime import date

from schemas.records import Curve
from schemas.settings import Settings
from tasks.execution.declare import pipeline_task
from tasks.execution.progress import tell_watchers
from tasks.inputs.preparing import prepare_reading
from vasicek.forecasting.backtesting import Backtest, backtest
from vasicek.sources import Reading


@pipeline_task("backtest {reading.name}")
def walk_forward(
    reading: Reading,
    curve: Curve,
    settings: Settings,
    first_origin: date | None,
    every: int | None,
    horizons: list[int] | None,
    forecasters: list[str] | None,
) -> Backtest:
    found = backtest(
        prepare_reading(reading, settings),
        curve.yields,
        forecasters=forecasters,
        start=first_origin,
        every=every,
        horizons=horizons,
        selection=settings.selection,
        maturities=curve.maturities,
        progress=lambda done: tell_watchers(reading.name, done),
    )
    assert isinstance(found, Backtest)
    return found
