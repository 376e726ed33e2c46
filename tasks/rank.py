"""Rank all of a series' fits on its test period."""

import pandas as pd

from schemas.records import SplitSeries
from tasks.execution.declare import pipeline_task
from vasicek.selection.ranking import Ranking, rank_fits


@pipeline_task("rank {data.series.name}")
def rank(data: SplitSeries, batches: pd.DataFrame | list[pd.DataFrame]) -> Ranking:
    """`batches` is one result of `calibrate`, or several."""
    fits = [batches] if isinstance(batches, pd.DataFrame) else batches
    return rank_fits(data.series, data.split, fits)
