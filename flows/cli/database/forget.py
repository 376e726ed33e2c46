"""`vasicek forget`"""

import click

from flows.cli.help import command
from flows.cli.options import with_settings
from flows.cli.output import say
from schemas.settings import Settings
from tasks.report.daily import replace_report_of
from tasks.store import forgetting


@command("2024-05-31")
@click.argument("run")
@with_settings("db", "report", "lock_timeout")
def forget(settings: Settings, run: str) -> None:
    """Permanently remove a run, as if it had never been published.

    RUN is its id, the start of its id, or its as-of date, and must match only one run.
    """
    gone = forgetting.forget(settings.db, run, settings.lock_timeout)
    say(f"Removed the {gone.flow} run {gone.run_id}, as of {gone.as_of}, from {settings.db}.")
    page = settings.report_path
    if replace_report_of(gone.run_id, settings.db, page):
        outcome = "now shows the latest run" if page.exists() else "was removed too"
        say(f"{page} showed that run, and {outcome}.")
