"""What --json prints of a book's risk, of its interest, and of a whole daily run."""

from collections.abc import Iterator
from dataclasses import asdict

import pandas as pd

from flows.cli.forecast_output import forecast_records
from flows.cli.output import mark_fields
from tasks.report.book import ValuedBook
from tasks.report.interest import BookInterest
from tasks.report.opening.changes import Changes
from tasks.store.results import StoredRun
from vasicek.risk.contracts.terms import TOTAL

_KINDS_OF_RECORD = {
    "month": "interest_months",
    "what_if": "interest_what_ifs",
    "what_if_contract": "what_if_contracts",
    "backtest": "interest_backtests",
    "year": "interest_years",
}


def run_records(run: StoredRun) -> Iterator[dict[str, object]]:
    """Each has a `kind`: forecast, change, risk or interest."""
    for row in forecast_records(run.by_horizon, run.labels):
        yield {"kind": "forecast"} | row
    for one in Changes.of(run).every:
        row = asdict(one) | {"change": one.change, "times_usual": one.times_usual}
        parts = {f"from_{part}": amount for part, amount in row.pop("parts").items()}
        yield {"kind": "change"} | row | parts | mark_fields(one.flaws)
    if book := ValuedBook.stored_in(run):
        yield from ({"kind": "risk"} | row for row in risk_records(book))
    if interest := BookInterest.stored_in(run):
        years = (row for row in interest_records(interest) if row.get("year") == 1)
        yield from (row | {"kind": "interest"} for row in years)


def risk_records(book: ValuedBook) -> list[dict[str, object]]:
    """Each has a `book`, `measure` and `value`. The total's come last."""
    tables = book.tables
    key_rates = tables["key_rate_dv01s"].rename(columns={"dv01": "value"})
    parts = [tables["risk_measures"], key_rates.assign(measure="key_rate_dv01")]
    if not (indices := tables["book_indices"]).empty:
        parts.append(indices.assign(book=TOTAL, measure="index_basis", value=indices["basis"]))
    if len(tested := tables.get("var_backtests", pd.DataFrame())):
        parts.append(tested.assign(measure="var_breach_rate", value=tested["breach_rate"]))
        tails = tables["shortfall_backtests"]
        parts.append(tails.assign(measure="shortfall_ratio", value=tails["shortfall_ratio"]))
    shown = ["date", "currency", "aged", "left_out_rows", "left_out_share"]
    facts: pd.Series = tables["book_valuations"].iloc[0][shown]
    shared = facts.to_dict() | mark_fields(book.mark)
    records = [row | shared for part in parts for row in part.to_dict("records")]
    return sorted(records, key=lambda record: record["book"] == TOTAL)


def interest_records(found: BookInterest) -> list[dict[str, object]]:
    """Each is a stored row, with its `kind`. The total's next twelve months come last."""
    facts = found.facts[["date", "currency", "rollover", "left_out_rows", "left_out_share"]]
    shared = facts.to_dict() | mark_fields(found.mark)
    records = [
        {"kind": kind} | row | shared
        for kind, table in _KINDS_OF_RECORD.items()
        if table in found.tables
        for row in found.tables[table].to_dict("records")
    ]
    return sorted(records, key=lambda row: row.get("year") == 1 and row["book"] == TOTAL)
