"""Read a book from files, in any format that rates are read from, or from a frame."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import TypeAlias

import pandas as pd

from vasicek.errors import SettingError, SourceError
from vasicek.options import option
from vasicek.risk.contracts.book import Book
from vasicek.risk.contracts.left_out import LEFT_OUT, describe_left_out
from vasicek.risk.contracts.terms import TOTAL, with_every_column
from vasicek.risk.reading.cells.currencies import code_of, is_code
from vasicek.risk.reading.files import load_files
from vasicek.risk.reading.options import (
    EVERY_FILE,
    BookOptions,
    as_texts,
    column_option,
    owed_option,
)
from vasicek.risk.reading.rows.assembling import read_rows
from vasicek.risk.reading.rows.cut_off import looks_cut_off
from vasicek.risk.reading.tables.columns import NoTableError
from vasicek.risk.reading.tables.headings import ALIASES
from vasicek.risk.reading.tables.sections import check_contract_count, find_tables
from vasicek.risk.reading.tables.table import BookTable
from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.reader import blaming
from vasicek.sources.flaws import Flaw, describe_flaws
from vasicek.sources.reading import ReadOptions, Unit
from vasicek.sources.wording import excerpt, fold, list_some

BookSource: TypeAlias = Book | pd.DataFrame | str | Path | Sequence[str | Path]

_UNASSIGNED = "unassigned"
_MOST_BOOKS = 2000
# Beyond this share of the rows, faults or other currencies show that the file is misunderstood.
_FEW_ROWS = 0.1


def read_book(
    source: BookSource,
    *,
    decimal: str | None = None,
    date_format: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    defaults: Mapping[str, object] | None = None,
    unit: Unit | None = None,
    owed: bool | Collection[str] = False,
    currency: str | None = None,
) -> Book:
    """Read cash, cash flows, bonds, loans, swaps, caps and floors. What is owed is negative.

    Cash flows have the columns `amount`, and `date` or `years`. Contracts have `face`, `maturity`,
    `payments_a_year`, and a `coupon` in percent or an `index` and `margin`; docs/contracts.md has
    the rest. A row is valued as what it is, or is in the book's `left_out` with the reason.

    Args:
        source: A path or several, a DataFrame, or "sample" for a small made-up book.
        decimal: The decimal mark, "." or ",", if the numbers do not show it.
        date_format: "dmy", "mdy" or a pattern such as "%d/%m/%Y", if the dates do not show it.
        sheet: The worksheet to read. By default each one that holds a book.
        encoding: The text encoding, such as "cp1252".
        columns: For a book's column, the file's heading or position from 1, or "" for none.
        defaults: For a book's column, its value where it is missing or blank.
        unit: Of the file's rates: "percent", "decimal" or "bp". By default what they show.
        owed: Whether the amounts are owed, though positive; or the files in which they are.
        currency: The one to value, if there are several. Rows in others are left out.

    Example:
        >>> vasicek.read_book("sample").table["book"].unique().tolist()
        ['bonds', 'loans', 'deposits', 'pensions']
    """
    if isinstance(source, Book):
        return source
    stated = as_texts(columns, "columns"), as_texts(defaults, "defaults")
    files = [str(owed)] if isinstance(owed, str | Path) else owed
    options = BookOptions(
        decimal, date_format, *stated, unit, files, currency and code_of(currency)
    )
    found = _Found(options)
    for name, grids in load_files(source, ReadOptions(sheet=sheet, encoding=encoding), options):
        for tables in found.sheets(name, grids):
            place = name if len(grids) == 1 else f"{name}, sheet {tables[0].grid.sheet}"
            with blaming(place):
                found.add(tables, name, place)
    return found.book()


@dataclass
class _Found:
    """What has been read so far."""

    options: BookOptions
    files: list[str] = field(default_factory=list)
    rows: list[pd.DataFrame] = field(default_factory=list)
    columns: list[tuple[str, str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    flaws: list[Flaw] = field(default_factory=list)
    headings: set[str] = field(default_factory=set)

    def sheets(self, name: str, grids: list[Grid]) -> list[list[BookTable]]:
        """The tables of each sheet that holds a book."""
        sheets, skipped = [], []
        for grid in grids:
            try:
                with blaming(name, grid.sheet if len(grids) > 1 else None):
                    sheets.append(find_tables(grid, self.options))
            except NoTableError as error:
                skipped += [str(error)] * (len(grids) == 1 or bool(grid.cells.size))
        if not sheets:
            raise SourceError("\n".join(skipped[:3]) or f"{name}: It is empty. Export it again.")
        self.files.append(name)
        self.notes += [f"A sheet is left out. {message}" for message in skipped]
        if len(sheets) > 1:
            self.notes.append(
                f"{name}: The sheets {list_some([str(own[0].grid.sheet) for own in sheets])} are "
                f"added together. If one repeats others, choose with "
                f"{option('sheet', flag='--book-sheet')}."
            )
        return sheets

    def add(self, tables: list[BookTable], file: str, place: str) -> None:
        rows = pd.concat([read_rows(table, file) for table in tables]).sort_index()
        is_cut_off = looks_cut_off(tables[0].grid, rows.index.tolist())
        if (faults := rows.loc[rows["is_unreadable"], "reason"]).size > _FEW_ROWS * len(rows):
            more = (
                f" {len(faults) - 1:,} more of its {len(rows):,} rows cannot be read."
                if len(faults) > 1
                else ""
            )
            cut = " The last row looks cut off." if is_cut_off else ""
            separator = " " if faults.iloc[0].startswith("has ") else ": "
            raise SourceError(f"Row {faults.index[0]}{separator}{faults.iloc[0]}{more}{cut}")
        if is_cut_off:
            problem = (
                f"may be incomplete, as its last row, {tables[0].grid.row_numbers[-1]}, looks cut "
                "off"
            )
            self.flaws.append(Flaw(file, "doubtful", None, problem))
        places = pd.Series([f"{place}, row {row}" for row in rows.index], rows.index)
        self.rows.append(rows.assign(place=places, id=rows["id"].fillna(places)))
        for table in tables:
            notes = [*(() if is_cut_off else table.grid.notes), *table.notes]
            self.notes += [f"{place}: {note}" for note in notes]
            self.columns += [(place, *pair) for pair in _columns_read(table)]
            self.headings |= table.stated_roles

    def book(self) -> Book:
        self._check_options()
        name = ", ".join(dict.fromkeys(self.files))
        rows = pd.concat(self.rows, ignore_index=True)
        currency = _choose_currency(rows, self.options.currency)
        is_valued = rows["reason"] == ""
        if not is_valued.any():
            place, _, row = rows["place"][0].rpartition(", row ")
            raise SourceError(f"{place}: Row {row}: {rows['reason'][0]} No row is left to value.")
        with blaming(name):
            check_contract_count(int((is_valued & (rows["type"] != "cash_flow")).sum()))
        rows["book"] = _one_spelling_each(rows["book"])
        table = with_every_column(rows[is_valued]).reset_index(drop=True)
        left_out = rows.loc[~is_valued, LEFT_OUT].reset_index(drop=True)
        doubts = describe_flaws({"the book": self.flaws})
        warnings = (*doubts, *describe_left_out(table, left_out), *dict.fromkeys(self.notes))
        columns = pd.DataFrame(
            dict.fromkeys(self.columns).keys(), columns=["place", "heading", "read_as"]
        )
        return Book(table, name, currency, warnings, left_out, columns, tuple(self.flaws))

    def _check_options(self) -> None:
        """A mistyped name would otherwise be ignored."""
        for name, heading in self.options.columns.items():
            if heading and ALIASES.get(name, (name,))[0] not in self.headings:
                offered = list(dict.fromkeys(excerpt(text, 30) for _, text, _ in self.columns))
                raise SettingError(
                    f"No column is headed {heading!r}, to read as the {name}. There are: "
                    f"{list_some(offered, 30)}."
                )
        owed = () if isinstance(self.options.owed, bool) else self.options.owed
        if unknown := {PurePath(file).name for file in owed} - {*self.files, EVERY_FILE}:
            raise SettingError(
                f"{owed_option(min(unknown))} names none of the book's files: "
                f"{list_some(self.files)}."
            )


def _columns_read(table: BookTable) -> Iterator[tuple[str, str]]:
    """Each heading, and what it is read as."""
    shown = {
        "amount": "face" if table.is_contracts else "amount",
        "other_face": "face, where that is blank",
    }
    shown["when"] = "maturity" if table.is_contracts else "date" if table.has_only_dates else "time"
    roles: dict[str, list[str]] = {}
    for role, heading in table.names.items():
        is_part = role == "amount" and table.sources["amount"] in table.cells.keys() - {"amount"}
        if role != "section" and not is_part:
            roles.setdefault(heading, []).append(shown.get(role, role))
    yield from ((heading, ", ".join(own)) for heading, own in roles.items())
    yield from ((heading, "not read") for heading in table.other_columns)


def _choose_currency(rows: pd.DataFrame, wanted: str | None) -> str | None:
    """The only one, or the one asked for, or nearly every row's. The rest get their reason."""
    marks = rows.loc[(rows["currency"] != "") & (rows["reason"] == ""), "currency"]
    counts = marks.value_counts()
    chosen = wanted if wanted in counts else next(iter(counts.index), None)
    is_other = marks != chosen
    if is_other.any() and chosen != wanted and (wanted or is_other.mean() > _FEW_ROWS):
        other = (marks != marks.iloc[0]).idxmax()
        place, _, row = rows["place"][other].rpartition(", row ")
        raise SourceError(
            f"{place}: Row {row} is in {marks[other]}, and an earlier row in {marks.iloc[0]}. "
            "Value each currency apart, on its own curve, as with "
            f"{option('currency', marks.iloc[0])}."
        )
    foreign = marks[is_other]
    rows.loc[foreign.index, "reason"] = "It is in another currency: " + foreign + f", not {chosen}."
    return chosen if chosen and is_code(chosen) else None


def _one_spelling_each(books: pd.Series) -> pd.Series:
    spellings: dict[str, str] = {"": _UNASSIGNED if books.any() else TOTAL}
    spellings[TOTAL] = f"{TOTAL} (book)"
    names = {name: spellings.setdefault(fold(name), name) for name in books.unique()}
    if len(names) > _MOST_BOOKS:
        raise SourceError(
            f"There are {len(names):,} books, and the limit is {_MOST_BOOKS:,}. Group the rows "
            f"into fewer, or give {column_option(book='')}."
        )
    return books.map(names)
