"""What a book needs from its file that the grid of cells does not keep."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

from vasicek.errors import SourceError
from vasicek.risk.reading.cells import RATES
from vasicek.risk.reading.table import BookTable

_BUILT_IN_PERCENT = ("9", "10")
# A % in quotes or after a backslash is only shown, and does not multiply by 100.
_LITERAL = re.compile(r'"[^"]*"|[\\_].')


def checked_against(table: BookTable, path: Path) -> BookTable:
    if table.grid.format == "JSON":
        _refuse_lost_records(table, path)
    if table.grid.format == "workbook" and (roles := RATES.keys() & table.cells.keys()):
        try:
            columns = list(_percent_columns(path))
        except (zipfile.BadZipFile, ElementTree.ParseError, KeyError, ValueError):
            columns = []  # Only .xlsx shows its formats here. Small rates still get their warning.
        shown = {role: _as_shown(table, role, columns) for role in roles}
        return replace(table, cells=table.cells | shown)
    return table


def _refuse_lost_records(table: BookTable, path: Path) -> None:
    """Of several lists without dates, the reader of rates takes only the longest."""
    name = table.names["amount"]
    count = len(re.findall(rb'"%b"\s*:' % re.escape(name.encode()), path.read_bytes()))
    if count > len(table.grid.cells) - 1:
        raise SourceError(
            f"It has {count:,} records with {name!r}, in more than one list. Put them in one list, "
            "or each list in its own file."
        )


def _as_shown(table: BookTable, role: str, columns: list[dict[int, float]]) -> list[str]:
    """Excel holds a cell that shows 4.25% as 0.0425."""
    texts = dict(zip(table.rows, table.cells[role], strict=True))
    for column in columns:
        # A grid does not say where on its sheet it lies, so the column is known by its values.
        shared = {row: value for row, value in column.items() if row in texts}
        if any(shared.values()) and all(texts[row] == f"{v:.15g}" for row, v in shared.items()):
            texts |= {row: f"{100 * value:.13g}%" for row, value in shared.items()}
    return list(texts.values())


def _percent_columns(path: Path) -> Iterator[dict[int, float]]:
    """For each column of each sheet, the numbers that are shown as percentages, by row."""
    with zipfile.ZipFile(path) as archive:
        styles = _percent_styles(ElementTree.fromstring(archive.read("xl/styles.xml")))
        for name in archive.namelist():
            if not styles or not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            columns: dict[str, dict[int, float]] = defaultdict(dict)
            for cell in ElementTree.fromstring(archive.read(name)).iterfind(".//{*}c"):
                place, value = re.match(r"(\D+)(\d+)", cell.get("r", "")), cell.findtext("{*}v")
                if place and value and cell.get("s") in styles and cell.get("t", "n") == "n":
                    columns[place[1]][int(place[2])] = float(value)
            yield from columns.values()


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
