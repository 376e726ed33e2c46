"""Rank all of a series' fits on its test period."""

import pandas as pd
from prefect import task
from prefect.cache_policies import NO_CACHE

from schemas.records import SplitSeries
from vasicek.selection.ranking import Ranking, rank_fits


@task(task_run_name="rank {data.series.name}", cache_policy=NO_CACHE)
def rank(data: SplitSeries, batches: list[pd.DataFrame]) -> Ranking:
    return rank_fits(data.series, data.split, batches)
