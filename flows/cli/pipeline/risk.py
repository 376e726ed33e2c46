"""`vasicek risk`"""

from datetime import datetime
from pathlib import Path

import click
import pandas as pd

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
    mark_fields,
    note,
    print_json,
    print_summaries,
    say,
    show_credits,
    warn,
)
from flows.cli.progress import progress_bar
from flows.runtime import call_flow, prefect_session
from schemas.records import Tables
from schemas.settings import BOOK, Settings
from tasks.inputs.books import for_risk, refuse_if_incomplete
from tasks.inputs.sources import plan
from tasks.report.book import ValuedBook
from vasicek.risk.contracts.terms import TOTAL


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
        print_json(_records(outcome.tables, book.mark))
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


def _records(tables: Tables, mark: str) -> list[dict[str, object]]:
    """Each has a `book`, `measure` and `value`. The total's come last."""
    key_rates = tables["key_rate_dv01s"].rename(columns={"dv01": "value"})
    parts = [tables["risk_measures"], key_rates.assign(measure="key_rate_dv01")]
    if not (indices := tables["book_indices"]).empty:
        parts.append(indices.assign(book=TOTAL, measure="index_basis", value=indices["basis"]))
    if (tested := tables.get("var_backtests")) is not None:
        parts.append(tested.assign(measure="var_breach_rate", value=tested["breach_rate"]))
        tails = tables["shortfall_backtests"]
        parts.append(tails.assign(measure="shortfall_ratio", value=tails["shortfall_ratio"]))
    shown = ["date", "currency", "aged", "left_out_rows", "left_out_share"]
    facts: pd.Series = tables["book_valuations"].iloc[0][shown]
    shared = facts.to_dict() | mark_fields(mark)
    records = [row | shared for part in parts for row in part.to_dict("records")]
    return sorted(records, key=lambda record: record["book"] == TOTAL)
