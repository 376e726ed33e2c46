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
from vasicek.sources.files.tables.tenors import is_tenor_heading, with_unit
from vasicek.sources.reading import ReadOptions

RATE, TEXT_ROLE, EMPTY = "rate", "text", "empty"
BY_NAME = "not a rate, by its name"
_UNLIKELY_NAME = "probably not a rate, by its name"
TENOR_ROLE = "not a rate: the maturity"
_DERIVED = "not a rate: a duration, a return or a discount factor"
_COPY = "a copy of another column, for display"
_CODES = "not a rate: whole numbers"
_COUNTER = "not a rate: counts the rows"
_LARGE = "not a rate: too large"
_LARGEST_UNNAMED_RATE, _LARGEST_NAMED_RATE = 150, 10_000
_LOWEST_HIGH_RATE = 10
_DISCOUNT = re.compile(r"\b(?:discount|disc|df)(?![a-z])")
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
    captions: tuple[str, ...] = ()

    @property
    def says_rate(self) -> bool:
        return _says_rate(plain_words(self.name))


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
        captions = (
            *table.header.captions[index],
            *with_unit(table.grid.captions.get(given, ()), ()),
        )
        if role == RATE and _is_derived(given, captions, numbers.values):
            role = _DERIVED
        elif given.upper().endswith("DISPLAY") and given[: -len("DISPLAY")] in table.header.names:
            role = _COPY
        if given or role != EMPTY:
            name = given or f"column {index + 1}"
            columns.append(Column(index, name, aliases, numbers, role, bool(given), captions))
    _accept_high_whole_rates(table, columns)
    return columns, decimal


def _accept_high_whole_rates(table: Table, columns: list[Column]) -> None:
    """Where columns are countries or banks, one that stays at 60 is a rate like the rest."""
    codes = [column for column in columns if column.role == _CODES]
    if not codes or len(np.unique(table.days)) < len(table.days):
        return
    rates = [plain_words(column.name) for column in columns if column.role == RATE]
    if any(_says_rate(words) or vocabulary.VALUE.fullmatch(words) for words in rates):
        return
    for column in codes:
        values = column.numbers.values[np.isfinite(column.numbers.values)]
        if len(values) > 1 and (level := np.median(values)) >= _LOWEST_HIGH_RATE:
            column.role = RATE if np.median(np.abs(np.diff(values))) <= level / 5 else _CODES


def names_derived_figure(text: str) -> bool:
    """A long description may mention anything, and "Yield at duration 5" is a yield."""
    words = plain_words(text)
    if not vocabulary.DERIVED.search(words):
        return False
    is_description = len(words.split()) > 6 and _says_rate(words)
    return not is_description and not re.search(r"\b(?:yields?|rate)\b", words)


def _is_derived(name: str, captions: tuple[str, ...], values: Floats) -> bool:
    if any(map(names_derived_figure, [name, *(c for c in captions if len(c.split()) <= 4)])):
        return True
    words = plain_words(name)
    if _says_rate(words) or not (found := _DISCOUNT.search(words)):
        return False
    # A bill's "Discount" is a rate, which is quoted to three decimals at most.
    values = values[np.isfinite(values)]
    if not len(values) or values.min() <= 0 or values.max() > 1.2:
        return False
    return found[0] != "discount" or bool(values.max() > 0.3 and (values != values.round(3)).any())


def promote_best_guess(columns: list[Column]) -> None:
    """With no likely rates, take the next likeliest, so that basis points are read and warn."""
    for role in (RATE, _DERIVED, _CODES, _LARGE, _UNLIKELY_NAME, _COUNTER):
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
    says_rate = _says_rate(words)
    if not len(values):
        return TEXT_ROLE if len(numbers.unreadable_at) else EMPTY
    is_mostly_unreadable = len(values) < len(numbers.unreadable_at)
    has_words = any(map(str.isalpha, "".join(numbers.unreadable_text[:50].tolist())))
    if is_mostly_unreadable and has_words and not says_rate and _are_whole(values):
        return TEXT_ROLE
    if _name_rules_out(words, says_rate, values) or re.search(r"\+/-|±|Δ", name):
        return BY_NAME
    # A "Term" that changes every day is a term rate.
    if is_tenor_heading(name) and words != "term":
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
    described = plain_words(" ".join(aliases))
    is_doubted = vocabulary.NEVER_RATE.search(described) or vocabulary.SELDOM_RATE.search(described)
    if vocabulary.RATE.search(described) and not is_doubted and "price" not in described:
        largest = _LARGEST_NAMED_RATE if "%" in described else _LARGEST_UNNAMED_RATE
        return _LARGE if typical > largest else RATE
    # Some sites head a yield "Price", but a bond's own price is near 100.
    if typical > (70 if "price" in words else _LARGEST_UNNAMED_RATE):
        return _LARGE
    return _CODES if whole and options.unit != "bp" else RATE


def _says_rate(words: str) -> bool:
    return bool(vocabulary.RATE.search(words) or vocabulary.TENOR.fullmatch(words))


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
