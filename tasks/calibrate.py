"""Fit one batch: a series, a model, and all the windows of one selection method."""

import pandas as pd

from schemas.records import SplitSeries
from schemas.settings import Settings
from tasks.declare import pipeline_task
from vasicek.selection import ranking


@pipeline_task("calibrate {data.series.name} {model} {method}")
def calibrate(data: SplitSeries, model: str, method: str, settings: Settings) -> pd.DataFrame:
    return ranking.calibrate(data.series, data.split, model, method, settings.selection)
