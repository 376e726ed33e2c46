"""Excel and OpenDocument workbooks to grids, one for each sheet."""

import io
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from vasicek.errors import SourceError
from vasicek.options import option
from vasicek.sources import limits
from vasicek.sources.files.cells.grid import Grid, build_grid
from vasicek.sources.files.formats.sheet_extents import check_excel_sheets, check_open_document
from vasicek.sources.wording import fold, list_some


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
        return [_read_sheet(workbook, name) for name in names]
    except (SourceError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is not an Exception.
        raise SourceError(
            f"The workbook is damaged or has a password ({error}). Save it again, or as CSV."
        ) from None


def _choose_sheets(workbook: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is None:
        return [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible] or names
    if matches := [name for name in names if fold(name) == fold(wanted)]:
        return matches[:1]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return [names[int(wanted) - 1]]
    raise SourceError(
        f"It has no sheet {wanted!r}. Give {option('sheet')} one of: {list_some(names, 30)}."
    )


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
