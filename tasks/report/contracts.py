"""A valued book's contracts, indices and rows left out, as tables for a reader."""

import pandas as pd

from schemas.records import Tables
from tasks.report.summaries import money_format, readable
from vasicek.results.display import Summary
from vasicek.risk.measures.stated import stated_summary

_MOST_ROWS = 10


def contract_summaries(tables: Tables) -> list[Summary]:
    """A database of an earlier format has none of these tables."""
    views = (
        ("left_out_contracts", _left_out),
        ("contract_values", stated_summary),
        ("contract_values", _contracts),
        ("book_indices", _indices),
    )
    found = (show(tables[name]) for name, show in views if len(tables.get(name, ())))
    return [summary for summary in found if summary]


def _left_out(rows: pd.DataFrame) -> Summary:
    largest = rows.loc[rows["size"].abs().fillna(float("inf")).nlargest(_MOST_ROWS).index]
    title = "The largest rows left out" if len(rows) > len(largest) else "Rows left out"
    note = (
        "These are in none of the figures. The view latest_left_out has them all, with their "
        "places."
    )
    return Summary(
        title, largest[["id", "size", "reason"]], (note,), {"size": money_format(largest[["size"]])}
    )


def _contracts(rows: pd.DataFrame) -> Summary | None:
    if (rows["type"] == "cash_flow").all():
        return None
    largest = rows.loc[rows["dv01"].abs().nlargest(_MOST_ROWS).index]
    table = largest[["id", "book", "type", "face", "present_value", "dv01"]].rename(
        columns={"dv01": "DV01"}
    )
    formats = dict.fromkeys(
        ("face", "present_value"), money_format(table[["face", "present_value"]])
    )
    formats["DV01"] = money_format(table[["DV01"]])
    if largest["spread"].any():
        table["spread"], formats["spread"] = largest["spread"], "z.2f"
    title = "Contracts with the largest DV01" if len(rows) > len(table) else "Contracts"
    return readable(Summary(title, table, ("The view latest_contracts has them all.",), formats))


def _indices(rows: pd.DataFrame) -> Summary:
    table = rows[["index_name", "series", "last_date", "last_fixing", "basis", "basis_source"]]
    table = table.assign(last_date=pd.to_datetime(table["last_date"]).dt.strftime("%Y-%m-%d"))
    note = (
        "Each index is projected as the curve's forward rate plus its basis, in points. A measured "
        "basis is the median gap of the last three months, and --basis overrides it."
    )
    formats = dict.fromkeys(("last_fixing", "basis"), "z.3f")
    return readable(
        Summary("Indices", table.rename(columns={"index_name": "index"}), (note,), formats)
    )
