"""Two threads must never be inside a first import at the same time."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
# These run in a command's main thread, while no task does.
MAIN_THREAD_ONLY = ("flows/cli/", "flows/runtime/session.py", "flows/runtime/server_process.py")

# The first thread is held inside its import until the second has either entered one too or come to
# wait for the lock, so the outcome does not depend on timing.
RACE = """
import linecache, sys, threading, time
import vasicek
{prepare}
inside, second_entered, errors = threading.Event(), threading.Event(), []

def is_waiting(thread):
    frame = sys._current_frames().get(thread.ident)
    line = linecache.getline(frame.f_code.co_filename, frame.f_lineno) if frame else ""
    return "with import_lock" in line

def gate(event, arguments):
    if event != "exec" or not arguments[0].co_filename.endswith(".py"):
        return
    if threading.current_thread() is second:
        second_entered.set()
    elif threading.current_thread() is first and not inside.is_set():
        inside.set()
        while not (second_entered.is_set() or is_waiting(second)):
            time.sleep(0.001)
        if second_entered.is_set():
            errors.append("both threads were importing at once")

threading.excepthook = lambda failure: errors.append(repr(failure.exc_value))
first = threading.Thread(target=lambda: {first})
second = threading.Thread(target=lambda: inside.wait() and {second})
sys.addaudithook(gate)
for thread in (second, first):
    thread.start()
for thread in (first, second):
    thread.join()
assert inside.is_set() and not errors, errors
"""


def run(program):
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, timeout=300, cwd=ROOT
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("prepare", "first", "second"),
    [
        (
            "yields = vasicek.load_sample()['2016':]\n"
            "from vasicek import calibrate_curve, fit_three_factor\n"
            "assert 'scipy' not in sys.modules",
            "calibrate_curve(yields)",
            "fit_three_factor(yields)",
        ),
        ("", "vasicek.measure_risk", "vasicek.run_study"),
        ("import vasicek.sources", "vasicek.sources.read_market", "vasicek.plots"),
    ],
    ids=["the two curve stages", "public names", "subpackages"],
)
@pytest.mark.thorough
def test_threads_take_turns_at_their_first_imports(prepare, first, second):
    run(RACE.format(prepare=prepare, first=first, second=second))


def unlocked_imports(node, in_function=False):
    if isinstance(node, ast.With) and ast.unparse(node.items[0]) == "import_lock":
        return
    if in_function and isinstance(node, ast.Import | ast.ImportFrom):
        yield node.lineno
    for child in ast.iter_child_nodes(node):
        yield from unlocked_imports(child, in_function or isinstance(node, ast.FunctionDef))


def test_every_import_inside_a_function_holds_the_lock():
    assert list(unlocked_imports(ast.parse("def f():\n if x:\n  import scipy"))) == [3]
    packages = ("vasicek", "schemas", "tasks", "flows")
    paths = [
        p.relative_to(ROOT).as_posix() for name in packages for p in (ROOT / name).rglob("*.py")
    ]
    assert not [
        f"{path}:{line}"
        for path in paths
        if not path.startswith(MAIN_THREAD_ONLY)
        for line in unlocked_imports(ast.parse((ROOT / path).read_bytes()))
    ]


def test_no_module_of_the_library_needs_the_lock_to_be_imported():
    """Otherwise a user's own `import` could deadlock with a thread that holds it."""
    run("""
import importlib, pkgutil
import vasicek.imports

class Refusal:
    def __enter__(self):
        raise SystemExit(f"importing {found.name} takes the lock")
    __exit__ = None

vasicek.import_lock = vasicek.imports.import_lock = Refusal()
for found in pkgutil.walk_packages(vasicek.__path__, "vasicek."):
    importlib.import_module(found.name)
""")
