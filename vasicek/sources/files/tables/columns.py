"""Tell the columns of rates from volumes, flags, codes and text."""

import re
from dataclasses import dataclass

import numpy as np

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Floats
from vasicek.options import option
from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.grid import Cells, spread
from vasicek.sources.files.cells.numbers import Numbers, detect_decimal, parse_numbers
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.files.tables.table import Table
from vasicek.sources.reading import ReadOptions

RATE, TEXT_ROLE, EMPTY = "rate", "text", "empty"
BY_NAME = "not a rate, by its name"
_UNLIKELY_NAME = "probably not a rate, by its name"
_CODES = "not a rate: whole numbers"
_COUNTER = "not a rate: counts the rows"
_LARGE = "not a rate: too large"
_LARGEST_UNNAMED_RATE, _LARGEST_NAMED_RATE = 150, 10_000
_CALENDAR = (vocabulary.YEAR, vocabulary.MONTH, vocabulary.QUARTER, vocabulary.DAY, vocabulary.DATE)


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
        if role == _CODES and _shows_hundredths(table.column(index)):
            role = RATE
        if given or role != EMPTY:
            name = given or f"column {index + 1}"
            columns.append(Column(index, name, aliases, numbers, role, bool(given)))
    return columns, decimal


def promote_best_guess(columns: list[Column]) -> None:
    """With no likely rates, take the next likeliest, so that basis points are read and warn."""
    for role in (RATE, _CODES, _LARGE, _UNLIKELY_NAME, _COUNTER):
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
            f"Give the decimal mark with {option('decimal', ',')} or {option('decimal', '.')}"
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
    is_mostly_unreadable = len(values) < len(numbers.unreadable_at)
    has_words = any(map(str.isalpha, "".join(numbers.unreadable_text[:50].tolist())))
    if is_mostly_unreadable and has_words and not says_rate and _are_whole(values):
        return TEXT_ROLE
    if _name_rules_out(words, says_rate, values) or re.search(r"\+/-|±|Δ", name):
        return BY_NAME
    with np.errstate(all="ignore"):
        typical = np.median(np.abs(values)) / (100 if options.unit == "bp" else 1)
        is_counter = len(values) > 2 and bool((np.abs(np.diff(values)) == 1).all())
    if words.endswith("index") and not numbers.written_unit:
        return _UNLIKELY_NAME
    in_percent = any(vocabulary.UNIT.fullmatch(plain_words(text)) for text in aliases)
    if says_rate or in_percent or numbers.written_unit:
        return _LARGE if typical > _LARGEST_NAMED_RATE else RATE
    whole = _are_whole(values)
    if vocabulary.SELDOM_RATE.search(words) and (whole or typical > 30):
        return _UNLIKELY_NAME
    if is_counter and whole:
        return _COUNTER
    # Some sites head a yield "Price", but a bond's own price is near 100.
    if typical > (70 if "price" in words else _LARGEST_UNNAMED_RATE):
        return _LARGE
    return _CODES if whole and options.unit != "bp" else RATE


def _name_rules_out(words: str, says_rate: bool, values: Floats) -> bool:
    # A long description may mention anything.
    is_description = says_rate and len(words.split()) > 6
    if vocabulary.NEVER_RATE.search(words) and not is_description:
        return True
    if vocabulary.SERIES_KEY.fullmatch(words):
        return _are_few(values) and not says_rate
    return any(pattern.fullmatch(words) for pattern in _CALENDAR) and _are_whole(values)


def _shows_hundredths(cells: Cells) -> bool:
    """A policy rate may stay at 5.00, but no code is written so."""
    return bool(re.search(r"[.,]00$", cells[(cells != "").argmax()]))


def _are_whole(values: Floats) -> bool:
    return bool((values == np.floor(values)).all())


def _are_few(values: Floats) -> bool:
    """Tenors and codes are whole numbers, or a few values repeated."""
    return _are_whole(values) or len(np.unique(values)) <= len(values) / 2
