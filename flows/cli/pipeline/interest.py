"""`vasicek interest`"""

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
from flows.cli.output import note, print_json, print_summaries, say, show_credits, warn
from flows.cli.progress import progress_bar
from flows.cli.records import interest_records
from flows.runtime import call_flow, prefect_session
from schemas.settings import BOOK, INTEREST, Settings
from tasks.inputs.books import for_risk, read_what_if, refuse_if_incomplete
from tasks.inputs.sources import plan
from tasks.report.interest import BookInterest


@command(
    "--sample --cashflows sample --budget 350000",
    common=("cashflows", *COMMON_SOURCES, "budget", "what_if", "rollover", "as_json"),
)
@with_settings(
    *(name for name in INTEREST if name != "budget_alert"),
    *(*BOOK, *SOURCE_OPTIONS, "max_rate", "interpolation", "seed"),
    *("db", "lock_timeout", "notify"),
)
@click.option(
    "--what-if",
    multiple=True,
    metavar="PATH",
    help="Contracts to add, for a comparison. Repeat it to compare alternatives.",
)
@click.option("--backtest", is_flag=True, help="Also test the forecast on past years.")
@click.option("--from", "first", type=DATE, metavar="DATE", help="Start that backtest here.")
@page_option("The HTML page. [default: interest.html beside the database]")
@json_option
def interest(
    settings: Settings,
    what_if: tuple[str, ...],
    backtest: bool,
    first: datetime | None,
    page: Path | None,
    as_json: bool,
) -> None:
    """Forecast a book's interest over the next twelve months, with intervals and a safe budget."""
    # A fault in a book, or no source, shows before the seconds that a server takes to start.
    planned, held = for_risk(settings)
    for book in (held, *read_what_if(what_if, settings).values()):
        refuse_if_incomplete(book, settings)
    plan(planned)
    with prefect_session("flows.interest"), progress_bar("Interest"):
        from flows.interest import interest as flow

        asked = list(what_if), backtest or bool(first), first.date() if first else None
        outcome, problem = call_flow(flow, settings, *asked, page)
    found = BookInterest.of(outcome.tables)
    if as_json:
        print_json(interest_records(found))
    else:
        say(f"{found.title}\n", bold=True)
        print_summaries(found.summaries)
    warn([*found.warnings, *outcome.warnings])
    show_credits(outcome.sources)
    note(f"The charts are in {outcome.page}.")
    if problem:
        raise problem
    note(f"The results are in {settings.db}. See latest_interest and latest_interest_years.")
