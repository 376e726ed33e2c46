"""`vasicek report`"""

import click

from flows.cli.help import command
from flows.cli.options import with_settings
from flows.cli.output import say
from schemas.settings import Settings
from tasks.report.daily import write_report
from tasks.store.database import read
from tasks.store.results import StoredRun
from tasks.store.runs import find_run


@command("--run 2024-05-31 --series US_10Y --report ten-year.html")
@with_settings("db", "report")
@click.option(
    "--run", "wanted", metavar="ID_OR_DATE", help="A run's id or as-of date. [default: the latest]"
)
@click.option("--series", multiple=True, metavar="NAME", help="Chart only this series. Repeatable.")
def report(settings: Settings, wanted: str | None, series: tuple[str, ...]) -> None:
    """Rebuild a daily run's HTML page from the database."""
    with read(settings.db) as connection:
        run = StoredRun(connection, find_run(connection, wanted))
        say(f"Report: {write_report(run, settings.report_path, series)}")
