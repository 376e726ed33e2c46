"""How far a workbook's sheets reach, found without loading them.

Calamine allocates a sheet's whole rectangle, which one stray far cell makes enormous, and it
aborts the process if that fails.
"""

import io
import re
import zipfile
from collections.abc import Collection
from pathlib import PurePosixPath
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from vasicek.sources import limits

_CELL_ADDRESS = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')


def check_open_document(content: bytes) -> None:
    """Every sheet of an .ods, since opening one loads them all."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as part:
                _OpenDocumentCheck().read(part)


def check_excel_sheets(content: bytes, wanted: Collection[str]) -> None:
    """The sheets of an .xlsx, but for those that are known not to be wanted."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = sheet_names(archive)
        for path in archive.namelist():
            name = names.get(PurePosixPath(path).name)
            if "worksheets/" in path and path.endswith(".xml") and name in (None, *wanted):
                with archive.open(path) as part:
                    _check_excel_sheet(part, name or path)


def sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the name of each sheet's file in the archive."""
    try:
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    except (KeyError, ElementTree.ParseError):
        return {}
    files = {link.get("Id"): PurePosixPath(link.get("Target", "")).name for link in links}
    return {
        files[link]: sheet.get("name", "")
        for sheet in sheets
        for key, link in sheet.items()
        if key.endswith("}id") and link in files
    }


def _check_excel_sheet(part: IO[bytes], name: str) -> None:
    rows = columns = filled = 0
    while chunk := part.read(4 * limits.MEGABYTE):
        if addresses := _CELL_ADDRESS.findall(chunk):
            filled += len(addresses)
            rows = max(rows, *map(int, {number for _, number in addresses}))
            columns = max(columns, *map(column_number, {letters for letters, _ in addresses}))
            limits.check_sheet_extent(name, rows, columns, filled)


def column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters)))


class _OpenDocumentCheck:
    """An .ods cell has no address: rows, cells and spaces each say how often they repeat.

    Blank rows and cells after the last value cost nothing, and every saved sheet has many.
    """

    def __init__(self) -> None:
        self._characters = 0
        self._start_sheet("")

    def read(self, part: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = lambda text: self._add_text(len(text.strip()))
        parser.ParseFile(part)

    def _start_sheet(self, name: str) -> None:
        self._name = name
        self._row = self._column = self._widest = self._written = 0
        self._row_repeats = self._cell_repeats = 1

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._start_sheet(attributes.get("table:name", ""))
        elif tag == "table:table-row":
            self._row_repeats = _count(attributes, "table:number-rows-repeated")
            self._row, self._column = self._row + self._row_repeats, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell_repeats = _count(attributes, "table:number-columns-repeated")
            self._column += self._cell_repeats
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self._widest, self._written = max(self._widest, self._column), self._written + 1
                limits.check_sheet_extent(self._name, self._row, self._widest, self._written)
                self._add_text(len(attributes.get("office:string-value", "")))
        elif tag == "text:s":
            self._add_text(_count(attributes, "text:c"))

    def _add_text(self, length: int) -> None:
        self._characters += length * self._row_repeats * self._cell_repeats
        limits.check_unpacked_size(self._characters)


def _count(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes.get(name, 1)))
