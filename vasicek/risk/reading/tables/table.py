"""A book's rows as text, by the role of each column."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import pandas as pd

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Bools
from vasicek.risk.reading.options import BookOptions
from vasicek.risk.reading.tables.headings import CLASSIFYING, DESCRIBING
from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.wording import excerpt, list_some

_BLANK = re.compile(r"[-–—]*|#?n/?a|nan|nat|none|null", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class BookTable:
    """`cells` has each role's column. A contract's face is its "amount", and its maturity "when".

    `names` are the columns' own, and `words` describe any that the user has named otherwise.
    `sources` are the roles in which the amount and the time were found. `other_columns` has, by
    name, those with no role, and `stated_roles` are those that the user gave a column. A table and
    its copies share their `notes`, and their `faults`, which say by row why one cannot be read.
    """

    grid: Grid
    options: BookOptions
    rows: list[int]
    cells: dict[str, list[str]]
    names: dict[str, str]
    words: dict[str, str]
    sources: dict[str, str]
    other_columns: dict[str, list[str]]
    is_contracts: bool
    stated_roles: set[str]
    notes: list[str] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)

    @property
    def has_only_dates(self) -> bool:
        return "date" in self.sources.get("when", "")

    @property
    def by_heading(self) -> dict[str, list[str]]:
        """Every column, read or not."""
        return self.other_columns | {self.names[role]: texts for role, texts in self.cells.items()}

    @cached_property
    def sheet_words(self) -> pd.Series:
        """The cells of the whole sheet, by row number, apart from numbers and dates."""
        cells = self.grid.cells
        at, column = np.nonzero(np.strings.lstrip(cells, "0123456789.,-/") != "")
        return pd.Series(cells[at, column].tolist(), self.grid.row_numbers[at], dtype=object)

    def of_rows(self, positions: Iterable[int]) -> Self:
        kept = list(positions)
        if len(kept) == len(self.rows):
            return self
        cells, others = (
            {name: [texts[at] for at in kept] for name, texts in columns.items()}
            for columns in (self.cells, self.other_columns)
        )
        return replace(self, rows=[self.rows[at] for at in kept], cells=cells, other_columns=others)

    def with_cells(self, role: str, texts: Iterable[str], named_as: str | None = None) -> Self:
        """A new column is named as the one with that role, from which it was taken."""
        name = self.names.get(role) or self.names.get(named_as or "", role)
        words = self.words | ({role: self.words[named_as]} if named_as in self.words else {})
        return replace(
            self,
            cells=self.cells | {role: list(texts)},
            names=self.names | {role: name},
            words=words,
        )

    def texts(self, role: str) -> list[str]:
        """Blank, if it has no such column."""
        return self.cells.get(role) or [""] * len(self.rows)

    def each(self, role: str, read: Callable[[str], Any]) -> np.ndarray:
        if role not in self.cells:
            return each_cell([""], read).repeat(len(self.rows))
        return each_cell(self.cells[role], read)

    def says(self, role: str, words: str) -> Bools:
        """Whether each cell has one of these words."""
        return self.each(role, lambda text: has_words(text, words)).astype(bool)

    @property
    def descriptions(self) -> list[tuple[str, list[str], bool]]:
        """Each column that may say what a row is: its name, cells, and if they are only types."""
        roles = [role for role in ("type", "rate_type", "name", "section") if role in self.cells]
        others = [name for name in self.other_columns if has_words(name, DESCRIBING)]
        return [(self.names[role], self.cells[role], role == "type") for role in roles] + [
            (name, self.other_columns[name], has_words(name, CLASSIFYING)) for name in others
        ]

    def is_described_as(self, words: str) -> Bools:
        said = [
            each_cell(texts, partial(has_words, words=words)) for _, texts, _ in self.descriptions
        ]
        return np.logical_or.reduce(np.array(said, dtype=bool))

    def is_filled(self, role: str) -> Bools:
        return ~self.each(role, is_blank).astype(bool)

    def name_says(self, role: str, words: str) -> bool:
        """Whether a column's name has a word, such as the unit in "Term (months)"."""
        return has_words(self.words.get(role) or self.names.get(role, ""), words)

    def which(self, is_meant: Any) -> str:
        """Such as "Row 4, 7"."""
        return f"Row {list_some([str(self.rows[at]) for at in np.flatnonzero(is_meant)], 5)}"

    def note(self, is_meant: Any, remark: str) -> None:
        if np.any(is_meant):
            self.notes.append(f"{self.which(is_meant)}: {remark}")

    def reject(self, role: str, at: int | np.integer, problem: str) -> None:
        """This row cannot be read. The rest still may be."""
        self.faults.setdefault(self.rows[at], self._describe(role, at, problem))

    def fault(self, role: str, at: int, problem: str) -> SourceError:
        """For a doubt that this row shows, but that bears on them all."""
        return SourceError(f"Row {self.rows[at]}: {self._describe(role, at, problem)}")

    def _describe(self, role: str, at: int | np.integer, problem: str) -> str:
        text, name = excerpt(self.cells[role][at], 40), excerpt(self.names[role], 40)
        return f"{name} {text!r} {problem}" if text else f"{name} is blank. It {problem}"


def each_cell(texts: list[str], read: Callable[[str], Any]) -> np.ndarray:
    """A large book has few distinct texts in most columns, so each is read once."""
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    return np.fromiter(map(read, distinct), dtype=object, count=len(distinct))[codes]


def is_blank(text: str) -> bool:
    return bool(_BLANK.fullmatch(text))


def first_match(pattern: str, texts: Iterable[str]) -> str | None:
    return next(filter(re.compile(pattern, re.IGNORECASE).fullmatch, dict.fromkeys(texts)), None)


def has_words(text: str, words: str) -> bool:
    return bool(text and re.search(rf"\b(?:{words})\b", plain_words(text)))
