"""Whether a text file looks as if it ends in the middle of its last row."""

import re

from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.cells.numbers import is_number, parse_number

_ROWS_COMPARED = 50
# A rate or a count may well be a hundredth of those above it.
_LIKE_MONEY = 1000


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
    if not all(map(is_number, others - {""})) or others == {""}:
        return any(text.startswith(last) for text in others)
    decimals = {_decimals(text) for text in others - {""}}
    if len(decimals) == 1 and min(decimals) >= 2:
        return _decimals(last) < min(decimals)
    sizes = [abs(parse_number(text) or 0) for text in others - {""}]
    return not is_number(last) or 100 * abs(parse_number(last) or 0) < min(sizes) >= _LIKE_MONEY


def _decimals(text: str) -> int:
    """Or the digits after a thousands separator, which show a cut as well."""
    digits = re.search(r"[.,](\d*)\D*$", text)
    return len(digits[1]) if digits else 0
