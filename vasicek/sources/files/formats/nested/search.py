"""Find the observations in a tree of lists and dicts, however deep they lie."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from vasicek.sources import limits
from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import month_number, plain_words
from vasicek.sources.files.formats.nested.arrays import (
    Labels,
    from_parallel_arrays,
    from_rows,
    is_container,
    is_flat,
    is_matrix,
    labels_in,
    name_of,
)
from vasicek.sources.files.formats.nested.fields import (
    DATE,
    UNNAMED,
    Fields,
    Path,
    are_dates,
    from_records,
    is_date,
    is_scalar,
    sample,
    scalars,
    to_text,
)

_SERIES: Path = ("series",)
_NAMES_SERIES = re.compile("code|serie|label|title|name")
_LONGEST_CONTEXT = 300


def find_fields(document: Any) -> Fields | None:
    """The dated table, or else the longest list of records, whose dates an option may explain."""
    document = _with_lists(document)
    if found := _search(document, {}):
        return found
    longest = max(_lists(document), key=len, default=None)
    if longest is None:
        return None
    return from_rows(longest, {}) if is_matrix(longest) else _from_items(longest, {})


def _with_lists(node: Any) -> Any:
    """pandas writes a list as {"0": ..., "1": ...}."""
    if not isinstance(node, dict) or not node:
        return node
    if _is_numbered(node) and all(isinstance(child, dict) for child in node.values()):
        records = list(node.values())
        if all(map(is_scalar, records[0].values())) and not _is_keyed_by_date(records[0]):
            return records
    if all(isinstance(child, dict) and _is_numbered(child) for child in node.values()):
        numbers = dict.fromkeys(number for child in node.values() for number in child)
        limits.check_shape(len(numbers), len(node))
        columns = {key: [child.get(n) for n in numbers] for key, child in node.items()}
        if any(is_flat(values) and are_dates(values, (key,)) for key, values in columns.items()):
            return columns
    return node


def _is_numbered(node: dict[str, Any]) -> bool:
    return bool(node) and all(map(str.isdecimal, node)) and not _is_keyed_by_date(node)


def _is_keyed_by_date(node: dict[str, Any]) -> bool:
    keys = sample(list(node))
    dated = [key for key in keys if len(key) != 5 and is_date(key, is_called_date=True)]
    return 2 * len(dated) > len(keys)


def _lists(node: Any) -> Iterator[list[Any]]:
    if isinstance(node, list) and (is_matrix(node) or any(isinstance(i, dict) for i in node)):
        yield node
    if not is_scalar(node):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _lists(child)


def _search(node: Any, labels: Labels) -> Fields | None:
    node = _with_lists(node)
    if isinstance(node, list):
        return _search_list(node, labels)
    if not isinstance(node, dict):
        return None
    if _is_keyed_by_date(node):
        return _search_dates(node, labels)
    return _search_dict(node, labels)


def _search_dates(node: dict[str, Any], labels: Labels) -> Fields | None:
    """A mapping keyed by date. A mistyped date is kept, so that it is reported."""
    dated = {key: value for key, value in node.items() if any(map(str.isdigit, key))}
    years = all(len(key) == 4 and isinstance(value, dict) for key, value in dated.items())
    if years and _are_months({key for months in dated.values() for key in months}):
        dated = {f"{y}-{m}": value for y, months in dated.items() for m, value in months.items()}
    found = _search_list([{"date": key, "": value} for key, value in dated.items()], labels)
    rest = {key: value for key, value in node.items() if not any(map(str.isdigit, key))}
    return _described(found, rest) if found else None


def _are_months(keys: set[str]) -> bool:
    """Under a year, "1", "2" and "5" may as well be tenors, but no curve has "01" or "11"."""
    is_numbered = all(key.isdecimal() and len(key) < 3 and int(key) < 13 for key in keys)
    return all(map(month_number, keys)) or (is_numbered and bool({"01", "11"} & keys))


def _described(fields: Fields, node: dict[str, Any]) -> Fields:
    """With the name and the context that the record around them gives."""
    if UNNAMED in fields.columns and (name := name_of(node)):
        fields = _named(fields, name)
    return Fields(fields.columns, _context(node) | fields.context)


def _if_dated(fields: Fields | None) -> Fields | None:
    return fields if fields and fields.date_column is not None else None


def _search_list(items: list[Any], labels: Labels) -> Fields | None:
    if is_flat(items):
        return None
    if is_matrix(items):
        return _if_dated(from_rows(items, labels))
    if items and _has_dates_across(items[0]):
        return _from_items(items, labels)
    # Most lists are of plain records, which a few of them show.
    tried = {id(item): _search(item, labels) for item in sample(items) if not _is_plain(item)}
    if any(found and found.has_numbers for found in tried.values()):
        inner = [tried[id(i)] if id(i) in tried else _search(i, labels) for i in items]
        nested = _combine([("", found) for found in inner if found])
        if nested and (len(nested) > len(items) or not _are_observations(sample(items))):
            return nested
    return _if_dated(_from_items(items, labels))


def _has_dates_across(item: Any) -> bool:
    """A row of labels and then dates, which is turned later, as a spreadsheet's would be."""
    if not isinstance(item, dict) or not all(map(is_scalar, item.values())):
        return False
    dated = [is_date(key, is_called_date=True) for key in item]
    return sum(dated) > 2 and not dated[0]


