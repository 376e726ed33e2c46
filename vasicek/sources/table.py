"""Find the tables in a grid: their date column, their header and their rows of observations."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vasicek.arrays import Ints
from vasicek.errors import SourceError
from vasicek.sources import vocabulary
from vasicek.sources.date_columns import find_date_columns
from vasicek.sources.dates import DateColumn, parse_dates
from vasicek.sources.grid import Cells, Days, Grid, spread
from vasicek.sources.header import Header, read_header
from vasicek.sources.numbers import is_number, parse_number
from vasicek.sources.reading import ReadOptions, SkippedRows
from vasicek.sources.reshaping import dates_down_one_column
from vasicek.sources.vocabulary import plain_words
from vasicek.sources.wording import excerpt, fold, list_some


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

    def column(self, index: int) -> Cells:
        first, last = self.rows[0], self.rows[-1]
        if last - first + 1 == len(self.rows):
            return self.grid.cells[first : last + 1, index]
        return self.grid.cells[self.rows, index]


def find_tables(grid: Grid, options: ReadOptions) -> list[Table]:
    """Usually one table. There may be none, or several side by side or one below another."""
    grid = dates_down_one_column(grid, options)
    date_columns = find_date_columns(grid.cells, options)
    if len(date_columns) == 1:
        return list(_stacked_tables(grid, date_columns[0], options))
    tables: list[Table] = []
    for left, right in pairwise([*date_columns, grid.cells.shape[1]]):
        part = grid.with_cells(grid.cells[:, left:right])
        tables += _stacked_tables(part, 0, options, beside_others=True)
    return tables


def _stacked_tables(
    grid: Grid, date_column: int, options: ReadOptions, *, beside_others: bool = False
) -> Iterator[Table]:
    dates = parse_dates(grid.cells[:, date_column], options.date_format)
    starts = _table_starts(grid.cells, date_column, dates.days)
    for top, bottom in pairwise([*starts, len(grid.cells)]):
        part, days = grid.take_rows(slice(top, bottom)), dates.days[top:bottom]
        rows = _observation_rows(part.cells, date_column, days)
        if not len(rows):
            continue
        filled = _filled_columns(part.cells, rows, date_column)
        header = read_header(part.cells[: rows[0]], date_column, filled, titled=beside_others)
        header = _align(part, header, rows, date_column)
        skipped, notes = _account_for_rest(part, header, rows, date_column, filled, dates)
        yield Table(part, header, date_column, dates, rows, days[rows], skipped, grid.notes + notes)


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
    first = next(i for i, run in enumerate(runs) if len(run) > 2 or i == first)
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


def _align(grid: Grid, header: Header, rows: Ints, date_column: int) -> Header:
    """Refuse rows whose cells have slipped from under their names."""
    widths = grid.widths[rows]
    usual = int(np.bincount(widths).argmax())
    expected = usual if header.row is None else int(grid.widths[header.row])
    if header.row is not None and date_column == 0 and (widths == expected + 1).all():
        corner, last = plain_words(header.names[0]), grid.cells[rows, expected]
        is_split_decimal = np.strings.isdecimal(last).all()
        if not vocabulary.DATE.search(corner) and not is_split_decimal and (last != "").any():
            return header.shifted()
    spilled = [
        row
        for row in rows[widths > expected]
        if any(map(is_number, grid.cells[row, expected:].tolist()))
    ]
    if grid.separator == " ":
        spilled += [row for row in rows[widths < expected] if grid.widths[row] > 1]
    if spilled:
        row = min(spilled)
        raise SourceError(
            f"Row {grid.row_numbers[row]} has {grid.widths[row]} cells where {expected} are "
            f"expected ({_quote(grid, row)}). Give every column a name, and if the numbers have "
            "decimal commas, quote them or separate cells with semicolons."
        )
    return header


def _quote(grid: Grid, row: int) -> str:
    return excerpt(" | ".join(filter(None, grid.cells[row, :20].tolist())))


def _account_for_rest(
    grid: Grid, header: Header, rows: Ints, date_column: int, filled: list[int], dates: DateColumn
) -> tuple[tuple[SkippedRows, ...], tuple[str, ...]]:
    """Give each other row a reason. One that holds rates stops the reading, or warns."""
    rest = np.ones(len(grid.cells), dtype=bool)
    rest[rows] = False
    header_cells = None
    if header.row is not None:
        rest[header.row], header_cells = False, grid.cells[header.row].tolist()
    skipped: list[SkippedRows] = []
    lost: list[str] = []
    previous = -2
    for row in np.flatnonzero(rest).tolist():
        texts, number = grid.cells[row].tolist(), int(grid.row_numbers[row])
        label = texts[date_column]
        has_rates = any(texts[i] and is_number(texts[i]) for i in filled)
        if not any(texts):
            reason = "blank"
        elif texts == header_cells:
            reason = "repeated header"
        elif has_rates and _is_broken_date(label):
            raise SourceError(
                f"Row {number} has {excerpt(label)!r} for a date, which does not exist or is not "
                f"written like the others ({dates.description}). Correct it, or give --date-format."
            )
        elif row < rows[0] and (header.row is None or row < header.row or not has_rates or label):
            reason = "title or description"
        elif row > rows[-1] and not (has_rates and parse_number(label) is not None):
            reason = "footer"
        else:
            reason = "no date"
            if has_rates or (_is_broken_date(label.split(" ")[0][:10]) and len(label) > 11):
                lost.append(f"{number} ({_quote(grid, row)})")
        if previous == row - 1 and skipped[-1].reason == reason:
            skipped[-1] = SkippedRows(skipped[-1].first, number, reason, skipped[-1].text)
        else:
            skipped.append(SkippedRows(number, number, reason, _quote(grid, row)))
        previous = row
    note = f"Rows with numbers but no date were left out: {list_some(lost, 3)}. Check them."
    return tuple(skipped), (note,) if lost else ()


def _is_broken_date(label: str) -> bool:
    """Mostly digits, yet neither a year nor a span of years, which head rows of averages."""
    digits, letters = sum(map(str.isdigit, label)), sum(map(str.isalpha, label))
    is_years = re.fullmatch(r"\d{4}(?:\W{1,3}\d{4})?", label)
    return digits >= 4 and letters <= 3 and not is_years and not label.startswith("#")
