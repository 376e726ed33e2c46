"""Read a book from files, in any format that rates are read from, or from a frame."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path, PurePath
from typing import TypeAlias

import pandas as pd

from vasicek.errors import SettingError, SourceError
from vasicek.options import option
from vasicek.risk.books import coupons
from vasicek.risk.books.amounts import read_amounts, read_currency
from vasicek.risk.books.book import COLUMNS, TOTAL, Book
from vasicek.risk.books.columns import NoTableError
from vasicek.risk.books.originals import checked_against
from vasicek.risk.books.signs import warnings_of_signs
from vasicek.risk.books.table import BookTable, find_table
from vasicek.risk.books.times import read_times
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
    """Read fixed cash flows or fixed-rate bonds. Liabilities are negative amounts.

    Cash flows have the columns `amount`, and `date` or `years`. Bonds have `face`, `coupon` in
    percent, `maturity` as a date or in years, and `payments_a_year`. Either may have a `book`
    column that groups its rows. An error names the row, as an editor numbers it.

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
        tables, notes = _tables(name, grids)
        for table in tables:
            place = name if len(grids) == 1 else f"{name}, sheet {table.grid.sheet}"
            with blaming(place):
                shown = checked_against(table, path) if path and path.is_file() else table
                part = _read_table(shown, place, decimal, date_format)
            parts.append(replace(part, name=name, warnings=(*part.warnings, *notes)))
    return _joined(parts)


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
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.reset_index(names="date", allow_duplicates=True)
    texts = frame.astype(object).where(frame.notna(), "").map(_to_text).to_numpy().tolist()
    return build_grid(enumerate([list(map(str, frame.columns)), *texts], start=-1), "frame")


def _to_text(cell: object) -> str:
    if isinstance(cell, pd.Timedelta):
        return f"{cell.days} days"
    return str(float(cell) if isinstance(cell, Decimal) else cell)


def _tables(name: str, grids: list[Grid]) -> tuple[list[BookTable], list[str]]:
    """The sheets that hold a book, and warnings that say which do."""
    tables, skipped = [], []
    for grid in grids:
        try:
            with blaming(name, grid.sheet if len(grids) > 1 else None):
                tables.append(find_table(grid))
        except NoTableError as error:
            skipped += [str(error)] * (len(grids) == 1 or bool(grid.cells.size))
    if not tables:
        raise SourceError("\n".join(skipped[:3]) or f"{name}: It is empty. Export it again.")
    notes = [f"A sheet is left out. {message}" for message in skipped]
    if len(tables) > 1:
        notes.append(
            f"{name}: The sheets {list_some([str(table.grid.sheet) for table in tables])} are "
            f"added together. If one repeats others, choose with "
            f"{option('sheet', flag='--book-sheet')}."
        )
    return tables, notes


def _read_table(table: BookTable, place: str, decimal: str | None, date_format: str | None) -> Book:
    days, years = read_times(table, date_format)
    amounts, (books, filled) = read_amounts(table, decimal), _book_names(table)
    rows = pd.DataFrame(
        {
            "place": [f"{place}, row {row}" for row in table.rows],
            "book": books,
            "date": days.astype("datetime64[s]"),
            "years": years,
            "amount": amounts,
        }
    )
    notes = [*table.grid.notes, *table.notes, *filled, *warnings_of_signs(table, amounts)]
    if table.is_bonds:
        rows["coupon"] = rates = coupons.read_coupons(table)
        rows["payments_a_year"] = coupons.read_frequencies(table, rates)
        notes += coupons.assumptions(table, rates)
    warnings = tuple(f"{place}: {note}" for note in notes)
    return Book(rows.reindex(columns=COLUMNS), place, read_currency(table), warnings)


def _book_names(table: BookTable) -> tuple[list[str], list[str]]:
    """With any warning. Merged cells and pivot tables name each book once, on its first row."""
    names = [tidy(name) for name in table.cells.get("book", [""] * len(table.rows))]
    given = list(filter(None, names))
    if all(names) or not names[0] or len(set(given)) < len(given):
        return names, []
    note = (
        f"Row {table.rows[names.index('')]} has no {table.names['book']}, so it and others like it "
        "take the one above. If that is wrong, fill them in."
    )
    return pd.Series([name or None for name in names]).ffill().tolist(), [note]


def _joined(parts: list[Book]) -> Book:
    table = pd.concat([part.table for part in parts], ignore_index=True)
    currencies = {part.currency: part.name for part in parts if part.currency}
    if len(currencies) > 1:
        listed = " and ".join(f"{name} is in {code}" for code, name in currencies.items())
        raise SourceError(f"{listed}. Value each currency apart, on its own curve.")
    spellings: dict[str, str] = {"": _UNASSIGNED if table["book"].any() else TOTAL}
    spellings[TOTAL] = f"{TOTAL} (book)"
    names = {name: spellings.setdefault(fold(name), name) for name in table["book"].unique()}
    if len(names) > _MOST_BOOKS:
        raise SourceError(
            f"There are {len(names):,} books, and the limit is {_MOST_BOOKS:,}. Group the rows "
            "into fewer, or rename that column."
        )
    return Book(
        table.assign(book=table["book"].map(names)),
        ", ".join(dict.fromkeys(part.name for part in parts)),
        next(iter(currencies), None),
        tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
    )
