"""Tables written as arrays: one for each row, or one for each column."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

from vasicek.errors import SourceError
from vasicek.sources import limits
from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.files.formats.nested.fields import (
    DATE,
    UNNAMED,
    Fields,
    Path,
    are_dates,
    distinct_names,
    is_date,
    is_scalar,
    is_secondary_date,
    sample,
    to_text,
)

# The lists that could name the values of an array, by their length.
Labels: TypeAlias = Mapping[int, list[str]]

_NAME_KEYS = ("name", "label", "series", "series_code", "code", "key", "id", "title", "field")
_HEADER_WORDS = {"columns", "column", "cols", "fields", "header", "headers", "names", "labels"}
_CONTAINERS = {"data", "values", "value", "rows", "rates", "series", "observations", "obs", "y"}
_CONTAINERS |= {"results", "result", "items", "records", "points", "history", "datasets"}


def is_container(key: str) -> bool:
    """Whether a key says only that the data are inside."""
    return key.casefold() in _CONTAINERS


def name_of(record: Mapping[str, Any]) -> str | None:
    """What a description of a series or a column calls it."""
    lowered = {key.casefold(): value for key, value in record.items() if is_scalar(value)}
    keys = [key for key in lowered if vocabulary.MATURITY.fullmatch(plain_words(key))]
    for key in (*keys, *_NAME_KEYS):
        if text := to_text(lowered.get(key)):
            return f"{key} {text}" if is_number(text) else text
    return None


def is_flat(node: Any) -> bool:
    return isinstance(node, list) and bool(node) and all(map(is_scalar, sample(node)))


def is_matrix(node: Any) -> bool:
    return (
        isinstance(node, list) and bool(node) and all(r == [] or is_flat(r) for r in sample(node))
    )


def _lists(
    node: dict[str, Any], path: Path = UNNAMED, depth: int = 3
) -> Iterator[tuple[Path, Any]]:
    for key, child in node.items():
        if isinstance(child, list) and child:
            yield (*path, key), child
        elif isinstance(child, dict) and depth:
            yield from _lists(child, (*path, key), depth - 1)


def _as_labels(path: Path, items: list[Any]) -> list[str] | None:
    """Texts, descriptions that each have a name, or numbers under a key such as "tenors"."""
    if len(items) > limits.MAX_COLUMNS:
        return None
    if all(isinstance(item, dict) for item in items):
        names = [name_of(item) or "" for item in items] if name_of(items[0]) else [""]
    elif all(map(is_scalar, items)):
        names = list(map(to_text, items))
    else:
        return None
    if not all(names) or len(set(names)) < len(names) or are_dates(names):
        return None
    if not all(map(is_number, names)) or _is_header(path):
        return names
    words = plain_words(path[-1])
    is_tenors = vocabulary.MATURITY.search(words) or words in ("years", "months", "days")
    return (
        [f"{path[-1]} {name}" for name in names]
        if is_tenors and not are_dates(names, path)
        else None
    )


def _is_header(path: Path) -> bool:
    return not _HEADER_WORDS.isdisjoint(plain_words(path[-1]).split())


def labels_in(node: dict[str, Any]) -> Labels:
    found: dict[int, list[str]] = {}
    for path, items in sorted(_lists(node), key=lambda entry: not _is_header(entry[0])):
        if len(items) not in found and (names := _as_labels(path, items)):
            found[len(items)] = names
    return found


def from_rows(rows: list[Any], labels: Labels) -> Fields | None:
    """Arrays that each hold a date and its values, under a header of their own or another list."""
    table = [list(map(to_text, row)) for row in rows if isinstance(row, list) and row]
    width = max(map(len, table), default=0)
    limits.check_shape(len(table), width)
    if width < 2:
        return None
    first = table[0]
    is_across = (
        len(first) > 2 and are_dates(first[1:], DATE) and not are_dates([r[0] for r in table])
    )
    if is_across and len(table) > 1 and all(len(row) == width for row in table):
        table = [list(row) for row in zip(*table, strict=True)]
        first, width = table[0], len(table[0])
    dated = [i for i, text in enumerate(first) if is_date(text, is_called_date=i == 0)]
    if width in labels and labels[width] != first:
        names = labels[width]
    elif not dated and not any(map(is_number, first[:1])):
        names, table = [*first, *[""] * (width - len(first))], table[1:]
    elif width - 1 in labels:
        names = ["date", *labels[width - 1]]
    else:
        names = ["date" if i == min(dated, default=0) else "" for i in range(width)]
    is_lone = width == 2 and any(names)
    names = [name or ("" if is_lone else f"column {i + 1}") for i, name in enumerate(names)]
    return Fields(
        {
            (name,) if name else UNNAMED: [row[i] if i < len(row) else "" for row in table]
            for i, name in enumerate(distinct_names(names))
        }
    )


def from_parallel_arrays(node: dict[str, Any], labels: Labels, *, depth: int) -> Fields | None:
    """An array of dates, no more than `depth` keys further in, and the arrays that go with it."""
    axes = [(p, a) for p, a in _lists(node, depth=depth) if is_flat(a) and are_dates(a, p)]
    if not axes:
        return None
    axis, dates = min(axes, key=lambda entry: (-len(entry[1]), is_secondary_date(entry[0][-1])))
    columns: list[tuple[str, list[Any]]] = []
    uneven: list[tuple[str, int]] = []
    for name, array in _arrays(node, ""):
        if array is dates:
            continue
        if not is_flat(array):
            columns += _matrix_columns(name, array, len(dates), labels, axis)
        elif _as_labels((name,), array) and _names_a_matrix(node, array):
            continue
        elif len(array) == len(dates):
            columns.append((name, array))
        elif len(array) > max(3, len(dates) / 2) and any(isinstance(v, float) for v in array):
            uneven.append((name, len(array)))
    if uneven:
        name, length = uneven[0]
        raise SourceError(
            f"It has {len(dates):,} dates but {length:,} values of {name or 'the series'}, so "
            "they cannot be paired. Get it again."
        )
    if not columns:
        return None
    limits.check_shape(len(dates), len(columns))
    if len(columns) == 1 and is_container(columns[0][0]):
        columns = [("", columns[0][1])]
    is_named_axis = vocabulary.DATE.search(plain_words(axis[-1]))
    names = distinct_names([axis[-1] if is_named_axis else "date", *(name for name, _ in columns)])
    arrays = [dates, *(array for _, array in columns)]
    return Fields(
        {(n,) if n else UNNAMED: list(map(to_text, a)) for n, a in zip(names, arrays, strict=True)}
    )


def _arrays(node: Any, name: str) -> Iterator[tuple[str, list[Any]]]:
    """Every array of values, named by its key or by the series that it is the data of."""
    if is_flat(node) or is_matrix(node):
        yield name, node
    elif isinstance(node, list):
        for item in node:
            yield from _arrays(item, name)
    elif isinstance(node, dict):
        inner = {key: child for key, child in node.items() if not is_scalar(child)}
        own = (name_of(node) if inner else None) or ("" if is_container(name) else name)
        for key, child in inner.items():
            yield from _arrays(child, own if own and is_container(key) else key)


def _names_a_matrix(node: dict[str, Any], array: list[Any]) -> bool:
    matrices = (found for _, found in _arrays(node, "") if not is_flat(found))
    return any(len(array) in (len(matrix), len(matrix[0])) for matrix in matrices)


def _matrix_columns(
    name: str, matrix: list[Any], dates: int, labels: Labels, axis: Path
) -> list[tuple[str, list[Any]]]:
    """A row for each date, or else one for each series. A square is the first unless keys say."""
    rows = [row if isinstance(row, list) else [] for row in matrix]
    lengths = Counter(len(row) for row in rows if row)
    if not lengths:
        return []
    width = lengths.most_common(1)[0][0]
    says_across = axis[-1] == "columns" or name in ("columns", "series")
    is_across = width == dates and (len(rows) != dates or says_across)
    if not is_across and len(rows) != dates:
        return []
    if len(lengths) > 1:
        raise SourceError(
            f"The arrays in {name or 'it'} have from {min(lengths):,} to {max(lengths):,} values, "
            "so they cannot be paired with their names and dates. Write null for a missing value."
        )
    limits.check_shape(len(rows), width)
    rows = [row or [None] * width for row in rows]
    series = rows if is_across else [list(column) for column in zip(*rows, strict=True)]
    unnamed = [name] if len(series) == 1 else [f"{name} {i + 1}" for i in range(len(series))]
    return list(zip(labels.get(len(series), unnamed), series, strict=True))
