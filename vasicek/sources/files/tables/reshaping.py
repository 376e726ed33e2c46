"""Rearrange the layouts whose dates do not run down one column."""

import re
from dataclasses import replace
from itertools import dropwhile

import numpy as np

from vasicek.sources.files.cells.grid import TEXT, Cells, Grid, spread
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import DAY, month_number, plain_words
from vasicek.sources.files.tables.date_columns import TOP_ROWS, count_dates
from vasicek.sources.files.tables.date_parts import is_row_of_periods, join_date_parts
from vasicek.sources.files.tables.tenors import is_tenor_heading, with_unit
from vasicek.sources.reading import ReadOptions

_TURNED = ", dates across (rows below are its columns)"
_YEAR = re.compile(r"\d{4}")


def dates_down_one_column(grid: Grid, options: ReadOptions) -> Grid:
    if options.date_column is not None or not len(grid.cells):
        return grid
    top = grid.cells[:TOP_ROWS, :60].tolist()
    for row, texts in enumerate(top):
        if row + 1 < len(top) and is_row_of_periods(texts, top[row + 1]):
            columns = np.arange(grid.cells.shape[1]) + 1
            if joined := join_date_parts(grid.with_cells(grid.cells[row:].T, columns)):
                return replace(joined, format=grid.format + _TURNED)
        if sum(map(bool, texts)) < 2:
            continue
        if _is_row_of_dates(grid.cells, row, options.date_format):
            return _transpose(grid, row, options.date_format)
        if any(map(is_number, texts)) and any(count_dates(texts, options.date_format)):
            break
        if reshaped := _from_months_across(grid, row):
            return reshaped
    return join_date_parts(grid) or grid


def _is_row_of_dates(cells: Cells, row: int, date_format: str | None) -> bool:
    """Labels and then dates across a row, with no column of dates below it."""
    texts = [text for text in cells[row, spread(cells.shape[1], 60)].tolist() if text]
    after_labels = list(dropwhile(lambda text: not any(count_dates([text], date_format)), texts))
    written, bare = count_dates(after_labels, date_format)
    # Over a column of maturities, even one date heads a curve.
    heads_curves = written == len(after_labels) > 0 and is_tenor_heading(texts[0])
    if not heads_curves and max(written, bare) < max(3, 0.7 * len(after_labels)):
        return False
    below = cells[row + 1 :]
    columns = below[spread(len(below), 30), :30].T.tolist()
    if any(count_dates(column, date_format)[0] > 1 for column in columns):
        return False
    return bool(columns) and sum(count_dates(columns[0], date_format)) < 2


def _transpose(grid: Grid, row: int, date_format: str | None) -> Grid:
    """Each row below the dates becomes a column, named by the labels that tell the rows apart."""
    cells = grid.cells[row:]
    first = next(i for i, t in enumerate(cells[0].tolist()) if sum(count_dates([t], date_format)))
    body = cells[1:][(cells[1:, first:] != "").any(axis=1)]
    labels = {i: column for i, column in enumerate(body[:, :first].T.tolist()) if any(column)}
    unique = [i for i, column in labels.items() if len(set(column)) == len(column)]
    naming = unique[:1] or [i for i, column in labels.items() if len(set(column)) > 1]
    names = [" ".join(parts) for parts in zip(*(labels[i] for i in naming), strict=True)]
    # The other labels say what the rows hold, such as "Lending rate (%)" or a number of years.
    captions = [with_unit(labels[i], [cells[0, i]]) for i in labels if i not in naming]
    captions += [
        with_unit(labels[i], [cells[0, i]]) for i in naming if is_tenor_heading(cells[0, i])
    ]
    heading = [["", *column] for column in captions] + [["date", *(names or [""] * len(body))]]
    if not names:
        heading = heading[-1:]
    data = np.vstack([cells[:1, first:], body[:, first:]]).T
    numbers = np.concatenate([[1] * len(heading), np.arange(first, cells.shape[1]) + 1])
    turned = grid.with_cells(np.vstack([np.array(heading, dtype=TEXT), data]), numbers)
    title = " ".join(
        filter(None, [*grid.cells[:row, :60].ravel().tolist(), *cells[0, :first].tolist()])
    )
    return replace(turned, format=grid.format + _TURNED, title=title)


def _from_months_across(grid: Grid, row: int) -> Grid | None:
    """A year on each row, perhaps with a day, and a month over each column."""
    months = {i: m for i, t in enumerate(grid.cells[row, :30].tolist()) if (m := month_number(t))}
    if sorted(months.values()) != list(range(1, 13)) or min(months) == 0:
        return None
    labels = map(plain_words, grid.cells[row, : min(months)].tolist())
    day = next((i for i, label in enumerate(labels) if DAY.fullmatch(label)), None)
    records, numbers = [["date", ""]], [grid.row_numbers[row]]
    year = None
    for number, texts in zip(
        grid.row_numbers[row + 1 :], grid.cells[row + 1 :].tolist(), strict=True
    ):
        written = next(filter(None, map(_YEAR.match, texts[: min(months)])), None)
        year = written or year
        if day is None and written:
            records += [[f"{written[0]}-{month:02}", texts[i]] for i, month in months.items()]
        elif day is not None and year and texts[day].isdecimal():
            filled = {
                month: texts[i] for i, month in months.items() if any(map(str.isdigit, texts[i]))
            }
            records += [[f"{year[0]}-{m:02}-{texts[day]}", text] for m, text in filled.items()]
        numbers += [number] * (len(records) - len(numbers))
    return grid.with_cells(np.array(records, dtype=TEXT), np.array(numbers))
