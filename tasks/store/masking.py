"""Masking the URLs that format 3 stored with only their well-known secrets hidden."""

import json
import re
from collections.abc import Callable

import duckdb

from vasicek.sources.secrets import redact, redact_location

_URL = re.compile(r"https?://\S+?(?=,?(?: |$))", re.IGNORECASE)


def mask_stored_urls(connection: duckdb.DuckDBPyConnection) -> None:
    """Sources and settings come out as a new run writes them, so that the two still match."""
    columns: dict[tuple[str, str], Callable[[str], str]] = {
        ("runs", "settings"): _mask_settings,
        ("runs", "message"): redact,
        ("run_series", "source"): lambda text: _URL.sub(lambda m: redact_location(m[0]), text),
        ("run_series", "message"): redact,
        ("warnings", "message"): redact,
    }
    for (table, column), mask in columns.items():
        query = f"SELECT DISTINCT {column} FROM {table} WHERE contains({column}, '://')"
        for (text,) in connection.execute(query).fetchall():
            update = f"UPDATE {table} SET {column} = ? WHERE {column} = ?"
            connection.execute(update, [mask(text), text])


def _mask_settings(text: str) -> str:
    settings = json.loads(text)
    locations = [redact_location(location) for location in settings.get("csv", [])]
    return json.dumps(settings | {"csv": locations}, sort_keys=True)
