"""Write a run's page."""

from pathlib import Path

from schemas.records import Run
from schemas.settings import Settings
from tasks.execution.declare import pipeline_task
from tasks.report.daily import write_report
from tasks.store.results import StoredRun
from tasks.store.runs import open_run


@pipeline_task("report {run.as_of}")
def report(run: Run, settings: Settings) -> Path:
    with open_run(settings.db, run.run_id) as connection:
        return write_report(StoredRun(connection, run.run_id), settings.report_path)
