import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

import vasicek

ROOT = Path(__file__).resolve().parents[1]
FORBIDDEN = {
    "vasicek": {"schemas", "tasks", "flows", "prefect", "duckdb"},
    "schemas": {"tasks", "flows", "prefect", "duckdb"},
    "tasks": {"flows"},
    "flows": {"duckdb"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_point_one_way(package):
    files = list((ROOT / package).rglob("*.py"))
    assert files
    assert not [(p.name, n) for p in files for n in imported(p) if n in FORBIDDEN[package]]


def test_every_imported_package_is_a_declared_dependency():
    def normalised(requirement):
        return re.match(r"[\w-]+", requirement)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    requirements = project["dependencies"] + project["optional-dependencies"]["dask"]
    declared, providers = set(map(normalised, requirements)), packages_distributions()
    names = {
        n for package in FORBIDDEN for p in (ROOT / package).rglob("*.py") for n in imported(p)
    }
    foreign = names - set(FORBIDDEN) - sys.stdlib_module_names
    assert "pandas" in foreign
    assert not [n for n in foreign if declared.isdisjoint(map(normalised, providers.get(n, [n])))]


def test_commands_that_start_no_flow_do_not_load_prefect():
    program = """
import sys, vasicek
from flows.cli.main import COMMANDS, cli
for command in COMMANDS:
    cli([command, "--help"], standalone_mode=False)
for command in ("inspect", "fit", "simulate", "compare"):
    cli([command, "--sample", "--column", "DGS1", "--start", "2015-01-01"], standalone_mode=False)
vasicek.forecast(vasicek.load_sample()["DGS1"][-500:])
assert "prefect" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_no_public_name_is_shadowed_by_a_module():
    assert not [name for name in vasicek.__all__ if isinstance(getattr(vasicek, name), type(ast))]
