"""Check that a table's rows line up with its header, and that no rate is left out unseen."""

import re
from dataclasses import replace

import numpy as np

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Ints
from vasicek.options import option
from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.date_spellings import precision, read_spelling
from vasicek.sources.files.cells.dates import DateColumn
from vasicek.sources.files.cells.grid import Grid, spread
from vasicek.sources.files.cells.numbers import is_number, parse_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.files.tables.header import Header, names_period
from vasicek.sources.files.tables.tenors import is_tenor_heading
from vasicek.sources.reading import SkippedRows
from vasicek.sources.wording import excerpt, list_some


def align_header(grid: Grid, header: Header, rows: Ints, date_column: int) -> Header:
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
    if grid.separator == ",":
        _refuse_split_decimals(grid, header, rows, date_column)
    return header


def _refuse_split_decimals(grid: Grid, header: Header, rows: Ints, date_column: int) -> None:
    """Whole numbers followed by unnamed digits are the two halves of 4,25."""
    sample = rows[spread(len(rows), 50)]
    for index, name in enumerate(header.names):
        if name or index == 0 or date_column in (index - 1, index):
            continue
        wholes, fractions = grid.cells[sample, index - 1 : index + 1].T.tolist()
        pairs = [f"{w},{f}" for w, f in zip(wholes, fractions, strict=True) if is_number(f)]
        if pairs and all(re.fullmatch(r"-?\d{1,2},\d+%?", pair) for pair in pairs):
            raise SourceError(
                f"It separates cells with commas, and {pairs[0]} looks like one number. Quote "
                "numbers with decimal commas, or if these are two columns, give each a name."
            )


def _quote(grid: Grid, row: int) -> str:
    return excerpt(" | ".join(filter(None, grid.cells[row, :20].tolist())))


def account_for_other_rows(
    grid: Grid, header: Header, rows: Ints, date_column: int, filled: list[int], dates: DateColumn
) -> tuple[tuple[SkippedRows, ...], tuple[str, ...]]:
    """Give each other row a reason. One that holds rates stops the reading, or warns."""
    rest = np.ones(len(grid.cells), dtype=bool)
    rest[rows] = False
    header_cells = None
    if header.row is not None:
        header_cells = grid.cells[header.row].tolist()
        # A first row with a mistyped date must not pass for the header.
        rest[header.row] = _is_broken_date(header_cells[date_column]) and all(
            is_number(header_cells[i]) for i in filled if header_cells[i]
        )
    skipped: list[SkippedRows] = []
    lost: list[str] = []
    previous = -2
    for row in np.flatnonzero(rest).tolist():
        texts, number = grid.cells[row].tolist(), int(grid.row_numbers[row])
        label = texts[date_column]
        has_rates = any(texts[i] and is_number(texts[i]) for i in filled)
        # A row written with another separator arrives whole in the first cell.
        is_unsplit = bool(re.match(r"\d+[-/.]\w+[-/.]\d+[,;|\s]+-?\d+[.,;]", texts[0]))
        adjoins = row == rows[-1] + 1 or (row == rows[0] - 1 and header.row is not None)
        is_in_table = header.row is not None and header.row < row < rows[-1]
        has_data_label = parse_number(label) is not None or (is_in_table and names_period(label))
        looks_like_data = is_unsplit or (
            has_rates and (has_data_label or (adjoins and not _is_caption(label)))
        )
        if not any(texts):
            reason = "blank"
        elif texts == header_cells and row != header.row:
            reason = "repeated header"
        elif row < rows[0] and is_tenor_heading(label):
            reason = "maturities"
        elif has_rates and _is_broken_date(label) and not _is_other_period(label, dates):
            raise SourceError(
                f"Row {number} has {excerpt(label)!r} for a date, which does not exist or is not "
                f"written like the others ({dates.description}). Correct it, or give "
                f"{option('date_format')}."
            )
        elif row < rows[0] and not is_unsplit and (row < (header.row or 0) or not looks_like_data):
            reason = "title or description"
        elif row > rows[-1] and not looks_like_data:
            reason = "footer"
        else:
            reason = "no date"
            if has_rates or is_unsplit:
                lost.append(f"{number} ({_quote(grid, row)})")
        if previous == row - 1 and reason in (skipped[-1].reason, "blank"):
            skipped[-1] = replace(skipped[-1], last=number)
        else:
            skipped.append(SkippedRows(number, number, reason, _quote(grid, row)))
        previous = row
    note = f"Rows with numbers but no usable date were left out: {list_some(lost, 3)}. Check them."
    return tuple(skipped), (note,) if lost else ()


def _is_other_period(label: str, dates: DateColumn) -> bool:
    """Some files list quarterly averages among the months."""
    spelling = read_spelling(label)
    if spelling is None or spelling.is_bare_number:
        return False
    return precision(spelling.shape) not in ("day", dates.precision)


def _is_caption(label: str) -> bool:
    words = plain_words(label)
    return bool(vocabulary.SUMMARY.search(words) or vocabulary.DESCRIPTOR.search(words))


def _is_broken_date(label: str) -> bool:
    """Mostly digits, yet neither a year nor a span of years, which head rows of averages."""
    digits, letters = sum(map(str.isdigit, label)), sum(map(str.isalpha, label))
    is_years = re.fullmatch(r"\d{4}(?:\W{1,3}\d{4})?", label)
    return digits >= 4 and letters <= 3 and not is_years and not label.startswith("#")
