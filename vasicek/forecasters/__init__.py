"""Forecasters. A new one is a file beside these and a line in `FORECASTERS`."""

from vasicek.forecasters.base import PROBABILITIES, Forecaster, Prediction, VectorisedForecaster
from vasicek.forecasters.best_window import BestWindow
from vasicek.forecasters.combined import Combined
from vasicek.forecasters.forward import Forward
from vasicek.forecasters.history import History
from vasicek.forecasters.horizons import standard_horizons
from vasicek.forecasters.moving_target import MovingTarget
from vasicek.forecasters.random_walk import RandomWalk
from vasicek.forecasters.three_factor import ThreeFactor
from vasicek.forecasters.window_average import WindowAverage
from vasicek.imports import import_lock
from vasicek.selection.windows import METHODS

FORECASTERS: dict[str, Forecaster] = {
    forecaster.name: forecaster
    for forecaster in (
        RandomWalk(),
        BestWindow(),
        *(BestWindow(method) for method in METHODS),
        WindowAverage(),
        MovingTarget(),
        Combined(),
        ThreeFactor(),
        Forward(),
    )
}
# A backtest runs these unless told otherwise. The yearly fits of a whole curve take seconds.
DEFAULT_FORECASTERS = tuple(name for name in FORECASTERS if name != ThreeFactor.name)

__all__ = [
    "FORECASTERS",
    "PROBABILITIES",
    "Forecaster",
    "History",
    "Outlook",
    "Prediction",
    "ThreeFactor",
    "VectorisedForecaster",
    "outlook",
    "standard_horizons",
]


def __getattr__(name: str) -> object:
    if name not in ("Outlook", "outlook"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    with import_lock:
        from vasicek.compatibility import outlook

    return getattr(outlook, name)
