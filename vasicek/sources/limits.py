"""The largest inputs that are read. Real rate files are a hundred times smaller."""

from vasicek.errors import SourceError

MEGABYTE = 1_000_000
MAX_BYTES = 500 * MEGABYTE
MAX_UNPACKED_BYTES = 1_000 * MEGABYTE
MAX_ROWS = 5_000_000
MAX_COLUMNS = 50_000
MAX_CELLS = 50_000_000
MAX_SERIES = 20_000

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


def check_series_count(count: int) -> None:
    if count > MAX_SERIES:
        raise SourceError(
            f"It holds {count:,} series, over the limit of {MAX_SERIES:,}. "
            "Pick some with --where COLUMN=VALUE."
        )
