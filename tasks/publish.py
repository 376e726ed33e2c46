"""The tasks that write results. Flows call them directly, so they never run on a worker."""

from dataclasses import replace

from prefect.runtime import flow_run

from schemas.records import Run, Tables
from schemas.settings import Settings
from tasks.allocator import release_freed_memory
from tasks.execution.declare import pipeline_task
from tasks.rows.series import merge
from tasks.store import publishing
from tasks.store.spool import RunWriter
from tasks.validate import check_results
from vasicek.errors import DataError


@pipeline_task("validate and spool results")
def spool(writer: RunWriter, tables: Tables) -> None:
    check_results(tables)
    writer.add(tables)


@pipeline_task("validate and spool results")
def spool_series(writer: RunWriter, by_series: dict[str, Tables]) -> dict[str, str]:
    """Spool a batch. A wrong result fails only its own series, and the reasons are returned."""
    tables, failures = merge(by_series.values()), {}
    try:
        check_results(tables)
    except DataError:
        for name, own in by_series.items():
            try:
                check_results(own, name)
            except DataError as error:
                failures[name] = str(error)
        tables = merge(own for name, own in by_series.items() if name not in failures)
        check_results(tables)
    writer.add(tables)
    return failures


@pipeline_task("publish to DuckDB")
def publish(settings: Settings) -> list[str]:
    """Publish every waiting run: this one, and any that an open session held up before."""
    release_freed_memory()
    return publishing.publish(settings.db, settings.lock_timeout)


def finish(writer: RunWriter, run: Run, failures: dict[str, str]) -> Run:
    message = "\n".join(dict.fromkeys(failures.values())) or None
    status = "partial" if failures else run.status
    run = replace(run, prefect_run_id=flow_run.get_id(), status=status, message=message)
    writer.finish(run)
    return run
