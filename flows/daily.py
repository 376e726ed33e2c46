"""The daily flow: read, validate, calibrate, rank, forecast, store and report."""

from dataclasses import dataclass
from pathlib import Path

from prefect import get_run_logger

from flows.pipeline import compute
from flows.runtime.lifecycle import pipeline_flow, start, unless_incomplete
from schemas.records import Run
from schemas.settings import Settings
from tasks.ingest import ingest_all
from tasks.inputs.books import with_book
from tasks.publish import publish
from tasks.report.artifacts import create_artifacts
from tasks.report.daily import show_lateness_on_page
from tasks.report.notify import warn_of_flaws, warn_of_overturned_rates
from tasks.report.task import report
from tasks.store.database import StoreBusyError
from tasks.store.results import StoredRun
from tasks.store.runs import identify, is_current, open_run
from tasks.validate import validate
from vasicek.errors import DataError, SourceError, VasicekError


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
    try:
        inputs = with_book(validate(ingest_all(settings), settings, marks_figures=True), settings)
        run = identify("daily", settings, (*inputs.readings, *inputs.others), book=inputs.book)
        # After a withdrawal the data may be those of an earlier run, which is published again.
        is_changed = bool(inputs.failures or inputs.warnings("withdrawn"))
        is_new = is_changed or not is_current(settings.db, run)
        if is_new:
            run = compute(run, inputs, settings)
        else:
            get_run_logger().info("No new data since %s: run %s stands.", run.as_of, run.run_id)
    except (SourceError, DataError) as error:
        late = show_lateness_on_page(settings.db, settings.report_path)
        error.args = ("\n".join([str(error), *late]),)
        raise

    problems, is_published, page = [run.message], True, None
    try:
        publish(settings)
    except StoreBusyError as error:
        problems, is_published = [*problems, str(error)], False
    with open_run(settings.db, run.run_id) as connection:
        stored = StoredRun(connection, run.run_id)
        warn_of_flaws(stored.marks, settings, stored.late)
    warn_of_overturned_rates(inputs, settings)
    create_artifacts(run, settings)
    try:
        page = report(run, settings)
    except VasicekError as error:
        problems.append(f"{error} The results are kept, and `vasicek report` rebuilds the page.")

    return unless_incomplete(DailyOutcome(run, is_new, is_published, page), problems)
