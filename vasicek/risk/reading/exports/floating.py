"""Which rows float, as exports say it: by a rate type, a name, or a spread beside an index."""

import re

import numpy as np

from vasicek.numerics.arrays import Bools
from vasicek.risk.contracts.indices.names import family_of, tenor_of
from vasicek.risk.reading.cells.words import FLOATING
from vasicek.risk.reading.options import column_option, default_option
from vasicek.risk.reading.tables.table import BookTable, has_words, is_blank
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.wording import tidy

USUAL_INDEX = "3-month bill"
_WITH_MARGIN = re.compile(
    r"(.*\w) *(\+ *\d[\d.,]* ?(?:%|bps?)?| - *\d[\d.,]* ?(?:%|bps?))", re.IGNORECASE
)
_SAYING = ("rate_type", "type", "name", "section")


def says_floating(table: BookTable) -> Bools:
    is_fixed = table.says("rate_type", "fix(?:ed)?") & ~table.says("rate_type", FLOATING)
    return np.any([table.says(role, FLOATING) for role in _SAYING], axis=0) & ~is_fixed


def with_indices(table: BookTable, is_swap: Bools) -> BookTable:
    """With an index on each row that floats and on no other, and its margin in that column."""
    said, has_margin = says_floating(table) & ~is_swap, table.is_filled("margin")
    parts = table.each("index", _index_and_margin)
    indices, margins = (np.array([part[at] for part in parts], dtype=object) for at in (0, 1))
    has_reset, has_coupon = table.is_filled("next_reset"), table.is_filled("coupon")
    is_fixed = has_coupon & ~(is_swap | said | has_reset)
    # A fixed bond's row may name the benchmark that it belongs to.
    is_unknown = table.each(
        "index", lambda text: not (family_of(text) or tenor_of(text) is not None)
    )
    is_benchmark = (
        is_fixed & (indices != "") & ~has_margin & is_unknown.astype(bool) & (margins == "")
    )
    table.note(
        is_benchmark,
        f"{table.names.get('index')} is no known rate, so the coupon is taken as fixed.",
    )
    indices[is_benchmark | (is_fixed & table.says("rate_type", "fix(?:ed)?"))] = ""

    lacks = (indices == "") & (said | is_swap | (has_margin & ~has_coupon))
    if stated := table.options.defaults.get("index"):
        indices[
            lacks
            | (
                (indices == "")
                & ~has_coupon
                & ~table.is_filled("current_rate")
                & table.says("type", "loan|cap|floor")
            )
        ] = stated
    elif (lacks := lacks & ~is_swap).any():
        first = int(lacks.argmax())
        word = next(
            (table.cells[role][first] for role in _SAYING if table.says(role, FLOATING)[first]),
            "margin",
        )
        indices[lacks] = USUAL_INDEX
        table.notes.append(
            f"{table.which(lacks)} says {word!r} but names no index, so it floats on the curve's "
            f"3-month rate. To name one, give {default_option('index', 'NAME')}."
        )
    if not (floats := indices != "").any():
        return table.with_cells("index", indices) if "index" in table.cells else table
    if (margins != "").any():
        table = table.with_cells("margin", np.where(margins != "", margins, table.texts("margin")))
    table = _with_spread_as_margin(table, floats, said)
    return table.with_cells("index", indices)


def _index_and_margin(text: str) -> tuple[str, str]:
    """A saved data frame has its row numbers in a column named index."""
    if (
        is_blank(text)
        or is_number(text)
        or has_words(text, f"^(?:fix(?:ed)?|no|{FLOATING})(?: rate)?$")
    ):
        return "", ""
    parts = _WITH_MARGIN.fullmatch(text)
    return (tidy(parts[1]), parts[2].replace(" ", "")) if parts else (tidy(text), "")


def _with_spread_as_margin(table: BookTable, floats: Bools, said: Bools) -> BookTable:
    """In our own columns a spread is for discounting. Most exports mean the margin by it."""
    moves = floats & table.is_filled("spread")
    if "margin" in table.cells or not moves.any() or table.name_says("spread", "discount|z|credit"):
        return table
    if "spread" in table.options.columns:
        return table
    name = table.names["spread"]
    if table.names.get("index") == "index" and not said.any():
        table.note(
            moves,
            f"{name} is used for discounting. If it is the margin, give "
            f"{column_option(margin=name)}.",
        )
        return table
    table.note(
        moves,
        f"{name} is read as the margin. If it is for discounting, give "
        f"{column_option(spread=name)}.",
    )
    spreads = table.cells["spread"]
    table = table.with_cells("margin", np.where(moves, spreads, ""), named_as="spread")
    return table.with_cells("spread", np.where(moves, "", spreads))
