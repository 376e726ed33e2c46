"""From validated rates to one spooled run: the part that the daily flow and a backfill share."""

import gc
from collections.abc import Iterator, Sequence
from itertools import product

from prefect import unmapped
from prefect.futures import PrefectFuture

from flows.declare import succeeded
from schemas.records import Curve, Inputs, Run, Tables
from schemas.settings import Settings
from tasks.calibrate import calibrate
from tasks.curve import curve_models, fit_curve, stage_name
from tasks.forecast import forecast
from tasks.rank import rank
from tasks.split import split
from tasks.store import rows
from tasks.store.spool import write_run
from tasks.store.task import finish, spool
from tasks.whole_curve import model_whole_curve, months_ahead
from vasicek.curves.quotes import FEWEST_MATURITIES
from vasicek.errors import DataError
from vasicek.sources import Reading


def compute(run: Run, inputs: Inputs, settings: Settings) -> Run:
    """Work through the series a batch at a time. One that fails does not stop the others."""
    failures, size = dict(inputs.failures), settings.batch_size
    with write_run(settings.db, run.run_id) as writer:
        curves = _submit_curves(inputs, settings)
        for first in range(0, len(inputs.readings), size):
            if first:
                # The last batch's results sit in reference cycles, which are seldom collected.
                gc.collect()
            batch = inputs.readings[first : first + size]
            spool(writer, rows.merge(_forecast_batch(batch, inputs, settings, failures)))
        if all(reading.name in failures for reading in inputs.readings):
            raise DataError("\n".join(dict.fromkeys(failures.values())))

        rest = rows.remaining_rows(inputs, failures)
        rest += [c.result() for name, c in curves.items() if succeeded(name, [c], failures)]
        spool(writer, rows.merge(rest))
        return finish(writer, run, failures)


def _forecast_batch(
    readings: Sequence[Reading], inputs: Inputs, settings: Settings, failures: dict[str, str]
) -> Iterator[Tables]:
    models, methods = zip(*product(settings.model, settings.method), strict=True)
    splits = split.map(readings, unmapped(settings))
    fits = [calibrate.map(unmapped(data), models, methods, unmapped(settings)) for data in splits]
    rankings = rank.map(splits, [list(batches) for batches in fits])
    curves = [inputs.curve_of(reading) for reading in readings]
    forecasts = forecast.map(rankings, curves, unmapped(settings))

    for reading, data, batches, ranking, results in zip(
        readings, splits, fits, rankings, forecasts, strict=True
    ):
        if succeeded(reading.name, [data, *batches, ranking, results], failures):
            facts = rows.split_facts(data.result(), settings)
            facts["random_walk_rmse"] = ranking.result().random_walk_rmse
            tables, terms = dict(results.result()), reading.terms
            if terms.is_point:
                on_curve = months_ahead(tables["forecasts"], terms.maturity)
                tables["curve_forecasts"] = on_curve.assign(curve=terms.curve)
            yield rows.series_rows(reading, "published", tables, **facts)


def _submit_curves(inputs: Inputs, settings: Settings) -> dict[str, PrefectFuture[Tables]]:
    curves = [Curve.of(p, name) for name, p in inputs.curves.items() if len(p) >= FEWEST_MATURITIES]
    stages = {}
    for curve in curves:
        unasked = [other.name for other in inputs.others if other.name in curve.maturities]
        whole = model_whole_curve.submit(curve, settings, unasked, is_daily=True)
        stages[stage_name("market", curve, curves)] = whole
        for model in curve_models(settings):
            stages[stage_name(model, curve, curves)] = fit_curve.submit(curve, model, settings)
    return stages
