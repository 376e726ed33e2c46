"""Tell the columns of rates from volumes, flags, codes and text."""

from dataclasses import dataclass

import numpy as np

from vasicek.arrays import Floats
from vasicek.errors import SourceError
from vasicek.sources import vocabulary
from vasicek.sources.grid import Cells, spread
from vasicek.sources.numbers import Numbers, detect_decimal, parse_numbers
from vasicek.sources.reading import ReadOptions
from vasicek.sources.table import Table
from vasicek.sources.vocabulary import plain_words

RATE, TEXT_ROLE, EMPTY = "rate", "text", "empty"
_CODES, _LARGE = "not a rate: whole numbers", "not a rate: too large"
_BY_NAME, _UNLIKELY_NAME = "not a rate, by its name", "probably not a rate, by its name"
_CALENDAR = (vocabulary.YEAR, vocabulary.MONTH, vocabulary.QUARTER, vocabulary.DAY)


@dataclass(eq=False)
class Column:
    """`role` is "rate", or says why the column is not taken unless it is asked for."""

    index: int
    name: str
    aliases: tuple[str, ...]
    numbers: Numbers
    role: str
    is_named: bool


def read_columns(table: Table, options: ReadOptions) -> tuple[list[Column], str]:
    """Every column but the dates, and the table's decimal mark."""
    indexes = [i for i in range(table.grid.cells.shape[1]) if i != table.date_column]
    marks = {i: options.decimal or _own_decimal(table.column(i)) for i in indexes}
    shown = list(marks.values())
    decimal = max(".,", key=shown.count) if any(shown) else _unproven_decimal(table, options)
    columns = []
    for index in indexes:
        numbers = parse_numbers(table.column(index), marks[index] or decimal)
        given, aliases = table.header.names[index], table.header.aliases[index]
        role = _role(given, aliases, numbers, options)
        if given or role != EMPTY:
            name = given or f"column {index + 1}"
            columns.append(Column(index, name, aliases, numbers, role, bool(given)))
    return columns, decimal


def promote_best_guess(columns: list[Column]) -> None:
    """With no likely rates, take the next likeliest, so that basis points warn and do not vanish."""
    for role in (RATE, _CODES, _LARGE, _UNLIKELY_NAME):
        if likeliest := [column for column in columns if column.role == role]:
            for column in likeliest:
                column.role = RATE
            return


def _own_decimal(cells: Cells) -> str | None:
    filled = np.flatnonzero(cells != "")
    for size in (8, 400):
        if mark := detect_decimal(cells[filled[spread(len(filled), size)]].tolist()):
            return mark
    return None


def _unproven_decimal(table: Table, options: ReadOptions) -> str:
    """Every number is whole or like 4,125. As a percent rate, that cannot be four thousand."""
    sample = table.grid.cells[table.rows[spread(len(table.rows), 50)]]
    texts = np.delete(sample, table.date_column, axis=1).ravel().tolist()
    marked = {mark: [t for t in texts if mark in t and t[:1] in "-0123456789"] for mark in ".,"}
    if options.unit == "bp" and marked[","]:
        raise SourceError(
            f"The comma in {marked[','][0]!r} could mark decimals or thousands. "
            "Give the decimal mark with --decimal , or --decimal ."
        )
    if marked[","] and marked["."]:
        return "," if table.grid.separator == ";" else "."
    return "," if marked[","] else "."


def _role(name: str, aliases: tuple[str, ...], numbers: Numbers, options: ReadOptions) -> str:
    values = numbers.values[~np.isnan(numbers.values)]
    words = plain_words(name)
    says_rate = bool(vocabulary.RATE.search(words) or vocabulary.TENOR.fullmatch(words))
    if not len(values):
        return TEXT_ROLE if len(numbers.unreadable_at) else EMPTY
    if len(values) < len(numbers.unreadable_at) and not says_rate:
        return TEXT_ROLE
    # A long description may mention anything, so only a short name rules a column out.
    is_description = says_rate and len(words.split()) > 6
    if (
        (vocabulary.NEVER_RATE.search(words) and not is_description)
        or (vocabulary.SERIES_KEY.fullmatch(words)
        and not says_rate
        and _are_few(values))
        or (any(p.fullmatch(words) for p in (*_CALENDAR, vocabulary.DATE)) and _are_whole(values))
    ):
        return _BY_NAME
    typical = np.median(np.abs(values)) / (100 if options.unit == "bp" else 1)
    if says_rate or any(vocabulary.UNIT.fullmatch(plain_words(text)) for text in aliases):
        return _LARGE if typical > 10_000 else RATE
    if vocabulary.SELDOM_RATE.search(words) and (
        _are_whole(values) or typical > 30 or "index" in words
    ):
        return _UNLIKELY_NAME
    if typical > (80 if "price" in words else 150):
        return _LARGE if typical < 10_000 else _BY_NAME if not name else _LARGE
    is_counter = len(values) > 2 and bool((np.abs(np.diff(values)) == 1).all())
    if is_counter and _are_whole(values) and not name:
        return _UNLIKELY_NAME
    if (
        _are_whole(values)
        and (options.unit != "bp" or is_counter)
        and not numbers.has_percent_signs
    ):
        return _CODES
    return RATE


def _are_whole(values: Floats) -> bool:
    return bool((values == np.floor(values)).all())


def _are_few(values: Floats) -> bool:
    """Tenors and codes are whole numbers, or a few values repeated."""
    return _are_whole(values) or len(np.unique(values)) <= len(values) / 2
