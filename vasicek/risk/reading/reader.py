"""Read a book from files, in any format that rates are read from, or from a frame."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path, PurePath
from typing import TypeAlias

import pandas as pd

from vasicek.errors import SettingError, SourceError
from vasicek.options import option
from vasicek.risk.contracts.book import Book
from vasicek.risk.contracts.terms import COLUMNS, TOTAL
from vasicek.risk.reading.amounts import read_currency
from vasicek.risk.reading.cells import each_cell
from vasicek.risk.reading.columns import NoTableError, choose_layouts
from vasicek.risk.reading.originals import checked_against
from vasicek.risk.reading.rows import read_rows
from vasicek.risk.reading.signs import warnings_of_signs
from vasicek.risk.reading.table import MOST_CONTRACTS, BookTable, check_contract_count, find_tables
from vasicek.sources.files.cells.grid import Grid, build_grid
from vasicek.sources.files.formats.detection import load_grids
from vasicek.sources.files.reader import blaming
from vasicek.sources.providers.sample import bundled_file
from vasicek.sources.reading import SAMPLE_BOOK, ReadOptions
from vasicek.sources.secrets import redact_location
from vasicek.sources.wording import fold, list_some, tidy

BookSource: TypeAlias = Book | pd.DataFrame | str | Path | Sequence[str | Path]

_UNASSIGNED = "unassigned"
_MOST_BOOKS = 2000


def read_book(
    source: BookSource,
    *,
    decimal: str | None = None,
    date_format: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Book:
    """Read cash, cash flows, bonds, loans, swaps, caps and floors. What is owed is negative.

    Cash flows have the columns `amount`, and `date` or `years`. Contracts have `face`, `maturity`,
    `payments_a_year`, and a `coupon` in percent or an `index` and `margin`; docs/contracts.md has
    the rest. A `book` column groups rows. An error names the row, as an editor numbers it.

    Args:
        source: A path or several, a DataFrame, or "sample" for a small made-up book.
        decimal: The decimal mark, "." or ",", if the numbers do not show it.
        date_format: "dmy", "mdy" or a pattern such as "%d/%m/%Y", if the dates do not show it.
        sheet: The worksheet to read. By default each one that holds a book.
        encoding: The text encoding, such as "cp1252".

    Example:
        >>> vasicek.read_book("sample").table["book"].unique().tolist()
        ['bonds', 'loans', 'deposits', 'pensions']
    """
    if isinstance(source, Book):
        return source
    if decimal not in (None, ".", ","):
        raise SettingError(f"{option('decimal')} must be '.' or ',', not {decimal!r}.")
    parts = []
    for name, path, grids in _load(source, ReadOptions(sheet=sheet, encoding=encoding)):
        sheets, notes = _tables(name, grids)
        for tables in sheets:
            place = name if len(grids) == 1 else f"{name}, sheet {tables[0].grid.sheet}"
            with blaming(place):
                if path and path.is_file():
                    tables = [checked_against(table, path) for table in tables]
                part = _together([_read_table(one, place, decimal, date_format) for one in tables])
            warnings = (*part.warnings, *notes)
            parts.append(Book(part.table.sort_index(), name, part.currency, warnings))
    book = _together(parts)
    with blaming(book.name):
        check_contract_count(int(book.table["type"].ne("cash_flow").sum()))
    table = book.table.assign(book=_one_spelling_each(book.table["book"]))
    return replace(book, table=table.reset_index(drop=True))


def _load(
    source: BookSource, options: ReadOptions
) -> Iterator[tuple[str, Path | None, list[Grid]]]:
    if isinstance(source, pd.DataFrame):
        yield "the frame", None, [_frame_as_grid(source)]
        return
    locations = [source] if isinstance(source, str | Path) else source
    if not isinstance(locations, Sequence) or not locations:
        raise SettingError(
            "A book is a path, a list of paths or a pandas DataFrame, such as "
            "pd.DataFrame({'years': [1, 5], 'amount': [100, -80]})."
        )
    # One file by two paths would be counted twice.
    for location in {Path(one).absolute(): one for one in map(str, locations)}.values():
        path = str(bundled_file("sample_book.csv")) if location == SAMPLE_BOOK else location
        with blaming(location):
            grids = load_grids(path, options)
        yield tidy(PurePath(redact_location(location)).name), Path(path).expanduser(), grids


def _frame_as_grid(frame: pd.DataFrame) -> Grid:
    """Its rows are numbered from 0, as `iloc` counts them."""
    if list(frame.columns) == COLUMNS:
        frame = _as_in_a_file(frame)
    if len(frame) > MOST_CONTRACTS:
        with blaming("the frame"):
            if choose_layouts(list(map(str, frame.columns)), -1)[0].is_contracts:
                check_contract_count(len(frame))
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.reset_index(names="date", allow_duplicates=True)
    texts = frame.astype(object).where(frame.notna(), "").map(_to_text).to_numpy().tolist()
    return build_grid(enumerate([list(map(str, frame.columns)), *texts], start=-1), "frame")


def _as_in_a_file(table: pd.DataFrame) -> pd.DataFrame:
    """A `Book`'s own table, perhaps edited, whose dated amounts are not all payments."""
    maturity = table["date"].astype(object).where(table["date"].notna(), table["years"])
    rows = table.assign(face=table["amount"], maturity=maturity.mask(table["type"] == "cash"))
    return rows.drop(columns=["place", "date", "years", "amount"]).replace({"book": {TOTAL: ""}})


