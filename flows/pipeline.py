"""From validated rates to spooled runs: the part that the daily flow and a backfill share."""

import gc
from collections.abc import Generator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from prefect import get_run_logger, unmapped
from prefect.futures import PrefectFuture

from flows.runtime.lifecycle import succeeded
from schemas.records import BOOK_STAGE, Curve, Inputs, Run, Tables
from schemas.settings import Settings
from tasks import workers
from tasks.batches import Batch
from tasks.calibrate import calibrate_batch
from tasks.curves import curve_models, fit_curve, stage_name
from tasks.execution.progress import tell_watchers
from tasks.forecast import forecast_runs
from tasks.publish import finish, spool, spool_series
from tasks.rank import rank_batch
from tasks.risk import value_book
from tasks.rows.flaws import mark_curve
from tasks.rows.series import merge, remaining_rows
from tasks.split import split_batch
from tasks.store.spool import RunWriter, write_runs
from tasks.whole_curve import model_whole_curve
from vasicek.curves.quotes import FEWEST_MATURITIES
from vasicek.errors import DataError
from vasicek.sources import Reading

# A child process takes about as long to start as this many forecasts.
_FORECASTS_PER_CHILD = 8
# With more dates than this, a batch has fewer series.
_DATES_IN_A_FULL_BATCH = 10

_Forecasts: TypeAlias = dict[str, list[PrefectFuture[Batch[Tables]]]]
"""By series, its stages, of which the last gives its rows."""


@dataclass(frozen=True, eq=False)
class _Pending:
    """A run in the making."""

    run: Run
    inputs: Inputs
    writer: RunWriter
    readings: dict[str, Reading]
    failures: dict[str, str]
    marks: list[Tables] = field(default_factory=list)


def compute(run: Run, inputs: Inputs, settings: Settings) -> Run:
    """Work through the series a batch at a time. One that fails does not stop the others."""
    with child_processes(len(inputs.readings), settings):
        [outcome] = compute_together([(run, inputs)], settings)
    if isinstance(outcome, DataError):
        raise outcome
    return outcome


def compute_together(
    runs: Sequence[tuple[Run, Inputs]], settings: Settings
) -> Generator[Run | DataError]:
    """Each run once it is spooled, or the error that leaves it no results. Give them in date order.

    One task forecasts a series for all the runs, and so does only once what they have in common.
    """
    with write_runs(settings.db, [run.run_id for run, _ in runs]) as writers:
        pending = [
            _Pending(run, inputs, writer, {r.name: r for r in inputs.readings}, {**inputs.failures})
            for (run, inputs), writer in zip(runs, writers, strict=True)
        ]
        names = list(dict.fromkeys(name for one in reversed(pending) for name in one.readings))
        size = settings.batch_size * _DATES_IN_A_FULL_BATCH // len(runs)
        size = min(max(size, 1), settings.batch_size)
        forecasts = _submit_series(names[:size], pending, settings)
        for first in range(0, len(names), size):
            # More work is queued before this batch is stored, so that no core waits meanwhile.
            following = _submit_series(names[first + size : first + 2 * size], pending, settings)
            if not following:
                curves = [_submit_curves(one, settings) for one in pending]
            _store_series(forecasts, pending, first, len(names))
            forecasts = following
            if following or len(runs) > 1:
                # The last batch's results sit in reference cycles, which are seldom collected.
                gc.collect()
        for one, stages in zip(pending, curves, strict=True):
            yield _conclude(one, stages)


def child_processes(forecasts: int, settings: Settings) -> AbstractContextManager[None]:
    """As many child processes as the cores allow and the work repays."""
    wanted = 0 if settings.dask else forecasts // _FORECASTS_PER_CHILD
    return workers.started(min(wanted, workers.processes() - 1))


