"""Walk one series forward through its past."""

from datetime import date

from schemas.records import Curve
from schemas.settings import Settings
from tasks.execution.declare import pipeline_task
from tasks.execution.progress import tell_watchers
from tasks.inputs.preparing import prepare_reading
from vasicek.forecasters import Forecaster, ThreeFactor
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
        forecasters=forecasters
        and [_for_curve(name, curve) for name in dict.fromkeys(forecasters)],
        start=first_origin,
        every=every,
        horizons=horizons,
        selection=settings.selection,
        maturities=curve.maturities,
        progress=lambda done: tell_watchers(reading.name, done),
    )
    assert isinstance(found, Backtest)
    return found


def _for_curve(name: str, curve: Curve) -> str | Forecaster:
    """A file's names do not show that it holds zero yields, so the forecaster is told."""
    return ThreeFactor(curve.kind) if name == ThreeFactor.name else name
