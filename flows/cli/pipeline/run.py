"""`vasicek run`"""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from flows.cli.help import command
from flows.cli.options import COMMON_SOURCES, SOURCE_OPTIONS, json_option, with_settings
from flows.cli.output import note, print_json, say
from flows.cli.progress import show_progress
from flows.cli.records import run_records
from flows.cli.summary import print_run_warnings, print_summary, shorten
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
    """Forecast the rates, value any book and forecast its interest, and store it with a page."""
    plan(settings)
    with pipeline_session("flows.daily", settings):
        from flows.daily import daily
        from tasks.store.results import StoredRun
        from tasks.store.runs import open_run

        outcome, problem = call_flow(daily, settings)
    tell = note if as_json else say
    if not outcome.is_new:
        tell(f"No new data since {outcome.run.as_of}, so the stored run stands.\n")
    with open_run(settings.anchored().db, outcome.run.run_id) as connection:
        stored = StoredRun(connection, outcome.run.run_id)
        if as_json:
            facts = stored.record[["run_id", "as_of", "mode", "status", "message"]].to_dict()
            facts |= {name: getattr(outcome, name) for name in ("is_new", "is_published", "report")}
            print_json([*run_records(stored), {"kind": "run"} | facts])
        else:
            print_summary(stored)
        print_run_warnings(stored)
    if outcome.is_published:
        tell(f"Results: {shorten(settings.db)} (run {outcome.run.run_id})")
    if outcome.report:
        tell(f"Report:  {shorten(outcome.report)}")
    if problem:
        raise problem
