"""Fit one batch: a series, a model, and all the windows of one selection method."""

import pandas as pd
from prefect import task
from prefect.cache_policies import NO_CACHE

from schemas.records import SplitSeries
from schemas.settings import Settings
from vasicek.selection import ranking


@task(task_run_name="calibrate {data.series.name} {model} {method}", cache_policy=NO_CACHE)
def calibrate(data: SplitSeries, model: str, method: str, settings: Settings) -> pd.DataFrame:
    return ranking.calibrate(data.series, data.split, model, method, settings.selection)
