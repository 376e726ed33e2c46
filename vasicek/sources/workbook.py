"""Excel and OpenDocument workbooks to grids, one for each sheet."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from vasicek.errors import SourceError
from vasicek.sources import limits
from vasicek.sources.grid import Grid, build_grid
from vasicek.sources.wording import fold, list_some

_CELL_ADDRESS = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')


def read_workbook(content: bytes, sheet: str | None) -> list[Grid]:
    """The sheet with that name or number, or every visible sheet."""
    try:
        if content.startswith(b"PK"):
            _check_extents(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [_read_sheet(workbook, name) for name in _choose_sheets(workbook, sheet)]
    except (SourceError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is not an Exception.
        raise SourceError(
            f"The workbook is damaged or has a password ({error}). Save it again, or as CSV."
        ) from None


def _check_extents(content: bytes) -> None:
    """Calamine allocates a sheet's whole rectangle, which one stray far cell makes enormous."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if "worksheets/" not in name or not name.endswith(".xml"):
                continue
            rows = columns = 0
            with archive.open(name) as part:
                while chunk := part.read(4 * limits.MEGABYTE):
                    if addresses := _CELL_ADDRESS.findall(chunk):
                        rows = max(rows, int(addresses[-1][1]))
                        letters = {letters for letters, _ in addresses}
                        columns = max(columns, *map(_column_number, letters))
                        limits.check_shape(rows, columns)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters)))


def _choose_sheets(workbook: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is None:
        return [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible] or names
    if matches := [name for name in names if fold(name) == fold(wanted)]:
        return matches[:1]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return [names[int(wanted) - 1]]
    raise SourceError(f"It has no sheet {wanted!r}. Give --sheet one of: {list_some(names, 30)}.")


def _read_sheet(workbook: CalamineWorkbook, name: str) -> Grid:
    sheet = workbook.get_sheet_by_name(name)
    limits.check_shape(sheet.height, sheet.width)

    def rows() -> Iterator[tuple[int, list[str]]]:
        for number, row in enumerate(sheet.iter_rows() if sheet.height else (), start=1):
            yield number, [_to_text(cell) for cell in row]

    return replace(build_grid(rows(), "workbook"), sheet=name)


def _to_text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat()[:10] if isinstance(cell, date) else str(cell)
