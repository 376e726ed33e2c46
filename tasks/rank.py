"""Rank all of each series' fits on its test period."""

import pandas as pd

from schemas.records import SplitSeries
from tasks import workers
from tasks.batches import Batch
from tasks.execution.declare import pipeline_task
from vasicek.selection.ranking import Ranking, rank_fits


@pipeline_task("rank {splits.title}")
def rank_batch(splits: Batch[SplitSeries], by_model: list[Batch[pd.DataFrame]]) -> Batch[Ranking]:
    return workers.run(_rank, splits, by_model)


def _rank(splits: Batch[SplitSeries], by_model: list[Batch[pd.DataFrame]]) -> Batch[Ranking]:
    def rank_one(data: SplitSeries, name: str, run: int) -> Ranking:
        return rank_fits(data.series, data.split, [fits.get(name, run) for fits in by_model])

    return splits.each(rank_one)


@pipeline_task("rank {data.series.name}")
def rank(data: SplitSeries, batches: list[pd.DataFrame]) -> Ranking:
    """One series, for users' own flows."""
    return rank_fits(data.series, data.split, batches)