def _to_text(cell: object) -> str:
    if isinstance(cell, pd.Timedelta):
        return f"{cell.days} days"
    return str(float(cell) if isinstance(cell, Decimal) else cell)


def _tables(name: str, grids: list[Grid]) -> tuple[list[list[BookTable]], list[str]]:
    """The sheets that hold a book, and warnings that say which do."""
    tables, skipped = [], []
    for grid in grids:
        try:
            with blaming(name, grid.sheet if len(grids) > 1 else None):
                tables.append(find_tables(grid))
        except NoTableError as error:
            skipped += [str(error)] * (len(grids) == 1 or bool(grid.cells.size))
    if not tables:
        raise SourceError("\n".join(skipped[:3]) or f"{name}: It is empty. Export it again.")
    notes = [f"A sheet is left out. {message}" for message in skipped]
    if len(tables) > 1:
        notes.append(
            f"{name}: The sheets {list_some([str(own[0].grid.sheet) for own in tables])} are "
            f"added together. If one repeats others, choose with "
            f"{option('sheet', flag='--book-sheet')}."
        )
    return tables, notes


def _read_table(table: BookTable, place: str, decimal: str | None, date_format: str | None) -> Book:
    (rows, assumed), (books, filled) = read_rows(table, decimal, date_format), _book_names(table)
    places = [f"{place}, row {row}" for row in table.rows]
    rows = rows.assign(place=places, book=books, id=rows["id"].fillna(pd.Series(places)))
    notes = [*table.grid.notes, *table.notes, *filled, *warnings_of_signs(table, rows), *assumed]
    warnings = tuple(f"{place}: {note}" for note in notes)
    return Book(rows.set_axis(table.rows), place, read_currency(table), warnings)


def _book_names(table: BookTable) -> tuple[list[str], list[str]]:
    """With any warning. Merged cells and pivot tables name each book once, on its first row."""
    names = each_cell(table.cells.get("book", [""] * len(table.rows)), tidy).tolist()
    given = list(filter(None, names))
    if all(names) or not names[0] or len(set(given)) < len(given):
        return names, []
    note = (
        f"Row {table.rows[names.index('')]} has no {table.names['book']}, so it and others like it "
        "take the one above. If that is wrong, fill them in."
    )
    return pd.Series([name or None for name in names]).ffill().tolist(), [note]


def _together(parts: list[Book]) -> Book:
    currencies = {part.currency: part.name for part in parts if part.currency}
    if len(currencies) > 1:
        listed = " and ".join(f"{name} is in {code}" for code, name in currencies.items())
        raise SourceError(f"{listed}. Value each currency apart, on its own curve.")
    return Book(
        pd.concat([part.table for part in parts]),
        ", ".join(dict.fromkeys(part.name for part in parts)),
        next(iter(currencies), None),
        tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
    )


def _one_spelling_each(books: pd.Series) -> pd.Series:
    spellings: dict[str, str] = {"": _UNASSIGNED if books.any() else TOTAL}
    spellings[TOTAL] = f"{TOTAL} (book)"
    names = {name: spellings.setdefault(fold(name), name) for name in books.unique()}
    if len(names) > _MOST_BOOKS:
        raise SourceError(
            f"There are {len(names):,} books, and the limit is {_MOST_BOOKS:,}. Group the rows "
            "into fewer, or rename that column."
        )
    return books.map(names)
