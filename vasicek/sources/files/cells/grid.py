"""A rectangle of text cells: what every file format is turned into before it is understood."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Ints
from vasicek.sources import limits

# Sixteen bytes a cell, where Python's strings take about sixty.
TEXT = np.dtypes.StringDType()
Cells: TypeAlias = np.ndarray[Any, Any]
Days: TypeAlias = np.ndarray[Any, np.dtype[np.datetime64]]

_CELLS_PER_BLOCK = 100_000


@dataclass(frozen=True, eq=False)
class Grid:
    """`row_numbers` are those an editor shows. `widths` count each row's cells before padding.

    `captions` are what a document says of a column, by its name, elsewhere than in the table,
    and `title` what it says there of them all. `key_counts` say how often a JSON document has each
    key, in this table or not. `percent_cells` finds the row and column of each number that a
    workbook shows as a percentage.
    """

    cells: Cells
    row_numbers: Ints
    widths: Ints
    format: str
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    notes: tuple[str, ...] = ()
    captions: Mapping[str, Sequence[str]] = field(default_factory=dict)
    title: str = ""
    ends_mid_line: bool = False
    key_counts: Mapping[str, int] = field(default_factory=dict)
    percent_cells: Callable[[], Iterable[tuple[int, int]]] = tuple

    def as_shown(self) -> "Grid":
        """With 4.25% where a workbook holds 0.0425 and shows it so."""
        if not (places := list(self.percent_cells())):
            return self
        cells = self.cells.copy()
        for row, column in places:
            with suppress(ValueError, IndexError):
                cells[row, column] = f"{100 * float(cells[row, column]):.13g}%"
        return replace(self, cells=cells, percent_cells=tuple)

    def take_rows(self, rows: slice) -> "Grid":
        return replace(
            self,
            cells=self.cells[rows],
            row_numbers=self.row_numbers[rows],
            widths=self.widths[rows],
        )

    def without_blank_end(self) -> "Grid":
        """A spreadsheet may save a million empty rows, which would swamp every sample."""
        if not len(self.cells) or any(self.cells[-1].tolist()):
            return self
        filled = np.flatnonzero((self.cells != "").any(axis=1))
        return self.take_rows(slice(filled.max(initial=-1) + 1))

    def with_cells(self, cells: Cells, row_numbers: Ints | None = None) -> "Grid":
        """The same source, rearranged."""
        numbers = self.row_numbers if row_numbers is None else row_numbers
        return replace(
            self, cells=cells, row_numbers=numbers, widths=np.full(len(cells), cells.shape[1])
        )


def build_grid(rows: Iterable[tuple[int, Sequence[str]]], format: str) -> Grid:
    """Pack numbered rows a block at a time, so that few Python strings are alive at once."""
    numbers: list[int] = []
    widths: list[int] = []
    blocks: list[Cells] = []
    pending: list[Sequence[str]] = []
    widest = 1
    for number, row in rows:
        numbers.append(number)
        widths.append(len(row))
        pending.append(row)
        if len(row) > widest:
            widest = len(row)
        if len(pending) * widest >= _CELLS_PER_BLOCK:
            limits.check_shape(len(numbers), widest)
            blocks.append(_pack(pending, widest))
            pending = []
    limits.check_shape(len(numbers), widest)
    blocks.append(_pack(pending, widest))

    cells = np.empty((len(numbers), widest), dtype=TEXT, order="F")
    end = len(numbers)
    while blocks:
        block = blocks.pop()
        cells[end - len(block) : end, : block.shape[1]] = block
        end -= len(block)
    return Grid(cells, np.array(numbers, dtype=np.int64), np.array(widths, dtype=np.int64), format)


def _pack(rows: list[Sequence[str]], width: int) -> Cells:
    padded = [row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows]
    texts = list(chain.from_iterable(padded))
    block = np.array(texts, dtype=TEXT).reshape(len(rows), width)
    joined = "".join(texts)
    return block if joined.isprintable() and " " not in joined else np.strings.strip(block)


def spread(count: int, most: int) -> Ints:
    """Up to `most` positions out of `count`, evenly spaced, for judging by a sample."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def distinct(cells: Cells) -> tuple[Ints, list[str]]:
    """Each cell's position among the distinct texts, and those texts in order of appearance."""
    codes, texts = pd.factorize(cells.astype(object))
    return codes, texts.tolist()
