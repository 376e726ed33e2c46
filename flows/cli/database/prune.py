"""`vasicek prune`"""

from datetime import datetime

import click

from flows.cli.help import command
from flows.cli.options import DATE, with_settings
from flows.cli.output import say
from schemas.settings import Settings
from tasks.store import retention


@command("--before 2024-01-01")
@with_settings("db", "lock_timeout")
@click.option(
    "--before", type=DATE, required=True, metavar="DATE", help="Thin the runs as of earlier dates."
)
def prune(settings: Settings, before: datetime) -> None:
    """Permanently drop old daily runs' bootstrap draws, calibration, scores by decade, factor
    histories, and forecasts at all but the horizons of one step and 1, 3, 6 and 12 months."""
    for table, count in retention.prune(settings.db, before.date(), settings.lock_timeout).items():
        say(f"{table}: dropped {count:,} rows")
    say(f"{settings.db} is now {settings.db.stat().st_size / 1e6:,.0f} MB.")
