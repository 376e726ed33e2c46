"""JSON to a grid: records as FRED's API sends them, arrays, or values keyed by date."""

import json
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import chain
from typing import Any

from vasicek.errors import SourceError
from vasicek.sources import limits
from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.formats.nested.coded_cubes import decode_cube
from vasicek.sources.files.formats.nested.fields import Path, to_grid
from vasicek.sources.files.formats.nested.search import find_fields
from vasicek.sources.wording import excerpt


def read_json(text: str) -> Grid:
    limits.check_json_values(_count_values(text))
    try:
        document = _parse(text)
    except (ValueError, RecursionError) as error:
        raise SourceError(f"Its JSON is damaged or cut off ({error}). Get it again.") from None
    key_counts = _count_keys(document)
    envelope = document if isinstance(document, dict) else {}
    if "error_message" in envelope:
        message = excerpt(str(envelope["error_message"]), 200)
        raise SourceError(f"It holds an error in place of data ({message}). Download it again.")
    records = find_fields(decode_cube(document))
    if not records:
        raise SourceError(
            'Its JSON has no observations, such as [{"date": ..., "value": ...}] or an array of '
            "dates beside arrays of rates. Export the series as CSV."
        )
    grid = replace(to_grid(records, "JSON", _name_columns), key_counts=key_counts)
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


def _count_keys(document: Any) -> Counter[str]:
    """A level at a time, which also finds nesting that is too deep."""
    level, depth, counts = [document], 0, Counter[str]()
    while level := [node for node in level if isinstance(node, list | dict)]:
        depth += 1
        limits.check_depth(depth)
        counts.update(chain.from_iterable(node for node in level if isinstance(node, dict)))
        level = [c for node in level for c in (node.values() if isinstance(node, dict) else node)]
    return counts


def _name_columns(paths: list[Path]) -> list[str]:
    """A wrapper around one value, as in {"V39079": {"v": "0.25"}}, adds nothing to the name."""
    keys: dict[Path, set[str]] = defaultdict(set)
    for path in paths:
        for depth, key in enumerate(path):
            keys[path[:depth]].add(key)
    return [
        " ".join(key for depth, key in enumerate(path) if not depth or len(keys[path[:depth]]) > 1)
        for path in paths
    ]
