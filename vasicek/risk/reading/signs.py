"""Signs, in the cells that are not read, that a book means other than its amounts say."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from vasicek.risk.reading.table import BookTable
from vasicek.sources.wording import excerpt

_OWED = "liabilit(?:y|ies)|(?:cash )?outflows?|out|pay|payables?|debit|dr|dr ?/ ?cr|passiva"
_FLOATING = "frn|float(?:er|ing)?(?: rate)?|variable(?: rate)?"
_TOTAL = "(?:.+ |sub-?)?totals?"
_SCALE = "0{3}s?|k|m|mm|mn|mio|bn|thousands?|millions?|billions?|lakhs?|crores?"


def warnings_of_signs(table: BookTable, rows: pd.DataFrame) -> Iterator[str]:
    body = table.grid.cells[np.isin(table.grid.row_numbers, table.rows)]
    of_swaps = np.isin(table.grid.row_numbers, np.array(table.rows)[rows["type"] == "swap"])
    texts = [*table.grid.cells[~of_swaps].ravel().tolist(), table.grid.sheet or ""]
    is_fixed = rows["index"].isna().to_numpy()
    if (rows["amount"] >= 0).all() and (said := _first(_OWED, texts)):
        yield f"It says {said!r}, but no amount is negative. Give liabilities a minus sign."
    if said := _first(_TOTAL, body.ravel().tolist()):
        row = table.rows[(body == said).any(axis=1).argmax()]
        yield f"Row {row} says {excerpt(said)!r}, but is counted. Remove it if it sums other rows."
    if table.is_contracts and (said := _first(_FLOATING, body[is_fixed].ravel().tolist())):
        row = table.rows[((body == said).any(axis=1) & is_fixed).argmax()]
        yield (
            f"Row {row} says {said!r}, but its coupon is valued as fixed. Give its index if it "
            "floats."
        )
    if table.is_contracts and (said := _first("quantity|qty|units", texts)):
        yield f"{said} is ignored, so {table.names['amount']} must be that of the whole holding."
    if table.name_says("amount", _SCALE):
        yield f"{table.names['amount']} is read as written, so the results are in the same units."


def _first(pattern: str, texts: list[str]) -> str | None:
    return next(filter(re.compile(pattern, re.IGNORECASE).fullmatch, dict.fromkeys(texts)), None)
