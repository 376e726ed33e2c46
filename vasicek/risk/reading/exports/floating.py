"""Which rows float, as exports say it: by a rate type, a name, or a spread beside an index."""

import re

import numpy as np

from vasicek.numerics.arrays import Bools
from vasicek.risk.contracts.indices.names import family_of, tenor_of
from vasicek.risk.reading.cells.words import FIXED_TYPE, FLOATING, FLOATING_TYPE
from vasicek.risk.reading.options import column_option, default_option
from vasicek.risk.reading.tables.table import BookTable, has_words, is_blank
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.wording import tidy

USUAL_INDEX = "3-month bill"
_WITH_MARGIN = re.compile(
    r"(.*[^\W\d].*?) *(\+ *\d[\d.,]* ?(?:%|bps?)?| - *\d[\d.,]* ?(?:%|bps?))", re.IGNORECASE
)


def says_floating(table: BookTable) -> Bools:
    floats, is_fixed = (table.says("rate_type", words) for words in (FLOATING_TYPE, FIXED_TYPE))
    table.note(
        table.is_filled("rate_type") & ~(floats | is_fixed | table.is_filled("index")),
        f"{table.names.get('rate_type')} is not understood, so the rate is taken as fixed.",
    )
    return floats | (~is_fixed & (table.is_described_as(FLOATING) | table.says("repayment", "arm")))


def with_indices(table: BookTable, is_swap: Bools) -> BookTable:
    """With an index on each row that floats and on no other, and its margin in that column."""
    table = _with_floating_coupons_moved(table)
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
        cells = [texts[first] for _, texts, _ in table.descriptions]
        word = next((text for text in cells if has_words(text, FLOATING_TYPE)), "floating")
        indices[lacks] = USUAL_INDEX
        table.notes.append(
            f"{table.which(lacks)} says {word!r} but names no index, so it floats on the curve's "
            f"3-month rate. Give {default_option('index', 'NAME')}, and a margin if it has none."
        )
    if not (floats := indices != "").any():
        return table.with_cells("index", indices) if "index" in table.cells else table
    if (margins != "").any():
        table = table.with_cells("margin", np.where(margins != "", margins, table.texts("margin")))
    table = _with_spread_as_margin(table, floats, said)
    return table.with_cells("index", indices)


def _with_floating_coupons_moved(table: BookTable) -> BookTable:
    """A list of debts may have "SOFR + 1.5%" in its column of rates."""
    floats = table.each(
        "coupon", lambda text: text[:1].isalnum() and bool(_index_and_margin(text)[1])
    )
    if not (floats := floats.astype(bool) & ~table.is_filled("index")).any():
        return table
    coupons = table.cells["coupon"]
    table = table.with_cells("index", np.where(floats, coupons, table.texts("index")), "coupon")
    return table.with_cells("coupon", np.where(floats, "", coupons))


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
