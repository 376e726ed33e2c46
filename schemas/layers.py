"""The three places that give settings: vasicek.toml, then the environment, then the caller."""

import os
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from vasicek.errors import SettingError

_NEW_NAMES = {"csv": "file"}
"""Both names work. A field keeps its first one, under which runs are stored."""


def shown_name(field: str) -> str:
    return _NEW_NAMES.get(field, field)


def merge(
    environment: dict[str, Any],
    given: dict[str, Any],
    sources: Sequence[str],
    layout: Sequence[str],
) -> dict[str, Any]:
    """Each overrides the one before. `sources` name the rates, and `layout` how to read them."""
    merged: dict[str, Any] = {}
    renamed = {old: os.environ.get(f"VASICEK_{new.upper()}") for old, new in _NEW_NAMES.items()}
    environment = {name: text for name, text in renamed.items() if text} | environment
    for layer in map(_by_field, (_read_toml(), environment, given)):
        # `--sample` replaces a configured source, and how to read it; it does not join it.
        if any(map(layer.get, sources)) and any(map(merged.get, sources)):
            merged = {k: v for k, v in merged.items() if k not in (*sources, *layout)}
        merged |= {k: v for k, v in layer.items() if v or k not in sources}
    return merged


def _by_field(values: dict[str, Any]) -> dict[str, Any]:
    values = dict(values)
    for field, new in _NEW_NAMES.items():
        if new in values:
            if values.get(field):
                raise SettingError(f"{new} and {field} are one setting. Give only {new}.")
            values[field] = values.pop(new)
    return values


def _read_toml() -> dict[str, Any]:
    named = os.environ.get("VASICEK_CONFIG")
    path = Path(named or "vasicek.toml")
    if not named and not path.exists():
        return {}
    try:
        values = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise SettingError(f"Cannot read settings from {path}: {error}. Correct it.") from None
    return {name.replace("-", "_"): value for name, value in values.items()}
