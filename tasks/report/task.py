"""Write a run's page."""

from pathlib import Path

from prefect import task
from prefect.cache_policies import NO_CACHE

from schemas.records import Run
from schemas.settings import Settings
from tasks.report.daily import write_report
from tasks.store.results import StoredRun
from tasks.store.runs import open_run


@task(task_run_name="report {run.as_of}", cache_policy=NO_CACHE)
def report(run: Run, settings: Settings) -> Path:
    with open_run(settings.db, run.run_id) as connection:
        return write_report(StoredRun(connection, run.run_id), settings.report_path)
