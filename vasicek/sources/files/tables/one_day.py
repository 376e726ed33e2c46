"""One day's curves: maturities down the rows, a column for each curve, and the date in a title.

Such a table is given a column of dates, and is then read as any long table is.
"""

import re
from dataclasses import replace

import numpy as np

from vasicek.errors import SourceError
from vasicek.options import option
from vasicek.series.maturities import maturity_years
from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.date_spellings import precision
from vasicek.sources.files.cells.dates import spell
from vasicek.sources.files.cells.grid import TEXT, Grid
from vasicek.sources.files.cells.numbers import is_number, parse_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.files.tables.columns import Column
from vasicek.sources.files.tables.date_columns import count_dates, has_history
from vasicek.sources.files.tables.reshaping import dates_down_one_column
from vasicek.sources.files.tables.table import Table
from vasicek.sources.files.tables.tenors import is_tenor, is_tenor_heading, with_unit
from vasicek.sources.quality import LARGEST_DECIMAL, TYPICAL_BASIS_POINTS
from vasicek.sources.reading import ReadOptions
from vasicek.sources.wording import excerpt, list_some, tidy

# Insurers' curves run to 150 years, perhaps by months.
_LONGEST_YEARS = 150
_MOST_ROWS = 2000
_LABEL_COLUMNS = 4
_CURVE = re.compile(r"\b(?:curves?|term structures?|spot|zero|\w*kurven?|courbes?|curvas?)\b")
_DATE_IN_TEXT = re.compile(
    r"(?=(?<![\d.])(\w{0,2}?\d{1,4}[年년] ?\d+[月월] ?\d+[日일]|\d{1,4}[-/._]\d\d?[-/._]\d{1,4}"
    r"|\d{8}|\d\d?(?:[a-z]{2}|\.)?[ /-]?(?:de |of )?[^\W\d_]{3,}[.,]?[ /-]?(?:de )?\d\d(?:\d\d)?"
    r"|\b[^\W\d_]{3,}\.? \d\d?(?:[a-z]{2})?,? \d{4})(?!\d))"
)


def with_curves_dated(grids: list[Grid], options: ReadOptions) -> list[Grid]:
    """One file's sheets. Beside a history, a sheet of the latest curve only repeats it."""
    grids = [grid.without_blank_end() for grid in grids]
    found = {grid: place for grid in grids if (place := _find_tenors(grid))}
    if not found or options.date_column is not None:
        return grids
    for grid in filter(lambda grid: len(grid.cells), grids):
        if has_history(grid.cells, options) or dates_down_one_column(grid, options) is not grid:
            return grids
    return [_dated(grid, *found[grid], options) if grid in found else grid for grid in grids]


def _find_tenors(grid: Grid) -> tuple[int, int, list[int]] | None:
    """The column of maturities, the row that heads it, and the rows that have one beside rates."""
    if not 2 < len(grid.cells) <= _MOST_ROWS:
        return None
    cells = grid.cells[:, :60].tolist()
    places = []
    width = len(cells[0])
    for column in {*range(min(_LABEL_COLUMNS, width)), width - 1}:
        labelled = [
            r for r, row in enumerate(cells) if is_tenor(row[column]) or is_number(row[column])
        ]
        rated = [row for row in labelled if _has_rates(cells[row], column)]
        above = reversed(range(rated[0] if len(rated) > 1 else 0))
        head = next((r for r in above if r not in labelled and _names_curves(cells[r])), None)
        if head is None:
            continue
        # A first or last row whose rate is garbled is still one of them.
        rows = [row for row in labelled if head < row <= rated[-1] + 1]
        texts, heading = [cells[row][column] for row in rows], cells[head][column]
        has_units = all(map(is_tenor, texts))
        # Under "Year" or no heading, numbers could also be dates, or count the rows.
        title = plain_words(" ".join([*map(" ".join, cells[:head]), grid.sheet or ""]))
        may_be_years = vocabulary.YEAR.fullmatch(plain_words(heading)) or (
            not heading and _CURVE.search(title)
        )
        starts_short = 0 < (parse_number(texts[0]) or 0) <= 1
        if has_units or is_tenor_heading(heading) or (may_be_years and starts_short):
            places.append((not has_units, column, head, rows))
    return min(places)[1:] if places else None


def _names_curves(texts: list[str]) -> bool:
    has_names = any(parse_number(text) is None for text in texts[1:])
    return has_names and not any(map(is_number, texts))


