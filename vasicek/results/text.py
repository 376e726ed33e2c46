"""Values and tables as text, for the library's results, the commands and the pages alike."""

import unicodedata
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from vasicek.imports import import_lock

_UNSPACED = ("Mn", "Me", "Cf")


class Column(NamedTuple):
    """A heading or a cell may have several lines."""

    heading: str
    cells: Sequence[str]
    is_number: bool


def as_text(value: Any, spec: str, blank: str = "-") -> str:
    """A date as its day, and anything else by the format specification."""
    with import_lock:
        import pandas as pd

    if pd.api.types.is_scalar(value) and pd.isna(value):
        return blank
    return f"{value:%Y-%m-%d}" if isinstance(value, date) else format(value, spec)


def table_lines(columns: Sequence[Column], *, one_rule: bool = False) -> list[str]:
    """Numbers stand to the right of their columns, and words to the left."""
    texts = [[c.heading.split("\n"), *(cell.split("\n") for cell in c.cells)] for c in columns]
    widths = [max(_width(line) for cell in column for line in cell) for column in texts]
    rule = "  ".join("-" * width for width in widths)
    lines = []
    for number, row in enumerate(zip(*texts, strict=True)):
        height = max(map(len, row))
        gaps = [[""] * (height - len(cell)) for cell in row]
        # Headings rest on the rule, and cells hang from their first line.
        filled = [cell + gap if number else gap + cell for cell, gap in zip(row, gaps, strict=True)]
        for parts in zip(*filled, strict=True):
            lines.append("  ".join(map(_padded, parts, widths, columns)).rstrip())
        if not number:
            lines.append("─" * len(rule) if one_rule else rule)
    return lines


def _padded(text: str, width: int, column: Column) -> str:
    space = " " * (width - _width(text))
    return space + text if column.is_number else text + space


def _width(text: str) -> int:
    """In a terminal, where a Japanese character takes two places and an accent none."""
    if text.isascii():
        return len(text)
    letters = (letter for letter in text if unicodedata.category(letter) not in _UNSPACED)
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)
