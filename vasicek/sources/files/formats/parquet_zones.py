"""The time zones of a Parquet file's columns. Its times are in UTC, and writers note the zone.

A time is dated in the zone that pandas or Arrow saved, or in UTC if none was.
"""

import base64
import struct
from contextlib import suppress

_TIMESTAMP = 10


def arrow_zones(encoded_schema: bytes) -> dict[str, str]:
    """From `ARROW:schema`, a FlatBuffer laid out by Arrow's Message.fbs and Schema.fbs."""
    zones = {}
    with suppress(ValueError, struct.error):
        # After a continuation mark and a length.
        buffer = base64.b64decode(encoded_schema).removeprefix(b"\xff" * 4)[4:]
        schema = _follow(buffer, _slot(buffer, _follow(buffer, 0), 2))
        fields = _follow(buffer, _slot(buffer, schema, 1))
        for index in range(_number(buffer, fields, "<I")):
            field = _follow(buffer, fields + 4 + 4 * index)
            with suppress(LookupError):
                if _number(buffer, _slot(buffer, field, 2), "<B") == _TIMESTAMP:
                    timestamp = _follow(buffer, _slot(buffer, field, 3))
                    zones[_string(buffer, field, 0)] = _string(buffer, timestamp, 1)
    return zones


class _AbsentError(LookupError, ValueError):
    """A table leaves out a value that it does not need."""


def _number(buffer: bytes, at: int, layout: str) -> int:
    return int(struct.unpack_from(layout, buffer, at)[0])


def _follow(buffer: bytes, at: int) -> int:
    return at + _number(buffer, at, "<I")


def _slot(buffer: bytes, table: int, index: int) -> int:
    """Where a table keeps its value of that index."""
    offsets = table - _number(buffer, table, "<i")
    entry = 4 + 2 * index
    offset = entry < _number(buffer, offsets, "<H") and _number(buffer, offsets + entry, "<H")
    if not offset:
        raise _AbsentError
    return table + offset


def _string(buffer: bytes, table: int, index: int) -> str:
    start = _follow(buffer, _slot(buffer, table, index))
    return buffer[start + 4 : start + 4 + min(_number(buffer, start, "<I"), 1000)].decode()
