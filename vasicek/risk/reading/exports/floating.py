"""Which rows float, as exports say it: by a rate type, a name, or a spread beside an index."""

import re

import numpy as np

from vasicek.numerics.arrays import Bools
from vasicek.risk.contracts.indices.names import family_of, tenor_of
from vasicek.risk.contracts.kinds import option_kinds
from vasicek.risk.reading.cells.words import FIXED_TYPE, FLOATING, FLOATING_TYPE, kind_named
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
    table = _with_margins_apart(_with_floating_coupons_moved(table))
    said = says_floating(table) & ~is_swap
    indices = np.array(table.texts("index"), dtype=object)
    indices[_names_a_benchmark(table, said | is_swap)] = ""

    is_bare, has_rate = indices == "", table.is_filled("coupon") | table.is_filled("current_rate")
    lacks = is_bare & (said | (table.is_filled("margin") & ~table.is_filled("coupon")))
    if stated := table.options.defaults.get("index"):
        is_option = np.isin(table.each("type", kind_named), option_kinds())
        may_float = is_swap | (~has_rate & (is_option | table.says("type", "loan|cap|floor")))
        indices[lacks | (is_bare & may_float)] = stated
    elif (lacks := lacks & ~is_swap).any():
        indices[lacks] = USUAL_INDEX
        cells = [texts[lacks.argmax()] for _, texts, _ in table.descriptions]
        word = next((text for text in cells if has_words(text, FLOATING_TYPE)), "floating")
        table.notes.append(
            f"{table.which(lacks)} says {word!r} but names no index, so it floats on the curve's "
            f"3-month rate. Give {default_option('index', 'NAME')}, and a margin if it has none."
        )
    if not (floats := indices != "").any() and "index" not in table.cells:
        return table
    return _with_spread_as_margin(table, floats, said).with_cells("index", indices)


def _names_a_benchmark(table: BookTable, floats: Bools) -> Bools:
    """A fixed bond's row may name the index that it belongs to, or is compared with."""
    may_be_fixed = table.is_filled("coupon") & ~(floats | table.is_filled("next_reset"))
    is_rate = table.each("index", lambda text: bool(family_of(text)) or tenor_of(text) is not None)
    is_other = table.is_filled("index") & ~is_rate.astype(bool) & ~table.is_filled("margin")
    table.note(
        may_be_fixed & is_other,
        f"{table.names.get('index')} is no known rate, so the coupon is taken as fixed.",
    )
    return may_be_fixed & (is_other | table.says("rate_type", "fix(?:ed)?"))


def _with_margins_apart(table: BookTable) -> BookTable:
    if "index" not in table.cells:
        return table
    indices, margins = zip(*table.each("index", _index_and_margin), strict=True)
    if any(margins):
        pairs = zip(margins, table.texts("margin"), strict=True)
        table = table.with_cells("margin", (beside or own for beside, own in pairs))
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