def _submit_series(names: list[str], pending: list[_Pending], settings: Settings) -> _Forecasts:
    """The quick stages take a part of the batch for each process, and `forecast` one series."""
    earlier: dict[str, tuple[Any, ...]] = {}
    size = max(1, -(-len(names) // workers.processes()))
    for part in (names[first : first + size] for first in range(0, len(names), size)):
        splits: Any = split_batch.submit(
            Batch({name: _readings(name, pending) for name in part}), settings
        )
        fits: Any = calibrate_batch.map(unmapped(splits), settings.model, unmapped(settings))
        earlier |= dict.fromkeys(part, (splits, *fits, rank_batch.submit(splits, list(fits))))
    forecasts: _Forecasts = {}
    for name, stages in earlier.items():
        last = forecast_runs.submit(name, stages[-1], _with_curves(name, pending), settings)
        forecasts[name] = [*stages, last]
    return forecasts


def _readings(name: str, pending: list[_Pending]) -> dict[int, Reading]:
    return {at: one.readings[name] for at, one in enumerate(pending) if name in one.readings}


def _with_curves(name: str, pending: list[_Pending]) -> Batch[tuple[Reading, Curve]]:
    """A series and its curve in each run. Runs with the same maturities share the latest curve."""
    latest: dict[tuple[str, ...], Curve] = {}
    found = {}
    for at, reading in reversed(_readings(name, pending).items()):
        inputs = pending[at].inputs
        points = tuple(point.name for point in inputs.curves.get(str(reading.terms.curve), ()))
        if points not in latest:
            latest[points] = inputs.curve_of(reading)
        found[at] = reading, inputs.with_curve_flaws(latest[points], reading)
    return Batch({name: found})


def _store_series(forecasts: _Forecasts, pending: list[_Pending], done: int, total: int) -> None:
    logger = get_run_logger()
    results: list[dict[str, Tables]] = [{} for _ in pending]
    for number, (name, stages) in enumerate(forecasts.items(), start=done + 1):
        stopped: dict[str, str] = {}
        succeeded(name, stages, stopped)
        for at in _readings(name, pending):
            if stopped:
                pending[at].failures.update(stopped)
            elif isinstance(found := stages[-1].result().by_series[name][at], DataError):
                pending[at].failures[name] = str(found)
            else:
                results[at][name] = found
        logger.info("Series %d of %d: %s", number, total, name)
        tell_watchers(f"{number:,} of {total:,} series", number / total)
    with workers.own_core():
        for one, by_series in zip(pending, results, strict=True):
            one.failures.update(spool_series(one.writer, by_series))


def _conclude(one: _Pending, curves: dict[str, PrefectFuture[Tables]]) -> Run | DataError:
    if one.failures.keys() >= one.readings.keys():
        return DataError("\n".join(dict.fromkeys(one.failures.values())))
    rest = remaining_rows(one.inputs, one.failures) + one.marks
    rest += [c.result() for name, c in curves.items() if succeeded(name, [c], one.failures)]
    try:
        spool(one.writer, merge(rest))
    except DataError as error:
        return error
    return finish(one.writer, one.run, one.failures)


def _submit_curves(one: _Pending, settings: Settings) -> dict[str, PrefectFuture[Tables]]:
    inputs = one.inputs
    curves = [
        Curve.of(points, name, inputs.lost_from(points))
        for name, points in inputs.curves.items()
        if len(points) >= FEWEST_MATURITIES
    ]
    stages = {}
    for curve in curves:
        try:
            one.marks.append(mark_curve(curve, settings))
        except DataError as error:
            one.failures[stage_name("market", curve, curves)] = str(error)
            continue
        unasked = [other.name for other in inputs.others if other.name in curve.maturities]
        whole = model_whole_curve.submit(curve, settings, unasked, is_daily=True)
        stages[stage_name("market", curve, curves)] = whole
        for model in curve_models(settings):
            stages[stage_name(model, curve, curves)] = fit_curve.submit(curve, model, settings)
    if inputs.book:
        # The whole curve, as for the market curve, whichever of its series are forecast.
        points = tuple(point for points in inputs.curves.values() for point in points)
        stages[BOOK_STAGE] = value_book.submit(
            Inputs(points, book=inputs.book, lost=inputs.lost), settings
        )
    return stages
