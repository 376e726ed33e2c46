"""Tell a workbook's notes from its data, though they too may have dates beside numbers."""

from vasicek.series.maturities import maturity_years
from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.grid import Grid, spread
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.files.tables.table import Table
from vasicek.sources.wording import fold

_WORDS_IN_A_SENTENCE = 4
_LONGEST_NOTE = 12


def without_notes_sheets(grids: list[Grid]) -> list[Grid]:
    """Before any table is sought, so that odd dates in the notes stop nothing."""
    return [grid for grid in grids if not (_is_called_notes(grid) and _is_prose(grid))] or grids


def without_notes(tables: list[Table]) -> list[Table]:
    """One file's tables, less such as "Updated, 2024-03-18, version, 2" or a list of revisions."""
    longest = max(tables, key=lambda table: len(table.rows))
    return [table for table in tables if not _is_note(table, longest)] or tables


def _is_note(table: Table, longest: Table) -> bool:
    if table.grid.sheet is None:
        return False
    date_label = plain_words(table.header.names[table.date_column])
    if len(table.rows) == 1 and not vocabulary.DATE.fullmatch(date_label):
        return True
    if table.grid.sheet == longest.grid.sheet or _names(table) & _names(longest):
        return False
    if any(vocabulary.RATE.search(plain_words(n)) or maturity_years(n) for n in table.header.names):
        return False
    is_unheaded = not _names(table) and bool(_names(longest))
    is_short = len(table.rows) <= _LONGEST_NOTE
    return is_short and (_is_called_notes(table.grid) or (is_unheaded and _is_prose(table.grid)))


def _names(table: Table) -> set[str]:
    return {fold(n) for i, n in enumerate(table.header.names) if n and i != table.date_column}


def _is_called_notes(grid: Grid) -> bool:
    """The name alone is no proof: "Notes" may follow "Bills" and hold their yields."""
    return bool(vocabulary.NOTES.search(plain_words(grid.sheet or "")))


def _is_prose(grid: Grid) -> bool:
    """Whether most rows have no number, or have a sentence that no other row repeats."""
    rows = [row for row in grid.cells[spread(len(grid.cells), 200), :30].tolist() if any(row)]
    sentences = {
        max(row, key=len)
        for row in rows
        if any(map(is_number, row)) and len(max(row, key=len).split()) >= _WORDS_IN_A_SENTENCE
    }
    with_numbers = sum(any(map(is_number, row)) for row in rows)
    plain = with_numbers - len(sentences)
    return 2 * plain < len(rows) and plain <= _LONGEST_NOTE
