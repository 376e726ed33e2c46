"""`vasicek backfill`"""

from datetime import datetime

import click

from flows.cli.help import command
from flows.cli.options import DATE, with_settings
from flows.cli.output import say, show_credits, warn
from flows.cli.pipeline.run import COMMON_DAILY, DAILY_OPTIONS, pipeline_session
from flows.runtime import call_flow
from schemas.settings import Settings


@command(
    "--sample --column DGS1 --from 2017-03-27", common=("first", "last", "every", *COMMON_DAILY)
)
@with_settings(*(name for name in DAILY_OPTIONS if name not in ("report", "daily_message")))
@click.option(
    "--from", "first", type=DATE, required=True, metavar="DATE", help="The first as-of date."
)
@click.option(
    "--to", "last", type=DATE, metavar="DATE", help="The last. [default: the latest observation]"
)
@click.option(
    "--every",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    metavar="N",
    help="Take every Nth observation date.",
)
def backfill(settings: Settings, first: datetime, last: datetime | None, every: int) -> None:
    """Make the daily run as of each past observation date. Repeat the command to resume it."""
    with pipeline_session("flows.backfill", settings):
        from flows.backfill import backfill as flow

        outcome, problem = call_flow(
            flow, settings, first=first.date(), last=last and last.date(), every=every
        )
    say(f"Dates backfilled: {len(outcome.made)}. Already stored: {len(outcome.already_stored)}.")
    say(f"Results: {settings.db}, scored in the view forecast_accuracy.")
    warn(outcome.warnings)
    show_credits(outcome.sources)
    if problem:
        raise problem
