"""JSON that holds a list of records, as FRED's API and most others send, to a grid."""

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from vasicek.errors import SourceError
from vasicek.sources import limits
from vasicek.sources.files.cells.grid import Grid, build_grid
from vasicek.sources.wording import excerpt, tidy


def read_json(text: str) -> Grid:
    limits.check_json_values(_count_values(text))
    try:
        document = _parse(text)
        records = [
            dict(_flatten(record))
            for record in max(_record_lists(document), key=len, default=[])
            if isinstance(record, dict)
        ]
    except (ValueError, RecursionError) as error:
        raise SourceError(f"Its JSON is damaged or cut off ({error}). Get it again.") from None
    envelope = document if isinstance(document, dict) else {}
    if "error_message" in envelope:
        message = excerpt(str(envelope["error_message"]), 200)
        raise SourceError(f"It holds an error in place of data ({message}). Download it again.")
    if not records:
        raise SourceError(
            'Its JSON has no list of observations like [{"date": ..., "value": ...}]. '
            "Export the series as CSV."
        )
    names = list(dict.fromkeys(chain.from_iterable(records)))
    limits.check_shape(len(records), len(names))
    rows = chain([names], ([record.get(name, "") for name in names] for record in records))
    grid = build_grid(enumerate(rows), "JSON")
    count = str(envelope.get("count", ""))
    if count.isdecimal() and float(count) > len(records):
        note = f"It is one page, {len(records)} of {count} observations. Give the other pages too."
        return replace(grid, notes=(note,))
    return grid


def _count_values(text: str) -> int:
    """Without parsing, which is where the memory goes. Each value follows one of these marks."""
    return sum(map(text.count, ",[{"))


def _parse(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    limits.check_json_values(_count_values(text) + text.count("\n"))
    return [json.loads(line) for line in text.split("\n") if line.strip()]


def _record_lists(node: Any) -> Iterator[list[Any]]:
    """Lists of flat records. A list of series that each hold such a list is not one."""
    if isinstance(node, dict):
        for child in node.values():
            yield from _record_lists(child)
    elif isinstance(node, list):
        inner = [records for child in node for records in _record_lists(child)]
        if sum(len(records) > 1 for records in inner) > 1:
            raise SourceError("Its JSON nests several series. Export one at a time, or as CSV.")
        yield from inner
        if any(isinstance(child, dict) for child in node):
            yield node


def _flatten(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        # A wrapper around one value, as in {"V39079": {"v": "0.25"}}, adds nothing to the name.
        name = prefix if prefix and len(record) == 1 else f"{prefix} {key}"
        if isinstance(value, dict):
            yield from _flatten(value, name)
        else:
            yield tidy(name), "" if value is None else tidy(str(value))
