"""Whether a book's rates are in percent or are decimals."""

from contextlib import suppress

from vasicek.options import option
from vasicek.risk.reading.cells.amounts import read_currencies
from vasicek.risk.reading.cells.terms import rate_of
from vasicek.risk.reading.options import basis_points_option
from vasicek.risk.reading.tables.table import BookTable
from vasicek.sources.reading import Unit

# A spreadsheet holds 4% as 0.04, and few books have no rate above these.
_LIKE_A_DECIMAL = dict.fromkeys(("coupon", "current_rate", "cap", "strike", "volatility"), 0.25)
_LIKE_A_DECIMAL |= dict.fromkeys(("margin", "spread", "floor"), 0.05)
_SHOWING_THE_UNIT = ("coupon", "current_rate", "margin", "cap", "floor", "strike")
# Governments have issued bonds with these coupons, in percent.
_TINY_COUPONS = {0.001, 0.005, 0.01, 0.05, 0.1, 0.125, 0.15, 0.2}
_MARKS = "%|percent|pct|bps?|basis points"


def rate_unit(table: BookTable) -> Unit:
    """The user's, or decimals if that is beyond doubt, or else percent with any doubt noted."""
    if table.options.unit:
        return table.options.unit
    bare = {role: _bare_rates(table, role) for role in _LIKE_A_DECIMAL if role in table.cells}
    rates = {rate for role in _SHOWING_THE_UNIT for rate in bare.get(role, ())}
    is_marked = any(
        _shows_percent(table, role)
        for role in ("coupon", "current_rate", "margin")
        if bare.get(role) or (role == "coupon" and role in bare)
    )
    is_small = rates - _TINY_COUPONS and max(rates) < _LIKE_A_DECIMAL["coupon"]
    is_plain = (
        bare.get("coupon")
        or bare.get("current_rate")
        or max(rates, default=0) < _LIKE_A_DECIMAL["margin"]
    )
    if (
        is_small
        and is_plain
        and not is_marked
        and "JPY" not in (table.options.currency, *read_currencies(table))
    ):
        table.notes.append(
            f"Its rates are read as decimals, so {max(rates):g} is {100 * max(rates):g}%. If not, "
            f"give {option('unit', 'percent', flag='--book-unit')}."
        )
        return "decimal"
    for role, own in bare.items():
        _warn_of_doubt(table, role, own)
    return "percent"


def _shows_percent(table: BookTable, role: str) -> bool:
    # The user's defaults are in percent whatever the file's unit, so say nothing of it.
    defaults = {f"{text.removesuffix('%')}%" for text in table.options.defaults.values()}
    texts = {table.names[role], *table.cells[role]} - defaults
    return table.name_says(role, _MARKS) or "%" in "".join(texts)


def _bare_rates(table: BookTable, role: str) -> dict[float, str]:
    """The sizes of the cells that show no unit and are not zero, each with its text."""
    rates: dict[float, str] = {}
    for text in () if table.name_says(role, "bps?|basis points") else set(table.cells[role]):
        with suppress(ValueError):
            if "%" not in text and "bp" not in text.lower() and (rate := abs(rate_of(text))):
                rates[rate] = text
    return rates


def _warn_of_doubt(table: BookTable, role: str, rates: dict[float, str]) -> None:
    if not rates:
        return
    largest = max(rates)
    row = table.rows[table.cells[role].index(rates[largest])]
    read = f"The {role} in row {row} is read as {largest:g}%."
    is_whole = all(rate.is_integer() for rate in rates)
    if largest < _LIKE_A_DECIMAL[role]:
        decimal, percent = (
            option("unit", one, flag="--book-unit") for one in ("decimal", "percent")
        )
        table.notes.append(
            f"{read} If that means {100 * largest:g}%, give {decimal}, and if not, {percent}."
        )
    elif role in ("margin", "spread") and largest > (5 if is_whole else 10):
        advice = basis_points_option(role, table.names[role])
        table.notes.append(f"{read} If it is in basis points, {advice}.")
