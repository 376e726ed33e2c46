"""`vasicek risk`"""

from datetime import datetime
from pathlib import Path

import click

from flows.cli.help import command
from flows.cli.options import (
    COMMON_SOURCES,
    DATE,
    SOURCE_OPTIONS,
    json_option,
    page_option,
    with_settings,
)
from flows.cli.output import (
    explain,
    note,
    print_json,
    print_summaries,
    say,
    show_credits,
    warn,
)
from flows.cli.progress import progress_bar
from flows.cli.records import risk_records
from flows.runtime import call_flow, prefect_session
from schemas.settings import BOOK, Settings
from tasks.inputs.books import for_risk, refuse_if_incomplete
from tasks.inputs.sources import plan
from tasks.report.book import ValuedBook


@command(
    "--sample --cashflows sample --risk-horizon 10",
    common=("cashflows", *COMMON_SOURCES, "risk_horizon", "backtest", "as_json"),
)
@with_settings(
    *(*BOOK, *SOURCE_OPTIONS, "max_rate", "interpolation", "seed"),
    *("db", "lock_timeout", "notify"),
)
@click.option("--backtest", is_flag=True, help="Also test the value at risk on past periods.")
@click.option("--from", "first", type=DATE, metavar="DATE", help="Start that backtest here.")
@page_option("The HTML page. [default: risk.html beside the database]")
@json_option
def risk(
    settings: Settings, backtest: bool, first: datetime | None, page: Path | None, as_json: bool
) -> None:
    """Value a book of contracts, with its sensitivities, shocks and value at risk."""
    # A fault in the book, or no source, shows before the seconds that a server takes to start.
    planned, held = for_risk(settings)
    refuse_if_incomplete(held, settings)
    plan(planned)
    with prefect_session("flows.risk"), progress_bar("Risk"):
        from flows.risk import risk as flow

        origin = first.date() if first else None
        outcome, problem = call_flow(flow, settings, backtest or bool(first), origin, page)
    book = ValuedBook.of(outcome.tables)
    if as_json:
        print_json(risk_records(book))
    else:
        say(f"{book.title}\n", bold=True)
        print_summaries(book.summaries)
        explain(book.scope)
    warn([*book.warnings, *outcome.warnings])
    show_credits(outcome.sources)
    note(f"The charts are in {outcome.page}.")
    if problem:
        raise problem
    note(f"The results are in {settings.db}. See the views latest_risk and latest_contracts.")
