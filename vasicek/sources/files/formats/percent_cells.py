"""Which numbers an .xlsx shows as percentages. Calamine gives values without their formats."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from xml.etree import ElementTree

from vasicek.sources.files.formats.sheet_extents import column_number, sheet_names

_BUILT_IN_PERCENT = ("9", "10")
# A % in quotes or after a backslash is only shown, and does not multiply by 100.
_LITERAL = re.compile(r'"[^"]*"|[\\_].')


def percent_cells(content: bytes, sheet: str, first_column: int) -> list[tuple[int, int]]:
    """By row and by column from the sheet's first, each from 0. Other formats of file have none."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return [(row - 1, column - 1 - first_column) for row, column in _find(archive, sheet)]
    except (zipfile.BadZipFile, ElementTree.ParseError, KeyError):
        return []


def _find(archive: zipfile.ZipFile, sheet: str) -> Iterator[tuple[int, int]]:
    styles = _percent_styles(ElementTree.fromstring(archive.read("xl/styles.xml")))
    names = sheet_names(archive)
    for path in archive.namelist() if styles else ():
        if "worksheets/" not in path or names.get(PurePosixPath(path).name) != sheet:
            continue
        with archive.open(path) as part:
            for _, cell in ElementTree.iterparse(part):
                is_percent = cell.get("s") in styles and cell.get("t", "n") == "n"
                if is_percent and (place := re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", ""))):
                    yield int(place[2]), column_number(place[1].encode())
                cell.clear()


def _percent_styles(root: ElementTree.Element) -> set[str]:
    formats = {
        *_BUILT_IN_PERCENT,
        *(
            one.get("numFmtId")
            for one in root.iterfind("{*}numFmts/{*}numFmt")
            if "%" in _LITERAL.sub("", one.get("formatCode", ""))
        ),
    }
    styles = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    return {str(at) for at, style in styles if style.get("numFmtId") in formats}
