"""The backtest flow: repeat every forecaster's procedure at past origins, and store the scores."""

from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
from prefect import unmapped

from flows.runtime.lifecycle import conclude, pipeline_flow, start
from schemas.records import Tables
from schemas.settings import Settings
from tasks.backtest import walk_forward
from tasks.execution.declare import succeeded
from tasks.execution.progress import tell_watchers
from tasks.ingest import ingest_all
from tasks.report.notify import warn_of_overturned_rates
from tasks.rows.series import merge, remaining_rows, series_rows
from tasks.store.export import write_csv
from tasks.store.runs import identify
from tasks.validate import validate
from vasicek.errors import DataError


@pipeline_flow("backtest")
def backtest(
    settings: Settings | None = None,
    first_origin: date | None = None,
    every: int | None = None,
    horizons: list[int] | None = None,
    forecasters: list[str] | None = None,
    forecasts_out: Path | None = None,
) -> Tables:
    """Score the forecasters on the data known at each past origin. Returns the rows stored."""
    settings = start(settings)
    inputs = validate(ingest_all(settings), settings)
    warn_of_overturned_rates(inputs, settings)
    design: dict[str, Any] = {
        "first_origin": first_origin,
        "every": every,
        "horizons": horizons,
        "forecasters": forecasters,
    }
    run = identify("backtest", settings, inputs.all_readings, **design)

    curves = [inputs.curve_of(reading) for reading in inputs.readings]
    fixed: dict[str, Any] = {name: unmapped(value) for name, value in design.items()}
    walks = walk_forward.map(inputs.readings, curves, unmapped(settings), **fixed)
    for reading in inputs.readings:
        tell_watchers(reading.name, 0)

    failures, parts, forecasts = dict(inputs.failures), [], []
    for reading, walk in zip(inputs.readings, walks, strict=True):
        if succeeded(reading.name, [walk], failures):
            found = walk.result()
            notes = pd.DataFrame({"kind": "forecast", "message": list(found.notes)})
            results = {"backtest_scores": found.scores, "warnings": notes}
            results["backtest_calibration"] = found.calibration
            parts.append(series_rows(reading, "published", results))
            forecasts.append(found.forecasts)
        tell_watchers(reading.name, 1)
    if not parts:
        raise DataError("\n".join(dict.fromkeys(failures.values())))

    if forecasts_out:
        write_csv(pd.concat(forecasts), forecasts_out)
    tables = merge([*parts, *remaining_rows(inputs, failures)])
    return conclude(run, tables, settings, failures, tables)
