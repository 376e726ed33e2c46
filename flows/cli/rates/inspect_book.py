"""What `vasicek inspect` shows of a book."""

from typing import Any

import pandas as pd

from flows.cli.output import print_table, say
from vasicek.risk import Book
from vasicek.risk.contracts.left_out import left_out_mark, row_name

_MOST_LEFT_OUT = 20


def print_book(book: Book) -> None:
    for place, columns in book.columns.groupby("place", sort=False):
        say(str(place), bold=True)
        print_table(columns[["heading", "read_as"]].rename(columns={"read_as": "read as"}), {})
        say()
    currency = f" in {book.currency}" if book.currency else ""
    say(f"Contracts{currency}{left_out_mark(len(book.left_out), book.left_out_share)}", bold=True)
    print_table(_by_kind(book), {"face": "z,.2f", "lowest rate": "g", "highest rate": "g"})
    if len(book.left_out):
        say("\nLeft out", bold=True)
        for row in book.left_out.head(_MOST_LEFT_OUT).itertuples():
            size = "" if pd.isna(row.size) else f", {row.size:,.2f}"
            say(f"  {row_name(row.id, row.place)}{size}: {row.reason}")
    if (more := len(book.left_out) - _MOST_LEFT_OUT) > 0:
        say(f"  And {more:,} more, which --json lists.")


def book_record(book: Book) -> dict[str, Any]:
    kinds = _by_kind(book).rename(columns=lambda name: name.replace(" ", "_"))
    return {
        "portfolio": book.name,
        "currency": book.currency,
        "columns": book.columns.to_dict("records"),
        "contracts": kinds.to_dict("records"),
        "left_out": book.left_out.to_dict("records"),
        "left_out_share": book.left_out_share,
        "warnings": list(book.warnings),
    }


def _by_kind(book: Book) -> pd.DataFrame:
    """With each kind's range of coupons, or of margins, which shows a wrong unit at a glance."""
    rows = book.table.assign(rate=book.table["coupon"].fillna(book.table["margin"]))
    rows[["index", "repayment"]] = rows[["index", "repayment"]].fillna("")
    figures = {"count": ("amount", "size"), "face": ("amount", "sum")}
    figures |= {"lowest rate": ("rate", "min"), "highest rate": ("rate", "max")}
    return rows.groupby(["type", "index", "repayment"], sort=False, as_index=False).agg(**figures)
