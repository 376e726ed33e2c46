"""Find the tables in a grid: their date column, their header and their rows of observations."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from vasicek.numerics.arrays import Ints
from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.dates import DateColumn, parse_dates, spell
from vasicek.sources.files.cells.grid import Cells, Days, Grid, spread
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.files.tables.date_columns import TOP_ROWS, find_date_columns
from vasicek.sources.files.tables.date_parts import note_unused_parts
from vasicek.sources.files.tables.header import Header, read_header
from vasicek.sources.files.tables.reshaping import dates_down_one_column
from vasicek.sources.files.tables.row_checks import account_for_other_rows, align_header
from vasicek.sources.reading import ReadOptions, SkippedRows
from vasicek.sources.wording import fold

# A preamble may give a start, an end and a download date, one below another.
_LONGEST_STRAY_RUN = 4
_FOOTER_ROWS = 20
_LONGEST_TITLE = 2000


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` are the grid's rows that hold observations, and `days` their dates."""

    grid: Grid
    header: Header
    date_column: int
    dates: DateColumn
    rows: Ints
    days: Days
    skipped: tuple[SkippedRows, ...]
    notes: tuple[str, ...]

    @property
    def is_one_day(self) -> bool:
        return bool((self.days == self.days[0]).all())

    @property
    def description(self) -> str:
        """What the file says of the whole table, above and below it."""
        footer = self.grid.cells[self.rows[-1] + 1 :][:_FOOTER_ROWS, :3].ravel().tolist()
        corner = self.header.aliases[self.date_column]
        texts = [self.header.title, self.grid.title, self.grid.sheet, *corner, *footer]
        return " ".join(text[:_LONGEST_TITLE] for text in texts if text)

    def column(self, index: int) -> Cells:
        first, last = self.rows[0], self.rows[-1]
        if last - first + 1 == len(self.rows):
            return self.grid.cells[first : last + 1, index]
        return self.grid.cells[self.rows, index]


def find_tables(grid: Grid, options: ReadOptions) -> list[Table]:
    """Usually one table. There may be none, or several side by side or one below another."""
    grid = dates_down_one_column(grid.without_blank_end(), options)
    date_columns = find_date_columns(grid.cells, options)
    if len(date_columns) == 1:
        return list(_stacked_tables(grid, date_columns[0], options))
    parts = [
        grid.with_cells(grid.cells[:, left:right])
        for left, right in pairwise([*date_columns, grid.cells.shape[1]])
    ]
    tables = [table for part in parts for table in _stacked_tables(part, 0, options)]
    names = [name for table in tables for name in table.header.names[1:] if name]
    if len(set(names)) == len(names):
        return tables
    return [table for part in parts for table in _stacked_tables(part, 0, options, titled=True)]


def _stacked_tables(
    grid: Grid, date_column: int, options: ReadOptions, *, titled: bool = False
) -> Iterator[Table]:
    dates = parse_dates(_body_dates(grid.cells, date_column, options), options.date_format)
    dates = replace(dates, days=_fill_merged_dates(grid.cells, date_column, dates.days))
    starts = _table_starts(grid.cells, date_column, dates.days)
    for top, bottom in pairwise([*starts, len(grid.cells)]):
        part, days = grid.take_rows(slice(top, bottom)), dates.days[top:bottom]
        rows = _observation_rows(part.cells, date_column, days)
        if not len(rows):
            continue
        filled = _filled_columns(part.cells, rows, date_column)
        header = read_header(part.cells[: rows[0]], date_column, filled, titled=titled)
        header = align_header(part, header, rows, date_column)
        skipped, notes = account_for_other_rows(part, header, rows, date_column, filled, dates)
        if dates.precision == "year":
            notes += note_unused_parts(header.names, part.cells[rows], date_column)
        yield Table(part, header, date_column, dates, rows, days[rows], skipped, grid.notes + notes)


def _body_dates(cells: Cells, date_column: int, options: ReadOptions) -> Cells:
    """The date column, less a preamble's or a footer's dates, which have formats of their own."""
    column = cells[:, date_column].copy()
    for texts, rows in ((column, cells), (column[::-1], cells[::-1])):
        outside = 0
        for row, text in enumerate(texts[:TOP_ROWS].tolist()):
            if not spell(text, options.date_format):
                outside = row
            elif _has_number(rows[row], date_column) or row > outside + _LONGEST_STRAY_RUN:
                texts[:outside] = ""
                break
    return column


def _fill_merged_dates(cells: Cells, date_column: int, days: Days) -> Days:
    """A long table may give each date only on the first of its rows."""
    dated = ~np.isnat(days)
    blank = np.flatnonzero((cells[:, date_column] == "") & (np.cumsum(dated) > 0))
    labelled = blank[(cells[blank, :20] != "").sum(axis=1) > 1]
    follows_date = dated[labelled - 1]
    if follows_date.sum() < max(2, dated.sum() / 2):
        return days
    breaks = np.ones(len(days), dtype=bool)
    breaks[labelled] = False
    return days[np.maximum.accumulate(np.where(breaks, np.arange(len(days)), 0))]


def _table_starts(cells: Cells, date_column: int, days: Days) -> list[int]:
    """A header that returns with other names, as in files pasted together, starts a new table."""
    dated = np.flatnonzero(~np.isnat(days))
    starts: list[int] = [0]
    if not len(dated):
        return starts
    above = cells[max(0, dated[0] - 30) : dated[0]]
    seen = {tuple(row) for row in above.tolist()}
    corners = {fold(text) for text in above[:, date_column].tolist()} - {""}
    for gap in np.flatnonzero(np.diff(dated) > 1):
        top = int(dated[gap]) + 1
        between = [tuple(row) for row in cells[top : dated[gap + 1]].tolist() if any(row)]
        for row in between:
            corner = row[date_column]
            names_dates = vocabulary.DATE.fullmatch(plain_words(corner)) or fold(corner) in corners
            if names_dates and row not in seen and sum(map(bool, row)) > 1:
                starts.append(top)
                seen = set(between)
                break
    return starts


def _has_number(row: Cells, date_column: int) -> bool:
    return any(is_number(text) for i, text in enumerate(row.tolist()) if text and i != date_column)


def _observation_rows(cells: Cells, date_column: int, days: Days) -> Ints:
    """Dated rows, less those of a title or a footer, which stand apart and hold no number."""
    dated = np.flatnonzero(~np.isnat(days))
    runs = np.split(dated, np.flatnonzero(np.diff(dated) > 1) + 1)
    with_numbers = (
        i for i, run in enumerate(runs) if any(_has_number(cells[r], date_column) for r in run)
    )
    first = next(with_numbers, None)
    if first is None:
        return dated[:0]
    # A long run of blanks before the first number is still part of the table.
    first = next(i for i, run in enumerate(runs) if len(run) > _LONGEST_STRAY_RUN or i == first)
    while len(runs[-1]) == 1 and not _has_number(cells[runs[-1][0]], date_column):
        runs.pop()
    return np.concatenate(runs[first:])


def _filled_columns(cells: Cells, rows: Ints, date_column: int) -> list[int]:
    """The columns that show a number in a sample of rows."""
    sample = cells[rows[spread(len(rows), 25)]].T.tolist()
    numeric = [i for i, texts in enumerate(sample) if any(map(is_number, filter(None, texts)))]
    return [i for i in numeric if i != date_column] or [
        i for i in range(cells.shape[1]) if i != date_column
    ]