def _is_plain(item: Any) -> bool:
    """A record of single values, with no date among its keys."""
    is_record = isinstance(item, dict) and all(map(is_scalar, item.values()))
    return is_record and not any(is_date(key, is_called_date=True) for key in item)


def _are_observations(items: Any) -> bool:
    """Records with a date and a rate of their own, whatever lists they also hold."""
    own = from_records([dict(scalars(item)) for item in items if isinstance(item, dict)])
    texts = (text for column in own.columns.values() for text in column)
    return bool(_if_dated(own)) and any("." in text and is_number(text) for text in texts)


def _from_items(items: list[Any], labels: Labels) -> Fields:
    records = [item for item in items if isinstance(item, dict)]
    return from_records([dict(_values(record, labels, UNNAMED)) for record in records])


def _values(node: Any, labels: Labels, path: Path) -> Iterator[tuple[Path, str]]:
    """A record's values, with an array of them spread over columns."""
    if isinstance(node, dict):
        for key, child in node.items():
            if is_scalar(child):
                yield (*path, key) if key else path, to_text(child)
            else:
                yield from _values(child, labels, (*path, key) if key else path)
    elif is_flat(node) and len(node) in labels:
        yield from zip(((name,) for name in labels[len(node)]), map(to_text, node), strict=True)
    elif is_flat(node) and any(is_number(to_text(value)) for value in node):
        stem = " ".join(path) or "value"
        yield from (((f"{stem} {i + 1}",), to_text(value)) for i, value in enumerate(node))


def _search_dict(node: dict[str, Any], labels: Labels) -> Fields | None:
    inner = {key: child for key, child in node.items() if not is_scalar(child)}
    if not inner:
        return None
    labels = {**labels, **labels_in(node)}
    tables = [(key, found) for key, child in inner.items() if (found := _search(child, labels))]
    nested = _combine(tables)
    parallel = from_parallel_arrays(node, labels, depth=0 if nested else 2)
    candidates = [found for found in (nested, parallel) if found]
    found = max(candidates, key=lambda fields: (fields.has_numbers, len(fields)), default=None)
    return _described(found, node) if found else _from_one_date(node, labels)


def _from_one_date(node: dict[str, Any], labels: Labels) -> Fields | None:
    """A date with a list of that day's quotes, as in the ECB's <Cube time="...">."""
    quotes = max(_quote_lists(node), key=len, default=None)
    if quotes is None:
        return None
    own = dict(scalars(node))
    dates = {path: text for path, text in own.items() if are_dates([text], path)}
    if not dates:
        return None
    if is_matrix(quotes):
        quotes = [{"series": row[0], "value": row[1]} for row in quotes if len(row) == 2]
    found = _from_items(quotes, labels)
    if not found.has_numbers:
        return None
    return Fields(
        {p: [text] * len(found) for p, text in dates.items()} | found.columns, _context(node)
    )


def _quote_lists(node: dict[str, Any]) -> Iterator[list[Any]]:
    for child in node.values():
        if isinstance(child, dict):
            yield from _quote_lists(child)
        elif isinstance(child, list) and child and not is_flat(child):
            yield child


