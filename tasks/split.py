"""Settle a series' blanks and hold out its test period."""

from prefect import task
from prefect.cache_policies import NO_CACHE

from schemas.records import SplitSeries
from schemas.settings import Settings
from tasks.sources import prepare_reading
from vasicek.selection import windows
from vasicek.sources import Reading


@task(task_run_name="split {reading.name}", cache_policy=NO_CACHE)
def split(reading: Reading, settings: Settings) -> SplitSeries:
    series = prepare_reading(reading, settings)
    return SplitSeries(series, windows.split(series, settings.selection, settings.train_end))
