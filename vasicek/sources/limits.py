"""The largest inputs that are read. Real rate files are a hundred times smaller."""

from vasicek.errors import SourceError
from vasicek.options import where_option

MEGABYTE = 1_000_000
MAX_BYTES = 500 * MEGABYTE
MAX_UNPACKED_BYTES = 1_000 * MEGABYTE
MAX_ROWS = 5_000_000
MAX_COLUMNS = 50_000
MAX_CELLS = 50_000_000
MAX_SERIES = 20_000
# A parsed JSON value takes about ten times the memory of a cell.
MAX_JSON_VALUES = 5_000_000
MAX_XML_VALUES = 5_000_000
MAX_DEPTH = 50
# A sheet is loaded as a rectangle. Past this size, one that is nearly all blank is refused.
MAX_SPARSE_CELLS = 20_000_000

_REMEDY = "Export fewer series or a shorter period."


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise SourceError(f"It is over the limit of {MAX_BYTES / MEGABYTE:,g} MB. {_REMEDY}")


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES / MEGABYTE
        raise SourceError(f"Unpacked, it is over the limit of {limit:,g} MB. {_REMEDY}")


def check_shape(rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise SourceError(f"It has {count:,} {what}, over the limit of {limit:,}. {_REMEDY}")


def check_json_values(count: int) -> None:
    if count > MAX_JSON_VALUES:
        raise SourceError(
            f"Its JSON has about {count:,} values, over the limit of {MAX_JSON_VALUES:,}. "
            "Export it as CSV, or export a shorter period."
        )


def check_xml_values(count: int) -> None:
    if count > MAX_XML_VALUES:
        raise SourceError(
            f"Its XML has about {count:,} elements and attributes, over the limit of "
            f"{MAX_XML_VALUES:,}. Export it as CSV, or export a shorter period."
        )


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise SourceError(f"Its nesting is over the limit of {MAX_DEPTH} levels. Export it as CSV.")


def check_sheet_extent(name: str, rows: int, columns: int, filled: int) -> None:
    if rows * columns > max(MAX_SPARSE_CELLS, 100 * filled):
        raise SourceError(
            f"The sheet {name!r} reaches row {rows:,} and column {columns:,}, and so spans "
            f"{rows * columns:,} cells, over the limit of {MAX_SPARSE_CELLS:,} for one that is "
            "nearly empty. Delete the stray cell far from the table, or save the table as CSV."
        )
    check_shape(rows, columns)


def check_series_count(count: int) -> None:
    if count > MAX_SERIES:
        raise SourceError(
            f"It holds {count:,} series, over the limit of {MAX_SERIES:,}. "
            f"Pick some with {where_option('COLUMN')}."
        )
