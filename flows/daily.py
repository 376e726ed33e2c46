"""The daily flow, with each of its stages in turn."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from prefect import get_run_logger
from prefect.futures import PrefectFuture as Future

from flows.runtime.lifecycle import child_processes, pipeline_flow, start, unless_incomplete
from schemas.records import Inputs, Run, SplitSeries, Tables
from schemas.settings import Settings
from tasks.calibrate import calibrate
from tasks.curves import submit_curves
from tasks.execution.declare import show_as_failed, submit
from tasks.forecast import forecast
from tasks.ingest import ingest_all
from tasks.interest import submit_interest
from tasks.publish import drafting, publish_unless_held
from tasks.rank import rank
from tasks.report.daily import showing_lateness_on_failure
from tasks.report.task import report_and_notify
from tasks.risk import submit_risk
from tasks.split import split
from tasks.store.runs import identify, is_current
from tasks.validate import validate
from vasicek.selection.ranking import Ranking


@dataclass(frozen=True)
class DailyOutcome:
    """`is_new` is false when the data, settings and code were those of a run already stored."""

    run: Run
    is_new: bool
    is_published: bool
    report: Path | None


@pipeline_flow("daily")
def daily(settings: Settings | None = None) -> DailyOutcome:
    """Forecast every series from its latest observation, and publish the results."""
    settings = start(settings)
    models, methods = settings.model, settings.method
    with showing_lateness_on_failure(settings):
        read: Inputs = ingest_all(settings, reads_book=True)
        show_as_failed("ingest", read.failures)
        inputs: Inputs = validate(read, settings, marks_figures=True)
        show_as_failed("validate", inputs.failures, known=read.failures)
        run: Run = identify("daily", settings, inputs.all_readings, book=inputs.book)
        if is_new := _is_new(run, inputs, settings):
            with (
                child_processes(len(inputs.readings), settings),
                drafting(run, inputs, settings) as draft,
            ):
                # A series that fails at a stage goes no further, and does not stop the others.
                for reading in inputs.readings:
                    curve = inputs.curve_of(reading)
                    data: Future[SplitSeries] = submit(split, reading, settings, after=inputs)
                    fits: Future[pd.DataFrame] = submit(calibrate, data, models, methods, settings)
                    ranking: Future[Ranking] = submit(rank, data, fits)
                    rows: Future[Tables] = submit(forecast, ranking, curve, settings, reading)
                    draft.add_series(reading.name, data, fits, ranking, rows)
                curves: dict[str, Future[Tables]] = submit_curves(inputs, settings, draft.failures)
                risk: dict[str, Future[Tables]] = submit_risk(inputs, settings, run)
                interest: dict[str, Future[Tables]] = submit_interest(inputs, settings, run, risk)
                run = draft.close(curves | risk | interest)
    published, why_unpublished = publish_unless_held(run, settings)
    page, why_no_page = report_and_notify(run, inputs, settings, published, is_new=is_new)

    outcome = DailyOutcome(run, is_new, why_unpublished is None, page)
    return unless_incomplete(outcome, [run.message, why_unpublished, why_no_page])


def _is_new(run: Run, inputs: Inputs, settings: Settings) -> bool:
    # After a withdrawal the data may be those of an earlier run, which is published again.
    if inputs.failures or inputs.warnings("withdrawn") or not is_current(settings.db, run):
        return True
    get_run_logger().info("No new data since %s: run %s stands.", run.as_of, run.run_id)
    return False
