"""Parquet to a grid. DuckDB reads it, since pandas changes its ways if Arrow is installed."""

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from vasicek.errors import SourceError
from vasicek.sources import limits
from vasicek.sources.files.cells.grid import Grid, build_grid
from vasicek.sources.files.formats.parquet_zones import arrow_zones
from vasicek.sources.wording import excerpt

_SETTINGS: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "temp_directory": "",
    "threads": 1,
}
_ROWS = "read_parquet($path, hive_partitioning = false)"
_UNNAMED_INDEX = re.compile(r"__index_level_\d+__")
_NESTED = re.compile(r"^(?:STRUCT|MAP)|\]$")
_CELLS_PER_FETCH = 100_000
# A dictionary stores a long text once, however many rows have it.
_LONGEST_CELL = 1000


def read_parquet(content: bytes) -> Grid:
    try:
        # The content may have come from a URL or an archive, and DuckDB reads paths.
        with tempfile.TemporaryDirectory() as folder, duckdb.connect(config=_SETTINGS) as database:
            path = Path(folder, "rates.parquet")
            path.write_bytes(content)
            return _read(database, {"path": str(path)})
    except (duckdb.Error, ValueError, OverflowError) as error:
        reason = excerpt(re.sub(r"""['"]\S*rates\.parquet['"]""", "", str(error)), 120)
        raise SourceError(f"Its Parquet is damaged or cut off ({reason}). Get it again.") from None
    except OSError as error:
        raise SourceError(
            f"It cannot be copied to a temporary folder ({error.strerror}). Free some space, or "
            "set TMPDIR."
        ) from None


def _read(database: duckdb.DuckDBPyConnection, path: dict[str, str]) -> Grid:
    def query(sql: str) -> list[tuple[Any, ...]]:
        return database.execute(sql, path).fetchall()

    types = {name: kind for name, kind, *_ in query(f"DESCRIBE FROM {_ROWS}")}
    ((rows,),) = query("SELECT num_rows FROM parquet_file_metadata($path)")
    limits.check_shape(rows, len(types))
    ((unpacked,),) = query("SELECT sum(total_uncompressed_size) FROM parquet_metadata($path)")
    limits.check_unpacked_size(unpacked or 0)

    notes = dict(query("SELECT key, value FROM parquet_kv_metadata($path)"))
    zones, periods = _pandas_notes(notes.get(b"pandas", b"{}"))
    zones |= arrow_zones(notes.get(b"ARROW:schema", b""))
    names = [name for name, kind in types.items() if not _NESTED.search(kind)]
    # pandas saves its index last. First, it is taken for dates even if it holds bare years.
    names.sort(key=lambda name: not _UNNAMED_INDEX.fullmatch(name))
    if not names:
        raise SourceError("Its Parquet has only nested columns. Save it as a flat table.")
    texts = ", ".join(_as_text(name, types[name], zones.get(name, "UTC")) for name in names)
    cursor = database.execute(f"SELECT {texts} FROM {_ROWS}", path)
    header = ["index" if _UNNAMED_INDEX.fullmatch(name) else name for name in names]
    body = _fetch(cursor, [periods.get(name) for name in names])
    return build_grid(enumerate(chain([header], body)), "Parquet")


def _pandas_notes(text: bytes) -> tuple[dict[str, str], dict[str, str]]:
    """By column, the zone of its times, and the frequency of its periods."""
    zones, periods = {}, {}
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        for column in json.loads(text)["columns"]:
            if zone := (column["metadata"] or {}).get("timezone"):
                zones[column["field_name"]] = str(zone)
            if period := re.fullmatch(r"period\[(.+)\]", column["numpy_type"]):
                periods[column["field_name"]] = period[1]
    return zones, periods


def _as_text(name: str, kind: str, zone: str) -> str:
    """As text, a 32-bit 5.21 stays 5.21, where a double would make it 5.2100000381."""
    value = '"' + name.replace('"', '""') + '"'
    if kind.startswith(("TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ")):
        value = f"CAST({value} AS TIMESTAMPTZ)"
        if offset := re.fullmatch(r"(?:UTC)?([-+])(\d\d):(\d\d)", zone):
            minutes = 60 * int(offset[2]) + int(offset[3])
            value = f"timezone('UTC', {value}) {offset[1]} to_minutes({minutes})"
        else:
            quoted = zone.removeprefix("dateutil/").replace("'", "''")
            value = f"timezone('{quoted}', {value})"
    if kind.startswith("TIMESTAMP"):
        value = f"CAST({value} AS DATE)"
    return f"coalesce(left(CAST({value} AS VARCHAR), {_LONGEST_CELL}), '')"


def _fetch(cursor: duckdb.DuckDBPyConnection, periods: list[str | None]) -> Iterator[Any]:
    characters = 0
    while rows := cursor.fetchmany(_CELLS_PER_FETCH // len(periods) + 1):
        characters += sum(map(len, chain.from_iterable(rows)))
        limits.check_unpacked_size(characters)
        if any(periods):
            rows = [tuple(map(_period_start, row, periods)) for row in rows]
        yield from rows


def _period_start(text: str, frequency: str | None) -> str:
    if not text or frequency is None:
        return text
    return str(pd.Period(ordinal=int(text), freq=frequency).start_time.date())
