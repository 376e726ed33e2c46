"""Excel's XML Spreadsheet 2003, which web sites often serve as .xls, to grids."""

from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from vasicek.errors import SourceError
from vasicek.sources import limits
from vasicek.sources.files.cells.grid import Grid, build_grid
from vasicek.sources.files.formats.sheet_choice import choose_sheets


def is_spreadsheet(root: Element) -> bool:
    return root.tag == "Workbook" and root.find("Worksheet") is not None


def read_spreadsheet(root: Element, wanted: str | None) -> list[Grid]:
    sheets = {sheet.get("Name", ""): sheet for sheet in root.iterfind("Worksheet")}
    is_visible = {
        name: "Hidden" not in sheet.findtext("WorksheetOptions/Visible", "")
        for name, sheet in sheets.items()
    }
    return [
        replace(build_grid(_rows(sheets[name]), "workbook"), sheet=name)
        for name in choose_sheets(is_visible, wanted)
    ]


def _rows(sheet: Element) -> Iterator[tuple[int, list[str]]]:
    """A row or a cell states its index only after a gap."""
    number = 0
    for row in sheet.iterfind("Table/Row"):
        number = _count(row, "Index", number + 1)
        texts: list[str] = []
        for cell in row.iterfind("Cell"):
            column, merged = _count(cell, "Index", len(texts) + 1), _count(cell, "MergeAcross", 0)
            limits.check_shape(1, column + merged)
            data = cell.find("Data")
            text = "" if data is None else "".join(data.itertext())
            texts += [*[""] * (column - 1 - len(texts)), text, *[""] * merged]
        yield number, texts


def _count(element: Element, attribute: str, default: int) -> int:
    text = element.get(attribute, str(default))
    if not text.isdecimal() or len(text) > 9:
        raise SourceError(f"The workbook is damaged (its {attribute} is no count). Save it again.")
    return int(text)
