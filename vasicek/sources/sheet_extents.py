"""How far a workbook's sheets reach, found without loading them.

Calamine allocates a sheet's whole rectangle, which one stray far cell makes enormous, and it
aborts the process if that fails.
"""

import io
import re
import zipfile
from typing import IO
from xml.parsers import expat

from vasicek.sources import limits

_CELL_ADDRESS = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')


def check_extents(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            with archive.open(name) as part:
                if name == "content.xml":
                    _OpenDocumentCheck().read(part)
                elif "worksheets/" in name and name.endswith(".xml"):
                    _check_excel_sheet(part)


def _check_excel_sheet(part: IO[bytes]) -> None:
    rows = columns = filled = 0
    while chunk := part.read(4 * limits.MEGABYTE):
        if addresses := _CELL_ADDRESS.findall(chunk):
            filled += len(addresses)
            rows = max(rows, *map(int, {number for _, number in addresses}))
            columns = max(columns, *map(_column_number, {letters for letters, _ in addresses}))
            limits.check_sheet_extent(rows, columns, filled)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters)))


class _OpenDocumentCheck:
    """An .ods cell has no address: rows, cells and spaces each say how often they repeat.

    Blank rows and cells after the last value cost nothing, and every saved sheet has many.
    """

    def __init__(self) -> None:
        self._characters = 0
        self._start_sheet()

    def read(self, part: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = lambda text: self._add_text(len(text.strip()))
        parser.ParseFile(part)

    def _start_sheet(self) -> None:
        self._row = self._column = self._widest = self._written = 0
        self._row_repeats = self._cell_repeats = 1

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._start_sheet()
        elif tag == "table:table-row":
            self._row_repeats = _count(attributes, "table:number-rows-repeated")
            self._row, self._column = self._row + self._row_repeats, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell_repeats = _count(attributes, "table:number-columns-repeated")
            self._column += self._cell_repeats
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self._widest, self._written = max(self._widest, self._column), self._written + 1
                limits.check_sheet_extent(self._row, self._widest, self._written)
                self._add_text(len(attributes.get("office:string-value", "")))
        elif tag == "text:s":
            self._add_text(_count(attributes, "text:c"))

    def _add_text(self, length: int) -> None:
        self._characters += length * self._row_repeats * self._cell_repeats
        limits.check_unpacked_size(self._characters)


def _count(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes.get(name, 1)))
