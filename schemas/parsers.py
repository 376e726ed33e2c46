"""From a setting as a flag, a variable or a file gives it, to a value that can be checked."""

import json
import re
from pathlib import Path
from typing import Any

from pydantic import AfterValidator

from vasicek.errors import look_up
from vasicek.sources.wording import tidy

ALL_FILES = "*"
"""The key of a term that is stated without a column, and so for every series of the files."""


def listed(value: Any) -> Any:
    """One value stands for a list of one; the environment gives several as JSON."""
    if isinstance(value, str) and value.startswith('["'):
        return json.loads(value)
    return [str(value)] if isinstance(value, str | int | Path) else value


def comma_listed(value: Any) -> Any:
    parts = (part.strip(" []") for item in listed(value) for part in str(item).split(","))
    return list(dict.fromkeys(filter(None, parts)))


def paired(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: str(item) for key, item in value.items()}
    if isinstance(value, str) and value.startswith("{"):
        return paired(json.loads(value))
    pairs = [item.rpartition("=") for item in listed(value)]
    if not all(name for name, _, _ in pairs):
        raise ValueError("write it as NAME=VALUE")
    return {name.strip(): item.strip() for name, _, item in pairs}


def paired_at_first(value: Any) -> Any:
    """A heading may itself have an = in it."""
    if isinstance(value, dict) or (isinstance(value, str) and value.startswith("{")):
        return paired(value)
    pairs = [item.partition("=") for item in listed(value)]
    if not all(name and sign for name, sign, _ in pairs):
        raise ValueError("write it as NAME=VALUE")
    return {name.strip(): item.strip() for name, _, item in pairs}


def files_or_all(value: Any) -> Any:
    return (["all"] if value else []) if isinstance(value, bool) else listed(value)


def paired_or_for_all(value: Any) -> Any:
    if isinstance(value, dict) or (isinstance(value, str) and value.startswith("{")):
        return paired(value)
    return paired([item if "=" in item else f"{ALL_FILES}={item}" for item in listed(value)])


def letters(count: int, advice: str) -> AfterValidator:
    def check(code: str) -> str:
        if not (len(code) == count and code.isascii() and code.isalpha()):
            raise ValueError(advice)
        return code.upper()

    return AfterValidator(check)


def known(registry: dict[str, Any], kind: str) -> AfterValidator:
    def check(name: str) -> str:
        look_up(registry, name.lower(), kind)
        return name.lower()

    return AfterValidator(check)


def new_name(text: str) -> str:
    if not tidy(text):
        raise ValueError("give the new name after the =")
    return tidy(text)


def local_path(path: str) -> str:
    if "://" in path:
        raise ValueError("a book is read from a file, so download it and give its path")
    return path


def split_sizes(value: Any) -> Any:
    return [part for item in listed(value) for part in re.findall(r"[^\s,/\[\]]+", str(item))]


def three_or_none(sizes: list[float]) -> list[float]:
    if len(sizes) not in (0, 3):
        raise ValueError("give the parallel, short and long sizes, such as 200,300,225")
    return sizes
