"""Fit the models on all of a series' training windows."""

from collections.abc import Sequence

import pandas as pd

from schemas.records import SplitSeries
from schemas.settings import Settings
from tasks.execution import processes
from tasks.execution.declare import pipeline_task
from vasicek.selection import ranking


@pipeline_task("calibrate {data.series.name}")
def calibrate(
    data: SplitSeries, model: str | Sequence[str], method: str | Sequence[str], settings: Settings
) -> pd.DataFrame:
    """A row for each model and each window that the methods cut."""
    fits = [
        processes.run(ranking.calibrate, data.series, data.split, one, method, settings.selection)
        for one in ([model] if isinstance(model, str) else model)
    ]
    return pd.concat(fits, ignore_index=True)
