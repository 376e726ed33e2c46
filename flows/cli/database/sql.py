"""`vasicek sql`"""

import sys
from pathlib import Path

import click
import pandas as pd

from flows.cli.help import command
from flows.cli.options import json_option, with_settings
from flows.cli.output import note, print_json, print_table
from schemas.settings import Settings
from tasks.store.database import ask
from tasks.store.export import export


@command('"SELECT * FROM latest_forecast WHERE horizon = 63"')
@click.argument("query")
@with_settings("db")
@json_option
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write every row to a .csv, .parquet or .json file.",
)
@click.option(
    "--max-rows",
    type=click.IntRange(min=1),
    default=1000,
    show_default=True,
    metavar="N",
    help="The most rows in a printed table.",
)
def sql(settings: Settings, query: str, as_json: bool, out: Path | None, max_rows: int) -> None:
    """Run QUERY, read-only, on the results database. A QUERY of - is read from standard input."""
    with ask(settings.db, sys.stdin.read() if query == "-" else query) as (connection, rows):
        if rows is None:
            note("The statement ran, and gives no rows.")
        elif out:
            export(connection, rows, out)
            note(f"Wrote {out}.")
        elif as_json:
            print_json(dict(zip(rows.columns, row, strict=True)) for row in rows.fetchall())
        else:
            shown = rows.limit(max_rows + 1).fetchall()
            table = pd.DataFrame(shown[:max_rows], columns=rows.columns)
            print_table(table, dict.fromkeys(rows.columns, ".6g"))
            if len(shown) > max_rows:
                note(
                    f"Only the first {max_rows:,} rows are shown. Use --max-rows, --json or --out."
                )
