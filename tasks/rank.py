"""Rank all of a series' fits on its test period."""

import pandas as pd

from schemas.records import SplitSeries
from tasks.declare import pipeline_task
from vasicek.selection.ranking import Ranking, rank_fits


@pipeline_task("rank {data.series.name}")
def rank(data: SplitSeries, batches: list[pd.DataFrame]) -> Ranking:
    return rank_fits(data.series, data.split, batches)
