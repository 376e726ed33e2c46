"""Whether a text file looks as if it ends in the middle of its last row."""

import re

from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.cells.numbers import parse_number

_ROWS_COMPARED = 50


def looks_cut_off(grid: Grid, rows: list[int]) -> bool:
    """Many whole files have no line end either, so the last row must also be unlike those above."""
    if not grid.ends_mid_line or len(rows) < 2:
        return False
    above = grid.row_numbers.searchsorted(
        [row for row in rows[-_ROWS_COMPARED:] if row < grid.row_numbers[-1]]
    )
    width, last = grid.widths[-1], grid.cells[-1, grid.widths[-1] - 1]
    if width < grid.widths[above].min():
        # A footnote is short too, but stands apart, or does not begin as the rows above do.
        starts_with_digit = {text[:1].isdigit() for text in grid.cells[above, 0].tolist()}
        first = grid.cells[-1, 0]
        is_alike = first[:1].isdigit() in starts_with_digit and (
            width > 1 or len(first.split()) < 3
        )
        return is_alike and grid.row_numbers[-1] == grid.row_numbers[above[-1]] + 1
    others = set(grid.cells[above, width - 1].tolist())
    if last in others or rows[-1] != grid.row_numbers[-1]:
        return False
    sizes = [abs(size) for text in others if (size := parse_number(text))]
    if len(sizes) < len(others):
        return any(text.startswith(last) for text in others)
    endings = {len(re.sub(r"^[^.,]*", "", text[-4:])) for text in others}
    lacks_decimals = len(endings) == 1 and len(re.sub(r"^[^.,]*", "", last[-4:])) < min(endings)
    return lacks_decimals or not 50 * abs(parse_number(last) or 0) > min(sizes)
