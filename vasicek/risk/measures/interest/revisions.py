"""How much the forecast of a year's interest usually changes from one day to the next."""

import numpy as np
import pandas as pd

from vasicek.forecasters import History
from vasicek.forecasters.combined import recent_paths
from vasicek.numerics.arrays import Floats
from vasicek.numerics.samples import usual_size
from vasicek.numerics.tents import tent_weights
from vasicek.risk.contracts.periods.dates import DAYS_A_YEAR, MONTHS_A_YEAR
from vasicek.risk.curve_history import CurveHistory
from vasicek.risk.measures.interest.accruing.paths import DAYS_AHEAD, IndexPaths
from vasicek.risk.measures.interest.accruing.pool import interest_along
from vasicek.risk.measures.interest.simulation import Outlook


def usual_revision(pool: pd.DataFrame, outlook: Outlook, curve: CurveHistory) -> float:
    """Of the pool's interest, if each of the last year's revisions of the forecasts came again."""
    if outlook.simulated is None:
        return np.nan
    dates = curve.dates[-curve.frequency.per_year - 1 :]
    revised = {
        name: IndexPaths(own.index, own.ahead + _revisions(outlook.forecast_from[name], dates))
        for name, own in outlook.central.items()
    }
    after, before = (interest_along(pool, MONTHS_A_YEAR, p) for p in (revised, outlook.central))
    return usual_size((after - before).sum(axis=0)) if revised else 0.0


def _revisions(history: History, dates: pd.DatetimeIndex) -> Floats:
    """By day ahead, and by each date but the first."""
    paths = recent_paths(history).reindex(dates, method="ffill")
    days = paths.columns.to_numpy() * DAYS_A_YEAR / history.series.frequency.per_year
    weights = tent_weights(np.arange(DAYS_AHEAD, dtype=float), days)
    return (paths.diff().iloc[1:].fillna(0).to_numpy() @ weights).T
