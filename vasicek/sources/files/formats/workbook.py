"""Excel and OpenDocument workbooks to grids, one for each sheet."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from vasicek.errors import SourceError
from vasicek.sources import limits
from vasicek.sources.files.cells.grid import Grid, build_grid
from vasicek.sources.files.formats.percent_cells import percent_cells
from vasicek.sources.files.formats.sheet_choice import choose_sheets
from vasicek.sources.files.formats.sheet_extents import check_excel_sheets, check_open_document

_CELLS_START = re.compile(rb"<(\w+:|)sheetData[\s>]")
_SHEET_START = re.compile(rb"<(\w+:|)worksheet\b[^>]*>")


def read_workbook(content: bytes, sheet: str | None) -> list[Grid]:
    """The sheet with that name or number, or every visible sheet."""
    try:
        is_archive = content.startswith(b"PK")
        if is_archive:
            check_open_document(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = _choose_sheets(workbook, sheet)
        if is_archive:
            check_excel_sheets(content, names)
        try:
            return [_read_sheet(workbook, name, content) for name in names]
        except CalamineError:
            if not is_archive:
                raise
        workbook = CalamineWorkbook.from_filelike(_with_cells_only(content))
        return [_read_sheet(workbook, name, content) for name in names]
    except (SourceError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is not an Exception.
        raise SourceError(
            f"The workbook is damaged or has a password ({error}). Save it again, or as CSV."
        ) from None


def _choose_sheets(workbook: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    return choose_sheets({s.name: s.visible == SheetVisibleEnum.Visible for s in sheets}, wanted)


def _with_cells_only(content: bytes) -> io.BytesIO:
    """Calamine is stricter than Excel about the rest of a sheet, such as a merged $A$1:$B$1."""
    copy = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as original,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as plain,
    ):
        for path in dict.fromkeys(original.namelist()):
            part = original.read(path)
            if (sheet := _SHEET_START.search(part)) and (cells := _CELLS_START.search(part)):
                closing = b"</%bsheetData>" % cells[1]
                if (end := part.rfind(closing)) > 0:
                    ending = closing + b"</%bworksheet>" % sheet[1]
                    part = part[: sheet.end()] + part[cells.start() : end] + ending
            plain.writestr(path, part)
    copy.seek(0)
    return copy


def _read_sheet(workbook: CalamineWorkbook, name: str, content: bytes) -> Grid:
    sheet = workbook.get_sheet_by_name(name)
    limits.check_shape(sheet.height, sheet.width)

    def rows() -> Iterator[tuple[int, list[str]]]:
        for number, row in enumerate(sheet.iter_rows() if sheet.height else (), start=1):
            yield number, [_to_text(cell) for cell in row]

    percentages = partial(percent_cells, content, name, (sheet.start or (0, 0))[1])
    return replace(build_grid(rows(), "workbook"), sheet=name, percent_cells=percentages)


def _to_text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat()[:10] if isinstance(cell, date) else str(cell)
