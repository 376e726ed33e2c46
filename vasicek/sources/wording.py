"""Comparing names as people type them, and quoting a file's contents in messages."""

import unicodedata
from collections.abc import Sequence


def tidy(text: str) -> str:
    """Single spaces, and nothing that a terminal would hide or obey."""
    spaced = " ".join(unicodedata.normalize("NFC", text).split())
    return spaced if spaced.isprintable() else "".join(filter(str.isprintable, spaced)).strip()


def fold(text: str) -> str:
    """The form in which names are compared: without case or spacing."""
    return tidy(unicodedata.normalize("NFKC", text)).casefold().replace(" ", "")


def excerpt(text: str, length: int = 60) -> str:
    text = tidy(text[: 4 * length])
    return text if len(text) <= length else text[: length - 1] + "…"


def first_lines(lines: Sequence[str], most: int) -> list[str]:
    more = [f"And {len(lines) - most:,} more."] if len(lines) > most else []
    return [*lines[:most], *more]


def list_some(items: Sequence[str], most: int = 10) -> str:
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"