def _dated(grid: Grid, column: int, head: int, rows: list[int], options: ReadOptions) -> Grid:
    cells, names = grid.cells.copy(), grid.cells[head].tolist()
    has_own_date = False
    for index, (name, texts) in enumerate(zip(names, cells[rows].T.tolist(), strict=True)):
        written, bare = count_dates(texts, options.date_format)
        words = plain_words(name)
        is_dates = index != column and (written or (bare and vocabulary.DATE.search(words)))
        if is_dates and (len(set(texts) - {""}) > 1 or vocabulary.SECONDARY_DATE.search(words)):
            # When each bond matures, which must not pass for the day of its quote.
            cells[rows, index] = ""
        elif is_dates:
            has_own_date = True
        elif name and name == names[column] and texts != cells[rows, column].tolist():
            raise SourceError(
                f"It has two columns of maturities called {excerpt(name)!r}, which differ. Save "
                "each curve in its own file, or beside one column of maturities."
            )
    if has_own_date:
        return replace(grid, cells=cells)
    with_rates = [r for r in range(head + 1, len(cells)) if _has_rates(cells[r].tolist(), column)]
    day, notes = _curve_date(grid, range(head, rows[-1]), with_rates, options)
    headings = cells[max(0, head - 2) : rows[0], column].tolist()
    tenors, unit_notes = _tenors(cells[rows, column].tolist(), headings)
    kept = {row for row, tenor in zip(rows, tenors, strict=True) if maturity_years(tenor)}
    if lost := [row for row in with_rates if row not in kept]:
        labels = list_some(
            [f"{grid.row_numbers[r]} ({excerpt(cells[r, column])})" for r in lost], 3
        )
        notes.append(f"Rows with no maturity of up to 100 years were left out: {labels}.")
    title = " ".join(filter(None, [grid.title, *cells[:head, 0].tolist(), *headings]))
    dates = np.full((len(cells), 1), "", dtype=TEXT)
    dates[rows], dates[head] = day, "date"
    cells[rows, column], cells[head, column] = tenors, "maturity"
    usable = np.delete(np.arange(len(cells)), lost)
    return replace(
        grid,
        cells=np.hstack([dates, cells])[usable],
        row_numbers=grid.row_numbers[usable],
        widths=grid.widths[usable] + 1,
        notes=(*grid.notes, *notes, *unit_notes),
        title=title,
    )


def _has_rates(texts: list[str], column: int) -> bool:
    return any(map(is_number, texts[:column] + texts[column + 1 :]))


def _tenors(texts: list[str], headings: list[str]) -> tuple[list[str], list[str]]:
    """Each written with its unit, and a note if that had to be assumed."""
    in_years = any(vocabulary.YEAR.fullmatch(plain_words(heading)) for heading in headings)
    tenors = with_unit(texts, ["years"] if in_years else [*headings, "maturity"])
    notes = []
    if bare := [parse_number(tenor) or 0 for tenor in tenors if is_number(tenor)]:
        remedy = 'head their column "Years", "Months" or "Days".'
        if max(bare) > _LONGEST_YEARS or all(count % 3 == 0 for count in bare if count > 3):
            raise SourceError(f"Its maturities, {list_some(texts, 5)}, have no unit: {remedy}")
        tenors = with_unit(tenors, ["years"])
        notes = [f"Its maturities have no unit, and are taken as years. To be sure, {remedy}"]
    return [re.sub(r" (\w+)$", _unit_letter, tenor) for tenor in tenors], notes


def _unit_letter(unit: re.Match[str]) -> str:
    return next(
        (c for c in "YMWD" if maturity_years(f"1{c}") == maturity_years(f"1{unit[0]}")), unit[0]
    )


def _curve_date(
    grid: Grid, table: range, with_rates: list[int], options: ReadOptions
) -> tuple[str, list[str]]:
    """As it is written, so that 01/02/2024 is questioned as in any other file."""
    lines = {row: " ".join(texts) for row, texts in enumerate(grid.cells[:, :60].tolist())}
    lines = {row: line for row, line in lines.items() if row not in with_rates}
    found = _dates_in([*lines.values(), grid.title, grid.sheet or ""], options)
    if len(found) == 1:
        return found[0], []
    stated = f"several dates ({list_some(found)})" if found else "no date"
    problem = f"It looks like one day's curve, with maturities down its rows, but has {stated}."
    if _dates_in([line for row, line in lines.items() if row in table], options):
        raise SourceError(
            f"{problem} Save each day in its own file, or head each column with its date alone."
        )
    if options.as_of is None:
        raise SourceError(
            f"{problem} Give the curve's date with {option('as_of', 'YYYY-MM-DD')}, or have just "
            'that date in a first line, such as "As of 2024-03-15".'
        )
    note = f"It has {stated}, so its curve is dated {options.as_of} by {option('as_of')}."
    return str(options.as_of), [note]


def _dates_in(lines: list[str], options: ReadOptions) -> list[str]:
    """The distinct days that these lines mention, other than those of publication."""
    found: dict[object, str] = {}
    for line in (tidy(line[:1000]) for line in lines):
        end = 0
        for match in _DATE_IN_TEXT.finditer(line):
            text = match[1].replace("_", "-")
            spelling = spell(text, options.date_format)
            if match.start() >= end and spelling and precision(spelling.shape) == "day":
                before = " ".join(plain_words(line[end : match.start()]).split()[-2:])
                end = match.end(1)
                if not vocabulary.SECONDARY_DATE.search(before):
                    found.setdefault(spelling[1:], text)
    return list(found.values())


def doubt_units(table: Table, rates: list[Column], options: ReadOptions) -> str | None:
    """A series of one value cannot show its unit, but a whole curve can."""
    if options.unit != "percent" or not table.is_one_day:
        return None
    values = np.abs([v for c in rates if not c.numbers.written_unit for v in c.numbers.values])
    if len(values := values[np.isfinite(values)]) < 2:
        return None
    if values.max() < LARGEST_DECIMAL:
        return (
            f"Its rates never exceed {values.max():g}%, so they look like decimals. "
            f"If 0.05 means 5%, use {option('unit', 'decimal')}."
        )
    if (typical := np.median(values)) > TYPICAL_BASIS_POINTS:
        return (
            f"Its rates are typically {typical:g}%, so they look like basis points. "
            f"If 500 means 5%, use {option('unit', 'bp')}."
        )
    return None
