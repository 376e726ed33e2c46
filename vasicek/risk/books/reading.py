"""Read a book from files, in any format that rates are read from, or from a frame."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import TypeAlias

import numpy as np
import pandas as pd

from vasicek.errors import SettingError, SourceError
from vasicek.options import option
from vasicek.risk.books import cells
from vasicek.risk.books.book import COLUMNS, TOTAL, Book
from vasicek.risk.books.columns import BookTable, NoHeaderError, find_table
from vasicek.sources.files.cells.grid import Grid, build_grid
from vasicek.sources.files.formats.detection import load_grids
from vasicek.sources.files.reader import blaming
from vasicek.sources.providers.sample import bundled_file
from vasicek.sources.reading import ReadOptions
from vasicek.sources.secrets import redact_location
from vasicek.sources.wording import fold, list_some, tidy

BookSource: TypeAlias = Book | pd.DataFrame | str | Path | Sequence[str | Path]

SAMPLE_BOOK = "sample"
_UNASSIGNED = "unassigned"
_USUAL_PAYMENTS = 2
_MOST_BOOKS = 2000
# A spreadsheet holds 4% as 0.04, and few books have no coupon above this.
_LIKE_A_FRACTION = 0.15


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
    for name, grids in _load(source, ReadOptions(sheet=sheet, encoding=encoding)):
        tables, skipped = _tables(name, grids)
        for table in tables:
            place = name if len(grids) == 1 else f"{name}, sheet {table.grid.sheet}"
            with blaming(place):
                part = _read_table(table, place, decimal, date_format)
            parts.append(replace(part, name=name, warnings=(*part.warnings, *skipped)))
    return _joined(parts)


def _load(source: BookSource, options: ReadOptions) -> Iterator[tuple[str, list[Grid]]]:
    if isinstance(source, pd.DataFrame):
        yield "the frame", [_frame_as_grid(source)]
        return
    locations = [source] if isinstance(source, str | Path) else source
    if not isinstance(locations, Sequence) or not locations:
        raise SettingError(
            "A book is a path, a list of paths or a pandas DataFrame, such as "
            "pd.DataFrame({'years': [1, 5], 'amount': [100, -80]})."
        )
    for location in dict.fromkeys(map(str, locations)):
        path = str(bundled_file("sample_book.csv")) if location == SAMPLE_BOOK else location
        with blaming(location):
            yield tidy(PurePath(redact_location(location)).name), load_grids(path, options)


def _frame_as_grid(frame: pd.DataFrame) -> Grid:
    """Its rows are numbered from 0, as `iloc` counts them."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.reset_index(names="date", allow_duplicates=True)
    texts = frame.astype(object).where(frame.notna(), "").map(str).to_numpy().tolist()
    return build_grid(enumerate([list(map(str, frame.columns)), *texts], start=-1), "frame")


def _tables(name: str, grids: list[Grid]) -> tuple[list[BookTable], list[str]]:
    """The sheets that hold a book, and a warning for each that does not."""
    tables, skipped = [], []
    for grid in grids:
        try:
            with blaming(name, grid.sheet if len(grids) > 1 else None):
                tables.append(find_table(grid))
        except NoHeaderError as error:
            skipped += [str(error)] * (len(grids) == 1 or bool(grid.cells.size))
    if not tables:
        raise SourceError("\n".join(skipped[:3]) or f"{name}: It is empty. Export it again.")
    return tables, [f"A sheet is left out. {message}" for message in skipped]


def _read_table(table: BookTable, place: str, decimal: str | None, date_format: str | None) -> Book:
    days, years = cells.read_times(table, date_format)
    rows = pd.DataFrame(
        {
            "place": [f"{place}, row {row}" for row in table.rows],
            "book": [tidy(name) for name in table.cells.get("book", [""] * len(days))],
            "date": days.astype("datetime64[s]"),
            "years": years,
            "amount": cells.read_amounts(table, decimal),
        }
    )
    notes = list(table.grid.notes)
    if table.left_out:
        notes.append(f"Left out as totals: row {list_some(list(map(str, table.left_out)))}.")
    if table.is_bonds:
        rows["coupon"] = coupons = cells.read_coupons(table)
        if "payments_a_year" in table.cells:
            rows["payments_a_year"] = cells.read_frequencies(table, coupons)
        else:
            rows["payments_a_year"] = float(_USUAL_PAYMENTS)
            notes.append("It has no payments_a_year column, so each bond pays twice a year.")
        highest = np.abs(coupons).max()
        if 0 < highest <= _LIKE_A_FRACTION and "%" not in "".join(table.cells["coupon"]):
            notes.append(
                f"Its highest coupon, in row {table.rows[np.abs(coupons).argmax()]}, is read as "
                f"{highest:g}%. If that means {100 * highest:g}%, multiply the column by 100."
            )
    warnings = tuple(f"{place}: {note}" for note in notes)
    return Book(rows.reindex(columns=COLUMNS), place, cells.read_currency(table), warnings)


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
