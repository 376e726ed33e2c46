"""Signs, in the cells that are not read, that a book means other than its amounts say."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from vasicek.risk.reading.table import BookTable
from vasicek.sources.wording import excerpt

_OWED = "liabilit(?:y|ies)|(?:cash )?outflows?|out|pay|payables?|debit|dr|dr ?/ ?cr|passiva"
_FLOATING = "frn|float(?:er|ing)?(?: rate)?|variable(?: rate)?"
_TOTAL = "(?:.+ |sub-?)?totals?"
_SCALE = "0{3}s?|k|m|mm|mn|mio|bn|thousands?|millions?|billions?|lakhs?|crores?"


def warnings_of_signs(table: BookTable, rows: pd.DataFrame) -> Iterator[str]:
    grid, numbers = table.grid, np.array(table.rows)
    # Most cells are numbers or dates, which say none of this.
    at, column = np.nonzero(np.strings.lstrip(grid.cells, "0123456789.,-/") != "")
    words = pd.Series(grid.cells[at, column].tolist(), grid.row_numbers[at], dtype=object)
    own = words[words.index.isin(numbers)]
    not_of_swaps = words[~words.index.isin(numbers[rows["type"] == "swap"])]
    if (rows["amount"] >= 0).all() and (said := _first(_OWED, [*not_of_swaps, grid.sheet or ""])):
        yield f"It says {said!r}, but no amount is negative. Give liabilities a minus sign."
    if said := _first(_TOTAL, own):
        row = (own == said).idxmax()
        yield f"Row {row} says {excerpt(said)!r}, but is counted. Remove it if it sums other rows."
    fixed = own[own.index.isin(numbers[rows["index"].isna()])]
    if table.is_contracts and (said := _first(_FLOATING, fixed)):
        yield (
            f"Row {(fixed == said).idxmax()} says {said!r}, but its coupon is valued as fixed. "
            "Give "
            "its index if it floats."
        )
    if table.is_contracts and (said := _first("quantity|qty|units", words)):
        yield f"{said} is ignored, so {table.names['amount']} must be that of the whole holding."
    if table.name_says("amount", _SCALE):
        yield f"{table.names['amount']} is read as written, so the results are in the same units."


def _first(pattern: str, texts: Iterable[str]) -> str | None:
    return next(filter(re.compile(pattern, re.IGNORECASE).fullmatch, dict.fromkeys(texts)), None)
