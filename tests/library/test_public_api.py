"""Every public function documents its arguments and has an example, which is run here."""

import doctest
import inspect
import pkgutil
import re
from importlib.metadata import version
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import vasicek
from vasicek.curves.interpolation import INTERPOLATORS
from vasicek.curves.market import INTERPOLATIONS
from vasicek.estimation.estimators import ESTIMATORS
from vasicek.forecasters import FORECASTERS
from vasicek.models import MODELS
from vasicek.selection.windows import METHODS

DOCS = Path(__file__).resolve().parents[2] / "docs"
SUBPACKAGES = [found.name for found in pkgutil.iter_modules(vasicek.__path__) if found.ispkg]
PUBLIC = {
    name: getattr(package, name)
    for package in (vasicek, *(getattr(vasicek, name) for name in SUBPACKAGES))
    for name in getattr(package, "__all__", ())
}
# Kept only for existing programs.
del PUBLIC["outlook"]
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
CLASSES = [name for name, value in PUBLIC.items() if inspect.isclass(value)]
EXAMPLES = {name: PUBLIC[name] for name in FUNCTIONS + CLASSES} | {
    name: getattr(vasicek.Forecast, name) for name in ("probability", "quantile")
}
EXAMPLES |= {f"HullWhite.{n}": getattr(vasicek.HullWhite, n) for n in ("from_history", "simulate")}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_its_arguments_and_has_an_example(name):
    text = inspect.getdoc(PUBLIC[name])
    arguments = text.partition("Args:")[2].partition("\n\n")[0]
    described = re.findall(r"^    \**(\w+): ", arguments, re.M)
    assert described == list(inspect.signature(PUBLIC[name]).parameters)
    assert ">>> " in text.partition("Example:")[2]


@pytest.mark.parametrize(
    ("name", "choices"),
    [
        *(("fit", MODELS), ("fit", ESTIMATORS), ("Selection", METHODS)),
        *(("backtest", FORECASTERS), ("interpolate", INTERPOLATORS)),
        *(("run_study", vasicek.STUDIES), ("market_curve", INTERPOLATIONS)),
    ],
)
def test_a_docstring_lists_every_choice(name, choices):
    assert not [choice for choice in choices if f'"{choice}"' not in PUBLIC[name].__doc__]


@pytest.mark.parametrize(
    "name", [n for n, value in EXAMPLES.items() if ">>>" in str(value.__doc__)]
)
@pytest.mark.thorough
def test_an_example_gives_what_it_shows(name, sample, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": __name__, "vasicek": vasicek, "np": np}
    names |= {"yields": sample, "rates": sample.DGS1}
    text = inspect.getdoc(EXAMPLES[name])
    example = doctest.DocTestParser().get_doctest(text, names, name, "", 0)
    report = []
    assert not doctest.DocTestRunner().run(example, out=report.append).failed, "".join(report)


def test_the_manual_lists_every_public_name():
    page = (DOCS / "python.md").read_text(encoding="utf-8")
    assert not [name for name in vasicek.__all__ if not re.search(rf"`{name}[`(]", page)]


def test_the_version_is_the_installed_one():
    assert vasicek.__version__ == version("vasicek")


@pytest.mark.thorough
def test_the_example_notebook_runs_and_shows_tables_and_charts(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(DOCS / "example.ipynb", as_version=4)
    nbformat.validate(notebook)
    NotebookClient(notebook, timeout=300, startup_timeout=300).execute(cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not [output for output in outputs if output.get("name") == "stderr"]
    shown = [output.get("data", {}) for output in outputs]
    assert sum("<table" in data.get("text/html", "") for data in shown) >= 5
    assert sum("application/vnd.plotly.v1+json" in data for data in shown) >= 3
