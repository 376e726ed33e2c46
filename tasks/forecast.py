"""Forecast a ranked series."""

import pandas as pd

from schemas.records import Curve, Tables
from schemas.settings import Settings
from tasks.execution import processes
from tasks.execution.declare import pipeline_task
from tasks.rows.forecast import forecast_rows, rows_from_reading
from tasks.store.spool import checked
from vasicek.selection.ranking import Ranking
from vasicek.sources import Reading


@pipeline_task("forecast {ranking.series.name}")
def forecast(
    ranking: Ranking,
    curve: Curve | pd.DataFrame | None,
    settings: Settings,
    reading: Reading | None = None,
) -> Tables:
    """Given the `reading`, the rows are all that a run stores of the series, and its marks."""
    if not isinstance(curve, Curve):
        curve = Curve(pd.DataFrame(curve), maturities=settings.maturity)
    tables = processes.run(forecast_rows, ranking, curve, settings, reading)
    if reading is None:
        # Our flows check rows as they spool them, but a user's own flow may not.
        name, results = ranking.series.name, (table for table in tables if table != "warnings")
        checked({table: tables[table].assign(series=name) for table in results}, name)
    return tables


@pipeline_task("backfill {reading.name} {settings.as_of}")
def rank_and_forecast(reading: Reading, curve: Curve, settings: Settings) -> Tables:
    """The four stages of a series as one task, since a backfill has so many."""
    return processes.run(rows_from_reading, reading, curve, settings)
