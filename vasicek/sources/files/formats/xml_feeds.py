"""An XML feed to a grid: Atom, OData, SDMX, RSS-CB, or any other with an element that repeats."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, TypeAlias
from xml.etree.ElementTree import Element

from vasicek.errors import SourceError
from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.formats.nested.arrays import is_container
from vasicek.sources.files.formats.nested.fields import Path, are_dates, scalars, to_grid
from vasicek.sources.files.formats.nested.search import find_fields
from vasicek.sources.wording import excerpt

# An element's depth, its parent's name and its own.
Place: TypeAlias = tuple[int, str, str]

# SDMX's generic form, named as its other forms are.
_SDMX_NAMES = {"ObsDimension": "TIME_PERIOD", "ObsValue": "OBS_VALUE"}
_ALWAYS_LISTS = {"Obs", "entry", "item"}
_NAMING_ATTRIBUTES = ("id", "concept", "name")


def read_xml(root: Element) -> Grid:
    fields = find_fields({"": _to_tree(root, set(_repeated(root, 0)), 0)})
    if not fields or not fields.has_numbers:
        said = excerpt(" ".join(root.itertext()), 200)
        raise SourceError(
            "Its XML has no repeated element with a date and a number. "
            + (f"It says {said!r}. " if said else "")
            + "Check that it is the data, and not an error or a description of them."
        )
    return to_grid(fields, "XML", _name_columns)


def _repeated(element: Element, depth: int) -> Iterator[Place]:
    """An element that repeats anywhere is a list everywhere, even where it stands alone."""
    for name, count in Counter(map(_name, element)).items():
        if count > 1 or name in _ALWAYS_LISTS:
            yield depth, element.tag, name
    for child in element:
        if len(child):
            yield from _repeated(child, depth + 1)


def _stated_name(element: Element) -> str | None:
    """Of a field that is written <Value id="TENOR" value="3M"/> or <field name="Year">2024."""
    attributes = element.attrib
    if len(element) or not attributes:
        return None
    if "name" in attributes and attributes.keys() <= {"name", "key", "type"}:
        return attributes["name"]
    if len(attributes) == 2 and "value" in attributes:
        return next((attributes[key] for key in _NAMING_ATTRIBUTES if key in attributes), None)
    return None


def _name(element: Element) -> str:
    return _stated_name(element) or _SDMX_NAMES.get(element.tag, element.tag)


def _to_tree(element: Element, lists: set[Place], depth: int) -> Any:
    text = (element.text or "").strip()
    if not len(element) and (element.attrib.keys() <= {"value"} or _stated_name(element)):
        return text or element.get("value", "")
    node: dict[str, Any] = dict(element.attrib)
    # The Federal Reserve's mark for a day with no data.
    if node.get("OBS_VALUE") == "-9999" and node.get("OBS_STATUS") != "A":
        node["OBS_VALUE"] = ""
    if text and not len(element):
        node[element.tag] = text
    children: dict[str, Any] = {}
    for child in element:
        name, value = _name(child), _to_tree(child, lists, depth + 1)
        if (depth, element.tag, name) in lists:
            children.setdefault(name, []).append(value)
        else:
            children[name] = value
    if not node and len(children) == 1 and isinstance(only := next(iter(children.values())), list):
        return only
    return (element.tag in ("entry", "item") and _payload(children)) or node | children


def _payload(entry: dict[str, Any]) -> dict[str, Any] | None:
    """A feed's entry has a title and a date of publication, which are not the observation's."""
    inner = entry.get("content") or entry.get("statistics")
    is_dated = isinstance(inner, dict) and any(are_dates([t], path) for path, t in scalars(inner))
    return inner if is_dated else None


def _name_columns(paths: list[Path]) -> list[str]:
    """By the innermost element, and by those around it only where that is not enough."""
    paths = [tuple(dict.fromkeys(path)) for path in paths]
    paths = [p[:-1] if p[1:] and p[-1] == "value" and not is_container(p[-2]) else p for p in paths]
    names = [path[-1:] for path in paths]
    for length in range(2, max(map(len, paths)) + 1):
        owners = Counter(name for name, _ in set(zip(names, paths, strict=True)))
        names = [p[-length:] if owners[n] > 1 else n for n, p in zip(names, paths, strict=True)]
    return list(map(" ".join, names))
