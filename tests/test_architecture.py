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
# DuckDB reads and writes Parquet there. The library still knows nothing of the store.
EXCEPTIONS = {
    ("vasicek/sources/files/formats/parquet.py", "duckdb"),
    ("vasicek/results/writing.py", "duckdb"),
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
    imports = {(p.relative_to(ROOT).as_posix(), name) for p in files for name in imported(p)}
    assert not [entry for entry in imports - EXCEPTIONS if entry[1] in FORBIDDEN[package]]


# From the top down. A package imports only those below it.
FLOORS = [
    *(
        "studies",
        "plots",
        "risk",
        "forecasting",
        "forecasters",
        "curves",
        "selection",
        "estimation",
    ),
    *(
        "models",
        "sources",
        "series",
        "results",
        "numerics",
        "options",
        "drafts",
        "errors",
        "imports",
    ),
]
BESIDE_THE_FLOORS = {"__init__", "launcher", "compatibility"}
SOURCE_FLOORS = [
    *("providers", "feeds", "files.reader", "files.tables", "files.formats", "files.cells"),
]
LIBRARY = ROOT / "vasicek"


def library_imports(node):
    """The modules of `vasicek` that are imported, apart from those that only name a type.

    A result's method may reach any floor, but only by an import inside it.
    """
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.ClassDef) and "Result" in [node.name, *map(ast.unparse, node.bases)]:
        return
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names if alias.name.startswith("vasicek"))
    elif isinstance(node, ast.ImportFrom):
        assert not node.level, "a relative import would hide its floor"
        if node.module.split(".")[0] == "vasicek":
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from library_imports(child)


def upward(source, floor, floors=FLOORS, package="vasicek"):
    above = tuple(f"{package}.{name}." for name in floors[: floors.index(floor)])
    return [name for name in library_imports(ast.parse(source)) if f"{name}.".startswith(above)]


def modules(path):
    return list(path.rglob("*.py")) if path.is_dir() else [path.with_suffix(".py")]


def test_the_library_is_its_floors_and_no_folder_is_long():
    assert {p.relative_to(LIBRARY).parts[0].removesuffix(".py") for p in modules(LIBRARY)} == {
        *FLOORS,
        *BESIDE_THE_FLOORS,
    }
    for package in LIBRARY.rglob("__init__.py"):
        assert len(list(package.parent.glob("*.py"))) <= 14, package.parent


@pytest.mark.parametrize("floor", FLOORS)
def test_a_floor_imports_only_those_below_it(floor):
    for path in modules(LIBRARY / floor):
        source = path.read_bytes()
        assert not upward(source, floor), path
        # A public name or a former path would hide which floor it is on.
        reached = {[*name.split("."), ""][1] for name in library_imports(ast.parse(source))}
        assert reached <= {*FLOORS, "compatibility"}, path
        assert "compatibility" not in reached or path.name == "__init__.py", path


@pytest.mark.parametrize("floor", SOURCE_FLOORS)
def test_the_file_reader_has_floors_too(floor):
    for path in modules(LIBRARY / "sources" / floor.replace(".", "/")):
        assert not upward(path.read_bytes(), floor, SOURCE_FLOORS, "vasicek.sources"), path


@pytest.mark.parametrize(
    ("source", "allowed"),
    [
        ("from vasicek.series import prepare", True),
        ("class Fit(Result):\n def plot(self):\n  import vasicek.plots", True),
        ("from vasicek.estimation.fitting import fit", False),
        ("from vasicek import estimation", False),
        ("def f():\n import vasicek.plots", False),
        ("class Model:\n def f(self):\n  import vasicek.plots", False),
    ],
)
def test_an_upward_import_is_noticed(source, allowed):
    assert (not upward(source, "models")) == allowed


def test_importing_the_library_loads_nothing_heavy():
    program = """
import sys, vasicek
assert vasicek.__version__ and not {"numpy", "pandas"} & set(sys.modules)
repr(vasicek.fit(vasicek.load_sample()["DGS1"]))
assert not {"plotly", "scipy", "vasicek.plots"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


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


@pytest.mark.thorough
def test_commands_that_start_no_flow_do_not_load_prefect():
    program = """
import sys, vasicek
from flows.cli.main import COMMANDS, cli
for command in COMMANDS:
    cli([command, "--help"], standalone_mode=False)
for command in ("forecast", "inspect", "fit", "simulate", "compare"):
    cli([command, "--sample", "--column", "DGS1", "--start", "2015-01-01"], standalone_mode=False)
vasicek.forecast(vasicek.load_sample()["DGS1"][-500:])
assert "prefect" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_no_public_name_is_shadowed_by_a_module():
    assert not [name for name in vasicek.__all__ if isinstance(getattr(vasicek, name), type(ast))]


PIPELINE = [p for name in ("flows", "tasks", "schemas") for p in (ROOT / name).rglob("*.py")]


def decorators(path):
    functions = [n for n in ast.parse(path.read_bytes()).body if isinstance(n, ast.FunctionDef)]
    return {ast.unparse(d).partition("(")[0] for f in functions for d in f.decorator_list}


@pytest.mark.parametrize(
    ("folder", "declarations"), [("flows", {"pipeline_flow", "flow"}), ("tasks", {"pipeline_task"})]
)
def test_every_loose_module_is_a_flow_or_a_stage(folder, declarations):
    loose = list((ROOT / folder).glob("[!_]*.py"))
    assert loose and not [path.name for path in loose if not declarations & decorators(path)]


def test_no_folder_of_the_pipeline_is_long():
    for folder in {path.parent for path in PIPELINE}:
        assert len(list(folder.glob("*.py"))) <= 14, folder


def test_the_daily_flow_shows_its_stages_in_order():
    module = ast.parse((ROOT / "flows" / "daily.py").read_bytes())
    [flow] = [node for node in module.body if getattr(node, "name", "") == "daily"]
    stages = ["ingest", "validate", "split", "calibrate", "rank", "forecast", "curves", "risk"]
    stages += ["publish", "report"]
    body = "\n".join(map(ast.unparse, flow.body[1:]))
    assert re.search(".*".join(rf"{stage}\w*[(,]" for stage in stages), body, re.DOTALL)


def test_prefects_internals_stand_in_one_module():
    internal = re.compile(
        r"prefect\.(_|server|events\.worker|logging\.handlers)|PREFECT__|\.stopping"
    )
    users = [path.name for path in PIPELINE if internal.search(path.read_text(encoding="utf-8"))]
    assert users == ["prefect_internals.py"]