def _context(node: dict[str, Any]) -> dict[Path, str]:
    """What may tell one series from the next: not dates, nor numbers such as its latest value."""
    context = {}
    for path, text in _own_scalars(node):
        words = plain_words(" ".join(path[-1:]))
        is_key = vocabulary.SERIES_KEY.fullmatch(words) or vocabulary.MATURITY.search(words)
        if text and (is_key or not (is_number(text) or read_spelling(text))):
            context[path] = text[:_LONGEST_CONTEXT]
    return context


def _own_scalars(node: dict[str, Any]) -> Iterator[tuple[Path, str]]:
    for key, child in node.items():
        if not (isinstance(child, dict) and _is_keyed_by_date(child)):
            yield from scalars(child, (key,))


def _named(fields: Fields, name: str) -> Fields:
    columns = {path or (name,): texts for path, texts in fields.columns.items()}
    return Fields(columns, fields.context) if len(columns) == len(fields.columns) else fields


def _combine(tables: list[tuple[str, Fields]]) -> Fields | None:
    """Tables under these keys, or in one list, as one. Those unlike the main one are left out."""
    keyed = []
    for key, fields in tables:
        is_name = bool(key) and not is_container(key) and not read_spelling(key)
        if is_name and UNNAMED in fields.columns:
            keyed.append(("", _named(fields, key)))
        else:
            keyed.append((key if is_name else "", fields))
    if len(keyed) < 2:
        return keyed[0][1] if keyed else None
    main = max((fields for _, fields in keyed if fields.has_numbers), key=len, default=keyed[0][1])
    dates = main.date_column or DATE
    alike = [(key, fields) for key, fields in keyed if dates in fields.columns]
    shared = Counter(path for _, fields in alike for path in fields.columns if path != dates)
    if max(shared.values(), default=0) < 2:
        return _side_by_side([f for _, f in alike if _is_series(f, main)] or [main], dates)
    paths = main.columns.keys() - {dates}
    return _one_below_another(
        [(key, f) for key, f in alike if not paths.isdisjoint(f.columns) or _is_series(f, main)]
    )


def _is_series(fields: Fields, main: Fields) -> bool:
    """As against a short list of revisions or holidays beside the observations."""
    return len(fields.columns) == len(main.columns) == 2 or 2 * len(fields) >= len(main)


def _side_by_side(tables: list[Fields], dates: Path) -> Fields:
    """Rows are matched by date. A date that one table repeats keeps a row for each time."""
    if len(tables) == 1:
        return tables[0]
    rows: dict[tuple[str, int], int] = {}
    places: list[list[int]] = []
    for fields in tables:
        seen: Counter[str] = Counter()
        places.append([])
        for day in fields.columns[dates]:
            seen[day] += 1
            places[-1].append(rows.setdefault((day, seen[day]), len(rows)))
    limits.check_shape(len(rows), sum(len(fields.columns) - 1 for fields in tables))
    columns = {dates: [day for day, _ in rows]}
    for fields, place in zip(tables, places, strict=True):
        for path in [path for path in fields.columns if path != dates]:
            columns[path] = [""] * len(rows)
            for row, text in zip(place, fields.columns[path], strict=True):
                columns[path][row] = text
    return Fields(columns)


def _one_below_another(tables: list[tuple[str, Fields]]) -> Fields:
    """A long table, with a column for each thing in which the parts' contexts differ."""
    contexts = [({_SERIES: key} if key else {}) | fields.context for key, fields in tables]
    said = dict.fromkeys(path for context in contexts for path in context)
    own = dict.fromkeys(path for _, fields in tables for path in fields.columns)
    limits.check_shape(len(tables), len(said))
    differing = [path for path in said if len({context.get(path) for context in contexts}) > 1]
    columns: dict[Path, list[str]] = {path: [] for path in (*differing, *own)}
    limits.check_shape(sum(len(fields) for _, fields in tables), len(columns))
    for (_, fields), context in zip(tables, contexts, strict=True):
        for path, texts in columns.items():
            texts += fields.columns.get(path) or [context.get(path, "")] * len(fields)
    shared = {path: contexts[0][path] for path in said if path not in columns}
    # Under this heading, series stay apart even if one begins where another ends.
    words = {path: plain_words(path[-1]) for path in differing}
    if _SERIES not in columns and not any(map(vocabulary.SERIES_KEY.fullmatch, words.values())):
        name = next((path for path in differing if _NAMES_SERIES.search(words[path])), None)
        columns = {_SERIES if path == name else path: texts for path, texts in columns.items()}
    return Fields(columns, shared)
