"""Tell of a daily run: on its page, in the Prefect UI, and by notification."""

from pathlib import Path

from schemas.records import Inputs, Run
from schemas.settings import Settings
from tasks.execution.declare import pipeline_task
from tasks.report.artifacts import create_artifacts
from tasks.report.daily import write_report
from tasks.report.notify import send, warn_of_budgets, warn_of_flaws, warn_of_overturned_rates
from tasks.report.opening.lines import daily_message
from tasks.store.interest import budgets_newly_at_risk
from tasks.store.results import StoredRun
from tasks.store.runs import open_run
from vasicek.errors import VasicekError


def report_and_notify(
    run: Run, inputs: Inputs, settings: Settings, after: object, *, is_new: bool = True
) -> tuple[Path | None, str | None]:
    """The page, or else the reason that it could not be written.

    In Prefect's graph, the tasks follow the one that returned `after`.
    """
    with open_run(settings.db, run.run_id) as connection:
        stored = StoredRun(connection, run.run_id)
        warn_of_flaws(stored.marks, settings, stored.late)
        if is_new and settings.budget_alert:
            warn_of_budgets(budgets_newly_at_risk(stored), stored.marks, settings)
        if is_new and settings.daily_message:
            send(settings.notify, f"vasicek: {run.as_of}", daily_message(stored))
    warn_of_overturned_rates(inputs, settings)
    create_artifacts(run, settings, return_state=False, wait_for=[after])
    try:
        return report(run, settings, return_state=False, wait_for=[after]), None
    except VasicekError as error:
        return None, f"{error} The results are kept, and `vasicek report` rebuilds the page."


@pipeline_task("report {run.as_of}")
def report(run: Run, settings: Settings) -> Path:
    with open_run(settings.db, run.run_id) as connection:
        return write_report(StoredRun(connection, run.run_id), settings.report_path)
