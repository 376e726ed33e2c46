"""Fit one model on all the windows of each series of a batch."""

import pandas as pd

from schemas.records import SplitSeries
from schemas.settings import Settings
from tasks import workers
from tasks.batches import Batch
from tasks.execution.declare import pipeline_task
from vasicek.selection import ranking
from vasicek.selection.windows import Selection


@pipeline_task("calibrate {splits.title} {model}")
def calibrate_batch(
    splits: Batch[SplitSeries], model: str, settings: Settings
) -> Batch[pd.DataFrame]:
    return workers.run(_calibrate, splits, model, settings.selection)


def _calibrate(splits: Batch[SplitSeries], model: str, selection: Selection) -> Batch[pd.DataFrame]:
    def fit(data: SplitSeries, name: str, run: int) -> pd.DataFrame:
        return ranking.calibrate(data.series, data.split, model, selection.methods, selection)

    return splits.each(fit)


@pipeline_task("calibrate {data.series.name} {model} {method}")
def calibrate(data: SplitSeries, model: str, method: str, settings: Settings) -> pd.DataFrame:
    """One series and one method, for users' own flows."""
    return ranking.calibrate(data.series, data.split, model, method, settings.selection)
