"""A program written against a release keeps working, wherever the code has moved since."""

import dataclasses
import inspect
import pkgutil
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from vasicek.compatibility.moved_modules import MOVED

LINES = Path(__file__).with_name("released_names.txt").read_text().splitlines()
RELEASED = [line for line in LINES if not line.startswith("#")]
MODULES = [line for line in RELEASED if ":" not in line]


def field_names(owner):
    if dataclasses.is_dataclass(owner):
        return [field.name for field in dataclasses.fields(owner)]
    return list(getattr(owner, "model_fields", ()))


def check_arguments(function, released):
    """Every call that the released signature took must bind, to the same arguments."""
    signature = inspect.signature(getattr(function, "fn", function))
    by_position, _, by_keyword = (
        part.replace(",", " ").split() for part in released.partition("*")
    )
    positions = [name.rstrip("=") for name in by_position]
    keywords = {name.rstrip("="): None for name in by_keyword}
    bound = signature.bind(*positions, **keywords).arguments
    assert [bound.get(name) for name in positions] == positions
    signature.bind(**{name: None for name in by_position + by_keyword if not name.endswith("=")})


@pytest.mark.parametrize("module", MODULES)
def test_a_released_module_keeps_its_names_arguments_and_attributes(module):
    assert inspect.ismodule(import_module(module))
    for line in (line for line in RELEASED if line.startswith(f"{module}:")):
        path, arguments = re.fullmatch(r"([^(]+)(?:\((.*)\))?", line).groups()
        owner, _, last = path.rpartition(".")
        if ":" in owner and last in field_names(pkgutil.resolve_name(owner)):
            continue
        found = pkgutil.resolve_name(path)
        if arguments is not None:
            check_arguments(found, arguments)


@pytest.mark.parametrize("changed", ["a, c", "b, a", "a, b=", "a, b, *, c="])
def test_a_changed_signature_is_noticed(changed):
    with pytest.raises((TypeError, AssertionError)):
        check_arguments(lambda a, b: None, changed)


def test_a_former_path_is_the_same_module_and_was_released():
    for old, new in MOVED.items():
        assert old in MODULES
        assert import_module(old) is import_module(new)
        assert sys.modules[old].__spec__.name == new


@pytest.mark.thorough
def test_every_released_path_imports_first_and_without_warnings():
    """An import cycle shows only when a module is the first to be imported."""
    program = """
import importlib, sys
for name in sys.argv[1:]:
    for loaded in [n for n in sys.modules if n.split(".")[0] == "vasicek"]:
        del sys.modules[loaded]
    exec(f"import {name}; {name}.__doc__")
from vasicek import ranking
from vasicek.sources import limits, workbook
"""
    ours = [module for module in MODULES if module.startswith("vasicek")]
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", program, *ours], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
