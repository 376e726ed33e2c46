"""The same fault names an argument in Python, and a flag on the command line."""

import ast
import re
from pathlib import Path

import pytest

import vasicek
from tests.synthetic import reverting, write_rates

FILES = {
    "order": "date,r\n01/02/2024,1\n03/04/2024,2\n",
    "twice": "date,r\n2024-01-02,1\n2024-01-02,2\n2024-01-03,2\n",
    "points": "date,r\n2024-01-02,100bp\n2024-01-03,110bp\n",
}


@pytest.mark.parametrize(
    ("file", "options", "argument", "flag"),
    [
        ("order", {}, "`date_format='dmy'`", "--date-format dmy"),
        ("twice", {}, "`duplicates='last'`", "--duplicates last"),
        ("points", {}, "`unit='bp'`", "--unit bp"),
        ("twice", {"column": "x"}, "`columns` one of", "--column one of"),
        ("twice", {"encoding": "x"}, "`encoding` a name", "--encoding a name"),
    ],
)
def test_reading(cli, file, options, argument, flag):
    Path("r.csv").write_text(FILES[file])
    flags = [part for name, value in options.items() for part in (f"--{name}", value)]
    assert flag in cli("inspect", "--csv", "r.csv", *flags).err
    keywords = {{"column": "columns"}.get(name, name): value for name, value in options.items()}
    with pytest.raises(vasicek.SourceError, match=re.escape(argument)) as error:
        vasicek.read_rates("r.csv", **keywords)
    assert "--" not in str(error.value)


def test_settings_and_modelling(cli, prefect):
    assert "--as-of 'x' is not valid" in cli("fit", "--sample", "--as-of", "x").err
    write_rates("odd.csv", reverting(800).iloc[[n * n for n in range(28)]])
    assert "with --dt." in cli("fit", "--csv", "odd.csv").err
    write_rates("r.csv", reverting())
    assert "earlier --train-end" in cli("run", "--csv", "r.csv", "--train-end", "2030-01-01").err
    assert "earlier --from" in cli("backtest", "--csv", "r.csv", "--from", "2030-01-01").err
    with pytest.raises(vasicek.DataError, match="earlier `train_end`"):
        vasicek.rank(reverting(), train_end="2030-01-01")


def test_the_library_names_a_flag_only_beside_its_python_wording():
    def flags_in(node):
        if isinstance(node, ast.keyword) and node.arg in ("flag", "command"):
            return
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            return
        if isinstance(node, ast.Constant) and re.search(r"(?<![\w-])--[a-z]", str(node.value)):
            yield node.value
        for child in ast.iter_child_nodes(node):
            yield from flags_in(child)

    assert list(flags_in(ast.parse("raise Error(f'{x}. Give --dt.')")))
    files = Path(vasicek.__file__).parent.rglob("*.py")
    assert not [text for path in files for text in flags_in(ast.parse(path.read_bytes()))]
