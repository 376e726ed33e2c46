"""`vasicek run`"""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from flows.cli.help import command
from flows.cli.options import COMMON_SOURCES, SOURCE_OPTIONS, json_option, with_settings
from flows.cli.output import say
from flows.cli.progress import show_progress
from flows.cli.summary import print_summary, shorten
from flows.runtime import call_flow, prefect_session
from schemas.settings import BOOK, INTEREST, OPERATION, SELECTION, Settings
from tasks.execution import processes
from tasks.inputs.sources import plan

DAILY_OPTIONS = (
    *SOURCE_OPTIONS,
    *("max_rate", *SELECTION, "train_end", "bootstrap_paths", "seed", "curve_years"),
    *("interpolation", *BOOK, *INTEREST, *OPERATION, "report", "daily_message", "batch_size"),
)
COMMON_DAILY = (*COMMON_SOURCES, "column", "cashflows", "db")


@contextmanager
def pipeline_session(flow_module: str, settings: Settings) -> Iterator[None]:
    """A Prefect session that shows progress, and prepares to calculate while its server starts."""
    must_wait = not os.environ.get("PREFECT_API_URL") and not settings.dask
    children = processes.started() if must_wait else nullcontext()
    with children, prefect_session(flow_module), show_progress():
        if must_wait:
            # Or the collection after each batch would walk all that has been imported.
            gc.freeze()
        yield


@command(
    "--sample --cashflows sample",
    "--market us --cashflows book.csv",
    common=(*COMMON_DAILY, "as_of", "as_json"),
)
@with_settings(*DAILY_OPTIONS)
@json_option
def run(settings: Settings, as_json: bool) -> None:
    """Calibrate on every window, rank, forecast, and write the results to DuckDB and a page."""
    plan(settings)
    with pipeline_session("flows.daily", settings):
        from flows.daily import daily
        from tasks.store.results import StoredRun
        from tasks.store.runs import open_run

        outcome, problem = call_flow(daily, settings)
    if not outcome.is_new:
        say(f"No new data since {outcome.run.as_of}, so the stored run stands.\n")
    with open_run(settings.anchored().db, outcome.run.run_id) as connection:
        print_summary(StoredRun(connection, outcome.run.run_id))
    if outcome.is_published:
        say(f"Results: {shorten(settings.db)} (run {outcome.run.run_id})")
    if outcome.report:
        say(f"Report:  {shorten(outcome.report)}")
    if problem:
        raise problem
