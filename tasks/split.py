"""Settle a series' blanks and hold out its test period."""

from schemas.records import SplitSeries
from schemas.settings import Settings
from tasks.execution.declare import pipeline_task
from tasks.inputs.preparing import prepare_reading
from vasicek.selection import windows
from vasicek.sources import Reading


@pipeline_task("split {reading.name}")
def split(reading: Reading, settings: Settings) -> SplitSeries:
    series = prepare_reading(reading, settings)
    return SplitSeries(series, windows.split(series, settings.selection, settings.train_end))
