"""SDMX-JSON and JSON-stat, whose values have positions in place of dates, to plain records."""

from collections.abc import Iterator
from math import prod
from typing import Any

from vasicek.errors import SourceError
from vasicek.sources import limits


def decode_cube(document: Any) -> Any:
    """The records of a document in either standard. Any other document is unchanged."""
    if not isinstance(document, dict):
        return document
    for node in (document, document.get("data"), document.get("dataset")):
        if not isinstance(node, dict):
            continue
        try:
            if "dataSets" in node and not {"structure", "structures"}.isdisjoint(node):
                return list(_sdmx_records(node))
            if "value" in node and isinstance(node.get("dimension"), dict):
                return list(_json_stat_records(node))
        except (LookupError, TypeError, ValueError, AttributeError):
            raise SourceError(
                "Its JSON has values that do not match its dimensions. Get it again, or as CSV."
            ) from None
    return document


def _sdmx_records(message: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A key such as "0:2" gives a position among the values of each dimension."""
    dimensions = (message.get("structure") or message["structures"][0])["dimensions"]

    def labels(key: str, level: str) -> dict[str, Any]:
        pairs = zip(dimensions[level], key.split(":"), strict=True)
        chosen = {each["id"]: each["values"][_position(at)] for each, at in pairs}
        return {name: value.get("id") or value["value"] for name, value in chosen.items()}

    count = 0
    for data in message["dataSets"]:
        for key, series in data.get("series", {"": data}).items():
            shared = labels(key, "series") if key else {}
            for at, values in series.get("observations", {}).items():
                record = shared | labels(at, "observation") | {"OBS_VALUE": values[0]}
                count += 1
                limits.check_shape(count, len(record))
                yield record


def _json_stat_records(dataset: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Values are numbered through all the dimensions, of which the last changes fastest."""
    dimensions, values = dataset["dimension"], dataset["value"]
    categories = {}
    for name in dataset.get("id") or dimensions["id"]:
        category = dimensions[name]["category"]
        index = category.get("index") or list(category["label"])
        categories[name] = (
            sorted(index, key=index.__getitem__) if isinstance(index, dict) else index
        )
    size = prod(map(len, categories.values()))
    if isinstance(values, list) and len(values) != size:
        raise ValueError
    limits.check_shape(len(values), len(categories) + 1)
    for at, value in values.items() if isinstance(values, dict) else enumerate(values):
        rest, record = _position(at), {}
        for name, codes in reversed(categories.items()):
            rest, place = divmod(rest, len(codes) or 1)
            record[name] = codes[place]
        if rest:
            raise ValueError
        yield dict(reversed(record.items())) | {"value": value}


def _position(text: str | int) -> int:
    if (position := int(text)) < 0:
        raise ValueError
    return position
