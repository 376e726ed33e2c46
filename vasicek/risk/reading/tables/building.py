"""From the rows that were kept under a header, to a table."""

import re
from collections.abc import Collection, Iterator

import numpy as np

from vasicek.errors import SourceError
from vasicek.risk.reading.options import BookOptions, column_option
from vasicek.risk.reading.tables.columns import Layout
from vasicek.risk.reading.tables.header import Header
from vasicek.risk.reading.tables.table import BookTable, has_words
from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.wording import tidy

_SPLIT_NUMBER = re.compile(r"[^\d.]*\d{1,3},\d{2,3}(?:\.\d+)?\)?")


def build_table(
    grid: Grid,
    rows: list[list[str]],
    header: Header,
    layout: Layout,
    kept: dict[int, str],
    options: BookOptions,
) -> BookTable:
    """`kept` has the position of each row, with the title of its section."""

    def column(at: int) -> list[str]:
        return [rows[one][at] for one in kept]

    columns = dict(layout.columns)
    # Not a notional, which a fund gives at market value, nor what was first lent.
    faces = [
        at
        for at in header.faces
        if layout.is_contracts
        and at != columns["amount"]
        and has_words(header.texts[at], "^(?!orig).*(?:face|par|nominal)")
    ]
    columns |= {"other_face": faces[0]} if faces else {}
    roles = layout.sources | {role: role for role in columns if role not in layout.sources}
    table = BookTable(
        grid,
        options,
        grid.row_numbers[list(kept)].tolist(),
        {role: column(at) for role, at in columns.items()} | {"section": list(kept.values())},
        {role: tidy(header.texts[at]) for role, at in columns.items()} | {"section": "its section"},
        {key: header.stated[role] for key, role in roles.items() if role in header.stated},
        layout.sources,
        {
            tidy(text): column(at)
            for at, text in enumerate(header.texts)
            if text and at not in columns.values()
        },
        layout.is_contracts,
        set(header.stated),
        list(layout.notes),
    )
    if header.row is None:
        table.notes.append(
            f"It has no header. Column {table.names['amount']} is read as the amounts."
        )
    if any(table.cells.get("maturity", ())):
        date, maturity = table.names["when"], table.names["maturity"]
        raise SourceError(
            f"Row {header.row}, the header, has both {date} and {maturity}. If each amount is "
            f"paid on its {date}, give {column_option(date=date)}. If not, give "
            f"{column_option(maturity=maturity)}."
        )
    if grid.separator == "," and header.row is not None:
        table.faults.update(_split_numbers(grid, rows, header, kept, layout.columns["amount"]))
    if grid.key_counts.get(name := table.names["amount"], 0) > len(rows) - 1:
        raise SourceError(
            f"It has {grid.key_counts[name]:,} records with {name!r}, in more than one list. Put "
            "them in one list, or each list in its own file."
        )
    return table


def _split_numbers(
    grid: Grid, rows: list[list[str]], header: Header, kept: Collection[int], amount: int
) -> Iterator[tuple[int, str]]:
    """Without quotes, 1,250 is two cells, and the amount would be read as 1."""
    top = int(np.searchsorted(grid.row_numbers, header.row or 0))
    named = max(at for at, text in enumerate(header.texts) if text) + 1
    width = max(grid.widths[top], named)
    for at in kept if len(header.texts) == len(rows[top]) else ():
        row = rows[at]
        is_long = grid.widths[at] > width or any(row[named:])
        if is_long and (
            any(row[width:]) or _SPLIT_NUMBER.fullmatch(",".join(row[amount : amount + 2]))
        ):
            yield (
                int(grid.row_numbers[at]),
                "has more cells than the header. If a number has commas in it, put it in quotes, "
                'as "1,000.00", or remove them.',
            )
