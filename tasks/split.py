"""Settle each series' blanks and hold out its test period."""

from schemas.records import SplitSeries
from schemas.settings import Settings
from tasks import workers
from tasks.batches import Batch
from tasks.execution.declare import pipeline_task
from tasks.inputs.preparing import prepare_reading
from vasicek.selection import windows
from vasicek.sources import Reading


@pipeline_task("split {readings.title}")
def split_batch(readings: Batch[Reading], settings: Settings) -> Batch[SplitSeries]:
    return workers.run(_split, readings, settings)


def _split(readings: Batch[Reading], settings: Settings) -> Batch[SplitSeries]:
    return readings.each(lambda reading, name, run: _split_one(reading, settings))


@pipeline_task("split {reading.name}")
def split(reading: Reading, settings: Settings) -> SplitSeries:
    """One series, for users' own flows."""
    return _split_one(reading, settings)


def _split_one(reading: Reading, settings: Settings) -> SplitSeries:
    series = prepare_reading(reading, settings)
    return SplitSeries(series, windows.split(series, settings.selection, settings.train_end))
