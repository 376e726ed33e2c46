"""Check the data as it comes in, and the results before they are stored."""

from dataclasses import replace

import numpy as np
import pandas as pd
from prefect import task
from prefect.cache_policies import NO_CACHE

from schemas.frames import RESULTS, enforce, rates_schema
from schemas.records import Inputs, Tables
from schemas.settings import Settings
from tasks.sources import prepare_reading, with_warning
from tasks.store.runs import unlike_stored
from vasicek.errors import DataError, ShortHistoryError
from vasicek.series import plausible_range, prepare
from vasicek.sources import Reading
from vasicek.windows import split

_OTHER_SERIES = (
    "{} differs on most recent dates from the series of that name in the database, and is "
    "stored as its revision. If it is another series, give it a --db of its own."
)


@task(task_run_name="validate rates", cache_policy=NO_CACHE)
def validate(inputs: Inputs, settings: Settings, *, needs_history: bool = True) -> Inputs:
    """Set aside each series that fails, with every reason. Fail if none is left."""
    readings, failures, skipped = [], dict(inputs.failures), dict(inputs.skipped)
    for reading in inputs.readings:
        try:
            _check(reading, settings, needs_history)
            readings.append(reading)
        except ShortHistoryError as error:
            # A panel's newest column is often too short, and nobody asked for it by name.
            named = settings.column or reading.name in map(str.upper, settings.fred)
            (failures if named else skipped)[reading.name] = str(error)
        except DataError as error:
            failures[reading.name] = str(error)
    if not readings:
        raise DataError("\n".join((failures | skipped).values()))

    unlike = unlike_stored(settings.db, readings)
    readings = [
        with_warning(r, "identity", _OTHER_SERIES.format(r.name)) if r.name in unlike else r
        for r in readings
    ]
    others = []
    for other in inputs.others:
        try:
            _check(other, settings, needs_history=False)
            others.append(other)
            doubts = [w.message for w in other.warnings if w.kind in ("units", "jump")]
            notes = [f"{doubt} As part of the curve it can move the forecast." for doubt in doubts]
        except DataError as error:
            notes = [f"{other.name} is left out of the curve. {error}"]
        for note in notes:
            readings[0] = with_warning(readings[0], "curve", note)
    return replace(
        inputs, readings=tuple(readings), others=tuple(others), failures=failures, skipped=skipped
    )


def check_results(tables: Tables, owner: str = "this run") -> None:
    for table, rows in tables.items():
        if table in RESULTS and not rows.empty:
            enforce(RESULTS[table], rows, f"The {table} of {owner}")


def _check(reading: Reading, settings: Settings, needs_history: bool) -> None:
    observed = reading.rates.dropna()
    limit = settings.max_rate
    lowest, highest = (-limit, limit) if limit else plausible_range(observed.to_numpy())
    fewest = 0
    if needs_history:
        series = prepare(reading.rates.replace([-np.inf, np.inf], 0), dt=settings.dt)
        fewest = settings.selection.fewest_observations(series, settings.train_end)
    frame = pd.DataFrame({"date": observed.index, "rate": observed.to_numpy()})
    enforce(rates_schema(lowest, highest, fewest), frame, reading.name)
    if needs_history:
        split(prepare_reading(reading, settings), settings.selection, settings.train_end)
