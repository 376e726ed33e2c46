"""The tasks that write results. Flows call them directly, so they never run on a worker."""

from dataclasses import replace

from prefect.runtime import flow_run

from schemas.records import Run, Tables
from schemas.settings import Settings
from tasks.declare import pipeline_task
from tasks.store import publishing
from tasks.store.spool import RunWriter
from tasks.validate import check_results


@pipeline_task("validate and spool results")
def spool(writer: RunWriter, tables: Tables) -> None:
    check_results(tables)
    writer.add(tables)


@pipeline_task("publish to DuckDB")
def publish(settings: Settings) -> list[str]:
    """Publish every waiting run: this one, and any that an open session held up before."""
    return publishing.publish(settings.db, settings.lock_timeout)


def finish(writer: RunWriter, run: Run, failures: dict[str, str]) -> Run:
    message = "\n".join(dict.fromkeys(failures.values())) or None
    status = "partial" if failures else run.status
    run = replace(run, prefect_run_id=flow_run.get_id(), status=status, message=message)
    writer.finish(run)
    return run
